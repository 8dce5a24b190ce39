"""Text to expression, by recursive descent. Nothing that a user writes is ever executed."""

import math
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import reduce

from dengue_gsa.language import limits
from dengue_gsa.language.errors import InputError, Place, did_you_mean
from dengue_gsa.language.expression import TIME, ZERO, Expr, apply, number, symbol

FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tanh", "abs", "min", "max")
RESERVED = (*FUNCTIONS, TIME, "pi")

_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("×·⋅∗∙", "*") | dict.fromkeys("÷∕⁄", "/")
) | dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{_NAME}|\*\*|\S")


@dataclass(frozen=True)
class Parsed:
    """An expression, with every name written in it (`0 * x` folds to 0, but still names x)."""

    expr: Expr
    names: tuple[str, ...]
    place: Place


def normal_name(text: str) -> str:
    """One spelling for letters that look alike, such as the micro sign and Greek mu."""
    return unicodedata.normalize("NFKC", text).strip()


def checked_name(text: str, place: Place) -> str:
    """`text` as the name of a state, definition, parameter or outcome."""
    name = normal_name(text)
    if not re.fullmatch(_NAME, name):
        raise place.error(
            f"'{text}' cannot be a name.", "Use letters, digits and underscores, starting with a letter."
        )
    if name in RESERVED:
        meaning = {TIME: "time", "pi": "the number 3.14159…"}.get(name, "a function")
        raise place.error(f"'{name}' already means {meaning}.", f"Choose another name, such as {name}_1.")
    return name


def parse(text: str, place: Place, extra_functions: Collection[str] = ()) -> Parsed:
    """Parse an expression, or raise InputError. `extra_functions` take one argument and stay unevaluated."""
    if len(text) > limits.EXPRESSION_LENGTH:
        raise place.error(
            f"The expression is longer than the limit of {limits.EXPRESSION_LENGTH:,} characters.",
            "Split it into definitions.",
        )
    text = re.sub("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda m: f"^({m[0].translate(_SUPERSCRIPTS)})", text)
    text = re.sub("[¼-¾⅐-⅞]", lambda m: f"({normal_name(m[0])})", text)
    parser = _Parser(_TOKEN.findall(normal_name(text).translate(_SIGNS)), place, extra_functions)
    expr = parser.sum()
    parser.expect("")
    return Parsed(expr, tuple(parser.names), place)


def parse_number(text: str, place: Place) -> float:
    """A number, which may be written as arithmetic."""
    parsed = parse(text, place)
    if parsed.names:
        raise place.error(
            f"A number is needed here, but '{parsed.names[0]}' is a name.",
            "Write a number, or arithmetic such as 1 / 7.",
        )
    return parsed.expr.value


class _Parser:
    def __init__(self, tokens: list[str], place: Place, extra_functions: Collection[str]) -> None:
        self.tokens = ["", *tokens, ""]  # the empty token marks both ends
        self.at = 1
        self.depth = 0
        self.place = place
        self.functions = (*FUNCTIONS, *extra_functions)
        self.names: dict[str, None] = {}

    def take(self, *wanted: str) -> str | None:
        if self.tokens[self.at] not in wanted:
            return None
        self.at += 1
        return self.tokens[self.at - 1]

    def expect(self, wanted: str) -> None:
        if self.take(wanted) is None:
            raise self.unexpected()

    def finite(self, expr: Expr) -> Expr:
        if not math.isfinite(expr.value) or (expr.op == "/" and expr.args[1] is ZERO):
            raise self.place.error(
                "The arithmetic has no finite value: it is too large, divides by zero, "
                "or takes the root or logarithm of a number that has none.",
                "Correct the numbers.",
            )
        return expr

    def sum(self) -> Expr:
        expr = self.product()
        while op := self.take("+", "-"):
            expr = self.finite(apply(op, expr, self.product()))
        return expr

    def product(self) -> Expr:
        expr = self.signed()
        while op := self.take("*", "/"):
            expr = self.finite(apply(op, expr, self.signed()))
        return expr

    def signed(self) -> Expr:
        self.depth += 1
        if self.depth > limits.EXPRESSION_DEPTH:
            raise self.place.error(
                f"The expression is nested deeper than the limit of {limits.EXPRESSION_DEPTH} levels.",
                "Split it into definitions.",
            )
        if sign := self.take("+", "-"):
            expr = self.signed() if sign == "+" else -self.signed()
        else:
            expr = self.atom()
            if self.take("^", "**"):
                expr = self.finite(expr ** self.signed())
        self.depth -= 1
        return expr

    def atom(self) -> Expr:
        if self.take("("):
            expr = self.sum()
            self.expect(")")
            return expr
        token = self.tokens[self.at]
        if re.match(r"\.?[0-9]", token):
            self.at += 1
            return self.finite(number(float(token)))
        if not re.match(_NAME, token):
            raise self.unexpected()
        self.at += 1
        if self.take("("):
            return self.call(token)
        if token in FUNCTIONS:
            raise self.place.error(f"'{token}' is a function.", f"Write {token}(…), or choose another name.")
        if token == "pi":
            return number(math.pi)
        self.names[token] = None
        return symbol(token)

    def call(self, function: str) -> Expr:
        if function not in self.functions:
            if self.tokens[self.at : self.at + 2] == [TIME, ")"]:
                raise self.place.error(f"'{function}' is not a function.", "Leave out the (t) after it.")
            hint = did_you_mean("Log" if function == "ln" else function, self.functions)
            raise self.place.error(
                f"'{function}' is not a function that can be used here.",
                f"{hint}To multiply, write {function} * (…). The functions are {', '.join(self.functions)}.",
            )
        args = [self.sum()]
        while function in ("min", "max") and self.take(","):
            args.append(self.sum())
        self.expect(")")
        if function not in ("min", "max"):
            return self.finite(apply(function, args[0]))
        if len(args) < 2:
            over_time = ", or peak(…) for the highest over time" if "peak" in self.functions else ""
            raise self.place.error(f"{function} needs two values.", f"Write {function}(a, b){over_time}.")
        return reduce(lambda a, b: apply(function, a, b), args)

    def unexpected(self) -> InputError:
        before, token, after = [*self.tokens[self.at - 1 : self.at + 2], ""][:3]
        if not token and not before:
            cause, remedy = "The value is missing.", "Write a number or an expression."
        elif not token and before not in ("+", "-", "*", "/", "^", "**", ","):
            cause, remedy = "A parenthesis is opened and never closed.", "Add the missing )."
        elif not token:
            cause, remedy = f"The expression ends after '{before}'.", "Complete it."
        elif token == "," and before[-1:].isdigit() and after[:1].isdigit():
            cause = f"'{before},{after}' has a comma, as a decimal comma or a thousands mark."
            remedy = f"Write decimals with a point ({before}.{after}) and thousands with no mark."
        elif token == ")" and self.depth == 0:
            cause, remedy = "A parenthesis is closed that was never opened.", "Remove it, or add its (."
        elif re.match(r"\w|\(|\.[0-9]", token):
            cause = f"An operator is missing between '{before}' and '{token}'."
            remedy = f"To multiply, write {before} * {token}. Units belong in a comment."
        elif token == "%":
            cause, remedy = "A per cent sign cannot be used.", "Write a fraction: 0.25 for 25 %."
        else:
            cause = f"'{token}' cannot stand " + (f"after '{before}'." if before else "at the start.")
            remedy = "Use numbers, names, + - * / ^, round parentheses and functions such as exp(…)."
        return self.place.error(cause, remedy)
