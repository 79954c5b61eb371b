"""Fold a list of edges, with directions, loops and repeats, into a simple graph's rows."""

import numpy as np

from ..errors import InputError
from ..runtime.jit import Array, kernel
from ..runtime.prefetch import prefetch

# How many edges ahead the place of a scattered write is prefetched.
_AHEAD = 16


def fold_edges(
    n: int, tails: Array, heads: Array, weights: Array | None
) -> tuple[Array, Array, Array | None, tuple[str, ...]]:
    """Return (indptr, indices, weights, notes). Counting sorts keep it linear in time."""
    start, lower, values, loops, zeros = _bucket_by_higher_end(
        n,
        np.require(tails, np.int32, ["C", "W"]),
        np.require(heads, np.int32, ["C", "W"]),
        np.empty(0) if weights is None else weights,
    )
    reverses, repeats = _merge_repeats(start, lower, values)
    indptr, indices, values = _mirror(start, lower, values)
    if not np.isfinite(values).all():
        raise InputError("the weights of a repeated edge add up to infinity")
    folded = [
        f"{count:,} {kind}{'s' * (count != 1)}"
        for count, kind in [
            (reverses, "reverse edge"),
            (repeats, "repeated edge"),
            (loops, "loop"),
            (zeros, "zero-weight edge"),
        ]
        if count
    ]
    notes = ("folded away " + ", ".join(folded),) if folded else ()
    return indptr, indices, None if weights is None else values, notes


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
def _merge_repeats(start: Array, lower: Array, values: Array) -> tuple[int, int]:
    """Compact the buckets in place, and count the reverse and the repeated edges merged."""
    n = len(start) - 1
    weighted = len(values) > 0
    widest = np.diff(start).max()
    kept_at = np.full(n, -1, np.int64)
    copies = np.empty(widest, np.int64)
    directions = np.empty(widest, np.int64)
    first_weight = np.empty(widest)
    reverses = repeats = kept = 0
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
                mirrored = copies[local] == 2 and directions[local] == 3
                if mirrored and values[start[v] + local] == 2 * first_weight[local]:
                    values[start[v] + local] = first_weight[local]
    start[n] = kept
    return reverses, repeats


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
