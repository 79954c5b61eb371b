"""What a proof bounds: for each vertex, a quadratic form in the inverse of one matrix."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..contract import Parameters
from ..elimination.reduction import Reduction, reduce
from ..elimination.truncation import rest_bounds
from ..rounding import Intervals, rounding
from ..runtime.jit import Array, kernel
from ..solver.block import Solver
from ..solver.entries import Sides, form_bounds
from ..solver.matrix import Matrix
from ..system import System
from .probes import Probes

# The degree that a vertex of the periphery counts with.
_PERIPHERAL_DEGREE = 4


class Forms:
    """Vertex v's value is scales[v] times the sum of offsets[v] and the form of its right-hand
    side. `floors` are lower bounds on the forms, and `core` has the vertex of each row. There are
    `count` values in all.

    Without directions the value is the rest, and the matrix is that of the core.
    """

    # The most central vertices are solved for: a hundred, and those that may yet overtake them.
    leaders = 112
    # Whether the floors are so low that the widths should follow the first local solutions.
    loose_floors = False
    arcs: Any = None
    floors: Array
    scales: Any

    def __init__(self, system: System, threads: int, reduction: Reduction | None = None) -> None:
        self._system, reduction = system, reduction or reduce(system)
        self.matrix = matrix = Matrix(reduction.core, threads, reduction.masses)
        rows = np.r_[matrix.position.clip(-1), np.int32(-1)][reduction.entries]
        self.sides, self.core = Sides(rows, reduction.chances), reduction.vertices[matrix.order]
        self.offsets, self._terms = matrix.scale * reduction.offsets, matrix.scale * reduction.terms
        self.scales = np.full(system.graph.n, 1 / matrix.scale)
        self.shares, self.count = system.shares(), system.graph.n

    def parts(self) -> Iterator["Forms"]:
        """Those that are proven together, in the order of the values."""
        yield self

    def sample(self) -> "Forms":
        """For the pilot."""
        return self

    def find_floors(self, parameters: Parameters) -> Array:
        """From `truncated`, or the vertex's own edges."""
        system = self._system
        plain = (1 - 1 / system.sizes()) ** 2 / np.maximum(system.ground + system.pulls, 1e-300)
        bounds = np.maximum(rest_bounds(system, replace(parameters, threads=1)), plain)
        return np.maximum(self.matrix.scale * bounds - self.offsets, 0)

    def find_leaders(self) -> Array:
        if not self.leaders:
            return np.empty(0, np.intp)
        values = self.shares + self.scales * (self.offsets + self.floors)
        leaders = np.argpartition(values, min(self.count, self.leaders) - 1)[: self.leaders]
        return np.sort(leaders[self.sides.rows[leaders, 0] >= 0])

    def efforts(self, items: Array, degrees: Array) -> Array:
        """About in proportion to the work of their local solutions, given each row's degree."""
        rows = self.sides.rows[items, 0]
        return np.where(self.core[rows] == items, degrees[rows], _PERIPHERAL_DEGREE)

    def sure(self) -> Intervals:
        """What is known without a probe."""
        return Intervals(self.floors.copy(), self.floors.copy(), np.full(self.count, np.inf))

    def hoped(self, widths: Array) -> Intervals:
        """What would follow if the core alone had local solutions."""
        return self._from_core(self.floors, self.floors + widths)

    def probes(self, solver: Solver, seed: int, held: int) -> Probes:
        return Probes(solver, seed, held)

    def follow(self, found: Intervals) -> None:
        """Narrow the intervals of the periphery by those of the core."""
        _follow(self.sides, self.core, *found)

    def _from_core(self, floors: Array, upper: Array) -> Intervals:
        """What follows from these upper bounds at the core alone."""
        found = Intervals(floors.copy(), floors.copy(), np.full(len(floors), np.inf))
        found.upper[self.core] = upper[self.core]
        self.follow(found)
        return found

    def solve(self, solver: Solver, vertices: Array, widths: Array, *sharing: Any) -> Intervals:
        sides = Sides(*(each[vertices] for each in self.sides))
        return form_bounds(solver, sides, np.inf, widths, *sharing)

    def values(self, found: Intervals) -> Intervals:
        """The reduction's rounding is relative to its terms, and to the largest that a form could
        be if its entries did not cancel."""
        largest = self._from_core(np.zeros(len(self.offsets)), found.upper)
        slack = 4 * rounding(len(self.offsets)) * (self._terms + largest.upper)
        sides = zip(found, (-slack, 0, slack), strict=True)
        return Intervals(*(self.scales * np.maximum(self.offsets + x + by, 0) for x, by in sides))


@kernel
def _follow(sides: Sides, core: Array, lower: Array, values: Array, upper: Array) -> None:
    """The root of a form is a norm, so it is at most the sum of its parts' roots. With one entry
    into the core, the form is that entry's times the square of its chance."""
    rows, chances = sides
    for v in range(len(rows)):
        root = 0.0
        for a in range(rows.shape[1]):
            if rows[v, a] >= 0 and chances[v, a] > 0:
                root += chances[v, a] * np.sqrt(upper[core[rows[v, a]]])
        if rows[v, 0] >= 0 and (rows.shape[1] == 1 or rows[v, 1] < 0):
            u, square = core[rows[v, 0]], chances[v, 0] ** 2
            lower[v], values[v] = (
                max(lower[v], square * lower[u]),
                max(values[v], square * values[u]),
            )
            if u == v:
                continue
        upper[v] = min(upper[v], root * root)
        lower[v], values[v] = min(lower[v], upper[v]), min(values[v], upper[v])
