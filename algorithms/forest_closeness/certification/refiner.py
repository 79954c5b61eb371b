"""Local solutions for many vertices, on threads and ranks; and a pilot to predict their work."""

import math
from collections.abc import Iterator

import numpy as np

from ..contract import Parameters
from ..runtime import mpi
from ..runtime.jit import Array
from ..runtime.lanes import LANES, aligned_zeros
from ..solver.entries import Sides
from .forms import Forms
from .intervals import Factors
from .narrowing import AIM, Narrowing
from .probes import Probes
from .refinement import LEVELS, PRODUCTS, WORK, Aim, refine
from .support import BOUND, DEGREE, DIAGONAL, LATER, MASS, SHARE, START, add_spills, new_scratch

# Vertices in a task, and in one of the pilot's.
_PER_TASK, _PER_PILOT_TASK = 256, 8
# The vertices that one local solution may have.
_SCRATCH_ROOM = 1 << 16
# The steps that a vertex may always take before it is left to a full solve.
_FREE_STEPS = 2000
# The blocks of probes that the pilot plans for.
_PILOT_BLOCKS = 6
# Its sample has at least this many vertices, and at least one in this many.
_PILOT_VERTICES, _PILOT_STRIDE = 150, 400
# It first tries one in this many of them, and stops there if all would cost this many full solves,
# and these steps.
_SCOUTING, _DEAR, _DEAR_STEPS = 16, 200, 2e8
# The steps for a vertex that no number of probes saves.
_LEAST_STEPS = 100.0
# The other steps fall with this power of the remainder that is allowed. The projections onto this
# many blocks take as long as all the rest.
_SLACK_POWER, _PROJECTED_BLOCKS = 0.9, 24


class Refiner:
    """`solve_work` is a full solve, in steps."""

    def __init__(
        self, forms: Forms, probes: Probes, solve_work: float, parameters: Parameters
    ) -> None:
        self._forms, self._probes = forms, probes
        self._solve_work, self._parameters = solve_work, parameters
        matrix, rows = forms.matrix, forms.matrix.rows
        table = aligned_zeros(((matrix.n + 1) // 2,), np.float64).reshape(-1, 8)[: matrix.n]
        table[:, START], table[:, DEGREE] = rows.start[:-1], np.diff(rows.start)
        table[:, LATER], table[:, DIAGONAL] = rows.middle - rows.start[:-1], matrix.diagonal
        table[:, SHARE], table[:, MASS] = matrix.shares, rows.masses
        plain = (1 - rows.masses * matrix.shares) ** 2 / matrix.diagonal
        table[:, BOUND] = np.maximum(forms.floors[forms.core], plain)
        for weights in forms.arcs[:2] if forms.arcs else [rows.weights]:
            add_spills(rows, weights, table, 1 / probes.sides)
        self._table = table

    def aim(self, scale: Factors, blocks: int, margin: float = 1.0) -> Aim:
        """With `blocks` in hand, the sum of squares is scaled up to all the probes."""
        unseen = scale.probes / (LANES * blocks)
        limit = int(3 * max(self._solve_work, _FREE_STEPS))
        high = margin * unseen * scale.high
        growth = AIM * (self._parameters.rtol or 0) * self._forms.loose_floors
        return Aim(unseen * scale.middle(), high, self._part(scale), limit, True, float(growth))

    def _part(self, scale: Factors) -> float:
        """The remainder that a width of 1 allows."""
        return 1 / (scale.high * scale.probes + (1 if self._forms.arcs else -1))

    def run(
        self,
        of: Narrowing,
        vertices: Array,
        levels: Array,
        aim: Aim,
        blocks: int,
        size: int = _PER_TASK,
    ) -> Array:
        """Returns each vertex's figures, and leaves its last level in `levels`."""
        figures, reached = np.zeros((len(vertices), 1 + PRODUCTS)), np.zeros_like(levels)
        forms, probes, asked = self._forms, self._probes, self._parameters
        matrix, places = forms.matrix, slice(probes.sides - 1, 1 + blocks)
        tables = [x[places].reshape(-1, matrix.n, LANES) for x in (probes.values, probes.images)]
        room = min(matrix.m, _SCRATCH_ROOM) + int(self._table[:, DEGREE].max()) + LANES

        def work(claimed: Iterator[int], stop: Array) -> None:
            scratch = new_scratch(self._table, room, probes.sides)
            for task in claimed:
                own = vertices[part := slice(task * size, (task + 1) * size)]
                sides = Sides(of.forms.sides.rows[own], of.forms.sides.values[own])
                reached[part], goals = levels[part], of.goals[own]
                given = (aim, sides, goals, reached[part], figures[part], stop)
                refine(matrix.rows, forms.arcs, self._table, scratch, *tables, *given)
                of.goals[own] = goals

        title = "certified, refining" if asked.progress else None
        mpi.share(work, -(-len(vertices) // size), asked.threads, title, asked.comm)
        levels[:] = mpi.add_up(reached, asked.comm)
        return mpi.add_up(figures, asked.comm)

    def pilot(self, of: Narrowing, blocks: int, scales: dict[int, Factors]) -> dict[int, float]:
        """With `blocks` in hand, the steps that the vertices would take with each number of them.

        The few vertices of a high degree take most, so they are sampled in proportion to their
        degrees. Twice the probes allow about twice the remainder, which about halves the steps.
        """
        vertices, count, work = of.wanted, len(of.wanted), 0.0
        sizes = of.forms.efforts(vertices, self._table[:, DEGREE])
        stride, ends = min(_PILOT_STRIDE, 1 + count // _PILOT_VERTICES), np.cumsum(sizes)
        scale = scales.get(_PILOT_BLOCKS) or scales[max(scales)]
        # Where local solutions are of little use, even the pilot is dear, as a few vertices show.
        for share in (min(_SCOUTING * stride, count), stride) if count else ():
            step = ends[-1] * share / count
            sample = np.searchsorted(ends, np.arange(step / 2, ends[-1], step))[::-1]
            levels, aim = np.zeros(len(sample), np.int64), self.aim(scale, blocks)
            steps = self.run(of, vertices[sample], levels, aim, blocks, _PER_PILOT_TASK)[:, WORK]
            work = math.fsum((steps + (levels == LEVELS) * self._solve_work) * step / sizes[sample])
            if steps.sum() * _SCOUTING > max(_DEAR * self._solve_work, _DEAR_STEPS):
                break
        least = min(work, _LEAST_STEPS * count)
        return {
            own: (least + (work - least) * (self._part(scale) / self._part(each)) ** _SLACK_POWER)
            * ((_PROJECTED_BLOCKS + own) / (_PROJECTED_BLOCKS + blocks))
            for own, each in scales.items()
        }
