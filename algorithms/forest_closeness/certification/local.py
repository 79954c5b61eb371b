"""Solutions on a support, and their products with the probes.

A solution here stands for itself plus the constant that makes its residual sum to zero. So the
right-hand side loses a multiple of the masses, and the energy a term of rank one.

`side` is 0 for the system itself, and 1 for a directed system's transpose. `ways` names the rows
of `Scratch.conductances` that hold the weights away from an edge's earlier end, and towards it.
The multipliers of each follow in the next row.
"""

import numpy as np

from ..runtime.jit import Array, inline, unsigned
from ..runtime.lanes import load, total, wide
from .support import DIAGONAL, MASS, SHARE, Arcs, Scratch

# The rows of `Scratch.local`. The first two come twice, once for each side.
_X, _GIVEN = 0, 2
_DIAGONAL, _PIVOT, _INVERSE, _RESIDUAL, _T, _PRODUCT, _STEP, _CHANGE = range(4, 12)
# Without a ground, the last pivot of a tree would be zero. This is its least share of the diagonal.
_LEAST_PIVOT = 1e-10


@inline
def _mass(table: Array, arcs: Arcs | None, v: int, side: int) -> float:
    return table[v, MASS] if arcs is None else arcs.grounds[v, side]


@inline
def factorise(table: Array, scratch: Scratch, size: int, count: int, ways: tuple[int, int]) -> None:
    """Incomplete elimination without fill. It is exact on a tree, and so takes heavy edges well."""
    local, edges, weights = scratch.local, scratch.edges, scratch.conductances
    for a in range(unsigned(size)):
        local[_DIAGONAL, a] = local[_PIVOT, a] = table[scratch.support[a], DIAGONAL]
    for e in range(unsigned(count)):
        a, b = edges[e, 0], edges[e, 1]
        inverse = 1 / max(local[_PIVOT, a], _LEAST_PIVOT * local[_DIAGONAL, a])
        weights[ways[0] + 1, e] = weights[ways[0], e] * inverse
        weights[ways[1] + 1, e] = weights[ways[1], e] * inverse
        local[_PIVOT, b] -= weights[ways[0], e] * weights[ways[1], e] * inverse
    for a in range(unsigned(size)):
        local[_PIVOT, a] = max(local[_PIVOT, a], _LEAST_PIVOT * local[_DIAGONAL, a])
        local[_INVERSE, a] = 1 / local[_PIVOT, a]


@inline
def _pass_on(scratch: Scratch, count: int, way: int, row: int) -> None:
    local, edges = scratch.local, scratch.edges
    for e in range(unsigned(count)):
        local[row, edges[e, 1]] += scratch.conductances[way + 1, e] * local[row, edges[e, 0]]


