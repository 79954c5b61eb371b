"""The approximate minimum degree order.

It is Amestoy, Davis and Duff's (1996): an eliminated vertex becomes an element, the clique
of its neighbours, so fill is never stored edge by edge. Ours stops where the rest is better treated
as dense. The packaged implementations order the whole graph, which on a social network takes longer
than all that precedes the core.
"""

import math

import numpy as np

from ..graph import Graph
from ..runtime.jit import Array, inline, kernel, unsigned
from ..runtime.threads import interruptible

_VARIABLE, _ELEMENT, _GONE, _HUB = 0, 1, 2, 3
_FINISHED, _FULL, _GIVEN_UP = range(3)
# A column of d entries costs about d^2 scattered operations, one more row of a core of order r
# costs 3 r^2 in BLAS. They break even near d = r / 8, and later if columns come in groups.
_CORE_RATIO = 8
# However they come, the core begins at this share of the rest. Below this degree it never does.
_DENSEST, _NARROWEST_CORE = 0.7, 48
# The pivots over which the size of such groups is averaged.
_GROUP_MEMORY = 64
# A degree over this many roots of n always makes a hub, as in AMD. One below this least, or below
# this many mean degrees, does not.
_HUB_ROOTS, _LEAST_HUB, _HUB_MEANS = 10, 64, 5


