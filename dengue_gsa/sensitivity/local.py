"""Local sensitivity: elasticities at the baseline, and how those of R0 move over the ranges."""

import numpy as np
import pandas as pd

from dengue_gsa.engine.batches import chunk_runs
from dengue_gsa.engine.evaluator import Evaluator
from dengue_gsa.language.expression import Array
from dengue_gsa.model.model import Values
from dengue_gsa.study.study import R0, Study

_SPREAD_RUNS = 2000


def elasticities(evaluator: Evaluator, values: Values, parameters: list[str]) -> tuple[Array, Array]:
    """(∂y/∂p)(p/y) and ∂y/∂p, each (N, outputs, P). An output of 0 has no elasticities."""
    at = evaluator(values, fine=True)
    slopes = evaluator.derivatives(values, parameters)
    slopes[~np.isfinite(slopes) | np.isnan(at.values)[..., None]] = np.nan
    p = np.array([values[name] for name in parameters]).T.reshape(len(slopes), 1, -1)
    y = np.where(np.abs(at.values) > at.round_off, at.values, np.nan)[..., None]
    with np.errstate(over="ignore"):
        return np.where(p == 0, 0, slopes * p) / y + 0.0, slopes + 0.0


def elasticity_table(evaluator: Evaluator) -> pd.DataFrame:
    study = evaluator.study
    parameters = list(study.parameters)
    elasticity, slope = elasticities(evaluator, study.values(), parameters)
    index = pd.MultiIndex.from_product([evaluator.outputs, parameters], names=["output", "parameter"])
    return pd.DataFrame({"elasticity": elasticity.ravel(), "derivative": slope.ravel()}, index).reset_index()


def elasticity_spread(study: Study, rows: Array) -> pd.DataFrame:
    """The elasticities of R0 at each run of the hypercube, summarised."""
    evaluator, parameters = Evaluator(study, [R0]), list(study.parameters)
    rows, size = rows[: 20 if evaluator.simulated[0] else _SPREAD_RUNS], max(1, chunk_runs(study) // 16)
    chunks = (study.values(rows[i : i + size]) for i in range(0, len(rows), size))
    runs = pd.DataFrame(np.concatenate([elasticities(evaluator, v, parameters)[0][:, 0] for v in chunks]))
    return pd.DataFrame(
        {
            "parameter": parameters,
            "baseline": elasticities(evaluator, study.values(), parameters)[0][0, 0],
            "min": runs.min(),
            "q025": runs.quantile(0.025),
            "q50": runs.median(),
            "q975": runs.quantile(0.975),
            "max": runs.max(),
            "changes_sign": (runs.min() < -1e-8) & (runs.max() > 1e-8),
            "n": runs.count(),
        }
    )
