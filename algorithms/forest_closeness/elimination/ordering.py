"""Approximate minimum degree ordering that stops where the rest is better treated as dense.

The method is Amestoy, Davis and Duff's (1996): an eliminated vertex becomes an element, the
clique of its neighbours, so fill is never stored edge by edge. The packaged implementations
order the whole graph, which on a social network takes longer than all that precedes the core.
"""

import numpy as np

from ..runtime.jit import Array, inline, kernel

_VARIABLE, _ELEMENT, _GONE, _HUB = 0, 1, 2, 3
# A column of d entries costs about d^2 scattered operations, one more row of a core of order r
# costs 3 r^2 in BLAS. They break even near d = r / CORE_RATIO.
CORE_RATIO = 8
_NARROWEST_CORE = 48


@inline
def _link(head: Array, after: Array, before: Array, v: int, degree: int) -> None:
    after[v], before[v] = head[degree], -1
    if head[degree] >= 0:
        before[head[degree]] = v
    head[degree] = v


@inline
def _unlink(head: Array, after: Array, before: Array, v: int, degree: int) -> None:
    if after[v] >= 0:
        before[after[v]] = before[v]
    if before[v] >= 0:
        after[before[v]] = after[v]
    else:
        head[degree] = after[v]


@kernel
def minimum_degree(
    indptr: Array, indices: Array, max_entries: float, max_steps: float, stop: Array
) -> tuple[Array, int, bool]:
    """Return (order, sparse, finished): order[:sparse] is eliminated sparsely, the rest is core.

    It ends unfinished once the factor passes `max_entries` or the search `max_steps`.

    A variable's list holds its `elements` first and then its remaining neighbours, and never
    outgrows its row. Hubs go to the core unseen, or every neighbour would rescan their lists.
    """
    n = len(indptr) - 1
    lists = indices.copy()
    length = np.diff(indptr).astype(np.int32)
    degree = length.copy()
    elements = np.zeros(n, np.int32)
    kind = np.zeros(n, np.uint8)
    head = np.full(n + 1, -1, np.int32)
    after, before = np.empty(n, np.int32), np.empty(n, np.int32)
    members = np.empty(2 * n + 16, np.int32)
    first_member = np.empty(n, np.int64)
    seen = np.full(n, -1, np.int32)
    outside = np.empty(n, np.int32)
    order = np.empty(n, np.int32)

    hubs = 0
    for v in range(n - 1, -1, -1):
        if degree[v] > 10 * np.sqrt(n):
            kind[v] = _HUB
            hubs += 1
        else:
            _link(head, after, before, v, degree[v])

    done = used = lowest = steps = 0
    finished = True
    while done < n - hubs:
        while head[lowest] < 0:
            lowest += 1
        if lowest >= max(_NARROWEST_CORE, (n - done) // CORE_RATIO):
            break
        if stop[0] or used > max_entries or steps > max_steps:
            finished = False
            break
        pivot = head[lowest]
        _unlink(head, after, before, pivot, lowest)
        if used + n > len(members):
            members = np.concatenate((members, np.empty(len(members) // 2 + n, np.int32)))

        # The new element: the pivot's neighbours and the members of its elements.
        first = first_member[pivot] = used
        kind[pivot], seen[pivot] = _ELEMENT, done
        for k in range(length[pivot]):
            item = lists[indptr[pivot] + k]
            if k < elements[pivot]:
                if kind[item] == _ELEMENT:
                    kind[item] = _GONE
                    for slot in range(first_member[item], first_member[item] + length[item]):
                        v = members[slot]
                        members[used] = v
                        used += seen[v] != done
                        seen[v] = done
            elif kind[item] == _VARIABLE and seen[item] != done:
                members[used], seen[item] = item, done
                used += 1
        size = length[pivot] = used - first

        # How many members of each older element lie outside the new one.
        for slot in range(first, used):
            v = members[slot]
            for k in range(indptr[v], indptr[v] + elements[v]):
                element = lists[k]
                if seen[element] != done:
                    seen[element], outside[element] = done, length[element]
                outside[element] -= 1

        for slot in range(first, used):
            v = members[slot]
            begin = kept = indptr[v]
            bound = size - 1
            for k in range(begin, begin + elements[v]):
                element = lists[k]
                if kind[element] != _ELEMENT:
                    continue
                if outside[element] == 0:
                    kind[element] = _GONE
                else:
                    bound += outside[element]
                    lists[kept] = element
                    kept += 1
            first_neighbour = kept
            for k in range(begin + elements[v], begin + length[v]):
                u = lists[k]
                lists[kept] = u
                kept += (seen[u] != done) & (kind[u] == _VARIABLE)
            steps += length[v]
            lists[kept] = lists[first_neighbour]
            lists[first_neighbour] = pivot
            elements[v], length[v] = first_neighbour - begin + 1, kept - begin + 1
            bound = min(bound + kept - first_neighbour, degree[v] + size - 2, n - done - 2)
            _unlink(head, after, before, v, degree[v])
            _link(head, after, before, v, bound)
            degree[v] = bound
            lowest = min(lowest, bound)

        order[done] = pivot
        done += 1

    core = done
    for v in range(n):
        if kind[v] == _VARIABLE or kind[v] == _HUB:
            order[core] = v
            core += 1
    return order, done, finished
