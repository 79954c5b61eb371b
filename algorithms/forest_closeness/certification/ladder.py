"""Local solutions of M x = e_v, on supports that grow rung by rung.

The solution at a rung depends on the system and the vertex alone. The probes only decide how far
up the ladder a vertex climbs.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.jit import Array, inline, kernel, signed, unsigned
from ..runtime.lanes import LANES, load, total, wide
from ..runtime.prefetch import prefetch
from ..solver.system import Rows

RUNGS = 14
# The columns of the guide, whose row for a vertex fills a cache line: where its edges are, M's
# diagonal, a lower bound on its entry, the mean over its edges of w^2 times that bound, 1 over the
# size of its component, and the relative width that its interval may have.
START, LATER, DEGREE, DIAGONAL, BOUND, LEAK, SHARE, WIDTH = range(8)
_MET, _MEMBER = range(2)
_VERTEX, _STATE = range(2)
_SEEN, _ADMITTED, _SCANNED = range(3)
_PULL, _CAP = range(2)
_X, _RESIDUAL, _DIRECTION, _PRODUCT, _DIAGONAL, _REACH = range(6)
# Taking a vertex into a support costs about as much as scanning this many edges.
_ADMISSION = 12
# As shares of the remainder to aim for: what a step must take off for each edge that it costs, on
# the first rung, and what may be left inside the support.
_FIRST_THRESHOLD, _INNER = 0.005, 0.03
# An interval wider than epsilon moves the value. For a small entry, that would spoil its rank.
_MOST_MOVED = 0.02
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
    remainder to aim for. Unless it `climbs`, it stays on its rung."""

    low: float
    high: float
    epsilon: float
    part: float
    limit: int
    climbs: bool


def new_scratch(n: int, room: int) -> Scratch:
    """`room` bounds the vertices that one rung meets, and a quarter of its edges."""
    places = np.full((n, 2), -1, np.int32)
    vertices = min(n, room) + 2
    lists = (np.empty((vertices, 2), np.int32), np.empty((vertices, 2)))
    orders = (np.empty(vertices, np.int32), np.empty(vertices, np.int32))
    edges = (np.empty((4 * room + 1, 2), np.int32), np.empty(4 * room + 1))
    return Scratch(places, *lists, *orders, np.empty((vertices, 8)), *edges)


@kernel
def mean_leaks(rows: Rows, bounds: Array, guide: Array) -> None:
    start, _, neighbours, weights, unit, _ = rows
    for j in range(len(guide)):
        leak = 0.0
        for slot in range(unsigned(start[j]), unsigned(start[j + 1])):
            weight = weights[slot] if len(weights) else unit
            leak += weight * weight * bounds[unsigned(neighbours[slot])]
        guide[j, LEAK] = leak / (start[j + 1] - start[j])


@inline
def _grow(
    rows: Rows, guide: Array, scratch: Scratch, images: Array, v: int, threshold: float, budget: int
) -> tuple[int, int, bool]:
    """Choose a support, by what each step is likely to take off the remainder for its cost.

    A vertex that its neighbours pull on with r would take about r^2 Omega_uu off. Its own value is
    about r Omega_uu, but never above theirs. Each vertex is scanned at most once.
    Returns the size, the work, and whether it ran out of room.
    """
    neighbours, weights = rows.neighbours, rows.weights
    places, met, pulls, queue, support, _, _, _ = scratch
    places[v, _MET], met[0, _VERTEX], met[0, _STATE], queue[0] = 0, v, _SCANNED, 0
    pulls[0, _PULL], pulls[0, _CAP] = 1.0, guide[v, BOUND]
    places[v, _MEMBER], support[0] = 0, v
    count, size, head, tail, work, full = 1, 1, 0, 1, 0, False
    while head < tail:
        place = unsigned(queue[head])
        u = unsigned(met[place, _VERTEX])
        head += 1
        first, degree = unsigned(guide[u, START]), signed(guide[u, DEGREE])
        if count + degree >= len(met) and len(met) <= len(places):
            full = True
            continue
        if head > 1 and work + degree > budget:
            continue
        work += degree
        value = min(pulls[place, _PULL] * guide[u, BOUND], pulls[place, _CAP])
        for slot in range(first, first + unsigned(degree)):
            prefetch(guide, 8 * signed(neighbours[slot]))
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
            guess = min(pull * guide[w, BOUND], cap)
            admit = pull * guess >= threshold * (_ADMISSION + guide[w, LATER])
            scan = guess * guess * guide[w, LEAK] >= threshold * _ADMISSION
            state = admit + (admit & scan)
            if state <= met[other, _STATE]:
                continue
            if met[other, _STATE] == _SEEN:
                places[w, _MEMBER], support[size] = size, w
                size += 1
                prefetch(neighbours, signed(guide[w, START]))
                for block in range(len(images)):
                    prefetch(images, LANES * (block * len(guide) + signed(w)))
            met[other, _STATE], queue[tail] = state, other
            tail += state == _SCANNED
    for a in range(unsigned(count)):
        places[unsigned(met[a, _VERTEX]), _MET] = -1
    return size, work, full