@inline
def solve(
    table: Array,
    arcs: Arcs | None,
    scratch: Scratch,
    seeds: Array,
    given: Array,
    sizes: tuple[int, int],
    side: int,
    ways: tuple[int, int],
    goal: float,
    most: int,
) -> int:
    """Orthomin(1) in Eisenstat's form, as in `solver/sweeps.py`. Without directions, that is the
    method of conjugate residuals. Returns the number of steps."""
    local, edges, (size, count), taken = scratch.local, scratch.edges, sizes, 0.0
    for a in range(len(seeds)):
        taken += table[seeds[0], SHARE] * given[a] * (seeds[a] >= 0)
    for a in range(unsigned(size)):
        local[_GIVEN + side, a] = -taken * _mass(table, arcs, scratch.support[a], side)
        local[_X + side, a] = local[_STEP, a] = local[_CHANGE, a] = 0.0
    for a in range(len(seeds)):
        if seeds[a] >= 0:
            local[_GIVEN + side, scratch.places[seeds[a]]] += given[a]
    for a in range(unsigned(size)):
        local[_RESIDUAL, a] = local[_GIVEN + side, a]
    _pass_on(scratch, count, ways[1], _RESIDUAL)
    length = 1.0
    for steps in range(1, most + 1):
        for a in range(unsigned(size)):
            local[_T, a] = local[_RESIDUAL, a] * local[_INVERSE, a]
        for back in range(count - 1, -1, -1):
            e = unsigned(back)
            local[_T, edges[e, 0]] += scratch.conductances[ways[0] + 1, e] * local[_T, edges[e, 1]]
        for a in range(unsigned(size)):
            gap = 2 * local[_PIVOT, a] - local[_DIAGONAL, a]
            local[_PRODUCT, a] = local[_RESIDUAL, a] - gap * local[_T, a]
        _pass_on(scratch, count, ways[1], _PRODUCT)
        turn = step = left = 0.0
        for a in range(unsigned(size)):
            local[_PRODUCT, a] += local[_PIVOT, a] * local[_T, a]
            turn += local[_PRODUCT, a] * local[_CHANGE, a] * local[_INVERSE, a]
        turn, length = turn / length, 0.0
        for a in range(unsigned(size)):
            local[_STEP, a] = local[_T, a] - turn * local[_STEP, a]
            change = local[_CHANGE, a] = local[_PRODUCT, a] - turn * local[_CHANGE, a]
            length += change * change * local[_INVERSE, a]
            step += change * local[_RESIDUAL, a] * local[_INVERSE, a]
        if not length > 0:
            return steps
        step /= length
        for a in range(unsigned(size)):
            local[_X + side, a] += step * local[_STEP, a]
            residual = local[_RESIDUAL, a] = local[_RESIDUAL, a] - step * local[_CHANGE, a]
            left += residual * residual * local[_INVERSE, a]
        if left <= goal:
            return steps
    return most


@inline
def known_part(
    table: Array, arcs: Arcs | None, scratch: Scratch, sizes: tuple[int, int], ground: float
) -> tuple[float, float]:
    """With x the solution for b and y the other side's for c, or x again: c.x + b.y - y'Mx. Also
    returns the spread, the sum of their larger entries' sizes times sqrt(M_uu)."""
    local, edges, weights, other = (
        scratch.local,
        scratch.edges,
        scratch.conductances,
        arcs is not None,
    )
    known = spread = x_mass = y_mass = joined = 0.0
    for a in range(unsigned(sizes[0])):
        x, y, v = local[_X, a], local[_X + other, a], scratch.support[a]
        known += local[_GIVEN + other, a] * x + (local[_GIVEN, a] - local[_DIAGONAL, a] * x) * y
        x_mass += _mass(table, arcs, v, 1) * x
        y_mass += _mass(table, arcs, v, 0) * y
        spread += max(abs(x), abs(y)) * np.sqrt(local[_DIAGONAL, a])
    for e in range(unsigned(sizes[1])):
        a, b = edges[e, 0], edges[e, 1]
        outward = weights[0, e] * local[_X + other, a] * local[_X, b]
        joined += outward + weights[2 * other, e] * local[_X, a] * local[_X + other, b]
    return known + joined + ground * table[scratch.support[0], SHARE] * x_mass * y_mass, spread


@inline
def project(
    scratch: Scratch,
    seeds: Array,
    given: Array,
    size: int,
    side: int,
    values: Array,
    images: Array,
    place: int,
) -> Array:
    """The residual's products with one block of vectors y, as lanes: b.y - x.My."""
    first, support, product = place * values.shape[1], scratch.support, wide(0.0)
    for a in range(len(seeds)):
        if seeds[a] < 0:
            break
        product = product + wide(load(values, first + seeds[a])) * given[a]
    for a in range(unsigned(size)):
        product = product - wide(load(images, first + support[a])) * scratch.local[_X + side, a]
    return product


@inline
def size_at_seeds(seeds: Array, given: Array, values: Array) -> float:
    """A bound on the squares of |b|.|y|. The vectors' rounding is relative to that, even where the
    terms of b.y cancel."""
    squares, size = wide(0.0), 0.0
    for a in range(len(seeds)):
        if seeds[a] < 0:
            break
        size += abs(given[a])
        for place in range(len(values)):
            value = wide(load(values, place * values.shape[1] + seeds[a]))
            squares = squares + value * value * abs(given[a])
    return total(squares) * size
