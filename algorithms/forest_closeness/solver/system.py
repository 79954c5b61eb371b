"""M = shift I + alpha L, arranged for sweeps over its edges.

Each component's constant vector is an eigenvector of M. Everything here works on the vectors
that sum to zero on each component, where the inverse of M is Omega less 1 / (shift c) on a
component of c vertices. That part stays well scaled for any alpha, and for a shift of 0.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..graph import Graph
from ..graph.relabel import by_degree, positions
from ..runtime.jit import ONE, Array, kernel, unsigned
from ..runtime.prefetch import prefetch
from ..runtime.threads import share

_SLOTS_PER_TASK = 1 << 17


class Rows(NamedTuple):
    """Row j is start[j]..start[j + 1], with its later neighbours before middle[j].

    An edge's conductance is its weight, or `unit` if there are none.
    """

    start: Array
    middle: Array
    neighbours: Array
    weights: Array
    unit: float
    shift: float


class System:
    """Vertex order[j] is called j. The first `outer` have no neighbour of lower degree, so no two
    of them are joined. They, and then the rest, are in ascending order of degree, so that the hubs,
    which most edges reach, lie together. Isolated vertices are left out.

    M is divided by `scale`, so that its entries suit single precision.
    """

    def __init__(self, graph: Graph, alpha: float, shift: float, threads: int) -> None:
        degrees, everything = graph.degrees(), by_degree(graph.indptr)
        inner = np.zeros(graph.n, np.bool_)
        _mark_inner(graph.indptr, graph.indices, positions(everything), inner)
        everything = np.r_[everything[~inner[everything]], everything[inner[everything]]]
        isolated = graph.n - int(np.count_nonzero(degrees))
        self.order, self.position = (
            everything[isolated:],
            positions(everything) - np.int32(isolated),
        )
        self.n, self.m = graph.n - isolated, graph.m
        self.outer = self.n - int(np.count_nonzero(inner))
        mean = float(graph.weights.mean()) if graph.weights is not None and graph.m else 1.0
        self.scale = max(shift, alpha * mean)
        start = np.r_[0, np.cumsum(degrees[self.order])]
        indptr, indices, weights = graph.csr
        arrays = (np.empty(self.n, np.int64), np.empty_like(indices), np.empty_like(weights))
        self.rows = Rows(start, *arrays, alpha / self.scale, shift / self.scale)
        bounds = np.searchsorted(start[:-1], range(0, start[-1] + _SLOTS_PER_TASK, _SLOTS_PER_TASK))

        def work(claimed: Iterator[int], _: Array) -> None:
            for task in claimed:
                first, last = bounds[task : task + 2]
                _arrange(
                    indptr, indices, weights, self.order, self.position, first, last, self.rows
                )

        share(work, len(bounds) - 1, threads)
        self.diagonal = self.rows.shift + self.rows.unit * graph.strengths()[self.order]
        self.components, self.queue, self.parents = breadth_first(start, self.rows.neighbours)
        self.sizes = np.bincount(self.components).astype(np.float64)
        # The constant part of each entry of Omega.
        self.shares = 1 / self.sizes[self.components]


def breadth_first(start: Array, neighbours: Array) -> tuple[Array, Array, Array]:
    """Search each component from its last vertex. Returns each vertex's component, the vertices
    in order of discovery, and each one's parent. A root is its own."""
    components, queue, parents = np.full((3, len(start) - 1), -1, np.int32)
    _search(start, neighbours, components, queue, parents)
    return components, queue, parents


@kernel
def _mark_inner(indptr: Array, indices: Array, position: Array, inner: Array) -> None:
    for v in range(len(inner)):
        for slot in range(unsigned(indptr[v]), unsigned(indptr[v + 1])):
            if position[unsigned(indices[slot])] < position[v]:
                inner[v] = True
                break


@kernel
def _search(
    start: Array, neighbours: Array, components: Array, queue: Array, parents: Array
) -> None:
    head = tail = count = 0
    for root in range(len(queue) - 1, -1, -1):
        if parents[root] >= 0:
            continue
        parents[root] = queue[tail] = root
        tail += 1
        while head < tail:
            v = queue[head]
            components[v] = count
            head += 1
            prefetch(start, queue[min(head + 8, tail - 1)])
            prefetch(neighbours, start[queue[min(head + 4, tail - 1)]])
            for slot in range(unsigned(start[v]), unsigned(start[v + 1])):
                u = unsigned(neighbours[slot])
                if parents[u] < 0:
                    parents[u], queue[tail] = v, u
                    tail += 1
        count += 1


@kernel
def _arrange(
    indptr: Array,
    indices: Array,
    weights: Array,
    order: Array,
    position: Array,
    first: int,
    last: int,
    rows: Rows,
) -> None:
    """Later neighbours fill a row from the front, and earlier ones from the back."""
    start, middle, neighbours, conductances, unit, _ = rows
    for j in range(first, last):
        prefetch(indptr, order[min(j + 8, last - 1)])
        prefetch(indices, indptr[order[min(j + 4, last - 1)]])
        front, back = unsigned(start[j]), unsigned(start[j + 1]) - ONE
        for slot in range(unsigned(indptr[order[j]]), unsigned(indptr[order[j] + 1])):
            i = position[unsigned(indices[slot])]
            neighbours[front] = neighbours[back] = i
            if len(weights):
                conductances[front] = conductances[back] = unit * weights[slot]
            front += unsigned(i > j)
            back -= unsigned(i < j)
        middle[j] = front
