"""The forms of the edges: b'M^-1 b for b = e_u - e_v, which is also b'Kb.

With h and t as in `elimination/reduction.py`, that is

    b' M_PP^-1 b + ground (t_u - t_v)^2 / W + the core's form of h_u - h_v.
"""

from collections.abc import Iterator

import numpy as np

from ..elimination.reduction import Periphery, reduce
from ..rounding import FEW_ULPS, Intervals, rounding
from ..runtime.jit import Array, kernel
from ..solver.entries import Sides
from ..solver.tree import Tree
from ..system import System
from .forms import Forms

# The edges that are in hand at once, each with about `EDGE_BYTES`; and those that the pilot sees.
PART, EDGE_BYTES, _SAMPLE = 1 << 19, 450, 1 << 15
# Sure bounds spare an edge its local solution if they are within this share of its width.
_SURE_SHARE = 0.05


class SureBounds:
    """By Rayleigh's law, in an undirected system. With all other edges cut, an edge and its ends'
    grounds are left. With all other vertices joined to the ground, so are its ends' other edges."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._diagonal = (system.ground + system.pulls) * (1 + rounding(system.graph.n))

    def of(self, u: Array, v: Array, weights: Array | None) -> tuple[Array, Array]:
        system = self._system
        own = system.alpha * (np.ones(len(u)) if weights is None else weights)
        with np.errstate(divide="ignore", over="ignore"):
            around = 1 / (1 / (self._diagonal[u] - own) + 1 / (self._diagonal[v] - own))
            return (1 - FEW_ULPS) / (own + around), (1 + FEW_ULPS) / (own + system.ground / 2)


class EdgeForms(Forms):
    """The vertices' own forms only guide the local solutions."""

    loose_floors = True

    def __init__(self, system: System, threads: int) -> None:
        reduction = reduce(system, for_edges=True)
        super().__init__(system, threads, reduction)
        self.periphery = reduction.periphery
        self.count, self.bounds = system.graph.m, SureBounds(system)
        self.resistance = Tree(self.matrix).resistance if self.matrix.n else 0.0
        self._ends = system.graph.edges()

    def parts(self) -> Iterator[Forms]:
        for first in range(0, self.count, PART):
            yield self._part(slice(first, first + PART))

    def sample(self) -> Forms:
        return self._part(slice(None, None, -(-self.count // _SAMPLE)))

    def _part(self, edges: slice) -> Forms:
        u, v, weights = self._ends
        return _Part(self, u[edges], v[edges], None if weights is None else weights[edges])


class _Part(Forms):
    leaders = 0

    def __init__(self, whole: EdgeForms, u: Array, v: Array, weights: Array | None) -> None:
        scale, count = whole.matrix.scale, len(u)
        self.core, self.count, self.scales = np.empty(0, np.intp), count, np.float64(1 / scale)
        shape = count, max(2, whole.sides.rows.shape[1])
        self.sides = Sides(np.full(shape, -1, np.int32), np.zeros(shape))
        offsets, terms, self._sizes = np.zeros((3, count))
        ends = u.copy(), v.copy()
        _subtract_ends(whole.periphery, whole.sides, *ends, self.sides, offsets, terms, self._sizes)
        self.offsets, self._terms = scale * np.maximum(offsets, 0), scale * terms
        self._sure, self._resistance = whole.bounds.of(u, v, weights), whole.resistance
        self._rounding, joined = 4 * rounding(len(whole.offsets)), self.sides.rows[:, 0] >= 0
        self.floors, self._ceilings = (
            np.maximum(scale * side - self.offsets, 0) * joined for side in self._sure
        )

    def sure(self) -> Intervals:
        return Intervals(self.floors.copy(), self.floors.copy(), self._ceilings.copy())

    def hoped(self, widths: Array) -> Intervals:
        near = self._ceilings - self.floors <= _SURE_SHARE * widths
        return Intervals(self.floors, self.floors, np.where(near, self._ceilings, np.inf))

    def follow(self, found: Intervals) -> None:
        """No edge follows from another."""

    def efforts(self, items: Array, degrees: Array) -> Array:
        rows = self.sides.rows[items]
        return (degrees[rows] * (rows >= 0) * np.abs(self.sides.values[items])).sum(axis=1) + 1

    def values(self, found: Intervals) -> Intervals:
        """The chances are rounded too, which moves the root of a form by at most `off`."""
        off = self._rounding * self._sizes * np.sqrt(self._resistance)
        slack = self._rounding * (self._terms + found.upper) + off * (2 * found.upper**0.5 + off)
        sides = zip(found, (-slack, 0, slack), strict=True)
        lower, values, upper = (self.scales * (self.offsets + x + by) for x, by in sides)
        lower, upper = lower.clip(*self._sure), upper.clip(*self._sure)
        return Intervals(lower, values.clip(lower, upper), upper)


@kernel
def _subtract_ends(
    periphery: Periphery,
    walks: Sides,
    tails: Array,
    heads: Array,
    sides: Sides,
    offsets: Array,
    terms: Array,
    sizes: Array,
) -> None:
    """`terms` has the sizes of the offset's terms, and `sizes` those of the rounded chances.

    Of two joined vertices, one in the periphery has all the other's entries into the core. The
    side begins with its row of the highest degree, by which the edges are put in order.
    """
    own, times, spreads, later, inverse = periphery
    for e in range(len(tails)):
        u, v, count, between = tails[e], heads[e], 0, 0.0
        rows, values = sides.rows[e], sides.values[e]
        for side in range(2):
            end, other = (v, u) if side else (u, v)
            for a in range(later.shape[1]):
                between += inverse[end, a] * (later[end, a] == other)
                row, chance, place = walks.rows[end, a], walks.values[end, a], 0
                if row < 0:
                    continue
                while place < count and rows[place] != row:
                    place += 1
                rows[place], count = row, max(count, place + 1)
                values[place] += -chance if side else chance
                sizes[e] += chance * (own[u] + own[v] > 0)
        for a in range(1, count):
            if rows[a] > rows[0]:
                rows[0], rows[a] = rows[a], rows[0]
                values[0], values[a] = values[a], values[0]
        offsets[e] = own[u] + own[v] - 2 * between + spreads[u] * (times[u] - times[v]) ** 2
        terms[e] = own[u] + own[v] + 2 * between + spreads[u] * (times[u] + times[v]) ** 2
