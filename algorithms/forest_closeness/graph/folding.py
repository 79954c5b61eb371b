"""Fold a list of edges, with directions, loops and repeats, into a simple graph's rows."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import WARNING, InputError
from ..runtime.jit import Array, inline, kernel
from ..runtime.prefetch import prefetch

# How many edges ahead the place of a scattered write is prefetched.
_AHEAD = 16
# A few units in the last place of single precision.
_ROUNDING = 1e-6
# NumPy folds this many edges in less time than compiled code takes to load.
COMPILED_FROM_EDGES = 1 << 20


class _Folded(NamedTuple):
    """`added` counts the edges whose two directions were added up, `zeros` those of weight 0."""

    indptr: Array
    indices: Array
    weights: Array
    reverses: int
    repeats: int
    added: int
    loops: int
    zeros: int


def fold_edges(
    n: int, tails: Array, heads: Array, weights: Array | None, small: bool
) -> tuple[Array, Array, Array | None, tuple[str, ...]]:
    """Return (indptr, indices, weights, notes). A `small` graph compiles nothing."""
    fold = _fold_by_sorting if small or len(tails) < COMPILED_FROM_EDGES else _fold_by_counting
    with np.errstate(over="ignore"):
        folded = fold(n, tails, heads, np.empty(0) if weights is None else weights)
    return _with_notes(folded, weights is not None, "edge")


def fold_arcs(
    n: int, tails: Array, heads: Array, weights: Array | None
) -> tuple[Array, Array, Array | None, tuple[str, ...]]:
    """The same, with the directions kept."""
    from scipy.sparse import csr_array

    loops, values = tails == heads, np.ones(len(tails)) if weights is None else weights
    kept = ~loops & (values > 0)
    ends = tails[kept].astype(np.int32), heads[kept].astype(np.int32)
    rows = csr_array((values[kept], ends), (n, n))
    rows.sum_duplicates()
    arrays = rows.indptr.astype(np.int64), rows.indices.astype(np.int32, copy=False), rows.data
    counts = 0, len(ends[0]) - rows.nnz, 0, int(loops.sum()), int((~kept & ~loops).sum())
    return _with_notes(_Folded(*arrays, *counts), weights is not None, "arc")


def _with_notes(
    folded: _Folded, weighted: bool, edge: str
) -> tuple[Array, Array, Array | None, tuple[str, ...]]:
    if not np.isfinite(folded.weights).all():
        raise InputError(f"the weights of a repeated {edge} add up to infinity")
    counts = [
        f"{count:,} {kind}{'s' * (count != 1)}"
        for count, kind in [
            (folded.reverses, "reverse edge"),
            (folded.repeats, f"repeated {edge}"),
            (folded.loops, "loop"),
            (folded.zeros, f"zero-weight {edge}"),
        ]
        if count
    ]
    notes = ["folded away " + ", ".join(counts)] if counts else []
    if folded.added:
        notes.append(
            f"{WARNING}the two directions of {folded.added:,} edge{'s' * (folded.added != 1)} "
            "differ in weight or repeat, so their weights were added up"
        )
    return folded.indptr, folded.indices, folded.weights if weighted else None, tuple(notes)


def _equal_but_for_rounding(a: Any, b: Any) -> Any:
    """Whole numbers that single precision can hold have not been rounded."""
    counts = (a % 1 == 0) & (b % 1 == 0) & (a + b < 2**25)
    return (a == b) | ((np.abs(a - b) <= _ROUNDING / 2 * (a + b)) & ~counts)


_equal_in_kernel = inline(_equal_but_for_rounding)


def _fold_by_sorting(n: int, tails: Array, heads: Array, weights: Array) -> _Folded:
    weighted, loops = len(weights) > 0, tails == heads
    zeros = (weights == 0) & ~loops if weighted else np.zeros_like(loops)
    kept = ~(loops | zeros)
    tails, heads = tails[kept].astype(np.int64), heads[kept].astype(np.int64)
    keys = np.minimum(tails, heads) * n + np.maximum(tails, heads)
    keys, edge, copies = np.unique(keys, return_inverse=True, return_counts=True)
    upward = np.bincount(edge[tails < heads], minlength=len(keys))
    both, values, added = (upward > 0) & (upward < copies), np.empty(0), 0
    if weighted:
        up, down = (
            np.bincount(edge[side], weights[kept][side], len(keys))
            for side in (tails < heads, tails > heads)
        )
        with np.errstate(invalid="ignore"):
            mirrored = both & (copies == 2) & _equal_but_for_rounding(up, down)
        values, added = (
            np.where(mirrored, up + (down - up) / 2, up + down),
            (both & ~mirrored).sum(),
        )
    low, high = np.divmod(keys, n)
    rows, columns = np.r_[high, low], np.r_[low, high]
    order = np.argsort(rows, kind="stable")
    indptr = np.r_[0, np.cumsum(np.bincount(rows, minlength=n))]
    arrays = indptr, columns[order].astype(np.int32), np.tile(values, 2)[order[: 2 * len(values)]]
    counts = both.sum(), len(edge) - len(keys) - both.sum(), added, loops.sum(), zeros.sum()
    return _Folded(*arrays, *map(int, counts))


def _fold_by_counting(n: int, tails: Array, heads: Array, weights: Array) -> _Folded:
    """Counting sorts keep it linear in time, and lean in memory."""
    ends = (np.require(side, np.int32, ["C", "W"]) for side in (tails, heads))
    start, lower, values, loops, zeros = _bucket_by_higher_end(n, *ends, weights)
    reverses, repeats, added = _merge_repeats(start, lower, values, int(np.diff(start).max()))
    return _Folded(*_mirror(start, lower, values), reverses, repeats, added, loops, zeros)


@kernel
def _bucket_by_higher_end(
    n: int, tails: Array, heads: Array, weights: Array
) -> tuple[Array, Array, Array, int, int]:
    """Bucket v lists the lower ends of v's edges; ~u marks an edge that was given as (v, u)."""
    weighted = len(weights) > 0
    start = np.zeros(n + 2, np.int64)
    loops, zeros, last = 0, 0, len(tails) - 1
    for edge in range(len(tails)):
        soon = min(edge + _AHEAD, last)
        prefetch(start, max(tails[soon], heads[soon]) + 2)
        if tails[edge] == heads[edge]:
            loops += 1
        elif weighted and weights[edge] == 0:
            zeros += 1
        else:
            start[max(tails[edge], heads[edge]) + 2] += 1
    for v in range(n):
        start[v + 2] += start[v + 1]
    lower = np.empty(start[n + 1], np.int32)
    values = np.empty(len(lower) if weighted else 0)
    for edge in range(len(tails)):
        soon, later = min(edge + _AHEAD, last), min(edge + 2 * _AHEAD, last)
        prefetch(start, max(tails[later], heads[later]) + 1)
        prefetch(lower, start[max(tails[soon], heads[soon]) + 1])
        tail, head = tails[edge], heads[edge]
        if tail == head or (weighted and weights[edge] == 0):
            continue
        slot = start[max(tail, head) + 1]
        start[max(tail, head) + 1] = slot + 1
        lower[slot] = tail if tail < head else ~head
        if weighted:
            values[slot] = weights[edge]
    return start[: n + 1], lower, values, loops, zeros


