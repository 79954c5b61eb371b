"""The paper's greedy choice (Algorithm 2, after Li et al.), without an n x n matrix."""

from collections.abc import Iterator

import numpy as np

from ...errors import StalledError
from ...rounding import FEW_ULPS, MOST_LOSS
from ...runtime.cores import blas_threads
from ...runtime.jit import Array
from ...runtime.lanes import LANES
from ...system import System
from .grounded import Grounded
from .iterative import Iterative

# Gains this close, relatively, are a tie, which goes to the first vertex.
_TIE = 1e-9
# Of a difference, as a share of its terms.
_ROUNDING = 1e-14
# The loss of M_vv from which estimated gains are noise, and a solved one is short of its digits.
_MOST_ESTIMATED_LOSS = 1e6
# An estimated column that has shrunk by this factor is solved for again, since its error has not.
_STALE = 10
# A candidate that is this strongly tied to a better one will lose its gain when that is chosen.
_RIVALRY = 0.05
# The best vertices that are searched for candidates without a rival, for each that is wanted.
_SHORTLIST = 40
# Keeps a diagonal entry that has cancelled from dividing by zero.
_TINY = 1e-200


def _first_terms(inverse: Grounded, v: int, column: Array) -> float:
    """The farness of the first vertex alone, plus 2."""
    return float(inverse.diagonal.sum() + (len(column) + 1) * column[v])


def greedy(inverse: Grounded, system: System, k: int) -> Iterator[tuple[int, float]]:
    """Yield each chosen vertex with the group's farness so far.

    The gain of v is |M e_v|^2 / M_vv, and choosing v takes uu' off M, with u = M e_v / sqrt(M_vv).
    So the diagonals of M and M^2 give every gain, and u and Mu update them. All that subtracts.
    Where it has lost too much to tell the leader or the farness, the inverse restarts.
    """
    group = [inverse.most_central()]
    column, square = inverse.ground_first(group[0], k)
    terms = _first_terms(inverse, group[0], column)
    farness, pool = terms - 2, _Pool(inverse)
    gains = _Gains.after_first(inverse, group[0], column, square)

    def restart() -> None:
        nonlocal gains, pool, farness, terms
        entries, squares, farness = inverse.restart(group)
        gains = _Gains(group, entries, entries.copy(), squares, squares.copy(), True)
        pool, terms = _Pool(inverse), farness

    while True:
        if inverse.exact and terms > MOST_LOSS * farness:
            restart()
        yield group[-1], farness
        if len(group) == k:
            return
        while (v := _settled_leader(inverse, gains, pool, system, k - len(group))) is None:
            restart()
        u, image = pool.take(v)
        gains.downdate(v, u, image)
        farness -= float(u @ u)
        group.append(v)


def _settled_leader(
    inverse: Grounded, gains: "_Gains", pool: "_Pool", system: System, left: int
) -> int | None:
    """Evaluate candidates until the leader is in the pool and beyond doubt, or cannot be."""
    while True:
        v, doubtful = gains.leader()
        if len(doubtful) and np.isin(list(pool.held), doubtful).any():
            return None
        missing = [u for u in dict.fromkeys([v, *doubtful[:1].tolist()]) if u not in pool.held]
        if not missing:
            return v if gains.terms[v] <= _MOST_ESTIMATED_LOSS * pool.held[v][0, v] else None
        if inverse.width > 1:
            missing = gains.promising(v, pool, system, min(inverse.width, LANES * left))
        pool.evaluate(missing[: inverse.width], gains)


def farness_bound(inverse: Iterative, group: list[int]) -> float:
    """That of these vertices from below: less the error of the terms that came from solves, but
    no less than the root's resistance to the group."""
    with blas_threads(1):
        first = inverse.ground_first(group[0], len(group))[0]
        farness = start = _first_terms(inverse, group[0], first) - 2
        column = np.empty(len(first) + 1, inverse.dtype)
        for v in group[1:]:
            inverse.columns([v], [column])
            if not inverse.diagonal[v] + first[group[0]] <= _MOST_ESTIMATED_LOSS * column[v]:
                inverse.restart(group)
            u = column / np.sqrt(np.float64(column[v]))
            inverse.ground(v, u, [])
            farness -= u @ u
    solved = start - farness + len(column) * first[group[0]]
    return float(max(farness - inverse.error * solved, (1 - FEW_ULPS) / len(first)))