@inline
def _inner_edges(rows: Rows, guide: Array, scratch: Scratch, size: int) -> tuple[int, int]:
    """List the edges inside the support, each from its earlier end, whose list is short.

    Returns their number, or -1 if there is no room for them, and the work.
    """
    neighbours, weights, edges = rows.neighbours, rows.weights, scratch.edges
    count, work = unsigned(0), 0
    for a in range(unsigned(size)):
        u = unsigned(scratch.support[a])
        first, later = unsigned(guide[u, START]), unsigned(guide[u, LATER])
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
def _multiply(scratch: Scratch, size: int, count: int, mean_shift: float) -> float:
    """The support's part of M, less its constant part, times the direction. Returns the energy."""
    local, edges = scratch.local, scratch.edges
    mass = energy = 0.0
    for a in range(unsigned(size)):
        mass += local[a, _DIRECTION]
    for a in range(unsigned(size)):
        local[a, _PRODUCT] = local[a, _DIAGONAL] * local[a, _DIRECTION] - mean_shift * mass
    for e in range(unsigned(count)):
        a, b = unsigned(edges[e, 0]), unsigned(edges[e, 1])
        local[a, _PRODUCT] -= scratch.conductances[e] * local[b, _DIRECTION]
        local[b, _PRODUCT] -= scratch.conductances[e] * local[a, _DIRECTION]
    for a in range(unsigned(size)):
        energy += local[a, _PRODUCT] * local[a, _DIRECTION]
    return energy


@inline
def _solve(
    guide: Array, scratch: Scratch, size: int, count: int, shift: float, goal: float, most: int
) -> tuple[float, float, int]:
    """Conjugate gradients on the support, for b = e_v less its mean.

    Returns 2 b.x - x'Mx, the sum of |x_u| sqrt(M_uu), and the number of steps.
    """
    local, support = scratch.local, scratch.support
    share = guide[support[0], SHARE]
    rho = 0.0
    for a in range(unsigned(size)):
        u = unsigned(support[a])
        local[a, _DIAGONAL], local[a, _REACH] = guide[u, DIAGONAL], guide[u, BOUND]
        local[a, _X], local[a, _RESIDUAL] = 0.0, (a == 0) - share
        local[a, _DIRECTION] = local[a, _RESIDUAL] / local[a, _DIAGONAL]
        rho += local[a, _RESIDUAL] * local[a, _DIRECTION]
    steps = 0
    while steps < most:
        energy = _multiply(scratch, size, count, shift * share)
        if not energy > 1e-13 * rho:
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
    energy = _multiply(scratch, size, count, shift * share)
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
def climb(
    rows: Rows,
    guide: Array,
    scratch: Scratch,
    values: Array,
    images: Array,
    aim: Aim,
    vertices: Array,
    rungs: Array,
    found: Array,
    stop: Array,
) -> int:
    """Take each vertex up from its rung until it meets the aim, and return the work.

    `found` gets the last rung's figures. A vertex that cannot go on is marked by the rung `RUNGS`.
    """
    spent = 0
    for at in range(len(vertices)):
        v, rung, work = vertices[at], rungs[at], 0
        soon, later = (
            vertices[min(at + 2, len(vertices) - 1)],
            vertices[min(at + 4, len(vertices) - 1)],
        )
        prefetch(guide, 8 * later)
        prefetch(rows.neighbours, signed(guide[soon, START]))
        for place in range(len(values)):
            prefetch(values, LANES * (place * len(guide) + soon))
            prefetch(images, LANES * (place * len(guide) + soon))
        absolute = aim.epsilon + min(aim.epsilon, _MOST_MOVED * guide[v, BOUND])
        target = aim.part * min(guide[v, WIDTH] * guide[v, BOUND], absolute)
        while not stop[0]:
            threshold, budget = target * _FIRST_THRESHOLD / (1 << 2 * rung), 64 << rung + rung // 2
            size, scanned, full = _grow(rows, guide, scratch, images, v, threshold, budget)
            count, listed = _inner_edges(rows, guide, scratch, size)
            for a in range(unsigned(size)):
                scratch.places[unsigned(scratch.support[a]), _MEMBER] = -1
            if count < 0:
                rung = RUNGS
                break
            goal = target * _INNER
            base, spread, steps = _solve(
                guide, scratch, size, count, rows.shift, goal, 6 << rung // 2
            )
            smooth, squares = _project(scratch, size, values, images, 0), 0.0
            for place in range(1, len(values)):
                squares += _project(scratch, size, values, images, place)
            found[at, BASE], found[at, SMOOTH] = base, smooth
            found[at, SQUARES], found[at, SPREAD] = squares, spread
            work += (
                2 * scanned + listed + steps * (2 * size + count) + (2 + len(values)) * size + 30
            )
            upper = base + smooth + aim.high * squares
            gap = upper - max(base + smooth + aim.low * squares, guide[v, BOUND])
            excess = gap / min(guide[v, WIDTH] * upper, absolute)
            if not (aim.climbs and excess > 1):
                break
            rung += 1 + (excess > 4) + (excess > 16)
            if rung >= RUNGS or full or 3 * work > aim.limit:
                rung = RUNGS
                break
        rungs[at], spent = rung, spent + work
    return spent
