"""M by conjugate gradients with the group pinned, and diagonals by incomplete elimination."""

from collections.abc import Iterator

import numpy as np

from ...contract import Accuracy, Estimate, Parameters
from ...elimination.truncation import LONG_REACH, Truncation, default_tol, rounded_down
from ...errors import StalledError
from ...runtime.jit import Array, kernel, unsigned
from ...runtime.lanes import LANES
from ...runtime.threads import share
from ...solver.block import Solver
from ...solver.matrix import Matrix
from ...system import System
from ..top import find_top
from .grounded import Diagonals, split_diagonal, stepped

# Vertices that are transposed together, so that their rows stay in the cache.
_TILE = 256
# Up to this many vertices and edges, all digits cost next to nothing.
_CHEAP = 100_000
# Beyond that size and up to it: by how much the energy of the error falls for a column, which gives
# a decrease in farness, and for a product that only updates the estimates of the gains; what a
# figure from a column may then be off by, relatively; and by how much the drop tolerance is
# tightened, since the sum of the diagonal enters every farness.
_PRECISION, _CHEAP_PRECISION = (1e-10, 1e-6, 1e-4, 2), (1e-22, 1e-22, 1e-6, 8)
# The energy of an error hides its size at light vertices. So columns are solved for more tightly as
# the ratio of the conductances passes the first of these. Beyond a conductance of the second, the
# rounding at heavy edges hides it too.
_UNEVEN, _TOO_HEAVY = 1e4, 1e10
# Far more than the error of a column.
_CLEAR_LEAD = 1.002


