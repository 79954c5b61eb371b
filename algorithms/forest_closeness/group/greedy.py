"""The paper's greedy choice (Algorithm 2, after Li et al.), without an n x n matrix."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..runtime.jit import Array, kernel
from .forest_matrix import ForestMatrix
from .grounded import GroundedInverse

# Gains this close, relatively, are a tie, which goes to the first vertex.
_TIE = 1e-9
_ROUNDING = 1e-14
# How many blocks of doubtful candidates one step evaluates when the diagonals are estimates.
_ROUNDS = 3


def greedy(omega: ForestMatrix, k: int) -> Iterator[tuple[int, float]]:
    """Yield each chosen vertex with the group's farness so far.

    The gain of v is |M e_v|^2 / M_vv, and choosing v takes uu' off M, with u = M e_v / sqrt(M_vv).
    So only diag(M) and diag(M^2) are kept. Their updates are exact; `slack` bounds the error
    that each entry of diag(M^2) started with, and goes once the vertex has been evaluated.
    """
    first = omega.most_central()
    inverse = GroundedInverse(omega, first, k)
    yield first, inverse.farness
    diagonal, squares, slack = _first_diagonals(omega, inverse, first)
    free = np.arange(inverse.n) != first
    for _ in range(k - 1):
        v, column, place = _choose(omega, inverse, diagonal, squares, slack, free)
        u = column / np.sqrt(column[v])
        _downdate(diagonal, squares, u, inverse.times(u[None])[0][0])
        inverse.add(v, column, place)
        free[v] = False
        yield v, inverse.farness


def _choose(
    omega: ForestMatrix,
    inverse: GroundedInverse,
    diagonal: Array,
    squares: Array,
    slack: Array,
    free: Array,
) -> tuple[int, Array, Array]:
    """The best vertex and what `inverse.times` gives for it, once its rivals are evaluated."""
    known: dict[int, tuple[Array, Array]] = {}
    for attempt in itertools.count():
        spent = omega.doubt and attempt >= _ROUNDS
        v, doubtful = _leader(diagonal, squares, slack, free & (slack == 0) if spent else free)
        known = {v: known[v]} if v in known else {}
        rivals = doubtful[doubtful != v]
        if len(rivals) > omega.width:
            rivals = rivals[np.argsort(-squares[rivals] / diagonal[rivals].clip(1e-200))]
        wanted = [*([] if known else [v]), *rivals[: omega.width]][: omega.width]
        if wanted:
            for u, column, place in zip(wanted, *inverse.times(inverse.units(wanted)), strict=True):
                diagonal[u], squares[u], slack[u] = column[u], column @ column, 0
                known[u] = column, place
        if not len(doubtful):
            break
    return v, *known[v]


def _first_diagonals(
    omega: ForestMatrix, inverse: GroundedInverse, first: int
) -> tuple[Array, Array, Array]:
    """With c = Omega e_s: F_vv = Omega_vv - 2 c_v + c_s, and, as Omega's columns sum to one,
    (F^2)_vv = (Omega^2)_vv - 2 (Omega c)_v + |c|^2 + (n + 1)(c_v - c_s)^2."""
    c = inverse.first_column
    positive = omega.squares + c @ c + (inverse.n + 1) * (c - c[first]) ** 2
    squares = positive - 2 * omega.times(c[None])[0]
    slack = _ROUNDING * np.abs(positive) + omega.doubt * np.abs(omega.squares)
    return omega.diagonal - 2 * c + c[first], squares, slack


@kernel
def _leader(diagonal: Array, squares: Array, slack: Array, free: Array) -> tuple[int, Array]:
    """The first vertex of the highest gain, and those whose slack leaves the choice in doubt."""
    best = assured = -np.inf
    for v in range(len(free)):
        if free[v]:
            scale = 1 / max(diagonal[v], 1e-200)
            best = max(best, squares[v] * scale)
            assured = max(assured, (squares[v] - slack[v]) * scale)
    leader, count, doubtful = -1, 0, np.empty(len(free), np.intp)
    for v in range(len(free) - 1, -1, -1):
        entry = max(diagonal[v], 1e-200)
        if free[v] and squares[v] + slack[v] >= (assured - _TIE * abs(assured)) * entry:
            if squares[v] >= (best - _TIE * abs(best)) * entry:
                leader = v
            if slack[v] > _TIE / 10 * squares[v] and slack[v] > 0:
                doubtful[count] = v
                count += 1
    return leader, doubtful[:count]


@kernel
def _downdate(diagonal: Array, squares: Array, u: Array, image: Array) -> None:
    """The diagonals of M - uu' and of its square, given image = Mu."""
    norm = np.dot(u, u)
    for v in range(len(diagonal)):
        diagonal[v] -= u[v] * u[v]
        squares[v] += u[v] * (u[v] * norm - 2 * image[v])
