"""Names and expressions as mathematics, in the part of LaTeX that Matplotlib's mathtext also reads."""

import math
import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from dengue_gsa.language.expression import Expr, walk

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_GREEK = dict(zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_NAMES.split(), strict=True))
_COMMANDS = {*_GREEK.values(), "varepsilon", "vartheta", "varphi", "varrho"}
_LOOK_ALIKES = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo")  # LaTeX has no commands for these
_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0302": "hat", "\u0303": "tilde", "\u0308": "ddot"}
# A symbol with its index run on: R0, beta1, betaH, βh.
_INDEXED = re.compile(
    rf"([^\W\d])(\d*)|({'|'.join(sorted(_COMMANDS))})([A-Z\d][A-Za-z\d]?|)|([{''.join(_GREEK)}])(\w{{1,2}})"
)


def _character(char: str) -> str:
    letter, *marks = list(unicodedata.normalize("NFD", char))
    letter = letter.translate(_LOOK_ALIKES)
    if letter in _GREEK:
        return f"{{\\{_GREEK[letter]}}}"
    if not letter.isascii():  # pdflatex has no font for it
        return f"[{ord(char):04X}]"
    if not letter.isalnum():
        return r"\_" if letter == "_" else r"\ "
    return f"\\{_ACCENTS[marks[0]]}{{{letter}}}" if marks and marks[0] in _ACCENTS else letter


def _upright(text: str) -> str:
    return rf"\mathrm{{{''.join(map(_character, text))}}}"


def _symbol(text: str) -> str:
    """One or two letters are mathematics; more are a word."""
    if (word := _GREEK.get(text, text)) in _COMMANDS:
        return "\\" + word
    return "".join(map(_character, text)) if sum(map(str.isalpha, text)) <= 2 else _upright(text)


def name_latex(name: str) -> str:
    """A symbol with subscripts where the name reads as one, else upright words. No dollar signs."""
    head, *indices = name.split("_")
    match = _INDEXED.fullmatch(head)
    if not (head and all(indices)):
        return _upright(name or " ")
    if not match and len(indices) == 1 and len(indices[0]) == 1:
        return f"{_upright(head)}_{{{_symbol(indices[0])}}}"
    if not match:
        return _upright(name.replace("_", " "))
    letter, *indices = filter(None, [*match.groups(), *indices])
    return _symbol(letter) + (f"_{{{','.join(map(_symbol, indices))}}}" if indices else "")


_SUM, _NEGATIVE, _PRODUCT, _POWER, _ATOM = range(5)


class _Piece(NamedTuple):
    text: str
    binding: int
    op: str = ""
    inside: str = ""  # the arguments with no bracket, for a parent that needs none


def _fenced(text: str, left: str = "(", right: str = ")") -> str:
    return rf"\left{left}{text}\right{right}" if r"\frac" in text else f"{left}{text}{right}"


def _held(piece: _Piece, binding: int) -> str:
    return piece.text if piece.binding >= binding else _fenced(piece.text)


def _number(value: float) -> _Piece:
    if value < 0:
        return _Piece("-" + _number(-value).text, _NEGATIVE)
    if not math.isfinite(value):
        return _Piece(r"\infty" if value > 0 else r"\mathrm{NaN}", _ATOM)
    text = f"{value:.10g}"
    if float(text) != value:  # arithmetic that the parser has folded, such as 1 / 365 or 2 * pi
        for unit, sign in ((1, ""), (math.pi, r"\pi")):
            ratio = Fraction(value / unit).limit_denominator(100_000)
            if ratio.numerator < 10_000 and math.isclose(ratio * unit, value, rel_tol=1e-15):
                top = sign if sign and ratio.numerator == 1 else f"{ratio.numerator}{sign}"
                if ratio.denominator > 1:
                    return _Piece(rf"\frac{{{top}}}{{{ratio.denominator}}}", _PRODUCT)
                return _Piece(top, _PRODUCT if sign and top != sign else _ATOM)
    digits, _, exponent = text.partition("e")
    if not exponent:
        return _Piece(digits, _ATOM)
    return _Piece(("" if digits == "1" else rf"{digits} \times ") + f"10^{{{int(exponent)}}}", _PRODUCT)


def _product(a: _Piece, b: _Piece) -> _Piece:
    left, right = _held(a, _NEGATIVE), _held(b, _PRODUCT)
    # Side by side, digits would read as one number, and words as one name.
    dotted = re.match(r"(\\frac\{)?\d|\\mathrm", right) or re.search(r"\\mathrm\{[^{}]*\}$", left[-200:])
    sign = r" \cdot " if dotted else r"\,"
    return _Piece(left + sign + right, _NEGATIVE if a.binding == _NEGATIVE else _PRODUCT)


def _piece(node: Expr, args: list[_Piece]) -> _Piece:
    if not args:
        return _Piece(name_latex(node.name), _ATOM) if node.name else _number(node.value)
    a, b = args[0], args[-1]
    match node.op:
        case "+":
            return _Piece(f"{a.text} - {b.text[1:]}" if b.text[0] == "-" else f"{a.text} + {b.text}", _SUM)
        case "-":
            return _Piece(f"{a.text} - {_held(b, _PRODUCT)}", _SUM)
        case "neg":
            return _Piece("-" + _held(a, _PRODUCT), _NEGATIVE, "neg", a.text)
        case "*":
            return _product(a, b)
        case "/" if a.binding == _NEGATIVE:
            return _Piece(rf"-\frac{{{a.inside or a.text[1:]}}}{{{b.text}}}", _NEGATIVE)
        case "/":
            return _Piece(rf"\frac{{{a.text}}}{{{b.text}}}", _PRODUCT)
        case "^":
            return _Piece(f"{_held(a, _ATOM)}^{{{b.text}}}", _POWER)
        case "sqrt":
            return _Piece(rf"\sqrt{{{a.text}}}", _POWER)
        case "abs":
            return _Piece(rf"\left|{a.text}\right|", _ATOM)
        case "if_positive":
            choice = rf"{args[1].text}\ \mathrm{{if}}\ {a.text} > 0,\ \mathrm{{else}}\ {b.text}"
            return _Piece(_fenced(choice, "[", "]"), _ATOM)
    inside = ", ".join(arg.inside if arg.op == node.op else arg.text for arg in args)
    return _Piece(f"\\{node.op}{_fenced(inside)}", _POWER, node.op if len(args) > 1 else "", inside)


def expression_latex(expr: Expr) -> str:
    """The expression in the order written, with the fewest parentheses. No dollar signs."""
    nodes = walk([expr])
    last_reader = {arg: node for node in nodes for arg in node.args}
    pieces: dict[Expr, _Piece] = {}
    for node in nodes:
        pieces[node] = _piece(node, [pieces[arg] for arg in node.args])
        for arg in {arg for arg in node.args if last_reader[arg] is node}:
            del pieces[arg]  # or a long sum would hold every one of its beginnings
    return pieces[expr].text
