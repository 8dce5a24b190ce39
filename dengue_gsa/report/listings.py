"""The main tables as a reader sees them, rounded and headed in words, for both the page and LaTeX."""

import math
from collections.abc import Iterator

import pandas as pd

from dengue_gsa.language import expression
from dengue_gsa.language.latex import expression_latex, name_latex
from dengue_gsa.report import numerals
from dengue_gsa.report.cells import (
    Cell,
    Column,
    Listing,
    Row,
    count,
    leaders,
    name_cell,
    named,
    number,
    span,
    text,
    truth,
    words,
)
from dengue_gsa.report.equations import formula_latex
from dengue_gsa.report.numerals import MISSING, decimals, significant
from dengue_gsa.results import Results
from dengue_gsa.tables import table

TITLES = {
    "parameters": "Parameters",
    "comparison": "Local against global sensitivity",
    "agreement": "Agreement of the local and global rankings",
    "uncertainty": "Uncertainty of the outputs",
    "threshold": "Values that bring R₀ to 1",
    "elasticities": "Elasticities at the baseline",
    "elasticity_spread": "Elasticities of R₀ over the ranges",
    "prcc": "Partial rank correlation coefficients",
    "sobol": "Sobol’ indices",
    "sobol_second_order": "Second-order Sobol’ indices",
    "morris": "Morris’s elementary effects",
    "efast": "eFAST indices",
    "time_summary": "Total Sobol’ indices of the whole course",
    "diagnostics": "Checks",
    "scenarios": "Outputs in each scenario and sweep",
    "equilibria": "Equilibria at the baseline",
    "stability": "Runs from random starts",
    "control": "Cost of each control strategy",
    "published": "Printed against computed figures",
}


def rows_of(results: Results, name: str) -> pd.DataFrame:
    """A table that the study lacks is one with no rows."""
    return results.tables[name] if name in results.tables else table(name)


def _given(value: float) -> str:
    return significant(value, 5)


def _bounds(row: Row) -> Cell:
    if pd.isna(row["low"]) and pd.isna(row["high"]):
        return Cell("")
    ends = {"low": -math.inf, "high": math.inf}
    return span("low", "high", _given)(ends | {key: row[key] for key in ends if pd.notna(row[key])})


def _distribution(row: Row) -> Cell:
    if row["kind"] == "derived":
        return Cell(row["formula"], latex=formula_latex(row["formula"]))
    moments = [f"{key} {_given(row[key])}" for key in ("mean", "sd") if pd.notna(row[key])]
    return Cell(", ".join([words(row["distribution"]) or "fixed", *moments]))


def _case(row: Row) -> Cell:
    if pd.isna(row["parameter_value"]):
        return Cell(row["scenario"])
    value = expression_latex(expression.number(row["parameter_value"]))
    return Cell(row["scenario"], latex=f"{name_latex(row['parameter'])} = {value}")


def _quantity(row: Row) -> Cell:
    kind, _, parameter = row["quantity"].partition(":")
    latex = rf"\mathrm{{elasticity\ to}}\ {name_latex(parameter)}" if parameter else name_latex(kind)
    return Cell(row["quantity"], latex=latex)


def _computed(row: Row) -> Cell:
    """With a digit more than the paper printed, so that a difference always shows."""
    digits = len(f"{row['published']:.15g}".partition("e")[0].replace(".", "").lstrip("-0"))
    return number("computed", lambda value: significant(value, min(15, max(4, digits + 1))))(row)


def _index(label: str, key: str) -> list[tuple[str, Column]]:
    return [(label, number(key, decimals)), ("95\u00a0% interval", span(f"{key}_low", f"{key}_high"))]