class Iterative:
    """With K the inverse of I + alpha L without the group, and m the root's column of M,
    M = K + mm' / m_root. So a product costs one solve."""

    exact, width = False, 2 * LANES

    def __init__(self, system: System, parameters: Parameters) -> None:
        self._system, self._graph, self._parameters = system, (graph := system.graph), parameters
        cheap = graph.n + graph.m <= _CHEAP
        easy = not graph.weighted and system.reach <= LONG_REACH
        self.dtype = np.float32 if easy and not cheap else np.float64
        heaviest = system.alpha * float(graph.heaviest_edges().max())
        if heaviest > _TOO_HEAVY:
            raise StalledError("rounding at the heavy edges hides the light ones")
        lightest = system.alpha * (
            1 if graph.weights is None else graph.weights.min(initial=np.inf)
        )
        column, product, self.error, tighter = _CHEAP_PRECISION if cheap else _PRECISION
        uneven = 1 if cheap else max(1, heaviest / max(1, lightest) / _UNEVEN)
        self._reductions = column / uneven, product

        def prepare(claimed: Iterator[int], _: Array) -> None:
            for task in claimed:
                if task:
                    self._prepare_solver()
                    continue
                bounds = Truncation(stepped(system), 1).lower_bounds(default_tol(system) / tighter)
                self.diagonal, self.squares = split_diagonal(bounds)

        share(prepare, 2, parameters.threads)

    def _prepare_solver(self) -> None:
        """The strongest vertex is nearly always the first, and need not wait for the diagonals."""
        self._matrix = Matrix(self._system, 1)
        self._solver = Solver(self._matrix, self.dtype)
        self._isolated = np.flatnonzero(self._matrix.position < 0)
        self._root = np.zeros(self._graph.n + 1)
        self._strongest = int(self._graph.strengths().argmax())
        self._its_columns = self._first_columns(self._strongest)

    def _first_columns(self, v: int) -> tuple[Array, Array]:
        unit, column, square = np.zeros((3, self._graph.n + 1), self.dtype)
        unit[v] = 1
        self._solve([unit], [column], self._reductions[0])
        self._solve([column], [square], self._reductions[1])
        return column, square

    def most_central(self) -> int:
        v, column = self._strongest, self._its_columns[0]
        if _CLEAR_LEAD * column[v] < np.delete(self.diagonal, v).min(initial=np.inf):
            return v
        bounds = Estimate(rounded_down(self.diagonal, 0), Accuracy("lower-bound"))
        return int(find_top(self._system, self._parameters, bounds, 1, True)[1].indices[0])

    def ground_first(self, v: int, capacity: int) -> tuple[Array, Array]:
        column, square = self._its_columns if v == self._strongest else self._first_columns(v)
        self._root = np.float64(column[v]) - column
        self._pin(v)
        return column[:-1].astype(np.float64), square[:-1].astype(np.float64)

    def restart(self, group: list[int]) -> Diagonals:
        raise StalledError("the truncated estimates have cancelled")

    def columns(self, vertices: list[int], out: list[Array]) -> None:
        for v, target in zip(vertices, out, strict=True):
            target[:] = 0
            target[v] = 1
        self._solve(out, out, self._reductions[0])

    def times(self, vectors: list[Array], out: list[Array]) -> None:
        self._solve(vectors, out, self._reductions[1])

    def update(self, changes: list[tuple[Array, float, float]], chosen: Array) -> None:
        def work(claimed: Iterator[int], _: Array) -> None:
            for pair, a, b in map(changes.__getitem__, claimed):
                _update(pair, chosen, self.dtype(a), self.dtype(b))

        share(work, len(changes), self._parameters.threads)

    def ground(self, v: int, u: Array, others: list[int]) -> None:
        self._root -= u[-1] * u
        self._pin(v)

    def _pin(self, v: int) -> None:
        if (row := self._matrix.position[v]) >= 0:
            self._solver.pin(row)
        else:
            self._isolated = self._isolated[self._isolated != v]
        self._root[v] = 0

    def _solve(self, vectors: list[Array], out: list[Array], reduction: float) -> None:
        matrix, root = self._matrix, self._root

        def work(claimed: Iterator[int], stop: Array) -> None:
            with self._solver.block() as block:
                for task in claimed:
                    part = slice(task * LANES, (task + 1) * LANES)
                    count = len(vectors[part])
                    # Spare lanes repeat a vector, so that each kernel is compiled once.
                    given, wanted = (tuple((x[part] * LANES)[:LANES]) for x in (vectors, out))
                    through_root = np.zeros(LANES)
                    _gather(given, matrix.position, root, block.b, through_root)
                    alone = [vector[self._isolated] for vector in given[:count]]
                    block.approximate(reduction, stop)
                    constants = block.b_means - block.x_means * self._solver.floating / matrix.scale
                    through_root /= root[-1] or 1
                    solution = (block.x, matrix.scale, matrix.components, constants)
                    _scatter(*solution, matrix.position, root, through_root, wanted, count)
                    for target, values in zip(wanted, alone, strict=False):
                        target[self._isolated] += values

        share(work, -(-len(vectors) // LANES), self._solver.affordable(self._parameters.threads))


@kernel
def _gather(
    vectors: tuple[Array, ...], position: Array, root: Array, b: Array, dots: Array
) -> None:
    """Make the vectors the columns of b, and take their products with the root's column."""
    for first in range(0, len(position), _TILE):
        for lane in range(LANES):
            vector, total = vectors[lane], 0.0
            for v in range(unsigned(first), unsigned(min(first + _TILE, len(position)))):
                total += root[v] * vector[v]
                if position[v] >= 0:
                    b[unsigned(position[v]), lane] = vector[v]
            dots[lane] += total
    for lane in range(LANES):
        dots[lane] += root[-1] * vectors[lane][-1]


@kernel
def _scatter(
    x: Array,
    scale: float,
    components: Array,
    constants: Array,
    position: Array,
    root: Array,
    through_root: Array,
    vectors: tuple[Array, ...],
    count: int,
) -> None:
    inverse = 1 / scale
    for first in range(0, len(root), _TILE):
        for lane in range(count):
            vector = vectors[lane]
            for v in range(first, min(first + _TILE, len(root))):
                value, row = root[v] * through_root[lane], position[v] if v < len(position) else -1
                if row >= 0:
                    value += x[unsigned(row), lane] * inverse + constants[components[row], lane]
                vector[v] = value


@kernel
def _update(pair: Array, chosen: Array, a: float, b: float) -> None:
    for v in range(unsigned(pair.shape[1])):
        pair[0, v] -= a * chosen[0, v]
        pair[1, v] -= a * chosen[1, v] + b * chosen[0, v]
