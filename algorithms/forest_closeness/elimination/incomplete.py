"""Incomplete elimination, which yields lower bounds on the inverse's diagonal.

A conductance that is dropped between i and j is added to the excess of both. The factor then
belongs to M + E for some E >= 0. M is an M-matrix, so no entry of the inverse can grow.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..graph import Graph
from ..runtime.jit import ONE, Array, inline, kernel, unsigned
from ..runtime.prefetch import prefetch
from ..runtime.threads import share

_ROWS_PER_TASK = 1 << 16
# Keeps an entry that underflows from looking untouched.
_LEAST = 1e-150
# On a large graph each access to a vertex misses the cache, so what is used together shares a row.
_ROW = 4
_FILL, _STIFFNESS, _EXCESS = range(3)
_AFTER, _CURSOR, _END = range(3)
_DIAGONAL, _MULTIPLIER, _SUM, _LARGEST = range(4)
# The columns that wait for a row form this many linked lists, whose misses overlap.
_LISTS = 8


class Upper(NamedTuple):
    """The graph in elimination order: j's later neighbours are rows[start[j]:][:length[j]]."""

    start: Array
    length: Array
    rows: Array
    weights: Array


class Columns(NamedTuple):
    """Column j is start[j]..start[j+1]. Its entries before strong_end[j] ascend by row."""

    start: Array
    strong_end: Array
    rows: Array
    values: Array
    pivots: Array


