"""Bounds on diagonal entries, from one solve for each."""

from collections.abc import Iterator

import numpy as np

from ..contract import Parameters
from ..rounding import Intervals, rounding
from ..runtime.jit import Array
from ..runtime.lanes import LANES
from ..runtime.threads import share
from ..system import System
from .block import Solver, Solvers
from .matrix import Matrix

# No interval is made narrower than this, relatively, since rounding would widen it again.
_NARROWEST = 1e-13


def entry_bounds(
    solver: Solver,
    rows: Array,
    relative: Array | float,
    absolute: float,
    threads: int,
    title: str | None,
) -> Intervals:
    """For these rows of the system, in its own terms, and but for rounding within both widths.

    Given two columns of rows, it bounds the forms of e_u - e_v. A negative v stands for none.
    """
    rows = np.c_[rows, np.full(len(rows), -1)][:, :2]
    lower, upper = np.empty(len(rows)), np.empty(len(rows))
    relative = np.broadcast_to(relative, len(rows))

    def work(claimed: Iterator[int], stop: Array) -> None:
        with solver.block() as block:
            for task in claimed:
                part = slice(task * LANES, (task + 1) * LANES)
                own, other = np.resize(rows[part], (LANES, 2)).T
                widths = np.resize(relative[part], LANES)
                block.b[:] = 0
                block.b[own, np.arange(LANES)] = 1
                block.b[other[other >= 0], np.flatnonzero(other >= 0)] = -1
                # A lower bound on the form, which a component of two vertices reaches.
                least = 0.25 / solver.matrix.diagonal[own]

                def overshoot(widths: Array = widths, least: Array = least) -> Array:
                    forms = np.maximum(block.forms, least)
                    allowed = np.minimum(widths * forms, absolute)
                    return block.errors / np.maximum(allowed, _NARROWEST * forms)

                aims = np.maximum(np.minimum(widths * least, absolute / 4), _NARROWEST * least)
                block.solve(overshoot, 0.5 * aims, stop)
                lower[part] = block.forms[: len(rows[part])]
                upper[part] = (block.forms + block.errors)[: len(rows[part])]

    share(work, -(-len(rows) // LANES), solver.affordable(threads), title)
    return Intervals(lower, lower, upper).widened(3 * rounding(solver.matrix.n))


class Entries:
    """The same for the system itself, by the graph's own vertices."""

    def __init__(self, system: System, parameters: Parameters) -> None:
        self._matrix = Matrix(system, parameters.threads)
        self._solvers, self._parameters = Solvers(self._matrix), parameters

    def rests(self, vertices: Array, relative: Array | float, title: str) -> Intervals:
        """Omega_vv - 1/c. For two columns of vertices, the forms of e_u - e_v less their shares."""
        rows = np.sort(self._matrix.position[vertices].reshape(len(vertices), -1))[:, ::-1]
        joined, found = rows[:, 0] >= 0, np.zeros((3, len(rows)))
        if joined.any():
            rows, widths = rows[joined], np.broadcast_to(relative, len(vertices))[joined]
            settings = (self._parameters.threads, title if self._parameters.progress else None)
            bounds = self._solvers.attempt(
                lambda solver: entry_bounds(solver, rows, widths, np.inf, *settings), widths.min()
            )
            found[:, joined] = np.divide(bounds, self._matrix.scale)
        return Intervals(*found)
