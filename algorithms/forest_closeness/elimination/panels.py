"""Factorise panel by panel, each taking its updates from the earlier ones.

Entry (i, j) of `lower` belongs to the arc i -> j and that of `upper` to j -> i. Without directions
they are one array, and each step is taken once. A finished panel holds X = D^-1/2 (I - Y)^-1 for
its block's factor, and below it its conductances times the other side's X'. All are non-negative.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.blas import ADD, FLIP_RIGHT, Gemm, multiply
from ..runtime.jit import ONE, Array, inline, kernel, phase, signed, unsigned
from .symbolic import Layout

# Fill decays exponentially with distance. Below this it is of no account, and would go on to
# subnormal numbers, which are slow.
NEGLIGIBLE = 1e-110


class Scratch(NamedTuple):
    """One thread's. `places` maps a row of the matrix to a row of the panel in hand."""

    gemm: Gemm
    places: Array
    indices: Array
    buffers: Array
    pivots: Array


class Arcs(NamedTuple):
    """The graph's rows, and which column each vertex is."""

    indptr: Array
    indices: Array
    weights: Array
    alpha: float
    order: Array
    position: Array


@inline
def shape(layout: Layout, p: int) -> tuple[int, int, int, int]:
    """A panel's width, height, first row in `rows`, and first value."""
    at = unsigned(p)
    begin, width = layout.row_start[at], layout.first[at + ONE] - layout.first[at]
    return width, layout.row_start[at + ONE] - begin, begin, layout.value_start[at]


@inline
def rows_within(layout: Layout, begin: int, height: int, a: int, target: int) -> int:
    """Where the run of a panel's rows ends that starts at `a` and lies in the target's columns."""
    b, end = a + 1, layout.first[target + 1]
    while b < height and layout.rows[unsigned(begin + b)] < end:
        b += 1
    return b


@kernel
def factorise(
    layout: Layout,
    arcs: tuple[Arcs, Arcs],
    sides: tuple[Array, Array],
    directed: bool,
    ground: Array,
    scratch: Scratch,
    first: int,
    last: int,
    stop: Array,
) -> None:
    """`arcs` are those into and out of each vertex. `ground` ends up as X times the ground."""
    for p in range(first, last):
        if stop[0]:
            return
        width, height, begin, _ = shape(layout, p)
        for k in range(width):
            scratch.places[unsigned(layout.first[p] + k)] = k
        for k in range(height):
            scratch.places[unsigned(layout.rows[unsigned(begin + k)])] = width + k
        for side in range(1 + directed):
            _assemble(layout, arcs[side], sides[side], scratch.places, p)
        for slot in range(layout.source_start[p], layout.source_start[p + 1]):
            source, a = signed(layout.sources[slot, 0]), signed(layout.sources[slot, 1])
            if layout.first[source + 1] - layout.first[source] == 1:
                _update_by_column(layout, sides, directed, ground, scratch.places, p, source, a)
            else:
                _update_by_panel(layout, sides, directed, ground, scratch, p, source, a)
        if width == 1:
            _close_column(layout, sides, directed, ground, p)
        else:
            _close_panel(layout, sides, directed, ground, scratch, p)


@inline
def _assemble(layout: Layout, arcs: Arcs, values: Array, places: Array, p: int) -> None:
    indptr, indices, weights, alpha, order, position = arcs
    width, _, _, base = shape(layout, p)
    for k in range(width):
        j = layout.first[p] + k
        for slot in range(unsigned(indptr[order[j]]), unsigned(indptr[order[j] + 1])):
            i = position[unsigned(indices[slot])]
            if i > j:
                weight = weights[slot] if len(weights) else 1.0
                values[unsigned(base + places[unsigned(i)] * width + k)] = alpha * weight


@inline
def _update_by_column(
    layout: Layout,
    sides: tuple[Array, Array],
    directed: bool,
    ground: Array,
    places: Array,
    p: int,
    source: int,
    a: int,
) -> None:
    width, _, _, base = shape(layout, p)
    _, height, begin, column = shape(layout, source)
    rows, column, passed = layout.rows, column + 1, ground[unsigned(layout.first[source])]
    while a < height and rows[unsigned(begin + a)] < layout.first[p + 1]:
        j = rows[unsigned(begin + a)]
        ground[unsigned(j)] += sides[0][unsigned(column + a)] * passed
        for side in range(1 + directed):
            own, target = sides[side], base + j - layout.first[p]
            scale = sides[1 - side][unsigned(column + a)]
            for k in range(a + 1, height):
                place = places[unsigned(rows[unsigned(begin + k)])]
                own[unsigned(target + place * width)] += scale * own[unsigned(column + k)]
        a += 1


