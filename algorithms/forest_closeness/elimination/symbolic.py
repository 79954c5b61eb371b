"""The shape of the exact factor, and so its cost, found before any number is computed."""

import math
from dataclasses import dataclass

import numpy as np

from ..graph import Graph
from ..graph.relabel import positions
from ..runtime.jit import Array, kernel
from ..runtime.threads import interruptible
from .core import DenseCore
from .ordering import minimum_degree

SECONDS_PER_VERTEX = 5e-7


@dataclass(frozen=True, eq=False)
class Plan:
    """An elimination order with its tree. Column j, for vertex order[j], starts at start[j].

    Only the first `sparse` columns are stored so. The other vertices form the dense core.
    """

    graph: Graph
    order: Array
    position: Array
    parent: Array
    start: Array

    @property
    def sparse(self) -> int:
        return len(self.parent)

    @property
    def core(self) -> int:
        return self.graph.n - self.sparse

    def bytes(self, itemsize: int = 8) -> int:
        """The memory that factorising and inverting will take."""
        entries = int(self.start[-1])
        vectors = (4 * itemsize + 24) * self.graph.n
        return (itemsize + 4) * entries + itemsize * DenseCore.entries(self.core) + vectors

    def seconds(self) -> float:
        """A rough time for factorising and inverting, on one core of about 30 Gflop/s."""
        counts = np.diff(self.start).astype(np.float64)
        sparse = SECONDS_PER_VERTEX * self.graph.n + 2e-9 * float(np.square(counts).sum())
        return sparse + self.core**3 / 3e10

    def rows(self) -> Array:
        """The row of every entry of the sparse columns, ascending within a column."""
        rows = np.empty(self.start[-1], np.int32)
        arguments = (*self.graph.csr[:2], self.order, self.position, self.parent)
        interruptible(_visit_entries, *arguments, self.start[:-1].copy(), rows)
        return rows


def plan(graph: Graph, max_entries: float = math.inf, max_steps: float = math.inf) -> Plan | None:
    """Order the graph and count the factor's entries. None if the ordering passes a limit."""
    indptr, indices, _ = graph.csr
    order, sparse, finished = interruptible(
        minimum_degree, indptr, indices, float(max_entries), float(max_steps)
    )
    if not finished:
        return None
    parent = _elimination_tree(indptr, indices, order, positions(order), sparse)
    order, parent = _postorder(order, parent)
    position = positions(order)
    start = np.zeros(sparse + 1, np.int64)
    no_rows = np.empty(0, np.int32)
    interruptible(_visit_entries, indptr, indices, order, position, parent, start[1:], no_rows)
    return Plan(graph, order, position, parent, np.cumsum(start))


@kernel
def _elimination_tree(
    indptr: Array, indices: Array, order: Array, position: Array, sparse: int
) -> Array:
    """Liu's algorithm. parent[j] is the first sparse row of column j, or `sparse` if none."""
    parent = np.full(sparse, sparse, np.int32)
    ancestor = np.full(sparse, sparse, np.int32)
    for i in range(sparse):
        for slot in range(indptr[order[i]], indptr[order[i] + 1]):
            j = position[indices[slot]]
            while j < i:
                above = ancestor[j]
                ancestor[j] = i
                if above == sparse:
                    parent[j] = i
                j = above
    return parent


@kernel
def _postorder(order: Array, parent: Array) -> tuple[Array, Array]:
    """Make each subtree contiguous. The fill stays the same, and columns meet in the cache."""
    sparse = len(parent)
    size = np.ones(sparse + 1, np.int32)
    for j in range(sparse):
        size[parent[j]] += size[j]
    place = np.full(sparse + 1, sparse, np.int32)
    free_below = place.copy()
    new_order, new_parent = order.copy(), np.empty_like(parent)
    for j in range(sparse - 1, -1, -1):
        place[j] = free_below[j] = free_below[parent[j]] - 1
        free_below[parent[j]] -= size[j]
        new_order[place[j]], new_parent[place[j]] = order[j], place[parent[j]]
    return new_order, new_parent


@kernel
def _visit_entries(
    indptr: Array,
    indices: Array,
    order: Array,
    position: Array,
    parent: Array,
    cursor: Array,
    rows: Array,
    stop: Array,
) -> None:
    """Advance cursor[j] once for each entry of column j, storing its row unless `rows` is empty.

    Row i of the factor is the union of the tree paths from i's earlier neighbours up to i.
    """
    sparse = len(parent)
    seen = np.full(sparse, -1, np.int32)
    for i, v in enumerate(order):
        if stop[0]:
            return
        end = min(i, sparse)
        for slot in range(indptr[v], indptr[v + 1]):
            j = position[indices[slot]]
            while j < end and seen[j] != i:
                seen[j] = i
                if len(rows):
                    rows[cursor[j]] = i
                cursor[j] += 1
                j = parent[j]