class _Gains:
    """The diagonals of M and M^2, each with the size of the terms that it came from.

    If they are `exact`, `slack` bounds the rounding of the second. The first is kept low by its
    own rounding, so that no gain is above the sum of `squares` and `slack` over it.
    """

    def __init__(
        self,
        group: list[int],
        diagonal: Array,
        terms: Array,
        squares: Array,
        square_terms: Array,
        exact: bool,
    ) -> None:
        self._rounding = _ROUNDING * exact
        self.terms, self._square_terms = terms, square_terms
        self.diagonal, self.squares = diagonal - self._rounding * terms, squares
        self.slack = self._rounding * square_terms
        self._retire(group)

    @classmethod
    def after_first(cls, inverse: Grounded, first: int, c: Array, square: Array) -> "_Gains":
        """With c = Omega e_s: M_vv = Omega_vv - 2 c_v + c_s, and, as Omega's columns sum to one,
        (M^2)_vv = (Omega^2)_vv - 2 (Omega c)_v + |c|^2 + (n + 1)(c_v - c_s)^2."""
        terms = inverse.diagonal + c[first]
        positive = inverse.squares + c @ c + (len(c) + 1) * (c - c[first]) ** 2
        return cls(
            [first], terms - 2 * c, terms, positive - 2 * square, np.abs(positive), inverse.exact
        )

    def _retire(self, v: int | list[int]) -> None:
        self.diagonal[v], self.squares[v], self.slack[v] = 1, -np.inf, 0

    def evaluated(self, v: int, column: Array) -> None:
        """A column's rounding is that of the square root of the terms, and so is far less."""
        self.diagonal[v] = column[v] - self._rounding * self.terms[v]
        self.squares[v] = column @ column
        error = self._rounding * np.sqrt(self._square_terms[v])
        self.slack[v] = error * (2 * np.sqrt(self.squares[v]) + error)

    def of(self, vertices: Array | list[int] | slice) -> Array:
        return self.squares[vertices] / np.maximum(self.diagonal[vertices], _TINY)

    def leader(self) -> tuple[int, Array]:
        """The first vertex of the highest gain, and those whose rounding leaves it in doubt."""
        entries, squares, slack = np.maximum(self.diagonal, _TINY), self.squares, self.slack
        highest = (squares + slack) / entries
        v = int(highest.argmax())
        # No vertex below this one's lowest possible gain can matter.
        near = np.flatnonzero(highest >= _less_a_tie((squares[v] - slack[v]) / entries[v]))
        if not len(near):
            raise StalledError("the gains are not finite")
        if len(near) > 1:
            assured = ((squares[near] - slack[near]) / entries[near]).max()
            near = near[highest[near] >= _less_a_tie(assured)]
            gains = self.of(near)
            v = int(near[np.argmax(gains >= _less_a_tie(gains.max()))])
        if not self._rounding:
            return v, near[:0]
        vague = slack[near] > _TIE / 10 * squares[near]
        return v, near[vague | (self.terms[near] > MOST_LOSS * entries[near])]

    def promising(self, leader: int, pool: "_Pool", system: System, count: int) -> list[int]:
        """The leader and the next best, but none that a better one would spoil."""
        gains, graph = self.of(slice(None)), system.graph
        best = np.argpartition(-gains, min(_SHORTLIST * count, len(gains) - 1))[
            : _SHORTLIST * count
        ]
        best = best[np.lexsort((best, -gains[best]))]
        spoiled = np.zeros(graph.n, np.bool_)
        found = [leader]
        passed_over: list[int] = []
        for v in best[np.isfinite(gains[best])].tolist():
            if len(found) == count:
                break
            if v not in pool.held and v != leader:
                (passed_over if spoiled[v] else found).append(v)
            if not spoiled[v]:
                row = slice(graph.indptr[v], graph.indptr[v + 1])
                others = graph.indices[row]
                pulls = system.alpha * (1 if graph.weights is None else graph.weights[row])
                ties = pulls * np.sqrt(np.abs(self.diagonal[others] * self.diagonal[v]))
                spoiled[others[ties > _RIVALRY]] = True
        return (found + passed_over)[:count]

    def downdate(self, v: int, u: Array, image: Array) -> None:
        """The diagonals of M - uu' and of its square, given image = Mu."""
        own = u[:-1]
        self.diagonal -= own * own
        self.squares += own * (own * (u @ u) - 2 * image[:-1])
        self._retire(v)


def _less_a_tie(gain: float) -> float:
    return gain - _TIE * abs(gain)


class _Pool:
    """M e_v and M^2 e_v for the leading candidates. They are solved for in blocks, and then kept up
    to date without solving, until they are chosen or better ones need their room."""

    def __init__(self, inverse: Grounded) -> None:
        self._inverse = inverse
        shape = (2, len(inverse.diagonal) + 1)
        self._free = [np.zeros(shape, inverse.dtype) for _ in range(1 + 3 * inverse.width // 2)]
        self.held: dict[int, Array] = {}
        self._solved: dict[int, float] = {}

    def evaluate(self, vertices: list[int], gains: _Gains) -> None:
        worst_first = sorted(self.held, key=lambda v: (gains.of([v])[0], -v))
        for v in worst_first[: max(0, len(vertices) - len(self._free))]:
            self._free.append(self.held.pop(v))
        pairs = [self._free.pop() for _ in vertices]
        columns, images = ([pair[side] for pair in pairs] for side in (0, 1))
        self._inverse.columns(vertices, columns)
        # One at a time, an image can wait until its vertex is chosen.
        if self._inverse.width > 1:
            self._inverse.times(columns, images)
        for v, column in zip(vertices, columns, strict=True):
            gains.evaluated(v, column)
            self._solved[v] = column[v]
        self.held |= zip(vertices, pairs, strict=True)

    def take(self, v: int) -> tuple[Array, Array]:
        """Put v into the group. Returns u and Mu."""
        pair = self.held.pop(v)
        self._free.append(pair)
        if self._inverse.width == 1:
            self._inverse.times([pair[0]], [pair[1]])
        pair /= np.sqrt(pair[0, v])
        u, image = pair.astype(np.float64)
        others, length = list(self.held), u @ u
        self._inverse.ground(v, u, others)

        # A column m becomes m - u u_v. Its image loses u_v Mu, and u times u'm for the new m.
        changes = [(self.held[w], u[w], image[w] - length * u[w]) for w in others]
        self._inverse.update(changes, pair)
        for w in others * (not self._inverse.exact):
            if _STALE * self.held[w][0, w] < self._solved[w]:
                self._free.append(self.held.pop(w))
        return u, image