@phase
def _update_by_panel(
    layout: Layout,
    sides: tuple[Array, Array],
    directed: bool,
    ground: Array,
    scratch: Scratch,
    p: int,
    source: int,
    a: int,
) -> None:
    """The product goes straight into the panel if its rows lie together there."""
    width, _, _, base = shape(layout, p)
    inner, height, begin, top = shape(layout, source)
    columns, count = rows_within(layout, begin, height, a, p) - a, height - a
    top, indices, buffer = top + (inner + a) * inner, scratch.indices, scratch.buffers[0]
    for k in range(count):
        indices[k] = scratch.places[unsigned(layout.rows[unsigned(begin + a + k)])]
    for k in range(columns):
        passed = 0 * ground[0]
        for c in range(inner):
            passed += (
                sides[0][unsigned(top + k * inner + c)] * ground[unsigned(layout.first[source] + c)]
            )
        ground[unsigned(layout.first[p] + indices[k])] += passed
    together = indices[count - 1] - indices[0] == count - 1
    adjacent = indices[columns - 1] - indices[0] == columns - 1
    for side in range(1 + directed):
        own, size = sides[side], (count, inner, columns)
        left, right = (own, top, inner), (sides[1 - side], top, inner)
        if together:
            target = (own, base + indices[0] * (width + 1), width)
            multiply(scratch.gemm, size, left, right, target, FLIP_RIGHT + ADD)
            continue
        multiply(scratch.gemm, size, left, right, (buffer, signed(0), columns), FLIP_RIGHT)
        for k in range(count):
            row, found = unsigned(base + indices[k] * width), unsigned(k * columns)
            if adjacent:
                row += unsigned(indices[0])
                for c in range(unsigned(columns)):
                    own[row + c] += buffer[found + c]
            else:
                for c in range(unsigned(columns)):
                    own[row + unsigned(indices[c])] += buffer[found + c]


@inline
def _close_column(
    layout: Layout, sides: tuple[Array, Array], directed: bool, ground: Array, p: int
) -> None:
    _, height, _, base = shape(layout, p)
    j, entries = unsigned(layout.first[p]), range(unsigned(base + 1), unsigned(base + 1 + height))
    pivot = ground[j]
    for k in entries:
        pivot += sides[1][k]
    scale = 1 / np.sqrt(pivot)
    ground[j] *= scale
    for side in range(1 + directed):
        own = sides[side]
        own[unsigned(base)] = scale
        for k in entries:
            own[k] = own[k] * scale if own[k].real > NEGLIGIBLE else 0


@inline
def add_multiple(
    values: Array, target: int, scale: float, other: Array, source: int, count: int
) -> None:
    for k in range(unsigned(count)):
        values[unsigned(target) + k] += scale * other[unsigned(source) + k]


@phase
def _close_panel(
    layout: Layout,
    sides: tuple[Array, Array],
    directed: bool,
    ground: Array,
    scratch: Scratch,
    p: int,
) -> None:
    """A pivot is the sum of all that leaves its vertex: its ground, and its arcs to later ones."""
    width, height, _, base = shape(layout, p)
    first, below, pivots = layout.first[p], base + width * width, scratch.pivots
    # What leaves the block from each of its vertices.
    for k in range(width):
        pivots[k] = ground[first + k]
    for k in range(height):
        add_multiple(pivots, signed(0), 1.0, sides[1], below + k * width, width)
    _eliminate_block(sides, directed, base, width, ground, first, scratch)
    for side in range(1 + directed):
        _invert_triangle(sides[side], base, width, scratch.buffers[side], pivots)
    for k in range(width):
        ground[first + k] *= pivots[k]
    buffer = scratch.buffers[0]
    for side in range((1 + directed) * (height > 0)):
        own, size = sides[side], (height, width, width)
        block, target = (sides[1 - side], base, width), (buffer, signed(0), width)
        multiply(scratch.gemm, size, (own, below, width), block, target, FLIP_RIGHT)
        for k in range(unsigned(height * width)):
            own[unsigned(below) + k] = buffer[k] if buffer[k].real > NEGLIGIBLE else 0


@inline
def _eliminate_block(
    sides: tuple[Array, Array],
    directed: bool,
    base: int,
    width: int,
    ground: Array,
    first: int,
    scratch: Scratch,
) -> None:
    """Leaves each side's conductances at elimination, transposed, in its buffer, and turns
    `scratch.pivots` from what leaves the block into 1 / sqrt(pivot)."""
    buffers, pivots = scratch.buffers, scratch.pivots
    for side in range(1 + directed):
        for j in range(width):
            for i in range(j + 1, width):
                buffers[side, j * width + i] = sides[side][unsigned(base + i * width + j)]
    inward, outward = buffers[0], buffers[1 * directed]
    for j in range(width):
        pivot = pivots[j]
        for i in range(j + 1, width):
            pivot += outward[j * width + i]
        inverse = 1 / pivot
        for i in range(j + 1, width):
            share, later = inward[j * width + i] * inverse, width - i - 1
            pivots[i] += share * pivots[j]
            ground[first + i] += share * ground[first + j]
            add_multiple(outward, i * width + i + 1, share, outward, j * width + i + 1, later)
            if directed:
                share = outward[j * width + i] * inverse
                add_multiple(inward, i * width + i + 1, share, inward, j * width + i + 1, later)
        pivots[j] = np.sqrt(inverse)


@inline
def _invert_triangle(
    values: Array, base: int, width: int, conductances: Array, roots: Array
) -> None:
    """Row i of X is its root times: e_i plus each earlier row times its root and conductance."""
    for i in range(width):
        row = base + i * width
        for k in range(width):
            values[unsigned(row + k)] = 0
        for j in range(i):
            scale = conductances[j * width + i] * roots[j] * roots[i]
            if scale.real > NEGLIGIBLE:
                add_multiple(values, row, scale, values, base + j * width, j + 1)
        values[unsigned(row + i)] = roots[i]
