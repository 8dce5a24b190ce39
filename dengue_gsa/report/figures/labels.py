"""What a study's parameters, states and outputs are called in figures, and their units."""

import re
from collections.abc import Mapping

from dengue_gsa.language.latex import name_latex
from dengue_gsa.report.figures.plan import rows
from dengue_gsa.report.figures.text import plain
from dengue_gsa.results import Results

_LONGEST_SYMBOL = 18


def symbol(name: str) -> str:
    """Mathematics where the name reads as a symbol, else words."""
    if not name.isidentifier():
        return plain(name)
    latex = name_latex(name)
    # name_latex writes a letter that LaTeX lacks as its code in brackets.
    if latex.startswith(r"\mathrm") or "[" in latex or len(name) > _LONGEST_SYMBOL:
        return plain(name.replace("_", " ").strip() or name)
    return f"${latex}$"


class Labels:
    def __init__(self, results: Results) -> None:
        self._study = results.study
        model = self._study.get("model") or {}
        self.infected: list[str] = list(model.get("infected") or ())
        self._time_unit = str(model.get("time_unit") or "")
        self.time = f"Time ({plain(self._time_unit)})" if self._time_unit else "Time"
        self._meanings: dict[str, dict[str, object]] = {}
        for block in (model.get("states"), model.get("parameters"), self._study.get("parameters")):
            for name, meaning in (block or {}).items():
                cells = meaning if isinstance(meaning, Mapping) else {"description": meaning}
                self._meanings.setdefault(name, {}).update({key: v for key, v in cells.items() if v})
        parameters = rows(results, "parameters")
        for name, unit in zip(parameters.parameter, parameters.unit, strict=True):
            if unit:
                self._meanings.setdefault(name, {})["unit"] = unit

    def _meaning(self, name: str, key: str) -> str:
        return str(self._meanings.get(name, {}).get(key, ""))

    def __call__(self, name: str) -> str:
        group = " (group)" if name in self._study.get("groups", ()) else ""
        return symbol(self._meaning(name, "label") or name) + group

    def unit(self, name: str) -> str:
        """An outcome has one only where it is a single measure of a single state."""
        formula = str({**self._study.get("over_time", {}), **self._study.get("outcomes", {})}.get(name, ""))
        if _is_one_call(formula, "time_of_peak"):
            return plain(self._time_unit)
        if level := re.fullmatch(r"\s*(?:(?:peak|final|equilibrium)\s*\(\s*(\w+)\s*\)|(\w+))\s*", formula):
            name = level[1] or level[2]
        unit = self._meaning(name, "unit")
        return "" if unit.strip().lower() in ("1", "-", "–", "none", "dimensionless") else plain(unit)

    def axis(self, name: str) -> str:
        unit = self.unit(name)
        return f"{self(name)} ({unit})" if unit else self(name)

    def description(self, name: str) -> str:
        return plain(self._meaning(name, "description"))


def _is_one_call(formula: str, function: str) -> bool:
    while (outer := re.sub(r"\([^()]*\)", "@", formula)) != formula:
        formula = outer
    return "".join(formula.split()) == f"{function}@"
