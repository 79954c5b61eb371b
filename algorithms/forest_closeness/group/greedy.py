"""The paper's greedy choice (Algorithm 2, after Li et al.), without an n x n matrix."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..runtime.jit import Array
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


def _leader(diagonal: Array, squares: Array, slack: Array, free: Array) -> tuple[int, Array]:
    """The first vertex of the highest gain, and those whose slack leaves the choice in doubt."""
    entries = np.maximum(diagonal, 1e-200)
    highest = np.where(free, (squares + slack) / entries, -np.inf)
    v = int(highest.argmax())
    # No vertex below this one's lowest possible gain can matter.
    near = np.flatnonzero(highest >= _less_a_tie((squares[v] - slack[v]) / entries[v]))
    near = near[highest[near] >= _less_a_tie(((squares - slack)[near] / entries[near]).max())]
    gains = squares[near] / entries[near]
    doubtful = near[(slack[near] > _TIE / 10 * squares[near]) & (slack[near] > 0)]
    return int(near[np.argmax(gains >= _less_a_tie(gains.max()))]), doubtful


def _less_a_tie(gain: float) -> float:
    return gain - _TIE * abs(gain)


def _downdate(diagonal: Array, squares: Array, u: Array, image: Array) -> None:
    """The diagonals of M - uu' and of its square, given image = Mu."""
    u, image, norm = u[:-1], image[:-1], u @ u
    diagonal -= u * u
    squares += u * (u * norm - 2 * image)