_PARAMETER, _OUTPUT = ("Parameter", named("parameter")), ("Output", named("output"))
_ELASTICITY = ("Elasticity", number("elasticity", numerals.elasticity))
_S1, _ST, _PRCC = ((key.upper(), number(key, decimals)) for key in ("S1", "ST", "prcc"))
_COLUMNS: dict[str, list[tuple[str, Column]]] = {
    "parameters": [
        *(_PARAMETER, ("Baseline", number("baseline", _given)), ("Range", _bounds)),
        *(("Distribution or formula", _distribution), ("Unit", text("unit"))),
        ("Meaning", text("description")),
    ],
    "comparison": [
        *(_PARAMETER, _ELASTICITY, ("Local share", number("local_share", decimals)), _PRCC, _S1, _ST),
        *(("Local rank", count("rank_local")), ("Global rank", count("rank_global"))),
        ("Verdict", text("verdict")),
    ],
    "agreement": [
        *(_OUTPUT, ("Kendall’s\u00a0τ", number("kendall_tau", decimals))),
        *(("First by elasticity", leaders("local_leader")), ("First by ST", leaders("global_leader"))),
    ],
    "uncertainty": [
        *(_OUTPUT, ("Baseline", number("baseline")), ("Mean", number("mean")), ("SD", number("sd"))),
        *(("Median", number("q50")), ("Central 50\u00a0%", span("q25", "q75", significant))),
        *(("Central 95\u00a0%", span("q025", "q975", significant)), ("Runs", count("n"))),
    ],
    "threshold": [
        *(_PARAMETER, ("Baseline", number("baseline", _given))),
        ("Critical value", number("critical_value", _given)),
    ],
    "elasticities": [_PARAMETER, _ELASTICITY],
    "elasticity_spread": [
        *(_PARAMETER, ("Baseline", number("baseline", decimals)), ("Median", number("q50", decimals))),
        *(("Central 95\u00a0%", span("q025", "q975")), ("All runs", span("min", "max"))),
        ("Changes sign", lambda row: truth("changes_sign")(row) if row["n"] else Cell(MISSING)),
    ],
    "prcc": [
        *(_PARAMETER, _PRCC, ("95\u00a0% interval", span("ci_low", "ci_high"))),
        *(("p", number("p_value", numerals.p_value)), ("Holm’s p", number("p_adjusted", numerals.p_value))),
        ("Runs", count("n")),
    ],
    "sobol": [_PARAMETER, *_index("S1", "S1"), *_index("ST", "ST"), ("Blocks", count("n"))],
    "sobol_second_order": [_PARAMETER, ("With", named("other")), *_index("S2", "S2")],
    "morris": [
        *(_PARAMETER, ("μ", number("mu")), ("μ*", number("mu_star"))),
        *(("95\u00a0% margin", number("mu_star_conf")), ("σ", number("sigma")), ("Paths", count("n"))),
    ],
    "efast": [_PARAMETER, _S1, _ST, ("Runs", count("n"))],
    "diagnostics": [
        *(("Check", named("check")), ("Result", truth("passed", "passed", "failed", alarm=True))),
        ("What was found", text("message")),
    ],
    "stability": [
        *(("Scenario", text("scenario")), ("R₀", number("R0", numerals.reproduction_number))),
        *(("Starts", count("starts")), ("Non-negative", count("non_negative"))),
        *(("Bounded", count("bounded")), ("End disease-free", count("reach_disease_free"))),
        ("End endemic", count("reach_endemic")),
    ],
    "control": [
        *(("Controls in use", text("strategy")), ("Cost", number("cost", _given))),
        *(("Converged", truth("converged", alarm=True)), ("Optimality residual", number("residual"))),
    ],
    "published": [
        *(("Scenario", text("scenario")), ("Quantity", _quantity)),
        *(("Printed", number("published", lambda value: significant(value, 15))), ("Computed", _computed)),
        ("Result", truth("agrees", "agrees", "differs", "not comparable", alarm=True)),
    ],
}
# The tables that are listed once for each output, and the column whose size orders their rows.
_BY_OUTPUT = {"comparison": "ST", "elasticities": "elasticity", "prcc": "prcc", "sobol": "ST", "efast": "ST"}
_BY_OUTPUT |= {"sobol_second_order": "S2", "morris": "mu_star", "diagnostics": ""}
# The tables that read best crosswise: what names a row, what names a column, and the figure.
_CROSSED: dict[str, tuple[tuple[str, Column], str, str, Column]] = {
    "time_summary": (_PARAMETER, "parameter", "output", number("ST", decimals)),
    "scenarios": (("Scenario", _case), "scenario", "output", number("value", _given)),
    "equilibria": (("State", named("state")), "state", "equilibrium", number("value", _given)),
}
_MOST_ACROSS = 7


def _listing(name: str, output: str | None, headings: list[Cell], rows: list[list[Cell]]) -> Listing:
    """Without the columns that are blank all the way down."""
    kept = [j for j in range(len(headings)) if any(row[j].text for row in rows)]
    return Listing(TITLES[name], output, [headings[j] for j in kept], [[r[j] for j in kept] for r in rows])


def _crossed(name: str, frame: pd.DataFrame) -> Iterator[Listing]:
    (heading, label), down, across, figure = _CROSSED[name]
    records = {(row[down], row[across]): row for row in frame.to_dict("records")}
    columns = list(frame[across].unique())
    for start in range(0, len(columns), _MOST_ACROSS):
        shown = columns[start : start + _MOST_ACROSS]
        rows = [
            [
                label(first),
                *(
                    figure(records[first[down], c]) if (first[down], c) in records else Cell(MISSING)
                    for c in shown
                ),
            ]
            for first in frame.drop_duplicates(down).to_dict("records")
        ]
        if name == "equilibria":
            firsts = [records[frame.state.iloc[0], c] for c in shown]
            rows.append([Cell("Stable"), *map(truth("stable"), firsts)])
            rows.append([Cell("Leading eigenvalue"), *map(number("leading_eigenvalue"), firsts)])
        yield _listing(name, None, [Cell(heading), *map(name_cell, shown)], rows)


def listings(results: Results, name: str) -> list[Listing]:
    """One of the tables in TITLES: whole, or in a part for each output."""
    frame = rows_of(results, name)
    if frame.empty:
        return []
    if name in _CROSSED:
        return list(_crossed(name, frame))
    headings, columns = zip(*_COLUMNS[name], strict=True)
    found = []
    for output, part in frame.groupby("output", sort=False) if name in _BY_OUTPUT else [(None, frame)]:
        if key := _BY_OUTPUT.get(name):
            part = part.sort_values(key, key=lambda v: -v.astype(float).abs().round(9), kind="stable")
        rows = [[column(row) for column in columns] for row in part.to_dict("records")]
        found.append(_listing(name, output, list(map(Cell, headings)), rows))
    return found
