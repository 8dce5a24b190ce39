"""Which figures a study's tables allow, and how to read each."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from dengue_gsa.results import Results
from dengue_gsa.tables import table


@dataclass(frozen=True)
class FigureInfo:
    name: str  # the file's stem, safe in any file system
    section: str
    title: str
    caption: str
    output: str | None  # set if it shows one output only


@dataclass(frozen=True)
class Entry:
    info: FigureInfo
    kind: str
    subject: str | None  # the output or swept parameter, for the kinds that come once for each


# kind: section, title, caption
_KINDS = {
    "comparison": (
        "comparison",
        "From local to global sensitivity of {}",
        "Each column ranks the uncertain parameters, and takes in one thing that the one before ignores. "
        "Follow a line from left to right: where it crosses others, that step changed the ranking.",
    ),
    "elasticities": (
        "elasticities",
        "Elasticities at the baseline",
        "A bar is the per cent change in the output for a rise of 1 % in the parameter, at the baseline.",
    ),
    "elasticity_spread": (
        "elasticities",
        "Elasticities of R0 over the ranges",
        "The thick line holds the central 95 % of each elasticity over the Latin hypercube, and the thin one "
        "all of it. A long line means that the baseline's elasticity does not hold elsewhere.",
    ),
    "prcc": (
        "prcc",
        "Partial rank correlation coefficients",
        "A bar near 1 or -1 means that the output rises or falls steadily with the parameter. Whiskers are "
        "95 % intervals, and a hollow bar is not significant at 5 % after adjusting for multiple tests.",
    ),
    "sobol": (
        "sobol",
        "Sobol indices",
        "S1 is the share of the output's variance that a parameter causes alone, and ST includes its "
        "interactions with the others. Whiskers are 95 % intervals.",
    ),
    "uncertainty": (
        "uncertainty",
        "Uncertainty in each output",
        "Each histogram counts the runs of the Latin hypercube. Beneath it are the median, the central half "
        "and the central 95 % of the runs; the dashed line is the baseline.",
    ),
    "threshold": (
        "threshold",
        "R0 against its threshold",
        "The distribution of R0 with all parameters varying. To the right of the line at 1, an infection "
        "that is brought in can spread.",
    ),
    "contours": (
        "threshold",
        "R0 over its two leading parameters",
        "Contours of R0 with the other parameters at their baseline. A thick line marks R0 = 1, if these "
        "ranges reach it.",
    ),
    "convergence": (
        "checks",
        "Convergence of the total indices",
        "Each total index with its 95 % interval, as the sample grows. The ranking can be trusted once the "
        "lines are level and their bands are apart.",
    ),
    "scatter": (
        "checks",
        "{} against each parameter",
        "Each point is a run of the Latin hypercube. Where a cloud rises and then falls, or the reverse, "
        "PRCC understates the parameter: use its Sobol index.",
    ),
    "time_bands": (
        "over_time",
        "Uncertainty over time",
        "The bands hold the central half and the central 95 % of the runs at each time. The median is taken "
        "time by time, so it need not look like any one run.",
    ),
    "time_indices": (
        "over_time",
        "Sensitivity over time",
        "PRCC gives the direction of each parameter's effect at each time, and ST its size. The bars give ST "
        "for the whole course, in which each time counts by its variance.",
    ),
    "second_order": (
        "methods",
        "Second-order Sobol indices",
        "A bar is the share of variance that a pair causes together, beyond what each causes alone. Whiskers "
        "are 95 % intervals.",
    ),
    "morris": (
        "methods",
        "Morris's elementary effects",
        "μ* is the mean size of a parameter's effect, with its 95 % interval. A σ near μ* or above it points "
        "to a nonlinear effect or to interactions.",
    ),
    "efast": (
        "methods",
        "eFAST indices",
        "First-order and total indices from the extended Fourier amplitude test. They estimate the same "
        "shares of variance as the Sobol indices, and come with no intervals.",
    ),
    "trajectories": (
        "dynamics",
        "Trajectories at the baseline",
        "The course of each state with every parameter at its baseline. Each panel has its own scale.",
    ),
    "scenarios": (
        "dynamics",
        "Scenarios",
        "One curve for each named set of values, with the baseline dashed.",
    ),
    "sweep": (
        "dynamics",
        "Sweep of {}",
        "The parameter takes each of its listed values, with the others at their baseline.",
    ),
    "bifurcation": (
        "equilibria",
        "Bifurcation diagram",
        "The number infected at each equilibrium against R0: solid where it is stable, dashed where it is "
        "not. An endemic branch to the left of R0 = 1 means that infection can persist below the threshold.",
    ),
    "phase_planes": (
        "equilibria",
        "Phase planes",
        "Each curve is a run from a random start. That they end at one equilibrium is evidence of its global "
        "stability, not proof.",
    ),
    "control": (
        "control",
        "Optimal controls, and the states with and without them",
        "The first panels show each control through time, under each strategy that uses it. The others show "
        "the states that follow; the dashed curve has no control.",
    ),
}


def rows(results: Results, name: str, having: str = "", **cells: object) -> pd.DataFrame:
    """The rows with these cells and a figure in the column `having`. A table that is absent has none."""
    frame = results.tables[name] if name in results.tables else table(name)
    for column, cell in cells.items():
        frame = frame[frame[column] == cell]
    return frame[frame[having].notna()] if having else frame


def outputs(results: Results) -> list[str]:
    return list(rows(results, "uncertainty").output)


def _wanted(results: Results) -> Iterator[tuple[str, str | None]]:
    def given(kind: str, name: str, column: str) -> list[tuple[str, None]]:
        return [(kind, None)] if len(rows(results, name, column)) else []

    compared = set(rows(results, "comparison", "ST").output)
    sampled = [
        o for o in outputs(results) if o in rows(results, "lhs_runs") and results["lhs_runs"][o].count()
    ]
    first, *others = outputs(results) or [""]
    yield "comparison", first or None
    yield from (("comparison", output) for output in others if output in compared)
    yield "elasticities", None
    yield from given("elasticity_spread", "elasticity_spread", "q50")
    yield from ((kind, None) for kind in ("prcc", "sobol", "uncertainty"))
    if "R0" in sampled:
        yield from given("threshold", "threshold", "p_above_one")
    if rows(results, "contours").R0.nunique() > 1:
        yield "contours", None
    if rows(results, "convergence", "ST").sobol_samples.nunique() > 1:
        yield "convergence", None
    yield from (("scatter", output) for output in sampled)
    yield from given("time_bands", "time_bands", "q50")
    yield from given("time_indices", "time_summary", "ST")
    yield from given("second_order", "sobol_second_order", "S2")
    yield from given("morris", "morris", "mu_star")
    yield from given("efast", "efast", "ST")
    curves = rows(results, "trajectories", "value", parameter="")
    if (curves.scenario == "baseline").any():
        yield "trajectories", None
    if (curves.scenario != "baseline").any():
        yield "scenarios", None
    swept = [
        name
        for source in ("trajectories", "scenarios")
        for name in rows(results, source, "value").parameter.unique()
    ]
    yield from (("sweep", name) for name in dict.fromkeys(swept) if name)
    yield from given("bifurcation", "bifurcation", "infected")
    if rows(results, "phase_plane", "value").state.nunique() > 1:
        yield "phase_planes", None
    yield from given("control", "control_courses", "value")


def _spelled(char: str) -> str:
    if char.isascii():
        return char if char.isalnum() else "_"
    letter = re.fullmatch(r"(?:GREEK|LATIN) \w+ LETTER (\w+).*", unicodedata.name(char, ""))
    return letter[1].lower() if letter else f"u{ord(char):04x}"


def _stem(wish: str, taken: set[str]) -> str:
    """ASCII only, and unlike every other even where the file system ignores case."""
    stem = base = "".join(map(_spelled, unicodedata.normalize("NFKC", wish)))[:80]
    count = 1
    while stem.lower() in taken:
        count += 1
        stem = f"{base}_{count}"
    taken.add(stem.lower())
    return stem


def plan(results: Results) -> list[Entry]:
    entries: list[Entry] = []
    taken: set[str] = set()
    for kind, subject in _wanted(results):
        section, title, caption = _KINDS[kind]
        name = _stem(f"{kind}_{subject}" if subject and entries else kind, taken)
        output = subject if kind in ("comparison", "scatter") else None
        if kind in ("elasticity_spread", "threshold", "contours"):
            output = "R0"
        info = FigureInfo(name, section, title.format(subject or "the outputs"), caption, output)
        entries.append(Entry(info, kind, subject))
    return entries
