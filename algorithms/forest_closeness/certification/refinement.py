"""Local solutions of M x = e_v, on supports that are refined level by level.

The solution at a level depends on the system and the vertex alone. The probes only decide at
which level it stops.
"""

from typing import NamedTuple

import numpy as np

from ..graph.arranged import Rows
from ..runtime.jit import Array, inline, kernel, signed, unsigned
from ..runtime.lanes import LANES, load, total, wide
from ..runtime.prefetch import prefetch

# Each admits vertices that matter a quarter as much as those of the last.
LEVELS = 14
# The columns of the table, whose row for a vertex fills a cache line: where its edges are, M's
# diagonal, a lower bound on its entry, the mean over its edges of w^2 times that bound, 1 over the
# size of its component, and the relative width that its interval may have.
START, LATER, DEGREE, DIAGONAL, BOUND, SPILL, SHARE, WIDTH = range(8)
_MET, _MEMBER = range(2)
_VERTEX, _STATE = range(2)
_SEEN, _ADMITTED, _SCANNED = range(3)
_PULL, _CAP = range(2)
_X, _RESIDUAL, _DIRECTION, _PRODUCT, _DIAGONAL, _REACH = range(6)
# Taking a vertex into a support costs about as much as scanning this many edges.
_ADMISSION = 12
# As shares of the remainder to aim for: what a step must take off for each edge that it costs, on
# the first level, and what may be left inside the support.
_FIRST_THRESHOLD, _INNER = 0.005, 0.03
# An interval wider than epsilon moves the value. For a small entry, that would spoil its rank.
_MOST_MOVED = 0.02
# On the first level: the edges that may be scanned, and the iterations. Both grow with the level.
_FIRST_SCANS, _FIRST_ITERATIONS = 64, 6
# The steps that a level takes on top of its loops.
_LEVEL_STEPS = 30
# A direction with less energy than this, for its residual, is rounding error.
_BREAKDOWN = 1e-13
# The columns of `found`.
BASE, SMOOTH, SQUARES, SPREAD = range(4)


class Scratch(NamedTuple):
    """`places` gives each vertex's place among those met, and in the support, or -1."""

    places: Array
    met: Array
    pulls: Array
    queue: Array
    support: Array
    local: Array
    edges: Array
    conductances: Array


class Aim(NamedTuple):
    """A vertex stops once `high` and `low` times its squares leave an interval within its own width
    and that of `epsilon`, or once its work would pass `limit`. `part` of that width is the
    remainder to aim for. Unless it `refines`, it stays on its level."""

    low: float
    high: float
    epsilon: float
    part: float
    limit: int
    refines: bool


def new_scratch(n: int, room: int) -> Scratch:
    """`room` bounds the vertices that one level meets, and a quarter of its edges."""
    places = np.full((n, 2), -1, np.int32)
    vertices = min(n, room) + 2
    lists = (np.empty((vertices, 2), np.int32), np.empty((vertices, 2)))
    orders = (np.empty(vertices, np.int32), np.empty(vertices, np.int32))
    edges = (np.empty((4 * room + 1, 2), np.int32), np.empty(4 * room + 1))
    return Scratch(places, *lists, *orders, np.empty((vertices, 8)), *edges)


@kernel
def mean_spills(rows: Rows, bounds: Array, table: Array) -> None:
    start, _, neighbours, weights, unit, _ = rows
    for j in range(len(table)):
        spill = 0.0
        for slot in range(unsigned(start[j]), unsigned(start[j + 1])):
            weight = weights[slot] if len(weights) else unit
            spill += weight * weight * bounds[unsigned(neighbours[slot])]
        table[j, SPILL] = spill / (start[j + 1] - start[j])


