"""The plan of a sparse LDU factorisation, made once for a model and followed by every lane."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dengue_gsa.language.expression import Array


class Elimination(NamedTuple):
    """Entry (i, j) is stored in row `slot[i, j]`; the diagonal comes first, so `slot[i, i]` is i."""

    size: int
    slot: Array
    order: Array  # the pivots
    # Rows of (target, slot, source), for b[target] -= entry * b[source], grouped by pivot in `order`.
    lower: Array
    upper: Array
    ends: Array  # where each pivot's rows of `lower` and `upper` end


def plan_elimination(n: int, entries: Iterable[tuple[int, int]]) -> Elimination:
    """Pivots on the diagonal, each time the one that can cause the least fill (Markowitz 1957)."""
    filled = np.zeros((n, n), bool)
    for entry in entries:
        filled[entry] = True
    np.fill_diagonal(filled, False)
    slot = np.diag(np.arange(n))
    order: list[int] = []
    lower: list[tuple[int, int, int]] = []
    upper: list[tuple[int, int, int]] = []
    ends, size = [], n
    for _ in range(n):
        cost = filled.sum(axis=0) * filled.sum(axis=1)
        cost[order] = n * n
        k = int(cost.argmin())
        below, right = np.flatnonzero(filled[:, k]), np.flatnonzero(filled[k])
        slot[below, k] = size + np.arange(len(below))
        slot[k, right] = size + len(below) + np.arange(len(right))
        size += len(below) + len(right)
        lower += [(int(i), slot[i, k], k) for i in below]
        upper += [(k, slot[k, j], int(j)) for j in right]
        order.append(k)
        ends.append((len(lower), len(upper)))
        filled[np.ix_(below, right)] = True
        filled[below, below] = filled[k] = filled[:, k] = False
    tables = [
        np.array(rows, np.uint32).reshape(-1, width) for rows, width in ((lower, 3), (upper, 3), (ends, 2))
    ]
    return Elimination(size, slot.astype(np.uint32), np.array(order, np.uint32), *tables)
