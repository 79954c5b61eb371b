"""The shape of the exact factor, and so its cost, found before any number is computed.

Columns are gathered into panels, which share one list of rows below their diagonal block. A panel
may be a single sparse column, a front of a mesh, or a slice of a social network's dense core.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..graph import Graph
from ..graph.arranged import positions
from ..runtime import rates
from ..runtime.jit import Array, kernel, unsigned
from ..runtime.threads import interruptible
from .dissection import dissection_seconds, nested_dissection, suits_dissection
from .ordering import minimum_degree

# The most columns of a panel. Wider ones gain nothing more from BLAS.
WIDEST = 192
# Dissection is tried if this many times its own time is there to spend, and may be saved.
_DISSECTION_MARGIN = 1.5
# A panel may store this many times its entries that are not zero: more while it is narrow.
_PADDING, _NARROW_PADDING, _NARROW = 1.08, 1.3, 16
# With fewer rows than this, a panel is slower than its single columns.
_SHORTEST = 12


class Layout(NamedTuple):
    """Panel p has the columns first[p]..first[p + 1] and the rows rows[row_start[p]:][:height].
    Its block and then those rows stand row by row at value_start[p].

    Panel p is updated by sources[source_start[p]:source_start[p + 1]]: each is a panel, and the
    place among its rows at which p's columns begin.
    """

    first: Array
    row_start: Array
    rows: Array
    value_start: Array
    source_start: Array
    sources: Array
    panel_of: Array


@dataclass(frozen=True, eq=False)
class Symbolic:
    """Column j is vertex order[j]. The last `core` columns are taken as dense.

    For each panel, `parents` has the next one that it updates, or -1. `pattern` is the graph
    without directions. `between` has the arcs that were left out of the graph, if any. The order is
    `final` if a longer search would find no other.
    """

    graph: Graph
    pattern: Graph
    order: Array
    position: Array
    core: int
    first: Array
    heights: Array
    parents: Array
    ordering: str
    final: bool = True
    between: Graph | None = None

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.first)

    @cached_property
    def entries(self) -> int:
        return int(self.widths @ (self.widths + self.heights))

    @cached_property
    def scratch(self) -> int:
        """The most entries of one panel, or of what it takes from or gives to another."""
        heights, widths = self.heights, self.widths
        between = heights * np.minimum(heights, WIDEST) * (widths > 1)
        return int(np.maximum(between, widths * (widths + heights)).max())

    def bytes(self, itemsize: int = 8, threads: int = 1) -> int:
        """The memory that factorising and inverting will take."""
        sides, n = 1 + self.graph.directed, self.graph.n
        shared = itemsize * (sides * self.entries + 2 * n) + 7 * int(self.heights.sum()) + 70 * n
        return shared + threads * (2 * sides * itemsize * self.scratch + 4 * n)

    @cached_property
    def panel_seconds(self) -> Array:
        """Rough times for factorising and inverting. Narrow panels gain little from BLAS."""
        widths, heights = self.widths.astype(np.float64), self.heights.astype(np.float64)
        flops = widths * (3 * heights**2 + 8 * widths * heights + 4 * widths**2)
        moved = heights**2 * (heights < self.graph.n - self.first[1:])
        each = rates.PANEL + rates.FLOP * flops + rates.MOVED_ENTRY * moved
        return (1 + self.graph.directed) * (each + rates.PANEL_ROW * heights)

    def seconds(self) -> float:
        """On one core."""
        return float(self.panel_seconds.sum())

    def details(self, threads: int) -> dict[str, object]:
        facts = {"core": self.core, "entries": self.entries, "ordering": self.ordering}
        return facts | {"predicted_bytes": self.bytes(threads=threads)}

    def layout(self) -> Layout:
        count = len(self.widths)
        panel_of = np.repeat(np.arange(count, dtype=np.int32), self.widths)
        row_start = np.r_[0, np.cumsum(self.heights)]
        rows, seen = np.empty(row_start[-1], np.int32), np.full(count, -1, np.int32)
        graph = (*self.pattern.csr[:2], self.order, self.position)
        sparse = int(np.searchsorted(self.first, self.graph.n - self.core))
        cursor = row_start[:sparse].copy()
        interruptible(_list_rows, *graph, panel_of, self.parents, cursor, rows, seen)
        for p in range(sparse, count):
            rows[row_start[p] : row_start[p + 1]] = np.arange(self.first[p + 1], self.graph.n)
        source_start = np.zeros(count + 2, np.int64)
        _list_sources(row_start, rows, panel_of, source_start[2:], np.empty((0, 2), np.int32))
        np.cumsum(source_start, out=source_start)
        sources = np.empty((source_start[-1], 2), np.int32)
        _list_sources(row_start, rows, panel_of, source_start[1:], sources)
        value_start = np.r_[0, np.cumsum(self.widths * (self.widths + self.heights))]
        return Layout(self.first, row_start, rows, value_start, source_start, sources, panel_of)


def analyse(
    graph: Graph, max_entries: float = math.inf, max_seconds: float = math.inf
) -> Symbolic | None:
    """Order the graph, by minimum degree or nested dissection, whichever is predicted cheaper.

    None if the factor would pass `max_entries`, or the search `max_seconds`.
    """
    pattern = graph.undirected()
    dissecting = dissection_seconds(pattern) if suits_dissection(pattern) else math.inf
    dissects = math.isfinite(dissecting) and _DISSECTION_MARGIN * dissecting <= max_seconds
    # Minimum degree slows down where it leaves much fill, and that is where dissection wins.
    steps = (dissecting / 2 if dissects else max_seconds) / rates.SCANNED_ENTRY
    order, sparse, finished = minimum_degree(pattern, max_entries, steps)
    best = _analyse_order(graph, pattern, order, sparse, "minimum degree") if finished else None
    if dissects and (not best or best.seconds() > _DISSECTION_MARGIN * dissecting):
        other = _analyse_order(
            graph, pattern, nested_dissection(pattern), graph.n, "nested dissection"
        )
        best = other if not best or other.seconds() < best.seconds() else best
    return best if not best or dissects or math.isinf(dissecting) else replace(best, final=False)


def _analyse_order(
    graph: Graph, pattern: Graph, order: Array, sparse: int, ordering: str
) -> Symbolic:
    indptr, indices, _ = pattern.csr
    parent, ancestor = np.full((2, sparse), sparse, np.int32)
    _elimination_tree(indptr, indices, order, positions(order), parent, ancestor)
    new_order, new_parent = order.copy(), np.empty_like(parent)
    sizes, places = np.ones(sparse + 1, np.int32), np.full((2, sparse + 1), sparse, np.int32)
    _postorder(order, parent, sizes, places, new_order, new_parent)
    order, parent, position = new_order, new_parent, positions(new_order)
    counts, sets = np.zeros(sparse + 1, np.int64), np.arange(sparse + 1, dtype=np.int32)
    last = np.full(graph.n, -1, np.int32)
    _column_counts(indptr, indices, order, position, parent, counts, sets, last)
    starts = np.zeros(sparse, np.bool_)
    _gather_panels(parent, counts, starts)
    first = np.r_[np.flatnonzero(starts), np.arange(sparse, graph.n, WIDEST), graph.n]
    ends, thin = first[1:] - 1, int(starts.sum())
    heights = np.r_[counts[ends[:thin]], graph.n - 1 - ends[thin:]]
    # The core's panels form a chain, above all others.
    above = np.r_[parent[ends[:thin]], ends[thin:] + 1]
    parents = np.r_[np.repeat(np.arange(len(ends)), np.diff(first)), -1][above].astype(np.int32)
    return Symbolic(
        graph, pattern, order, position, graph.n - sparse, first, heights, parents, ordering
    )


@kernel
def _elimination_tree(
    indptr: Array, indices: Array, order: Array, position: Array, parent: Array, ancestor: Array
) -> None:
    """Liu's algorithm. parent[j] is the first sparse row of column j, or their number if none."""
    sparse = len(parent)
    for i in range(sparse):
        for slot in range(unsigned(indptr[order[i]]), unsigned(indptr[order[i] + 1])):
            j = position[unsigned(indices[slot])]
            while j < i:
                above = ancestor[j]
                ancestor[j] = i
                if above == sparse:
                    parent[j] = i
                j = above


