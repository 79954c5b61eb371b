"""Breadth-first search of every component."""

import numpy as np

from ..runtime.jit import Array, kernel, unsigned
from ..runtime.prefetch import prefetch


def breadth_first(start: Array, neighbours: Array, step: int = -1) -> tuple[Array, Array, Array]:
    """From each component's last vertex, or with a `step` of 1 from its first. Returns each
    vertex's component, the order of discovery, and each vertex's parent. A root is its own."""
    components, queue, parents = (np.full(len(start) - 1, -1, np.int32) for _ in range(3))
    _search(start, neighbours, step, components, queue, parents)
    return components, queue, parents


@kernel
def _search(
    start: Array, neighbours: Array, step: int, components: Array, queue: Array, parents: Array
) -> None:
    n, head, tail, count = len(queue), 0, 0, 0
    for at in range(n):
        root = at if step > 0 else n - 1 - at
        if components[root] >= 0:
            continue
        components[root], parents[root], queue[tail] = count, root, root
        tail += 1
        while head < tail < n:
            v = queue[head]
            head += 1
            prefetch(start, queue[min(head + 8, tail - 1)])
            prefetch(neighbours, start[queue[min(head + 4, tail - 1)]])
            for slot in range(unsigned(start[v]), unsigned(start[v + 1])):
                u = unsigned(neighbours[slot])
                if components[u] < 0:
                    components[u], parents[u], queue[tail] = count, v, u
                    tail += 1
        count += 1
