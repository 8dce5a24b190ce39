"""The only code that is generated: a model's expressions as machine code over WIDTH runs at once.

A kernel is `void f(t, x, constants, out)`; each argument points to rows of WIDTH doubles. It is built
with Numba's code generator, llvmlite, straight from the expression graph, so no user text reaches a compiler.
"""

import threading
from collections.abc import Sequence
from functools import cache
from typing import Any

from llvmlite import binding, ir

from dengue_gsa.engine.cache import cache_folder
from dengue_gsa.language.expression import ONE, TIME, Expr, Program, apply, walk
from dengue_gsa.storage import digest, replacing

WIDTH = 16
VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
KERNEL = ir.FunctionType(ir.VoidType(), [VECTOR.as_pointer()] * 4)
FLAGS = ("contract",)  # fused multiply-add only: full fast-math would remove the checks for NaN

_ARITHMETIC = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_INTRINSICS = {"^": "pow", "abs": "fabs", "min": "minimum", "max": "maximum"}
_compiling = threading.Lock()


def call_intrinsic(builder: Any, name: str, args: Sequence[Any]) -> Any:
    name = f"llvm.{name}.v{WIDTH}f64"
    signature = ir.FunctionType(VECTOR, [VECTOR] * len(args))
    return builder.call(
        builder.module.globals.get(name) or ir.Function(builder.module, signature, name), args
    )


class Kernels:
    """One kernel for each list of expressions, at `addresses`.

    Whatever reads no state and no `t` is worked out once a run, by `constants`, and not at every step.
    """

    def __init__(self, functions: Sequence[Sequence[Expr]], states: Sequence[str]) -> None:
        self._states = {name: i for i, name in enumerate(states)}
        self._constants: dict[Expr, int] = {}
        module = ir.Module()
        for i, outputs in enumerate(functions):
            self._emit(ir.Function(module, KERNEL, f"kernel{i}"), outputs)
        self.constants = Program(list(self._constants))
        with _compiling:
            engine = _loaded(str(module))
            self.addresses = [engine.get_function_address(f"kernel{i}") for i in range(len(functions))]

    def _emit(self, function: Any, outputs: Sequence[Expr]) -> None:
        builder = ir.IRBuilder(function.append_basic_block())
        time, x, constants, out = function.args
        moving: dict[Expr, Any] = {}

        def row(pointer: Any, i: int) -> Any:
            return builder.gep(pointer, [ir.IntType(64)(i)])

        def value(node: Expr) -> Any:
            if node in moving:
                return moving[node]
            if node.op == "number":
                return VECTOR([node.value] * WIDTH)
            return builder.load(row(constants, self._constants.setdefault(node, len(self._constants))))

        rows: dict[Expr, list[int]] = {}
        for i, output in enumerate(outputs):
            rows.setdefault(output, []).append(i)
        for node in walk(outputs):
            if node.name in self._states:
                moving[node] = builder.load(row(x, self._states[node.name]))
            elif node.name == TIME:
                moving[node] = builder.load(time)
            elif node.op == "/" and node.args[0] in moving and node.args[1] not in moving:
                moving[node] = builder.fmul(
                    value(node.args[0]), value(apply("/", ONE, node.args[1])), flags=FLAGS
                )
            elif any(arg in moving for arg in node.args):
                moving[node] = _instruction(builder, node, [value(arg) for arg in node.args])
            for i in rows.get(node, ()):  # stored at once, so that few values are alive together
                builder.store(value(node), row(out, i))
        builder.ret_void()


def _instruction(builder: Any, node: Expr, args: list[Any]) -> Any:
    if node.op in _ARITHMETIC:
        return getattr(builder, _ARITHMETIC[node.op])(*args, flags=FLAGS)
    if node.op == "neg":
        return builder.fneg(*args)
    if node.op == "if_positive":
        return builder.select(builder.fcmp_ordered(">", args[0], VECTOR(None)), *args[1:])
    if node.op == "^" and node.args[1].value in (2, 3, 4):
        product = args[0]
        for _ in range(int(node.args[1].value) - 1):
            product = builder.fmul(product, args[0], flags=FLAGS)
        return product
    return call_intrinsic(builder, _INTRINSICS.get(node.op, node.op), args)


@cache  # also keeps the code alive
def _loaded(source: str) -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    triple, cpu = binding.get_process_triple(), binding.get_host_cpu_name()
    features = binding.get_host_cpu_features().flatten()
    effort = 2 if source.count("\n") < 4000 else 1  # at 2, the time grows faster than the code's length
    machine = binding.Target.from_triple(triple).create_target_machine(
        cpu=cpu, features=features, opt=effort, codemodel="jitdefault", jit=True
    )
    path = (
        cache_folder()
        / "kernels"
        / f"{digest(f'{source}{triple}{cpu}{features}{binding.llvm_version_info}')}.o"
    )
    try:
        code = path.read_bytes()
    except OSError:
        module = binding.parse_assembly(source)
        module.triple = triple
        code = machine.emit_object(module)
        with replacing(path) as file:
            file.write(code)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine
