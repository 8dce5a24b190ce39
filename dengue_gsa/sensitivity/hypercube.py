"""Everything that rests on the baseline and the Latin hypercube."""

import numpy as np
import pandas as pd

from dengue_gsa.engine.batches import chunk_runs, evaluate_rows
from dengue_gsa.engine.evaluator import Evaluation, Evaluator
from dengue_gsa.language.errors import listed
from dengue_gsa.language.expression import Array
from dengue_gsa.model.status import Status
from dengue_gsa.sensitivity import diagnostics
from dengue_gsa.sensitivity.designs import latin_hypercube
from dengue_gsa.sensitivity.local import elasticity_spread, elasticity_table
from dengue_gsa.sensitivity.threshold import threshold_table
from dengue_gsa.study.study import R0, Study
from dengue_gsa.tables import QUANTILES, Tables, table

_NOISE_RUNS = 128


def hypercube_tables(study: Study, cores: int = 1) -> Tables:
    """Tables whose names start with an underscore are for the analysis that follows, not for the user."""
    evaluator = Evaluator(study)
    baseline = evaluator(study.values(), fine=True)
    elasticities = elasticity_table(evaluator)
    checks = _baseline_checks(evaluator.outputs, baseline, elasticities)
    summary = pd.DataFrame({"output": evaluator.outputs, "baseline": baseline.values[0], "n": 0})
    tables = {"elasticities": elasticities}
    if study.uncertain and evaluator.outputs:
        x = latin_hypercube(study)
        runs = evaluate_rows(evaluator, x, cores)
        y = pd.DataFrame(runs.values)
        summary = summary.assign(mean=y.mean(), sd=y.std(), n=y.count())
        summary = summary.assign(**{name: y.quantile(level) for name, level in QUANTILES.items()})
        checks += _run_checks(evaluator, runs)
        lhs_runs = pd.DataFrame(np.hstack([x, runs.values]), columns=[*study.uncertain, *evaluator.outputs])
        tables["lhs_runs"] = lhs_runs.assign(status=_status_texts(runs.status, evaluator.outputs))
        tables["_noise"] = pd.DataFrame({"noise": _noise(evaluator, x, runs)})
        failed = pd.DataFrame({"column": np.nonzero(runs.status)[1], "code": runs.status[runs.status != 0]})
        tables["_failures"] = failed.value_counts(sort=False).reset_index()
        if R0 in evaluator.outputs:
            i = evaluator.outputs.index(R0)
            tables["threshold"] = threshold_table(study, runs.values[:, i], runs.status[:, i])
            tables["elasticity_spread"] = elasticity_spread(study, x)
    return tables | {
        "uncertainty": table("uncertainty", summary),
        "diagnostics": table("diagnostics", checks),
    }


def _status_texts(status: Array, outputs: list[str]) -> Array:
    patterns, which = np.unique(status, axis=0, return_inverse=True)
    texts = [
        "; ".join(
            f"{', '.join(np.array(outputs)[pattern == code])}: {Status(code)}"
            for code in np.unique(pattern)
            if code
        )
        or str(Status.OK)
        for pattern in patterns
    ]
    return np.array(texts, object)[which.ravel()]


def _noise(evaluator: Evaluator, x: Array, runs: Evaluation) -> Array:
    """For each output, the standard deviation below which its variation is only numerical.

    That is round-off; or infinity, if a finer solve of some runs moves them about as much as they differ.
    """
    noise = pd.DataFrame(runs.round_off).mask(runs.status != 0).mean().to_numpy()
    if not any(evaluator.simulated):
        return noise
    x = x[: min(_NOISE_RUNS, chunk_runs(evaluator.study))]
    usual = pd.DataFrame(runs.values[: len(x)])
    error = ((usual - evaluator(evaluator.study.values(x), fine=True).values) ** 2).mean() ** 0.5
    return np.where(error > 0.5 * usual.std(), np.inf, noise)


def _baseline_checks(outputs: list[str], baseline: Evaluation, elasticities: pd.DataFrame) -> list[tuple]:
    rows = []
    for i, output in enumerate(outputs):
        missing = elasticities.parameter[(elasticities.output == output) & elasticities.elasticity.isna()]
        if baseline.status[0, i]:
            message = f"The output has no value at the baseline: {Status(baseline.status[0, i])}."
        elif abs(baseline.values[0, i]) <= baseline.round_off[0, i]:
            message = "The output is 0 at the baseline, so a relative change in it has no meaning."
        elif len(missing):
            message = f"At the baseline the output has a kink or a jump in {listed(missing)}."
        else:
            continue
        rows.append((output, "elasticities_exist", False, f"{message} Those elasticities are left empty."))
    return rows


def _run_checks(evaluator: Evaluator, runs: Evaluation) -> list[tuple]:
    rows = []
    for i, output in enumerate(evaluator.outputs):
        if evaluator.timed[i]:
            rows.append((output, "peak_inside", *diagnostics.peak_inside(runs.at_edge[:, i])))
        if evaluator.simulated[i]:
            states = evaluator.study.model.states
            rows.append((output, "non_negative", *diagnostics.non_negative(runs.negative, states)))
            rows.append((output, "no_deep_trough", *diagnostics.no_deep_trough(runs.deep_trough)))
    return rows
