"""The LaTeX that `language.latex` writes, as MathML, which browsers typeset with no script or network."""

import re
import unicodedata
from collections import deque
from collections.abc import Iterable
from functools import lru_cache

from markupsafe import Markup, escape

from dengue_gsa.language.errors import listed
from dengue_gsa.language.latex import name_latex
from dengue_gsa.report.equations import terms

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\[[0-9A-F]{4,6}\]|\d+\.?\d*|\S")
_SIGNS = {"+": "+", "=": "=", "-": "−", ",": ",", ">": "&gt;", "*": "∗", r"\cdot": "⋅", r"\times": "×"}
_SPACES = {r"\,": "0.17em", "\\ ": "0.3em"}
_ACCENTS = {r"\grave": "\u0300", r"\acute": "\u0301", r"\hat": "\u0302", r"\tilde": "\u0303"}
_ACCENTS[r"\ddot"] = "\u0308"
# Unicode's names for these differ from LaTeX's, or give the other shape of the letter.
_LETTERS = {"lambda": "λ", "Lambda": "Λ", "phi": "ϕ", "epsilon": "ϵ", "vartheta": "ϑ", "varrho": "ϱ"}
_LETTERS |= {"varsigma": "ς", "infty": "∞", "_": "_", " ": "\u00a0"}


def _letters(token: str) -> str:
    """What a token spells: a letter, a number, or the name of a function."""
    if token[0] == "[" and token[1:]:  # a letter that pdflatex lacks, by its code
        return chr(int(token[1:-1], 16))
    if token[0] != "\\":
        return token
    word = token[1:]
    case = "CAPITAL" if word[0].isupper() else "SMALL"
    try:
        return _LETTERS.get(word) or unicodedata.lookup(f"GREEK {case} LETTER {word.removeprefix('var')}")
    except KeyError:
        return word


def _word(tokens: deque[str]) -> str:
    """The next token or group, as plain text."""
    token, text = tokens.popleft(), ""
    if token in _ACCENTS:
        return unicodedata.normalize("NFC", _word(tokens) + _ACCENTS[token])
    if token != "{":
        return _letters(token)
    while tokens[0] != "}":
        text += _word(tokens)
    tokens.popleft()
    return text


def _row(tokens: deque[str]) -> str:
    """Up to the end of the group, which is consumed."""
    items: list[str] = []
    while tokens and (token := tokens.popleft()) not in ("}", r"\right"):
        if token == "^" and items[-1].startswith("<msub>"):
            indexed = items[-1].removeprefix("<msub>").removesuffix("</msub>")
            items[-1] = f"<msubsup>{indexed}{_item(tokens.popleft(), tokens)}</msubsup>"
        elif token in ("_", "^"):
            tag = "msub" if token == "_" else "msup"
            items[-1] = f"<{tag}>{items[-1]}{_item(tokens.popleft(), tokens)}</{tag}>"
        else:
            items.append(_item(token, tokens))
    return items[0] if len(items) == 1 else f"<mrow>{''.join(items)}</mrow>"


def _item(token: str, tokens: deque[str]) -> str:
    if token == "{":
        return _row(tokens)
    if token in (r"\frac", r"\sqrt"):
        arguments = "".join(_item(tokens.popleft(), tokens) for _ in range(2 if token == r"\frac" else 1))
        return f"<m{token[1:]}>{arguments}</m{token[1:]}>"
    if token == r"\left":
        return f"<mrow><mo>{tokens.popleft()}</mo>{_row(tokens)}<mo>{tokens.popleft()}</mo></mrow>"
    if token == r"\mathrm":
        return f'<mi mathvariant="normal">{escape(_word(tokens))}</mi>'
    if token in _SPACES:
        return f'<mspace width="{_SPACES[token]}"></mspace>'
    if token in _SIGNS:
        return f"<mo>{_SIGNS[token]}</mo>"
    if token in ("(", ")", "[", "]"):
        return f'<mo stretchy="false">{token}</mo>'
    tokens.appendleft(token)
    tag = "mn" if token[0].isdigit() else "mi"
    return f"<{tag}>{escape(_word(tokens))}</{tag}>"


@lru_cache(maxsize=4096)
def mathml(latex: str, large: bool = False) -> Markup:
    """One element for each term, because browsers break no line inside one."""
    opening = '<math displaystyle="true">' if large else "<math>"
    first, *later = terms(latex)
    # After an empty group, a leading sign is spaced as one between two terms.
    rows = [_row(deque(_TOKEN.findall(term))) for term in (first, *("{}" + term for term in later))]
    return Markup("<wbr>".join(f"{opening}{row}</math>" for row in rows))


def is_symbol(name: str) -> bool:
    """Whether a name reads as mathematics (beta_H) and not as words (peak_cases), or as any other text."""
    return name.isidentifier() and not name_latex(name).startswith(r"\mathrm")


def name_html(name: str) -> Markup:
    if is_symbol(name):
        return mathml(name_latex(name))
    return Markup("<var>{}</var>").format(name.replace("_", " ") if name.isidentifier() else name)


def names_html(names: Iterable[str], most: int = 8) -> Markup:
    return Markup(listed((str(name_html(name)) for name in names), most))
