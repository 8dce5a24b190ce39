"""Figures, drawn from a study's tables alone. Matplotlib and seaborn are imported only to draw."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from dengue_gsa.report.figures.plan import FigureInfo, plan
from dengue_gsa.results import Results
from dengue_gsa.storage import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["FigureInfo", "draw_figures", "planned_figures", "save_figures"]

_MOST_PIXELS = 60e6


def planned_figures(results: Results) -> list[FigureInfo]:
    """Exactly the figures that `draw_figures` gives, in its order."""
    return [entry.info for entry in plan(results)]


def draw_figures(results: Results) -> Iterator[tuple[str, Figure]]:
    """Each figure with its name, drawn when it is asked for."""
    from dengue_gsa.report.figures.drawing import draw

    return draw(results)


@contextmanager
def _collector_held() -> Iterator[None]:
    """Left to itself, the garbage collector takes a fifth of the time, most of it in scanning libraries."""
    was_on = gc.isenabled()
    gc.freeze()
    gc.disable()
    try:
        yield
    finally:
        gc.unfreeze()
        if was_on:
            gc.enable()


def save_figures(results: Results, folder: Path, dpi: int) -> None:
    """Write `<name>.png` and `<name>.pdf` for each figure."""
    figures = draw_figures(results)
    with _collector_held():
        for name, figure in figures:
            resolution = min(dpi, (_MOST_PIXELS / figure.get_size_inches().prod()) ** 0.5)
            with replacing(folder / f"{name}.png") as file:
                figure.savefig(file, format="png", dpi=resolution, pil_kwargs={"compress_level": 3})
            with replacing(folder / f"{name}.pdf") as file:
                # With no date in it, the same tables give the same file.
                figure.savefig(file, format="pdf", dpi=resolution, metadata={"CreationDate": None})
            gc.collect()