@kernel
def _postorder(
    order: Array, parent: Array, size: Array, places: Array, new_order: Array, new_parent: Array
) -> None:
    """Make each subtree contiguous. The fill stays the same, and columns meet in the cache."""
    place, free_below = places[0], places[1]
    for j in range(len(parent)):
        size[parent[j]] += size[j]
    for j in range(len(parent) - 1, -1, -1):
        place[j] = free_below[j] = free_below[parent[j]] - 1
        free_below[parent[j]] -= size[j]
        new_order[place[j]], new_parent[place[j]] = order[j], place[parent[j]]


@kernel
def _column_counts(
    indptr: Array,
    indices: Array,
    order: Array,
    position: Array,
    parent: Array,
    counts: Array,
    sets: Array,
    last: Array,
) -> None:
    """The entries below the diagonal, after Gilbert, Ng and Peyton.

    Row i covers the tree paths from its earlier neighbours up to i. So each neighbour gets a one,
    each place where two such paths meet a minus one, and a count is the sum over a subtree.
    """
    sparse = len(parent)
    for j in range(sparse):
        for slot in range(unsigned(indptr[order[j]]), unsigned(indptr[order[j] + 1])):
            i = position[unsigned(indices[slot])]
            if i > j:
                meeting = last[i] if last[i] >= 0 else min(i, sparse)
                while sets[meeting] != meeting:
                    sets[meeting] = sets[sets[meeting]]
                    meeting = sets[meeting]
                counts[j] += 1
                counts[meeting] -= 1
                last[i] = j
        sets[j] = parent[j]
        counts[parent[j]] += counts[j]


