"""From the hypercube's tables and the Sobol' runs to PRCC, indices, checks and the comparison."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dengue_gsa.language.expression import Array
from dengue_gsa.sensitivity import diagnostics
from dengue_gsa.sensitivity.comparison import agreement, compare
from dengue_gsa.sensitivity.designs import Layout
from dengue_gsa.sensitivity.prcc import prcc
from dengue_gsa.sensitivity.sobol import Indices, sobol_indices
from dengue_gsa.sensitivity.threshold import contour_table
from dengue_gsa.study.study import R0, Study
from dengue_gsa.tables import Tables, emptied, joined, table

# Blocks `start` to `stop`: the bases (blocks, 2 D), then values and Status, each (blocks, runs, outputs).
RunReader = Callable[[int, int], tuple[Array, Array, Array]]
_FAILURES_KEPT = 5000


@dataclass
class _Failures:
    causes: Counter[int]
    points: list[Array]  # parameter values of the first of them


def index_table(indices: Indices, output: int, factors: list[str]) -> pd.DataFrame:
    columns: dict[str, object] = {"parameter": factors}
    for name in ("S1", "ST"):
        value, margin = getattr(indices, name)[output], getattr(indices, f"{name}_margin")[output]
        columns |= {name: value, f"{name}_low": value - margin, f"{name}_high": value + margin}
    frame = pd.DataFrame(columns | {"n": indices.n[output]})
    return frame.assign(ST_low=frame.ST_low.clip(lower=0))


def _pair_table(indices: Indices, output: int, parameters: tuple[str, ...]) -> pd.DataFrame:
    i, j = np.triu_indices(len(parameters), 1)
    value, margin = indices.S2[output, i, j], indices.S2_margin[output, i, j]
    pairs = {"parameter": np.array(parameters)[i], "other": np.array(parameters)[j]}
    return pd.DataFrame(
        pairs | {"S2": value, "S2_low": value - margin, "S2_high": value + margin, "n": indices.n[output]}
    )


def global_tables(study: Study, earlier: Tables, read_runs: RunReader) -> Tables:
    """`earlier` holds the hypercube's tables, and those of Morris and eFAST if the study asks for them."""
    layout, outputs, blocks = Layout.of(study), list(study.outputs), study.sampling.sobol_samples
    runs = earlier["lhs_runs"]
    x = runs[list(layout.parameters)].to_numpy(float)
    failures = [_Failures(Counter(), [x[runs[output].isna()]]) for output in outputs]
    for column, code, count in earlier["_failures"].to_numpy(int).tolist():
        failures[column].causes[code] += count

    def read(start: int, stop: int) -> tuple[Array, Array]:
        bases, values, status = read_runs(start, stop)
        for i in np.flatnonzero(status.any(axis=(0, 1))) if status.any() else ():
            codes = status[..., i].ravel()
            failures[i].causes.update(
                {code: int(n) for code, n in enumerate(np.bincount(codes)) if code and n}
            )
            if sum(map(len, failures[i].points)) < _FAILURES_KEPT:
                failures[i].points.append(layout.rows(bases)[codes != 0])
        return bases, values

    by_size = sobol_indices(layout, blocks, read, chunk=max(1, 2**20 // (layout.runs * len(outputs))))
    indices, total_runs = by_size[blocks], len(runs) + blocks * layout.runs
    found = []
    for i, output in enumerate(outputs):
        y, noise = runs[output].to_numpy(float), earlier["_noise"].noise[i]
        sd = runs[output].std() if runs[output].nunique() != 1 else 0.0
        sobol_sd = indices.variance[i] ** 0.5
        withheld = failures[i].causes.total() > diagnostics.MOST_FAILED * total_runs
        where = diagnostics.where_it_fails(
            np.concatenate(failures[i].points), x[np.isfinite(y)], layout.parameters
        )
        checks = {
            "runs_completed": diagnostics.runs_completed(
                failures[i].causes, total_runs, blocks - indices.n[i], blocks, where
            ),
            "varies": diagnostics.varies(sobol_sd if sobol_sd > noise else sd, noise),
            "converged": diagnostics.converged(by_size, i, layout.factors),
            "monotonic": diagnostics.monotonic(indices, i, layout.parameters),
        }
        if withheld:
            checks["converged"] = False, "The indices are withheld: too many runs have no value."
        elif not checks["varies"][0]:
            checks |= dict.fromkeys(
                ("converged", "monotonic"), (True, "Nothing to judge: the output does not vary.")
            )
        own: Tables = {
            "sobol": index_table(indices, i, layout.factors),
            "convergence": pd.concat(
                index_table(part, i, layout.factors).assign(sobol_samples=size)
                for size, part in by_size.items()
            ),
            **(
                {"sobol_second_order": _pair_table(indices, i, layout.parameters)}
                if layout.second_order
                else {}
            ),
            **{m: earlier[m][earlier[m].output == output] for m in study.methods if m in earlier},
        }
        if withheld or not sobol_sd > noise:
            own = {name: emptied(frame) for name, frame in own.items()}
        own["prcc"] = prcc(x, y).assign(parameter=layout.parameters)
        if withheld or not sd > noise:
            own["prcc"] = emptied(own["prcc"])
        elif own["prcc"].prcc.isna().any():
            message = "Some PRCC are empty: one parameter alone orders the runs, or too few are left."
            checks["prcc_exists"] = False, message
        own["comparison"] = compare(_side_by_side(study, output, earlier, own), indices.variance[i])
        own["agreement"] = pd.DataFrame([agreement(own["comparison"])])
        own["diagnostics"] = table("diagnostics", [(output, name, *check) for name, check in checks.items()])
        found.append({name: table(name, frame.assign(output=output)) for name, frame in own.items()})
    tables = joined(found)
    of_r0 = tables["comparison"][tables["comparison"].output == R0]
    leaders = of_r0.dropna(subset="ST").nlargest(2, "ST").parameter
    return tables | ({"contours": contour_table(study, list(leaders))} if len(leaders) == 2 else {})


def _side_by_side(study: Study, output: str, earlier: Tables, own: Tables) -> pd.DataFrame:
    local = earlier["elasticities"][earlier["elasticities"].output == output]
    frame = own["prcc"][["parameter", "prcc"]].merge(local).merge(own["sobol"])
    return frame.assign(parameter_variance=[study.uncertain[name].variance for name in frame.parameter])
