"""The tables of results: their columns, and their form as CSV. docs/tables.md explains each."""

import io
import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

Tables = dict[str, pd.DataFrame]

QUANTILES = {"q025": 0.025, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q975": 0.975}
_INDICES = "S1 S1_low S1_high ST ST_low ST_high n"
COLUMNS = {
    name: columns.split()
    for name, columns in {
        "parameters": "parameter kind baseline distribution low high mean sd formula unit description",
        "elasticities": "output parameter elasticity derivative",
        "prcc": "output parameter prcc ci_low ci_high p_value p_adjusted n",
        "sobol": f"output parameter {_INDICES}",
        "uncertainty": "output baseline mean sd q025 q25 q50 q75 q975 n",
        "comparison": "output parameter elasticity local_share prcc S1 ST rank_local rank_global verdict",
        "agreement": "output kendall_tau local_leader global_leader",
        "diagnostics": "output check passed message",
        "notes": "topic message",
        "lhs_runs": "status",
        "convergence": f"output parameter sobol_samples {_INDICES}",
        "threshold": "parameter baseline critical_value p_above_one",
        "elasticity_spread": "parameter baseline min q025 q50 q975 max changes_sign n",
        "contours": "x_parameter x y_parameter y R0",
        "sobol_second_order": "output parameter other S2 S2_low S2_high n",
        "morris": "output parameter mu mu_star mu_star_conf sigma n",
        "efast": "output parameter S1 ST n",
        "time_bands": "output time baseline mean q025 q25 q50 q75 q975 n",
        "time_indices": "output time parameter prcc S1 ST n",
        "time_summary": "output parameter S1 ST",
        "equilibria": "equilibrium state value stable leading_eigenvalue",
        "scenarios": "scenario output value parameter parameter_value status",
        "trajectories": "scenario parameter variable time value",
        "published": "scenario quantity published computed agrees",
        "control": "strategy cost converged residual message",
        "control_courses": "strategy time variable value",
        "bifurcation": "parameter value R0 branch infected stable",
        "stability": "scenario R0 starts non_negative bounded reach_disease_free reach_endemic",
        "phase_plane": "scenario start time state value",
        "phase_points": "scenario equilibrium state value stable",
        "closed_forms": "quantity name formula latex",
    }.items()
}
_TEXT = [
    "study",
    "output",
    "parameter",
    "other",
    "kind",
    "distribution",
    "formula",
    "unit",
    "description",
    "verdict",
    "local_leader",
    "global_leader",
    "check",
    "message",
    "topic",
    "status",
    "x_parameter",
    "y_parameter",
    "equilibrium",
    "state",
    "scenario",
    "variable",
    "quantity",
    "strategy",
    "branch",
    "name",
    "latex",
]
_TRUTH = ("passed", "stable", "agrees", "converged", "changes_sign")
# A spreadsheet runs a cell that starts with = + - or @. An apostrophe before it keeps it text.
_RISKY = re.compile(r"^(?='*\s*[=+\-@])|^(?='*[\t\r])")
_GUARDED = re.compile(r"^'(?='*\s*[=+\-@]|'*[\t\r])")


def table(name: str, rows: pd.DataFrame | Iterable[Sequence[object]] = ()) -> pd.DataFrame:
    """A table with exactly its columns, from tuples in their order or from a frame that has some of them."""
    if isinstance(rows, pd.DataFrame):
        return rows if name == "lhs_runs" else rows.reindex(columns=COLUMNS[name])
    return pd.DataFrame(list(rows), columns=COLUMNS[name])


def joined(parts: Sequence[Tables]) -> Tables:
    """All the tables, with those of one name set one below the other."""
    found: dict[str, list[pd.DataFrame]] = {}
    for part in parts:
        for name, frame in part.items():
            found.setdefault(name, []).append(frame)
    return {
        name: pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)
        for name, frames in found.items()
    }


def emptied(frame: pd.DataFrame) -> pd.DataFrame:
    """The same rows with their figures left empty."""
    return frame.assign(**dict.fromkeys(frame.select_dtypes(float).columns, np.nan))


def _kinds(name: str, columns: Iterable[str]) -> tuple[list[str], list[str]]:
    """The text columns, and the true-or-false ones. Those of lhs_runs are named by the user."""
    if name == "lhs_runs":
        return ["status"], []
    return [c for c in columns if c in _TEXT], [c for c in columns if c in _TRUTH]


def guarded(texts: pd.Series) -> pd.Series:
    texts = texts.fillna("").astype(str)
    return texts.map({text: _RISKY.sub("'", text) for text in texts.unique()})


def to_csv(name: str, frame: pd.DataFrame) -> str:
    text, truth = _kinds(name, frame.columns)
    labels = [c for c in frame if c == "study" and frame[c].dtype.kind == "O"]  # of combined tables
    changed = {column: guarded(frame[column]) for column in text + labels}
    changed |= {column: frame[column].map({True: "true", False: "false"}) for column in truth}
    return frame.assign(**changed).to_csv(index=False, lineterminator="\n")


def from_csv(name: str, content: str) -> pd.DataFrame:
    """The inverse of `to_csv`. Text is never taken for a number or a gap, even `NA` or `1`."""
    text, truth = _kinds(name, content.partition("\n")[0].split(","))
    frame = pd.read_csv(
        io.StringIO(content),
        dtype=dict.fromkeys(text + truth, str),
        keep_default_na=False,
        na_values=[""],
        skip_blank_lines=False,
    )
    for column in text:
        texts = frame[column].fillna("")
        frame[column] = texts.map({cell: _GUARDED.sub("", cell) for cell in texts.unique()}).astype(str)
    for column in truth:
        frame[column] = frame[column].map({"true": True, "false": False}).astype("boolean")
    return frame
