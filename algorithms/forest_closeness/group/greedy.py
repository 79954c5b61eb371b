"""The paper's greedy choice (Algorithm 2, after Li et al.), without an n x n matrix."""

from collections.abc import Iterator

import numpy as np

from ..graph import Graph
from ..runtime.jit import Array
from .grounded import Grounded

# Gains this close, relatively, are a tie, which goes to the first vertex.
_TIE = 1e-9
_ROUNDING = 1e-14
# A candidate that is this strongly tied to a better one will lose its gain when that is chosen.
_RIVALRY = 0.05


def first_farness(inverse: Grounded, v: int, column: Array) -> float:
    return float(inverse.diagonal.sum() - 2 + (len(column) + 1) * column[v])


def greedy(inverse: Grounded, graph: Graph, alpha: float, k: int) -> Iterator[tuple[int, float]]:
    """Yield each chosen vertex with the group's farness so far.

    The gain of v is |M e_v|^2 / M_vv, and choosing v takes uu' off M, with u = M e_v / sqrt(M_vv).
    So the diagonals of M and M^2 give every gain, and u and Mu update them.
    """
    first = inverse.most_central()
    column, square = inverse.ground_first(first, k)
    farness = first_farness(inverse, first, column)
    yield first, farness
    gains, pool = _Gains(inverse, first, column, square), _Pool(inverse)
    for left in range(k - 1, 0, -1):
        while True:
            v, doubtful = gains.leader()
            missing = [
                u for u in dict.fromkeys([v, *doubtful[: inverse.width]]) if u not in pool.held
            ]
            if not missing:
                break
            if inverse.width > 1:
                missing = gains.promising(v, pool, graph, alpha, min(inverse.width, 16 * left))
            pool.evaluate(missing[: inverse.width], gains)
        u, image = pool.take(v)
        gains.downdate(v, u, image)
        farness -= float(u @ u)
        yield v, farness


class _Gains:
    """The diagonals of M and M^2. `slack` bounds the rounding that each entry of the second began
    with, and goes once the vertex has been evaluated."""

    def __init__(self, inverse: Grounded, first: int, c: Array, square: Array) -> None:
        """With c = Omega e_s: M_vv = Omega_vv - 2 c_v + c_s, and, as Omega's columns sum to one,
        (M^2)_vv = (Omega^2)_vv - 2 (Omega c)_v + |c|^2 + (n + 1)(c_v - c_s)^2."""
        positive = inverse.squares + c @ c + (len(c) + 1) * (c - c[first]) ** 2
        self.diagonal, self.squares = inverse.diagonal - 2 * c + c[first], positive - 2 * square
        self.slack = _ROUNDING * np.abs(positive) * inverse.exact
        self._retire(first)

    def _retire(self, v: int) -> None:
        self.diagonal[v], self.squares[v], self.slack[v] = 1, -np.inf, 0

    def of(self, vertices: Array | list[int] | slice) -> Array:
        return self.squares[vertices] / np.maximum(self.diagonal[vertices], 1e-200)

    def leader(self) -> tuple[int, list[int]]:
        """The first vertex of the highest gain, and those whose slack leaves it in doubt."""
        entries, squares, slack = np.maximum(self.diagonal, 1e-200), self.squares, self.slack
        highest = (squares + slack) / entries
        v = int(highest.argmax())
        # No vertex below this one's lowest possible gain can matter.
        near = np.flatnonzero(highest >= _less_a_tie((squares[v] - slack[v]) / entries[v]))
        assured = ((squares[near] - slack[near]) / entries[near]).max()
        near = near[highest[near] >= _less_a_tie(assured)]
        gains = self.of(near)
        doubtful = near[(slack[near] > _TIE / 10 * squares[near]) & (slack[near] > 0)]
        return int(near[np.argmax(gains >= _less_a_tie(gains.max()))]), doubtful[:64].tolist()

    def promising(
        self, leader: int, pool: "_Pool", graph: Graph, alpha: float, count: int
    ) -> list[int]:
        """The leader and the next best, but none that a better one would spoil."""
        gains = self.of(slice(None))
        best = np.argpartition(-gains, min(40 * count, len(gains) - 1))[: 40 * count]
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
                others, weights = (
                    graph.indices[row],
                    1 if graph.weights is None else graph.weights[row],
                )
                ties = alpha * weights * np.sqrt(np.abs(self.diagonal[others] * self.diagonal[v]))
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
            gains.diagonal[v], gains.squares[v], gains.slack[v] = column[v], column @ column, 0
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
        return u, image
