"""The parameters of a study, as they were understood."""

import math

from dengue_gsa.study.study import Study


def parameter_rows(study: Study) -> list[tuple[object, ...]]:
    """Rows of parameters.csv."""
    rows: list[tuple[object, ...]] = []
    for name, written in study.source["parameters"].items():
        meaning, distribution = study.meanings[name], study.uncertain.get(name)
        kind = "derived" if name in study.formulas else "uncertain" if distribution else "fixed"
        numbers = [getattr(distribution, key, math.nan) for key in ("low", "high", "mean", "sd")]
        rows.append(
            (
                name,
                kind,
                study.baseline(name),
                distribution.kind if distribution else "",
                *(value if math.isfinite(value) else math.nan for value in numbers),
                written["baseline"] if kind == "derived" else "",
                meaning.unit,
                meaning.description,
            )
        )
    return rows
