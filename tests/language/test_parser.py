import math
import operator

import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from dengue_gsa import InputError
from dengue_gsa.language.calculus import jacobian
from dengue_gsa.language.errors import Place
from dengue_gsa.language.expression import Program
from dengue_gsa.language.parser import parse, parse_number

HERE = Place("file")
quick = settings(max_examples=300, derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-4", 1e-4),
        ("1/7", 1 / 7),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("8 / 4 / 2", 1),
        ("1 - 2 - 3", -4),
        ("3 × 10⁻⁵", 3e-5),
        ("−2 · 3 ÷ 4", -1.5),
        ("1e−3", 1e-3),
        ("½ + .5", 1),
        ("max(1, 2, -3) + min(4, 5)", 6),
        ("cos(pi)", -1),
    ],
)
def test_numbers_as_people_type_them(text, value):
    assert parse_number(text, HERE) == pytest.approx(value, rel=1e-15)


def test_ordinary_names():
    names = ("S", "I", "E", "N", "beta", "gamma", "lambda", "Lambda", "on", "no", "β_H", "e", "peak")
    assert parse(" + ".join(names), HERE).names == names
    assert parse("\u00b5 * \u03bc", HERE).names == ("\u03bc",)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("2 x", "operator is missing"),
        ("2x", "2 * x"),
        ("(a)(b)", "operator is missing"),
        ("beta (1 - u)", "beta * (…)"),
        ("0,5", "decimal comma"),
        ("ln(x)", "Did you mean 'log'"),
        ("(a + b", "never closed"),
        ("a + b)", "never opened"),
        ("a +", "ends after"),
        ("25%", "per cent"),
        ("9^9^9^9", "no finite value"),
        ("1 / 0", "no finite value"),
        ("1e999", "no finite value"),
        ("__import__('os')", "not a function"),
        ("x.real", "cannot stand"),
        pytest.param("(" * 500 + "x" + ")" * 500, "nested deeper", id="deep"),
        pytest.param("-" * 5000 + "x", "nested deeper", id="signs"),
        pytest.param("x + " * 6000 + "x", "longer than", id="long"),
    ],
)
def test_mistakes_are_named(text, said):
    with pytest.raises(InputError) as error:
        parse(text, HERE)
    assert said in str(error.value)


def test_a_long_sum_does_not_overflow_the_stack():
    expr = parse("+".join(["x*x"] * 4000), HERE).expr
    assert Program([expr])({"x": 2})[0] == 16000
    assert jacobian([expr], ["x"])({"x": 2})[0, 0] == 16000


def combined(children):
    signs = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
    binary = st.builds(
        lambda a, sign, b: (f"({a[0]} {sign} {b[0]})", signs[sign](a[1], b[1])),
        children,
        st.sampled_from(list(signs)),
        children,
    )
    return binary | st.builds(lambda a: (f"-sin({a[0]})", -np.sin(a[1])), children)


leaves = st.just(("x", np.float64(0.7))) | st.floats(0.1, 10).map(lambda v: (repr(v), np.float64(v)))


@quick
@given(st.data())
def test_any_expression_has_the_value_that_python_gives(data):
    with np.errstate(all="ignore"):
        text, value = data.draw(st.recursive(leaves, combined, max_leaves=12))
    assume(math.isfinite(value))
    try:
        found = Program([parse(text, HERE).expr])({"x": 0.7})[0]
    except InputError as error:
        assert "divides by zero" in str(error)
    else:
        assert found == pytest.approx(value, rel=1e-12)


@quick
@given(st.text("0123456789.,e+-*/^() xymaxlog²−×%$'", max_size=20) | st.text(max_size=10))
def test_any_text_parses_or_raises_our_error(text):
    try:
        parsed = parse(text, HERE)
    except InputError as error:
        assert str(error).startswith("file:")
    else:
        assert Program([parsed.expr])(dict.fromkeys(parsed.names, 1.0)).shape == (1,)


@pytest.mark.parametrize(
    "text",
    [
        "x^y / sqrt(x + y)",
        "exp(-x * y) * log(x)",
        "tanh(x) - cos(y) * sin(x)",
        "abs(x - y) + max(x, y) * min(x^2, y)",
    ],
)
def test_derivatives_against_sympy(text):
    x, y = sympy.symbols("x y", positive=True)
    expr = sympy.parse_expr(text.replace("^", "**"), {"x": x, "y": y, "max": sympy.Max, "min": sympy.Min})
    for point in ({"x": 0.7, "y": 1.3}, {"x": 2.1, "y": 0.4}):
        exact = [float(expr.diff(s).subs({x: point["x"], y: point["y"]})) for s in (x, y)]
        assert jacobian([parse(text, HERE).expr], ["x", "y"])(point)[0] == pytest.approx(exact, rel=1e-12)