def minimum_degree(graph: Graph, max_entries: float, max_steps: float) -> tuple[Array, int, bool]:
    """Return (order, sparse, finished): order[:sparse] is eliminated sparsely, the rest is core.

    It ends unfinished once the factor passes `max_entries` or the search `max_steps`.
    Hubs go to the core unseen, or every neighbour would rescan their lists.
    """
    n, length = graph.n, graph.degrees().astype(np.int32)
    kind = np.where(length > _hub_degree(length), _HUB, _VARIABLE).astype(np.uint8)
    seen, outside, order = np.full((3, n), -1, np.int32)
    after, before = np.arange(2 * n + 1, dtype=np.uint32), np.empty(2 * n + 1, np.uint32)
    lists = (
        graph.indptr,
        graph.indices.astype(np.uint32),
        length,
        np.zeros(n, np.int32),
        np.empty(n, np.int64),
    )
    buckets = (after, before, length.copy())
    _fill_buckets(buckets, kind)
    members, limits = np.empty(3 * n + graph.m, np.uint32), (float(max_entries), float(max_steps))
    # The vertices done, the room used in `members`, the steps, the entries, and all variables.
    counts = np.array([0, 0, 0, 0, np.count_nonzero(kind == _VARIABLE)])
    while True:
        state = (lists, buckets, members, kind, seen, outside, order, counts, limits)
        if (ending := interruptible(_eliminate_lowest, *state)) != _FULL:
            break
        members = np.concatenate([members, np.empty(len(members) // 2 + n, np.uint32)])
    order[counts[0] :] = np.flatnonzero((kind == _VARIABLE) | (kind == _HUB))
    return order, int(counts[0]), ending == _FINISHED


def _hub_degree(degrees: Array) -> float:
    """As low as it can be while the hubs alone make a core of little cost."""
    n, few = len(degrees), min(int(2 * math.sqrt(len(degrees))), len(degrees) - 1)
    among_few = np.partition(degrees, n - 1 - few)[n - 1 - few]
    return float(
        min(_HUB_ROOTS * math.sqrt(n), max(among_few, _LEAST_HUB, _HUB_MEANS * degrees.mean()))
    )


@inline
def _link(after: Array, before: Array, v: int, bucket: int) -> None:
    """The vertices of degree d form a ring with the place n + d."""
    following = after[unsigned(bucket)]
    after[v], before[v] = following, bucket
    before[following] = after[unsigned(bucket)] = v


@inline
def _unlink(after: Array, before: Array, v: int) -> None:
    before[after[v]], after[before[v]] = before[v], after[v]


@kernel
def _fill_buckets(buckets: tuple[Array, ...], kind: Array) -> None:
    after, before, degree = buckets
    for v in range(len(kind) - 1, -1, -1):
        if kind[v] == _VARIABLE:
            _link(after, before, unsigned(v), len(kind) + degree[v])


@kernel
def _eliminate_lowest(
    rows: tuple[Array, ...],
    buckets: tuple[Array, ...],
    members: Array,
    kind: Array,
    seen: Array,
    outside: Array,
    order: Array,
    counts: Array,
    limits: tuple[float, float],
    stop: Array,
) -> int:
    """A variable's list holds its `elements` first and then its remaining neighbours, and never
    outgrows its row."""
    indptr, lists, length, elements, first_member = rows
    after, before, degree = buckets
    n, done, used, steps, lowest, ending = len(kind), counts[0], counts[1], counts[2], 0, _FINISHED
    entries, group = counts[3], 1.0
    while done < counts[4]:
        while after[unsigned(n + lowest)] >= n:
            lowest += 1
        if lowest >= max(_NARROWEST_CORE, (n - done) * min(group / _CORE_RATIO, _DENSEST)):
            break
        if stop[0] or entries > limits[0] or steps > limits[1] or used + n > len(members):
            ending = _FULL if used + n > len(members) else _GIVEN_UP
            break
        pivot = after[n + lowest]
        _unlink(after, before, pivot)

        # The new element: the pivot's neighbours and the members of its elements.
        first = first_member[pivot] = used
        kind[pivot], seen[pivot] = _ELEMENT, done
        for k in range(length[pivot]):
            item = lists[unsigned(indptr[pivot] + k)]
            if k < elements[pivot]:
                if kind[item] == _ELEMENT:
                    kind[item] = _GONE
                    for slot in range(first_member[item], first_member[item] + length[item]):
                        v = members[unsigned(slot)]
                        members[unsigned(used)] = v
                        used += seen[v] != done
                        seen[v] = done
            elif kind[item] == _VARIABLE and seen[item] != done:
                members[unsigned(used)], seen[item] = item, done
                used += 1

        # How many members of each older element lie outside the new one.
        for slot in range(first, used):
            v = members[unsigned(slot)]
            for k in range(indptr[v], indptr[v] + elements[v]):
                element = lists[unsigned(k)]
                if seen[element] != done:
                    seen[element], outside[element] = done, length[element]
                outside[element] -= 1

        order[done], last, gone, used = pivot, used, 1, first
        for slot in range(first, last):
            v = members[unsigned(slot)]
            begin = kept = indptr[v]
            bound = 0
            for k in range(begin, begin + elements[v]):
                element = lists[unsigned(k)]
                if kind[element] != _ELEMENT:
                    continue
                if outside[element] == 0:
                    kind[element] = _GONE
                else:
                    bound += outside[element]
                    lists[unsigned(kept)] = element
                    kept += 1
            first_neighbour = kept
            for k in range(begin + elements[v], begin + length[v]):
                u = lists[unsigned(k)]
                lists[unsigned(kept)] = u
                kept += (seen[u] != done) & (kind[u] == _VARIABLE)
            steps += length[v]
            _unlink(after, before, v)
            if kept == begin:
                # All its neighbours are in the new element, so it can follow without any fill.
                kind[v], order[done + gone] = _GONE, v
                gone += 1
                continue
            lists[unsigned(kept)] = lists[unsigned(first_neighbour)]
            lists[unsigned(first_neighbour)] = pivot
            elements[v], length[v] = first_neighbour - begin + 1, kept - begin + 1
            degree[v] = min(bound + kept - first_neighbour, degree[v] - 1)
            members[unsigned(used)] = v
            used += 1

        size = length[pivot] = used - first
        done, entries, group = (
            done + gone,
            entries + gone * size,
            group + (gone - group) / _GROUP_MEMORY,
        )
        for slot in range(first, used):
            v = members[unsigned(slot)]
            degree[v] = min(degree[v] + size - 1, n - done - 1)
            _link(after, before, v, n + degree[v])
            lowest = min(lowest, degree[v])

    counts[0], counts[1], counts[2], counts[3] = done, used, steps, entries
    return ending