@kernel
def _merge_repeats(start: Array, lower: Array, values: Array, widest: int) -> tuple[int, int, int]:
    """Compact the buckets in place, and count the reverse, the repeated and the added edges."""
    n = len(start) - 1
    weighted = len(values) > 0
    kept_at = np.full(n, -1, np.int64)
    copies = np.empty(widest, np.int64)
    directions = np.empty(widest, np.int64)
    first_weight = np.empty(widest)
    reverses = repeats = added = kept = 0
    for v in range(n):
        begin, end = start[v], start[v + 1]
        start[v] = kept
        for slot in range(begin, end):
            soon = lower[min(slot + _AHEAD, len(lower) - 1)]
            prefetch(kept_at, max(soon, ~soon))
            u = max(lower[slot], ~lower[slot])
            direction = 1 if lower[slot] >= 0 else 2
            weight = values[slot] if weighted else 1.0
            local = kept_at[u] - start[v]
            if local < 0:
                local = kept - start[v]
                copies[local], directions[local], first_weight[local] = 1, direction, weight
                kept_at[u], lower[kept] = kept, u
                if weighted:
                    values[kept] = weight
                kept += 1
                continue
            if directions[local] & direction:
                repeats += 1
            else:
                reverses += 1
            copies[local] += 1
            directions[local] |= direction
            if weighted:
                values[kept_at[u]] += weight
        if weighted:
            for local in range(kept - start[v]):
                first, total = first_weight[local], values[start[v] + local]
                if directions[local] != 3:
                    continue
                if copies[local] == 2 and _equal_in_kernel(first, total - first):
                    values[start[v] + local] = total / 2
                else:
                    added += 1
    start[n] = kept
    return reverses, repeats, added


def _mirror(start: Array, lower: Array, values: Array) -> tuple[Array, Array, Array]:
    """Store each edge in both rows. Transposing twice leaves every row in ascending order."""
    m, weighted = start[-1], len(values) > 0
    upper_start = _row_starts(lower[:m], len(start) - 1)
    upper, upper_values = np.empty(m, np.int32), np.empty(m * weighted)
    _transpose(start, lower, values, upper_start.copy(), upper, upper_values)
    indptr = start + upper_start
    indices, weights = np.empty(2 * m, np.int32), np.empty(2 * m * weighted)
    cursor = indptr.copy()
    _transpose(upper_start, upper, upper_values, cursor, indices, weights)
    _append_rows(upper_start, upper, cursor, indices)
    if weighted:
        _append_rows(upper_start, upper_values, cursor, weights)
    return indptr, indices, weights


@kernel
def _row_starts(ends: Array, n: int) -> Array:
    counts = np.zeros(n + 1, np.int64)
    for slot in range(len(ends)):
        prefetch(counts, ends[min(slot + _AHEAD, len(ends) - 1)] + 1)
        counts[ends[slot] + 1] += 1
    return np.cumsum(counts)


@kernel
def _transpose(
    start: Array, ends: Array, values: Array, cursor: Array, new_ends: Array, new_values: Array
) -> None:
    """Write v at cursor[u] for each u in row v, and advance that cursor."""
    last = start[-1] - 1
    for v in range(len(start) - 1):
        for slot in range(start[v], start[v + 1]):
            prefetch(cursor, ends[min(slot + 2 * _AHEAD, last)])
            soon, u = cursor[ends[min(slot + _AHEAD, last)]], ends[slot]
            prefetch(new_ends, soon)
            new_ends[cursor[u]] = v
            if len(new_values):
                prefetch(new_values, soon)
                new_values[cursor[u]] = values[slot]
            cursor[u] += 1


@kernel
def _append_rows(start: Array, source: Array, cursor: Array, target: Array) -> None:
    for v in range(len(start) - 1):
        for slot in range(start[v], start[v + 1]):
            target[cursor[v] + slot - start[v]] = source[slot]
