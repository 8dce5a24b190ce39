"""The runs of a Sobol' design, a shard at a time: NumPy .npz files that carry a format version."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dengue_gsa.engine.batches import chunk_runs, in_parallel
from dengue_gsa.engine.evaluator import Evaluator
from dengue_gsa.language.expression import Array
from dengue_gsa.sensitivity.designs import Layout, sobol_bases
from dengue_gsa.steps.plan import blocks_per_shard, span
from dengue_gsa.storage import replacing
from dengue_gsa.study.project import Config
from dengue_gsa.study.study import Study

if TYPE_CHECKING:
    from dengue_gsa.sensitivity.analysis import RunReader

FORMAT = 1


def save(path: Path, **arrays: Array) -> None:
    with replacing(path) as file:
        np.savez(file, allow_pickle=False, format=np.array(FORMAT), **arrays)


def load(path: Path, *names: str) -> list[Array]:
    with np.load(path) as arrays:
        if arrays["format"] != FORMAT:
            raise ValueError(f"{path} has format {arrays['format']}; this release reads format {FORMAT}.")
        return [arrays[name] for name in names]


def simulate_blocks(
    study: Study, bases: Array, cores: int, progress: Callable[[int], None] = lambda runs: None
) -> tuple[Array, Array]:
    """Values and Status, each (blocks, runs, outputs). `progress` is told how many runs are done."""
    layout, evaluator = Layout.of(study), Evaluator(study)
    values = np.empty((len(bases), layout.runs, len(evaluator.outputs)))
    status = np.empty(values.shape, np.uint8)
    size = max(1, min(chunk_runs(study) // layout.runs, -(-len(bases) // cores)))

    def run(start: int) -> int:
        blocks = slice(start, start + size)
        result = evaluator(study.values(layout.rows(bases[blocks])))
        values[blocks] = result.values.reshape(-1, *values.shape[1:])
        status[blocks] = result.status.reshape(-1, *values.shape[1:])
        return min(start + size, len(bases))

    for done in in_parallel(run, range(0, len(bases), size), cores):
        progress(done * layout.runs)
    return values, status


def _reader(spans: Sequence[tuple[int, int]], fetch: Callable[[int], Sequence[Array]]) -> RunReader:
    """Reads any stretch of blocks with one shard in memory, so sums never depend on how shards were cut."""
    fetch = lru_cache(maxsize=1)(fetch)

    def read(start: int, stop: int) -> tuple[Array, Array, Array]:
        pieces = [
            [array[max(start - first, 0) : stop - first] for array in fetch(i)]
            for i, (first, last) in enumerate(spans)
            if first < stop and start < last
        ]
        bases, values, status = map(np.concatenate, zip(*pieces, strict=True))
        return bases, values, status

    return read


def from_files(designs: Sequence[Path], runs: Sequence[Path]) -> RunReader:
    def fetch(i: int) -> list[Array]:
        return load(designs[i], "bases") + load(runs[i], "values", "status")

    return _reader([span(path.name) for path in runs], fetch)


def in_memory(study: Study, cores: int) -> RunReader:
    """Simulates each shard when it is first read."""
    blocks, size = study.sampling.sobol_samples, blocks_per_shard(study, Config().shard_runs)
    spans = [(start, min(start + size, blocks)) for start in range(0, blocks, size)]

    def fetch(i: int) -> list[Array]:
        bases = sobol_bases(study, *spans[i])
        return [bases, *simulate_blocks(study, bases, cores)]

    return _reader(spans, fetch)
