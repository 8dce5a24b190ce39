"""Each planned figure, drawn by its own function under the theme."""

import json
from collections.abc import Callable, Iterator

from matplotlib.figure import Figure

from dengue_gsa.report.figures import bars, checks, comparison, courses, distributions, equilibria, over_time
from dengue_gsa.report.figures.labels import Labels
from dengue_gsa.report.figures.plan import plan
from dengue_gsa.report.figures.text import fonts_for
from dengue_gsa.report.figures.theme import themed
from dengue_gsa.results import Results

_DRAWERS: dict[str, Callable[..., Figure]] = {
    "comparison": comparison.comparison,
    "elasticities": bars.elasticities,
    "elasticity_spread": bars.elasticity_spread,
    "prcc": bars.prcc,
    "sobol": bars.sobol,
    "second_order": bars.second_order,
    "morris": bars.morris,
    "efast": bars.efast,
    "uncertainty": distributions.uncertainty,
    "threshold": distributions.threshold,
    "contours": distributions.contours,
    "convergence": checks.convergence,
    "scatter": checks.scatter,
    "time_bands": over_time.time_bands,
    "time_indices": over_time.time_indices,
    "trajectories": courses.trajectories,
    "scenarios": courses.scenarios,
    "sweep": courses.sweep,
    "control": courses.control,
    "bifurcation": equilibria.bifurcation,
    "phase_planes": equilibria.phase_planes,
}


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    fonts, labels = (
        fonts_for(json.dumps(dict(results.study), ensure_ascii=False, default=str)),
        Labels(results),
    )
    for entry in plan(results):
        # The theme must end before the yield, or it would hold in the caller's code too.
        with themed(fonts):
            figure = _DRAWERS[entry.kind](results, labels, *filter(None, [entry.subject]))
        yield entry.info.name, figure
