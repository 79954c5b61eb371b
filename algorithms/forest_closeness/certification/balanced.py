"""The forms of a directed graph. docs/guarantees.md has the proof.

Within the strong components, the rows of M are scaled so that no column has a negative sum. The
result is N, whose symmetric part S is an undirected system, and is the matrix of the probes.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from ..contract import Parameters
from ..errors import StalledError
from ..graph import Graph
from ..graph.arranged import arrange
from ..rounding import Intervals, rounding
from ..runtime.jit import Array, kernel, unsigned
from ..runtime.lanes import LANES, load, store, total, wide
from ..solver.block import Block, Solver
from ..solver.directed import DirectedSolver
from ..solver.directed_block import entry_bounds
from ..solver.entries import Sides
from ..solver.matrix import Matrix
from ..system import System
from .forms import Forms
from .probes import Probes
from .support import Arcs

# The column sums of N are made 1, to within this.
_IMBALANCE = 0.1
# They must be this share of the diagonal, or the rounding of their sums would count.
_LEAST_GROUND = 1e-12


class BalancedForms(Forms):
    """The value is Omega_vv itself."""

    # A directed solve is several times as dear.
    leaders = LANES

    def __init__(self, system: System, threads: int) -> None:
        (cycles, between), n = system.strong_parts, system.graph.n
        leaving = system.alpha * between.strengths()
        self._system = inner = System(cycles, system.alpha, system.ground + leaving)
        scales = DirectedSolver(inner, True).solve(np.ones(n), _IMBALANCE)[0]
        arcs = sparse.diags_array(system.alpha * scales) @ cycles.adjacency()
        # A power of two rounds nothing.
        unit = 2.0 ** -math.ceil(math.log2(max(1, arcs.data.sum() / max(1, cycles.m))))
        both = (unit * arcs + 1j * unit * arcs.T).tocsr()
        lists = both.indptr.astype(np.int64), both.indices.astype(np.int32, copy=False)
        outward, inward = both.data.real.copy(), both.data.imag.copy()
        del arcs, both
        self.scales = unit * scales
        grounds = np.array([self.scales * inner.ground] * 2)
        _add_imbalance(lists[0], outward, inward, grounds[1])
        diagonal = self.scales * (inner.ground + inner.pulls)
        if not ((grounds > _LEAST_GROUND * diagonal).all() and (scales > 0).all()):
            raise StalledError("alpha and the weights leave the directed proof too few digits")
        halves = Graph(*lists, (outward + inward) / 2, cycles.labels)
        self.matrix = matrix = Matrix(System(halves), threads, grounds.mean(axis=0))
        given = (matrix.order, matrix.position, 1.0, 1.0, threads)
        weights = [
            arrange(Graph(*lists, w, cycles.labels), *given).weights for w in (outward, inward)
        ]
        self.arcs = Arcs(weights[0], weights[1], np.ascontiguousarray(grounds[:, matrix.order].T))
        self.sides = Sides(matrix.position.clip(-1)[:, None], np.ones((n, 1)))
        self.core, self.shares, self.offsets = matrix.order, np.zeros(n), 1 / diagonal
        self._least, self.count = self.offsets.copy(), n
        self.offsets[self.core] = matrix.shares

    def find_floors(self, parameters: Parameters) -> Array:
        """No entry is below one over its row's diagonal."""
        return self._least - self.offsets

    def probes(self, solver: Solver, seed: int, held: int) -> Probes:
        return _DirectedProbes(solver, seed, held, self.arcs)

    def follow(self, found: Intervals) -> None:
        """A vertex on no cycle has no form."""
        found.upper[self.sides.rows[:, 0] < 0] = 0

    def solve(self, solver: Solver, vertices: Array, widths: Array, *sharing: Any) -> Intervals:
        scales = self.scales[vertices]
        found = entry_bounds(self._system, vertices, scales * widths, *sharing)
        return Intervals(*(side / scales - self.offsets[vertices] for side in found))

    def values(self, found: Intervals) -> Intervals:
        """Each weight of N is rounded, which changes its inverse by n times that at the most."""
        sides = Intervals(*(self.scales * (self.offsets + side) for side in found))
        return sides.widened(8 * rounding(len(self.scales)))


class _DirectedProbes(Probes):
    """A place has two tables: the probes with their products with N', and with N. Each is shifted
    so that its products sum to zero. There are no smooth vectors."""

    sides = 2

    def __init__(self, solver: Solver, seed: int, held: int, arcs: Arcs) -> None:
        super().__init__(solver, seed, held)
        self._arcs = arcs

    def smooth(self, stop: Array) -> None:
        """Nothing."""

    def deflate(self, place: int, _: Array) -> None:
        """Nothing."""

    def _keep(self, block: Block, number: int, place: int) -> None:
        matrix, arcs, peak = self._matrix, self._arcs, 0.0
        for side, weights in enumerate((arcs.inward, arcs.outward)):
            means = block.means(block.x, arcs.grounds[:, side].copy())
            rows = matrix.rows._replace(weights=weights, masses=arcs.grounds[:, 1 - side].copy())
            tables = self.values[place, side], self.images[place, side]
            given = matrix.components, means, block.x, matrix.diagonal
            peak = max(peak, _store(rows, *given, *tables))
        self.facts.peaks[number] = math.sqrt(peak)


@kernel
def _add_imbalance(indptr: Array, outward: Array, inward: Array, sums: Array) -> None:
    """Add all that leaves each vertex, less all that enters. That nearly cancels, so the rounding
    of each step is kept, as Neumaier does."""
    for v in range(len(sums)):
        sum_, lost = sums[v], 0.0
        for slot in range(indptr[v], indptr[v + 1]):
            for term in (outward[slot], -inward[slot]):
                new = sum_ + term
                lost += (sum_ - new) + term if abs(sum_) >= abs(term) else (term - new) + sum_
                sum_ = new
        sums[v] = sum_ + lost


@kernel
def _store(
    rows: Any,
    components: Array,
    means: Array,
    x: Array,
    diagonal: Array,
    values: Array,
    images: Array,
) -> float:
    """Returns the square of the peak."""
    start, _, neighbours, weights, _, _, grounds = rows
    peak = 0.0
    for j in range(len(x)):
        own = wide(load(x, j))
        value = own - load(means, components[j])
        image = value * grounds[j]
        for slot in range(unsigned(start[j]), unsigned(start[j + 1])):
            image = image + (own - load(x, neighbours[slot])) * weights[slot]
        store(values, j, value)
        store(images, j, image)
        peak = max(peak, total(image * image) / diagonal[j])
    return peak