@kernel
def _gather_panels(parent: Array, counts: Array, starts: Array) -> None:
    """A column joins the panel of its child before it, if that stores few zeros."""
    width = real = 0
    for j in range(len(parent)):
        stored = width * (width + 1) // 2 + (width + 1) * counts[j]
        close = stored <= (_NARROW_PADDING if width < _NARROW else _PADDING) * (real + counts[j])
        joins = j and parent[j - 1] == j and width < WIDEST and counts[j] + width >= _SHORTEST
        if not (joins and close):
            starts[j], width, real = True, 0, 0
        width, real = width + 1, real + counts[j]


@kernel
def _list_rows(
    indptr: Array,
    indices: Array,
    order: Array,
    position: Array,
    panel_of: Array,
    parents: Array,
    cursor: Array,
    rows: Array,
    seen: Array,
    stop: Array,
) -> None:
    """Row i belongs to the sparse panels on the tree paths from its earlier neighbours up to it."""
    for i in range(len(order)):
        if stop[0]:
            return
        end = min(panel_of[i], len(cursor))
        for slot in range(unsigned(indptr[order[i]]), unsigned(indptr[order[i] + 1])):
            p = panel_of[position[unsigned(indices[slot])]]
            while p < end and seen[p] != i:
                seen[p], rows[cursor[p]] = i, i
                cursor[p] += 1
                p = parents[p]


@kernel
def _list_sources(
    row_start: Array, rows: Array, panel_of: Array, cursor: Array, sources: Array
) -> None:
    """Advance each panel's cursor once for each source, and store it if there is room."""
    for p in range(len(row_start) - 1):
        previous = -1
        for slot in range(row_start[p], row_start[p + 1]):
            target = panel_of[rows[slot]]
            if target != previous:
                if len(sources):
                    sources[cursor[target], 0], sources[cursor[target], 1] = p, slot - row_start[p]
                cursor[target] += 1
                previous = target