@inline
def _grow(
    rows: Rows, table: Array, scratch: Scratch, images: Array, v: int, threshold: float, budget: int
) -> tuple[int, int, bool]:
    """Choose a support, by what each step is likely to take off the remainder for its cost.

    A vertex that its neighbours pull on with r would take about r^2 Omega_uu off. Its own value is
    about r Omega_uu, but never above theirs. Each vertex is scanned at most once.
    Returns the size, the work, and whether it ran out of room.
    """
    neighbours, weights = rows.neighbours, rows.weights
    places, met, pulls, queue, support, _, _, _ = scratch
    places[v, _MET], met[0, _VERTEX], met[0, _STATE], queue[0] = 0, v, _SCANNED, 0
    pulls[0, _PULL], pulls[0, _CAP] = 1.0, table[v, BOUND]
    places[v, _MEMBER], support[0] = 0, v
    count, size, head, tail, work, full = 1, 1, 0, 1, 0, False
    while head < tail:
        place = unsigned(queue[head])
        u = unsigned(met[place, _VERTEX])
        head += 1
        first, degree = unsigned(table[u, START]), signed(table[u, DEGREE])
        if count + degree >= len(met) and len(met) <= len(places):
            full = True
            continue
        if head > 1 and work + degree > budget:
            continue
        work += degree
        value = min(pulls[place, _PULL] * table[u, BOUND], pulls[place, _CAP])
        for slot in range(first, first + unsigned(degree)):
            prefetch(table, 8 * signed(neighbours[slot]))
            prefetch(places, 2 * signed(neighbours[slot]))
        for slot in range(first, first + unsigned(degree)):
            w = unsigned(neighbours[slot])
            fresh = places[w, _MET] < 0
            met[count, _VERTEX], met[count, _STATE] = w, _SEEN
            pulls[count, _PULL] = pulls[count, _CAP] = 0.0
            other = unsigned(count if fresh else places[w, _MET])
            places[w, _MET] = other
            count += fresh
            pull = pulls[other, _PULL] + value * (weights[slot] if len(weights) else rows.unit)
            cap = max(pulls[other, _CAP], value)
            pulls[other, _PULL], pulls[other, _CAP] = pull, cap
            guess = min(pull * table[w, BOUND], cap)
            admit = pull * guess >= threshold * (_ADMISSION + table[w, LATER])
            scan = guess * guess * table[w, SPILL] >= threshold * _ADMISSION
            state = admit + (admit & scan)
            if state <= met[other, _STATE]:
                continue
            if met[other, _STATE] == _SEEN:
                places[w, _MEMBER], support[size] = size, w
                size += 1
                prefetch(neighbours, signed(table[w, START]))
                for block in range(len(images)):
                    prefetch(images, LANES * (block * len(table) + signed(w)))
            met[other, _STATE], queue[tail] = state, other
            tail += state == _SCANNED
    for a in range(unsigned(count)):
        places[unsigned(met[a, _VERTEX]), _MET] = -1
    return size, work, full


@inline
def _inner_edges(rows: Rows, table: Array, scratch: Scratch, size: int) -> tuple[int, int]:
    """List the edges inside the support, each from its earlier end, whose list is short.

    Returns their number, or -1 if there is no room for them, and the work.
    """
    neighbours, weights, edges = rows.neighbours, rows.weights, scratch.edges
    count, work = unsigned(0), 0
    for a in range(unsigned(size)):
        u = unsigned(scratch.support[a])
        first, later = unsigned(table[u, START]), unsigned(table[u, LATER])
        work += signed(later)
        if count + later >= unsigned(len(edges)):
            return -1, work
        for slot in range(first, first + later):
            b = scratch.places[unsigned(neighbours[slot]), _MEMBER]
            edges[count, 0], edges[count, 1] = a, b
            scratch.conductances[count] = weights[slot] if len(weights) else rows.unit
            count += unsigned(b >= 0)
    return signed(count), work


@inline
def _multiply(scratch: Scratch, size: int, count: int, mean_ground: float) -> float:
    """The support's part of M, less its constant part, times the direction. Returns the energy."""
    local, edges = scratch.local, scratch.edges
    mass = energy = 0.0
    for a in range(unsigned(size)):
        mass += local[a, _DIRECTION]
    for a in range(unsigned(size)):
        local[a, _PRODUCT] = local[a, _DIAGONAL] * local[a, _DIRECTION] - mean_ground * mass
    for e in range(unsigned(count)):
        a, b = unsigned(edges[e, 0]), unsigned(edges[e, 1])
        local[a, _PRODUCT] -= scratch.conductances[e] * local[b, _DIRECTION]
        local[b, _PRODUCT] -= scratch.conductances[e] * local[a, _DIRECTION]
    for a in range(unsigned(size)):
        energy += local[a, _PRODUCT] * local[a, _DIRECTION]
    return energy


