"""Why a panel has nothing to show, in the words of the study's own checks."""

from dengue_gsa.report.figures.plan import outputs, rows
from dengue_gsa.results import Results

NO_OUTPUT = "The study has no output: its model defines no R0, and it names no outcome."
GLOBAL_CHECKS = ("runs_completed", "varies", "prcc_exists")


def nothing_sampled(results: Results) -> str:
    """Empty where there are runs to draw."""
    if not outputs(results):
        return NO_OUTPUT
    if rows(results, "lhs_runs").empty:
        return "No parameter is uncertain. Give one a range or a distribution."
    return ""


def failed_check(results: Results, output: str, checks: tuple[str, ...] = GLOBAL_CHECKS) -> str:
    found = rows(results, "diagnostics", output=output)
    messages = found.message[found.check.isin(checks) & found.passed.eq(False).fillna(False)]
    return next(iter(messages), "The table has no values for this output.")