def upper_triangle(graph: Graph, order: Array, position: Array, threads: int) -> Upper:
    """Each row gets the room of all its neighbours, so threads need no counting pass."""
    indptr, indices, weights = graph.csr
    start = np.zeros(graph.n + 1, np.int64)
    np.cumsum(graph.degrees()[order], out=start[1:])
    upper = Upper(
        start, np.empty(graph.n, np.int32), np.empty_like(indices), np.empty_like(weights)
    )

    def work(claimed: Iterator[int], _: Array) -> None:
        for task in claimed:
            first, last = task * _ROWS_PER_TASK, min(graph.n, (task + 1) * _ROWS_PER_TASK)
            _gather(indptr, indices, weights, order, position, first, last, upper)

    share(work, -(-graph.n // _ROWS_PER_TASK), threads)
    return upper


@kernel
def _gather(
    indptr: Array,
    indices: Array,
    weights: Array,
    order: Array,
    position: Array,
    first: int,
    last: int,
    upper: Upper,
) -> None:
    start, count, rows, values = upper
    for j in range(first, last):
        prefetch(indptr, order[min(j + 8, last - 1)])
        soon = order[min(j + 4, last - 1)]
        for slot in range(indptr[soon], min(indptr[soon + 1], indptr[soon] + 64), 16):
            prefetch(indices, slot)
        kept = unsigned(start[j])
        for slot in range(unsigned(indptr[order[j]]), unsigned(indptr[order[j] + 1])):
            i = position[unsigned(indices[slot])]
            rows[kept] = i
            if len(weights):
                values[kept] = weights[slot]
            kept += unsigned(i > j)
        count[j] = kept - unsigned(start[j])


@inline
def _insertion_sort(items: Array, count: int) -> None:
    for a in range(ONE, unsigned(count)):
        item, b = items[a], a
        while b and items[b - ONE] > item:
            items[b] = items[b - ONE]
            b -= ONE
        items[b] = item


@inline
def _keep_strongest(touched: Array, strength: Array, count: int, width: int) -> None:
    """Quickselect: move the `width` strongest of the first `count` entries to the front."""
    low, high = 0, count - 1
    while low < high:
        split, i, j = strength[(low + high) // 2], low, high
        while i <= j:
            while strength[i] > split:
                i += 1
            while strength[j] < split:
                j -= 1
            if i <= j:
                touched[i], touched[j] = touched[j], touched[i]
                strength[i], strength[j] = strength[j], strength[i]
                i, j = i + 1, j - 1
        if width <= j:
            high = j
        elif width >= i:
            low = i
        else:
            return


@kernel
def eliminate(
    upper: Upper,
    alpha: float,
    excess: Array,
    stiffness: Array,
    tol: float,
    width: int,
    stop: Array,
) -> Columns:
    """Left-looking elimination that keeps fill only if s_ij^2 > tol^2 c_i c_j.

    c_i, the `stiffness`, estimates 1 / Omega_ii. Only a column's `width` strongest entries are
    joined to each other. That bounds the work of a column by width^2, however many triangles
    the graph has.
    """
    n = len(excess)
    start, strong_end = np.zeros(n + 1, np.int64), np.zeros(n, np.int64)
    capacity = upper.length.sum() + 2 * n
    rows, values = np.empty(capacity, np.int32), np.empty(capacity, excess.dtype)
    pivots, state = np.ones_like(excess), np.zeros((n, _ROW), excess.dtype)
    state[:, _STIFFNESS], state[:, _EXCESS] = stiffness, excess
    touched, strength = np.empty(n + 1, np.int32), np.empty(n)
    waiting, links = np.full((n, _LISTS), -1, np.int32), np.empty((n, _ROW), np.int64)
    earlier = np.empty(n, np.int32)
    first = 0
    while first < n and not stop[0]:
        columns = Columns(start, strong_end, rows, values, pivots)
        scratch = (state, touched, strength, waiting, links, earlier)
        first = _eliminate_from(first, upper, alpha, tol, width, columns, scratch, stop)
        if first < n:
            more = len(rows) // 2 + n
            rows = np.concatenate((rows, np.empty(more, np.int32)))
            values = np.concatenate((values, np.empty(more, excess.dtype)))
    return Columns(start, strong_end, rows, values, pivots)


@inline
def _collect(heads: Array, links: Array, earlier: Array) -> int:
    """Put the columns of these lists into `earlier`, breadth first, and count them."""
    count = done = unsigned(0)
    for k in heads:
        earlier[count] = k
        count += unsigned(k >= 0)
    while done < count:
        k = links[unsigned(earlier[done]), _AFTER]
        prefetch(links, _ROW * k)
        earlier[count] = k
        count += unsigned(k >= 0)
        done += ONE
    return count


@kernel
def _eliminate_from(
    first: int,
    upper: Upper,
    alpha: float,
    tol: float,
    width: int,
    columns: Columns,
    scratch: tuple[Array, ...],
    stop: Array,
) -> int:
    """Returns the first column that it has not done, for lack of room."""
    own_start, own_count, own_rows, own_weights = upper
    start, strong_end, rows, values, pivots = columns
    state, touched, strength, waiting, links, earlier = scratch
    column, stiffness, excess = state[:, _FILL], state[:, _STIFFNESS], state[:, _EXCESS]
    for j in range(first, len(excess)):
        if stop[0] or start[j] + own_count[j] + width > len(rows):
            return j
        own = unsigned(own_count[j])
        for a in range(own):
            slot = unsigned(own_start[j]) + a
            touched[a] = own_rows[slot]
            weight = own_weights[slot] if len(own_weights) else 1.0
            column[unsigned(own_rows[slot])] = max(alpha * weight, _LEAST)
        count, sources = own, np.int64(_collect(waiting[j], links, earlier))
        # Each earlier column is asked for, then its rows, and only then is it used.
        for b in range(-8, sources):
            if b + 8 < sources:
                k = unsigned(earlier[b + 8])
                prefetch(pivots, k)
                for ahead in (links[k, _CURSOR], links[k, _END] - 1):
                    prefetch(rows, ahead)
                    prefetch(values, ahead)
            if 0 <= b + 3 < sources:
                k = unsigned(earlier[b + 3])
                here = unsigned(links[k, _CURSOR]) + ONE
                prefetch(waiting, _LISTS * np.int64(rows[here]))
                for slot in range(here, unsigned(links[k, _END])):
                    prefetch(state, _ROW * np.int64(rows[slot]))
            if b < 0:
                continue
            k = unsigned(earlier[b])
            here, end = unsigned(links[k, _CURSOR]), unsigned(links[k, _END])
            scale = values[here] * pivots[k]
            for slot in range(here + ONE, end):
                i = unsigned(rows[slot])
                touched[count] = i
                count += unsigned(column[i].real == 0)
                column[i] += scale * values[slot] + _LEAST
            if here + ONE + ONE < end:
                links[k, _CURSOR] += 1
                head = unsigned(rows[here + ONE]), k % unsigned(_LISTS)
                links[k, _AFTER], waiting[head] = waiting[head], k

        pivot = excess[j]
        for a in range(count):
            pivot += column[unsigned(touched[a])]
        pivots[j] = pivot
        threshold, lost, kept = tol * tol * min(pivot.real, stiffness[j].real), excess[j], own
        for a in range(own, count):
            i = unsigned(touched[a])
            fill = column[i]
            if fill.real * fill.real > threshold * stiffness[i].real:
                touched[kept] = i
                kept += ONE
            else:
                excess[i] += fill
                lost += fill
                column[i] = 0

        size = np.int64(kept)
        strong = min(size, np.int64(width))
        if size > width:
            for a in range(size):
                strength[a] = column[touched[a]].real ** 2 / stiffness[touched[a]].real
            _keep_strongest(touched, strength, size, width)
        if strong > 64:
            touched[:strong].sort()
        else:
            _insertion_sort(touched, strong)

        # What flows to a weak entry is lost to the others, and what flows from it is lost to all.
        room, used, weak = own_count[j] + width, strong, 0 * pivot
        for a in range(strong, size):
            i = touched[a]
            if used < room:
                weak += column[i]
                touched[used] = i
                used += 1
            else:
                excess[i] += column[i]
                lost += column[i]
                column[i] = 0
        slot = unsigned(start[j])
        for a in range(used):
            i = unsigned(touched[a])
            multiplier = column[i] / pivot
            excess[i] += multiplier * (lost + weak if a < strong else pivot - column[i])
            rows[slot], values[slot], column[i] = i, multiplier, 0
            slot += ONE
        start[j + 1], strong_end[j] = start[j] + used, start[j] + strong
        if strong > 1:
            head = unsigned(rows[start[j]]), unsigned(j % _LISTS)
            links[j, _CURSOR], links[j, _END] = start[j], strong_end[j]
            links[j, _AFTER], waiting[head] = waiting[head], j
    return len(excess)


@kernel
def laplacian_product(upper: Upper, alpha: float, x: Array) -> Array:
    """alpha L x."""
    start, count, rows, weights = upper
    product = np.zeros_like(x)
    for j in range(len(x)):
        own, total = x[j], product[j]
        for slot in range(unsigned(start[j]), unsigned(start[j] + count[j])):
            i = unsigned(rows[slot])
            flow = (alpha * weights[slot] if len(weights) else alpha) * (own - x[i])
            total += flow
            product[i] -= flow
        product[j] = total
    return product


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


@kernel
def invert(columns: Columns, tol: float, stop: Array) -> Array:
    """Takahashi's recurrences over the strong entries, in place. Every term left out is >= 0.

    Column k is not searched for column j if even its largest entry, times the pivot, is below
    `tol`. That spares the columns of hubs, which are long and faint.
    """
    start, strong_end, rows, values, pivots = columns
    state = np.zeros((len(pivots), _ROW), pivots.dtype)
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
    return diagonal.copy()
