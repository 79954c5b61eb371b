"""Solves and selected inversion with an incomplete factor."""

import numpy as np

from ..runtime.jit import ONE, Array, kernel, unsigned
from ..runtime.prefetch import prefetch
from .incomplete import Columns

# On a large graph each access to a vertex misses the cache, so what is used together shares a row.
_ROW = 4
_DIAGONAL, _MULTIPLIER, _SUM, _LARGEST = range(_ROW)


@kernel
def solve(columns: Columns, x: Array) -> Array:
    """Overwrite x with (M + E)^-1 x."""
    start, _, rows, values, pivots = columns
    for j in range(len(x)):
        own = x[j]
        for slot in range(unsigned(start[j]), unsigned(start[j + 1])):
            x[unsigned(rows[slot])] += values[slot] * own
    for j in range(len(x) - 1, -1, -1):
        total = x[j] / pivots[j]
        for slot in range(unsigned(start[j]), unsigned(start[j + 1])):
            total += values[slot] * x[unsigned(rows[slot])]
        x[j] = total
    return x


def invert(columns: Columns, tol: float, stop: Array) -> Array:
    """Takahashi's recurrences over the strong entries, in place. Every term left out is >= 0.

    Column k is not searched for column j if even its largest entry, times the pivot, is below
    `tol`. That spares the columns of hubs, which are long and faint.
    """
    state = np.zeros((len(columns.pivots), _ROW), columns.pivots.dtype)
    _invert(columns, tol, state, stop)
    return state[:, _DIAGONAL].copy()


@kernel
def _invert(columns: Columns, tol: float, state: Array, stop: Array) -> None:
    start, strong_end, rows, values, pivots = columns
    diagonal, scattered = state[:, _DIAGONAL], state[:, _MULTIPLIER]
    sums, largest = state[:, _SUM], state[:, _LARGEST]
    for j in range(len(pivots) - 1, -1, -1):
        if stop[0]:
            break
        begin, middle, end = unsigned(start[j]), unsigned(strong_end[j]), unsigned(start[j + 1])
        for slot in range(unsigned(start[max(j - 1, 0)]), begin):
            prefetch(state, _ROW * np.int64(rows[slot]))
        faint = tol / pivots[j].real
        for slot in range(begin, middle):
            i = unsigned(rows[slot])
            if largest[i].real >= faint:
                prefetch(strong_end, i)
                prefetch(rows, start[i])
                prefetch(values, start[i])
            scattered[i], sums[i] = values[slot], diagonal[i] * values[slot]
        for slot in range(begin + ONE, middle):
            k, multiplier = unsigned(rows[slot - ONE]), values[slot - ONE]
            if largest[k].real < faint:
                continue
            total = sums[k]
            for other in range(unsigned(start[k]), unsigned(strong_end[k])):
                i = unsigned(rows[other])
                sums[i] += values[other] * multiplier
                total += values[other] * scattered[i]
            sums[k] = total
        total, peak = 1 / pivots[j], 0.0
        for slot in range(begin, middle):
            i = unsigned(rows[slot])
            total += values[slot] * sums[i]
            values[slot], scattered[i], peak = sums[i], 0, max(peak, sums[i].real)
        for slot in range(middle, end):
            total += values[slot] * values[slot] * diagonal[unsigned(rows[slot])]
        diagonal[j], largest[j] = total, peak
