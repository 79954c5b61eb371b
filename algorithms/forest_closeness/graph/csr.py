"""The graph type: simple, undirected unless asked, in compressed sparse rows."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, emit_warnings
from ..runtime import memory
from ..runtime.jit import Array
from .folding import fold_arcs, fold_edges
from .search import breadth_first

# Up to this many vertices, NumPy alone is quick enough, and the defaults compile nothing.
SMALL = 2048
# Indices have 32 bits, and kernels need a few beyond the last.
MAX_VERTICES = 2**31 - 4
# For the offsets, the labels and the first arrays of any method.
_BYTES_PER_VERTEX = 64


def check_vertex_count(n: int) -> None:
    """Refuse a vertex count that the indices or the memory cannot hold."""
    if n < 1:
        raise InputError("the graph has no vertices")
    if n > MAX_VERTICES:
        raise InputError(f"{n:,} vertices are more than the {MAX_VERTICES:,} that can be held")
    memory.require(n * _BYTES_PER_VERTEX, f"a graph of {n:,} vertices")


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A simple graph. Build one with `from_edges`, `read_graph` or `as_graph`.

    Attributes
    ----------
    indptr, indices : ndarray
        Row v lists v's neighbours in ascending order, so each edge is stored twice, or else the
        heads of v's arcs. Offsets are 64-bit and vertices 32-bit.
    weights : ndarray or None
        A positive conductance for each entry of `indices`.
    labels : ndarray
        The vertices' names.
    notes : tuple of str
        What was folded away or assumed while the graph was built.
    directed : bool
    n, m : int
        The numbers of vertices, and of edges or arcs.

    Examples
    --------
    >>> Graph.from_edges([0, 1], [1, 2])
    Graph(n=3, m=2, weighted=False)
    """

    indptr: Array
    indices: Array
    weights: Array | None
    labels: Array
    notes: tuple[str, ...] = field(default=())
    directed: bool = False

    @classmethod
    def from_edges(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        n: int | None = None,
        labels: Any = None,
        directed: bool = False,
    ) -> Graph:
        """Build a graph from edges between the vertices 0..n-1.

        Loops and edges of weight zero are dropped. An edge given once in each direction with
        the same weight, up to rounding, is one edge. The weights of other repeats add up.

        Parameters
        ----------
        sources, targets : array of int
            The two ends of each edge.
        weights : array of float, optional
            Finite, and not negative.
        n : int, optional
            By default the number of labels, or else one more than the highest end.
        labels : sequence, optional
            The vertices' names; by default their numbers.
        directed : bool
            Whether each edge is an arc from its source to its target.

        Returns
        -------
        Graph

        Raises
        ------
        InputError
            If the lengths differ, an end is out of range, or a weight is not valid.
        """
        tails, heads = np.asarray(sources), np.asarray(targets)
        if tails.ndim != 1 or tails.shape != heads.shape:
            raise InputError("sources and targets must be flat lists of the same length")
        if tails.size and not (tails.dtype.kind in "iu" and heads.dtype.kind in "iu"):
            raise InputError("sources and targets must be integers; pass names as labels")
        highest = int(max(tails.max(), heads.max())) if tails.size else -1
        if n is None:
            n = highest + 1 if labels is None else len(labels)
        check_vertex_count(n)
        if highest >= n or (tails.size and min(tails.min(), heads.min()) < 0):
            raise InputError(f"an edge has an end outside the vertices 0..{n - 1}")
        names = np.arange(n) if labels is None else _label_array(labels)
        if len(names) != n:
            raise InputError(f"there are {len(names)} labels for {n} vertices")
        conductances = None if weights is None else _checked_weights(weights, tails, heads, names)
        fold = fold_arcs if directed else partial(fold_edges, small=n <= SMALL)
        indptr, indices, folded_weights, notes = fold(n, tails, heads, conductances)
        emit_warnings(notes)
        return cls(indptr, indices, folded_weights, names, notes, bool(directed))

    @property
    def n(self) -> int:
        return len(self.indptr) - 1

    @property
    def m(self) -> int:
        return len(self.indices) // (1 if self.directed else 2)

    @property
    def weighted(self) -> bool:
        return self.weights is not None

    @property
    def csr(self) -> tuple[Array, Array, Array]:
        """(indptr, indices, weights) for kernels. Empty weights stand for all ones."""
        return self.indptr, self.indices, np.empty(0) if self.weights is None else self.weights

    def degrees(self) -> Array:
        """The number of neighbours of each vertex, or of its outgoing arcs."""
        return np.diff(self.indptr)

    def strengths(self) -> Array:
        """The weighted degree of each vertex."""
        if self.weights is None:
            return self.degrees().astype(np.float64)
        return self._over_rows(np.add, self.weights)

    def heaviest_edges(self) -> Array:
        """The largest weight in each vertex's row, or 0."""
        if self.weights is None:
            return np.minimum(self.degrees(), 1.0)
        return self._over_rows(np.maximum, self.weights)

    def _over_rows(self, operation: np.ufunc, values: Array) -> Array:
        """Reduce one value for each entry of `indices` to one for each vertex, or 0."""
        reduced, joined = np.zeros(self.n), self.degrees() > 0
        reduced[joined] = operation.reduceat(values, self.indptr[:-1][joined])
        return reduced

    def components(self) -> Array:
        """The component of each vertex, numbered from 0 in order of their first vertices."""
        if self.n <= SMALL or self.directed:
            from scipy.sparse.csgraph import connected_components

            return connected_components(self.adjacency(), directed=False)[1]
        return breadth_first(self.indptr, self.indices, 1)[0]

    def strong_components(self) -> Array:
        """The same for the parts in which every vertex can reach every other, in no set order."""
        from scipy.sparse.csgraph import connected_components

        return connected_components(self.adjacency(), connection="strong")[1]

    def adjacency(self) -> Any:
        """The weighted adjacency matrix, as a SciPy CSR array."""
        from scipy.sparse import csr_array

        values = np.ones(len(self.indices)) if self.weights is None else self.weights
        return csr_array((values, self.indices, self.indptr), shape=(self.n, self.n), copy=True)

    def edges(self) -> tuple[Array, Array, Array | None]:
        """Each edge once, as (lower ends, higher ends, weights), or each arc from its tail."""
        tails = np.repeat(np.arange(self.n, dtype=np.int32), self.degrees())
        once = (tails < self.indices) | self.directed
        return tails[once], self.indices[once], None if self.weights is None else self.weights[once]

    def induced(self, kept: Array) -> Graph:
        """The subgraph on the vertices at which the boolean array `kept` is true."""
        found = self._with_arcs(self.adjacency()[kept][:, kept], self.directed)
        return replace(found, labels=self.labels[kept], notes=())

    def reversed(self) -> Graph:
        """With every arc turned round."""
        return self._with_arcs(self.adjacency().T, True) if self.directed else self

    def undirected(self) -> Graph:
        """The pattern of the arcs, without directions or weights. An undirected graph is itself."""
        if not self.directed:
            return self
        arcs = self.adjacency()
        return replace(self._with_arcs(arcs + arcs.T, False), weights=None)

    def _with_arcs(self, matrix: Any, directed: bool) -> Graph:
        rows = matrix.tocsr()
        rows.sort_indices()
        arrays = rows.indptr.astype(np.int64), rows.indices.astype(np.int32, copy=False)
        weights = rows.data if self.weighted else None
        return Graph(*arrays, weights, self.labels, self.notes, directed)

    def vertex(self, label: Any) -> int:
        """The index of the vertex with this `label`. Raises `InputError` if there is none."""
        try:
            return self._index_of_label[label]
        except (KeyError, TypeError):
            raise InputError(f"the graph has no vertex {label!r}") from None

    @cached_property
    def _index_of_label(self) -> dict[Any, int]:
        return {label: index for index, label in enumerate(self.labels.tolist())}

    def summary(self) -> str:
        """Its size in words."""
        vertices = f"{self.n:,} {'vertex' if self.n == 1 else 'vertices'}"
        kind = "weighted " * self.weighted + ("arc" if self.directed else "edge")
        return f"{vertices}, {self.m:,} {kind}{'s' * (self.m != 1)}"

    def __repr__(self) -> str:
        directed = ", directed=True" * self.directed
        return f"Graph(n={self.n}, m={self.m}, weighted={self.weighted}{directed})"


def _label_array(labels: Any) -> Array:
    if isinstance(labels, np.ndarray):
        return labels
    if all(type(label) is int and abs(label) < 2**63 for label in labels):
        return np.array(labels, dtype=np.int64)
    return np.fromiter(labels, dtype=object, count=len(labels))


def _checked_weights(weights: ArrayLike, tails: Array, heads: Array, labels: Array) -> Array:
    if np.iscomplexobj(weights):
        raise InputError("weights must be real numbers, not complex")
    try:
        values = np.require(weights, np.float64, ["C", "W"])
    except (TypeError, ValueError) as error:
        raise InputError(f"weights must be numbers: {error}") from None
    if values.shape != tails.shape:
        raise InputError(f"there are {values.size} weights for {tails.size} edges")
    bad = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))
    if bad.size:
        first = bad[0]
        raise InputError(
            f"the edge {labels[tails[first]]} - {labels[heads[first]]} has weight "
            f"{values[first]}; weights must be finite and not negative"
        )
    return values