@inline
def _solve(
    table: Array, scratch: Scratch, size: int, count: int, ground: float, goal: float, most: int
) -> tuple[float, float, int]:
    """Conjugate gradients on the support, for b = e_v less its mean.

    Returns 2 b.x - x'Mx, the sum of |x_u| sqrt(M_uu), and the number of steps.
    """
    local, support = scratch.local, scratch.support
    share = table[support[0], SHARE]
    rho = 0.0
    for a in range(unsigned(size)):
        u = unsigned(support[a])
        local[a, _DIAGONAL], local[a, _REACH] = table[u, DIAGONAL], table[u, BOUND]
        local[a, _X], local[a, _RESIDUAL] = 0.0, (a == 0) - share
        local[a, _DIRECTION] = local[a, _RESIDUAL] / local[a, _DIAGONAL]
        rho += local[a, _RESIDUAL] * local[a, _DIRECTION]
    steps = 0
    while steps < most:
        energy = _multiply(scratch, size, count, ground * share)
        if not energy > _BREAKDOWN * rho:
            break
        step, old_rho, rho, left = rho / energy, rho, 0.0, 0.0
        steps += 1
        for a in range(unsigned(size)):
            local[a, _X] += step * local[a, _DIRECTION]
            residual = local[a, _RESIDUAL] - step * local[a, _PRODUCT]
            local[a, _RESIDUAL], local[a, _PRODUCT] = residual, residual / local[a, _DIAGONAL]
            rho += residual * local[a, _PRODUCT]
            left += residual * residual * local[a, _REACH]
        if left <= goal:
            break
        for a in range(unsigned(size)):
            local[a, _DIRECTION] = local[a, _PRODUCT] + rho / old_rho * local[a, _DIRECTION]
    mass = spread = 0.0
    for a in range(unsigned(size)):
        local[a, _DIRECTION] = local[a, _X]
        mass += local[a, _X]
        spread += abs(local[a, _X]) * np.sqrt(local[a, _DIAGONAL])
    energy = _multiply(scratch, size, count, ground * share)
    return 2 * (local[0, _X] - share * mass) - energy, spread, steps + 1


@inline
def _project(scratch: Scratch, size: int, values: Array, images: Array, place: int) -> float:
    """The sum of (r.y)^2 = (y_v - x.My)^2 over one block of vectors."""
    first, support = place * values.shape[1], scratch.support
    product = wide(load(values, first + support[0]))
    for a in range(unsigned(size)):
        product = product - wide(load(images, first + support[a])) * scratch.local[a, _X]
    return total(product * product)


@kernel
def refine(
    rows: Rows,
    table: Array,
    scratch: Scratch,
    values: Array,
    images: Array,
    aim: Aim,
    vertices: Array,
    levels: Array,
    found: Array,
    stop: Array,
) -> int:
    """Take each vertex up from its level until it meets the aim, and return the work.

    `found` gets the last level's figures. A vertex that cannot go on gets the level `LEVELS`.
    """
    spent = 0
    for at in range(len(vertices)):
        v, level, work = vertices[at], levels[at], 0
        soon, later = (
            vertices[min(at + 2, len(vertices) - 1)],
            vertices[min(at + 4, len(vertices) - 1)],
        )
        prefetch(table, 8 * later)
        prefetch(rows.neighbours, signed(table[soon, START]))
        for place in range(len(values)):
            prefetch(values, LANES * (place * len(table) + soon))
            prefetch(images, LANES * (place * len(table) + soon))
        absolute = aim.epsilon + min(aim.epsilon, _MOST_MOVED * table[v, BOUND])
        target = aim.part * min(table[v, WIDTH] * table[v, BOUND], absolute)
        while not stop[0]:
            threshold = target * _FIRST_THRESHOLD / (1 << 2 * level)
            budget = _FIRST_SCANS << level + level // 2
            size, scanned, full = _grow(rows, table, scratch, images, v, threshold, budget)
            count, listed = _inner_edges(rows, table, scratch, size)
            for a in range(unsigned(size)):
                scratch.places[unsigned(scratch.support[a]), _MEMBER] = -1
            if count < 0:
                level = LEVELS
                break
            goal = target * _INNER
            base, spread, steps = _solve(
                table, scratch, size, count, rows.ground, goal, _FIRST_ITERATIONS << level // 2
            )
            smooth, squares = _project(scratch, size, values, images, 0), 0.0
            for place in range(1, len(values)):
                squares += _project(scratch, size, values, images, place)
            found[at, BASE], found[at, SMOOTH] = base, smooth
            found[at, SQUARES], found[at, SPREAD] = squares, spread
            work += 2 * scanned + listed + steps * (2 * size + count)
            work += (2 + len(values)) * size + _LEVEL_STEPS
            upper = base + smooth + aim.high * squares
            gap = upper - max(base + smooth + aim.low * squares, table[v, BOUND])
            overshoot = gap / min(table[v, WIDTH] * upper, absolute)
            if not (aim.refines and overshoot > 1):
                break
            level += 1 + (overshoot > 4) + (overshoot > 16)
            if level >= LEVELS or full or 3 * work > aim.limit:
                level = LEVELS
                break
        levels[at], spent = level, spent + work
    return spent
