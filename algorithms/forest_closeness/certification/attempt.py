"""The stages of a proof in one precision: a first few probes and a pilot, the other probes, the
local solutions, and full solves for the vertices that are left.

All numbers are in the system's terms: scaled, and without each component's constant part.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..contract import Parameters
from ..elimination.truncation import rest_bounds
from ..rounding import Intervals
from ..runtime import memory, rates
from ..runtime.jit import Array
from ..runtime.lanes import LANES, aligned_zeros
from ..runtime.threads import share
from ..solver.block import Solver
from ..solver.entries import entry_bounds
from . import refinement
from .intervals import BLOCK_COUNTS, Factors, factors, intervals
from .probes import Probes
from .refinement import BOUND, DEGREE, DIAGONAL, LATER, LEVELS, SHARE, SQUARES, START, WIDTH, Aim

# The blocks of probes that the pilot has in hand, and those that it plans for.
_FIRST_BLOCKS, _PILOT_BLOCKS = 2, 4
# Its sample has at least this many vertices, and at least one in this many.
_PILOT_VERTICES, _PILOT_STRIDE = 300, 100
# It first tries one in this many of them, and stops there if all would cost this many blocks.
_SCOUTING, _DEAR = 64, 10
# Vertices in a task, and in one of the pilot's.
_PER_TASK, _PER_PILOT_TASK = 256, 8
# The vertices that one local solution may meet.
_SCRATCH_ROOM = 1 << 17
# Passes over the vertices that are not proven yet, before they are solved for.
_SWEEPS = 3
# Moving a value costs Kendall's tau about this much times the share of vertices near it. Near is
# within this difference of the logarithms.
_DISORDER, _NEAR = 1e-3, 0.02
# Shares of a width to aim for: for rounding, and while some probes are still unseen.
_AIM, _UNSEEN_MARGIN = 0.99, 1.6
# What a solve costs besides its iterations, in iterations.
_OVERHEAD = 4
# A full solve takes a probe's work for this many digits, and always between these shares of it.
_PROBE_DIGITS, _SOLVE_SHARES = 6, (0.6, 1.5)
# Steps for a vertex: what no number of probes saves, and what it may take before a full solve.
_LEAST_STEPS, _FREE_STEPS = 100.0, 2000
# The other steps fall with this power of the remainder that is allowed. The projections onto this
# many blocks take as long as all the rest.
_SLACK_POWER, _PROJECTED_BLOCKS = 0.9, 24
# Stands for no bound on a relative width.
_ANY_WIDTH = 1e9
# Of a leaf's entry, relatively.
_LEAF_ROUNDING = 1e-14


def least_bytes(n: int, m: int, blocks: int, itemsize: int = 4) -> int:
    """With the smooth vectors, the first probes, and these bytes of the solver's `blocks`."""
    return (1 + _FIRST_BLOCKS) * 2 * n * LANES * itemsize + blocks + 300 * n + 40 * m


class Attempt:
    """Making one runs the pilot. The bounds of `truncated` steer the local solutions, and they are
    the values wherever the guarantee allows."""

    def __init__(self, solver: Solver, parameters: Parameters, delta: float) -> None:
        self.solver, self._matrix, self._parameters = solver, solver.matrix, parameters
        self._delta, self._rtol = delta, parameters.rtol or math.inf
        self._epsilon = (parameters.epsilon or math.inf) * self._matrix.scale
        self._threads = solver.affordable(parameters.threads)
        self._held = self._room_for_blocks()
        self._probes = Probes(solver, parameters.seed, self._held)
        first = [partial(self._probes.draw, b, 1 + b) for b in range(_FIRST_BLOCKS)]
        self._each([self._tabulate, self._probes.smooth, *first], "probing")
        self._each([partial(self._probes.deflate, 1 + b) for b in range(_FIRST_BLOCKS)], "probing")
        self._batch = range(_FIRST_BLOCKS)
        self.blocks, self.seconds_left = self._pilot()
        self.solved = 0

    def _room_for_blocks(self) -> int:
        """As many as fit into half of the memory that the rest of the proof leaves free."""
        n, itemsize = self._matrix.n, np.dtype(self.solver.dtype).itemsize
        least = least_bytes(n, self._matrix.m, self._threads * self.solver.block_bytes(), itemsize)
        memory.require(least, "certified", "use the method truncated")
        room = (
            (memory.available_bytes() - least) // (2 * n * LANES * itemsize) + _FIRST_BLOCKS
        ) // 2
        return int(max(_FIRST_BLOCKS, min(BLOCK_COUNTS[-1], room)))

    def finish(self) -> Intervals:
        matrix, leaves = self._matrix, self.solver.triangle.leaves
        scale = factors(self.blocks, matrix.n, self._delta)
        bounds = self._table[:, BOUND]
        found = Intervals(bounds.copy(), bounds.copy(), np.full(matrix.n, np.inf))
        # Neighbours follow each other in this order, and share much of their supports.
        pending = matrix.queue[matrix.queue >= leaves].astype(np.int64)
        levels, held = np.zeros(len(pending), np.int64), self._held
        for _ in range(_SWEEPS):
            figures = self._sweep(pending, levels, scale, held)
            done = levels < LEVELS
            self._narrow(
                found, pending[done], *intervals(figures[done], scale, self._probes.rounding())
            )
            again = ~self._is_proven(found, pending) & (levels + 1 < LEVELS)
            pending, levels = pending[again], levels[again] + 1
            if len(pending) <= LANES * self.blocks * (held < self.blocks):
                break
        self._solve_the_rest(found)
        self._follow_parents(found)
        lower, values, upper = found
        floor = np.maximum(upper * (1 - min(self._rtol, 1)), upper - self._epsilon)
        ceiling = np.minimum(lower * (1 + min(self._rtol, _ANY_WIDTH)), lower + self._epsilon)
        return Intervals(lower, np.clip(values.clip(lower, upper), floor, ceiling), upper)

    def _each(self, tasks: list[Callable[[Array], None]], title: str) -> None:
        def work(claimed: Iterator[int], stop: Array) -> None:
            for task in claimed:
                tasks[task](stop)

        share(work, len(tasks), self._threads, self._title(title))

    def _title(self, verb: str) -> str | None:
        return f"certified, {verb}" if self._parameters.progress else None

    def _tabulate(self, _: Array) -> None:
        """An interval may be wider than `rtol` on one side, at the price of moving the value. That
        is allowed where few other values lie near."""
        matrix, rows = self._matrix, self._matrix.rows
        bounds = rest_bounds(matrix.system, replace(self._parameters, threads=1))[matrix.order]
        bounds = np.maximum(matrix.scale * bounds, (1 - matrix.shares) ** 2 / matrix.diagonal)
        bins = (np.log(bounds / bounds.min()) / _NEAR).astype(np.intp)
        density = np.bincount(bins)[bins] / (_NEAR * matrix.n)
        table = aligned_zeros(((matrix.n + 1) // 2,), np.float64).reshape(-1, 8)[: matrix.n]
        table[:, START], table[:, DEGREE] = (rows.start[:-1], np.diff(rows.start))
        table[:, LATER] = rows.middle - rows.start[:-1]
        table[:, DIAGONAL], table[:, BOUND] = matrix.diagonal, bounds
        table[:, SHARE] = matrix.shares
        rtol = min(self._rtol, 1.0)
        extra = np.minimum(rtol * (1 - rtol) / (1 + rtol), 100 * rtol * _DISORDER / density)
        table[:, WIDTH] = _AIM * (rtol + extra) if rtol < 1 else _ANY_WIDTH
        refinement.mean_spills(rows, bounds, table)
        self._table = table

    def _block_work(self) -> float:
        """One block of probes, in steps of a local solution."""
        sweep = self._matrix.m - self.solver.triangle.leaves + self._matrix.n
        iterations = (
            sum(map(self._probes.iterations.__getitem__, range(_FIRST_BLOCKS))) / _FIRST_BLOCKS
        )
        return (iterations + _OVERHEAD) * sweep * rates.SWEPT_ITEM / rates.REFINING_STEP

    def _solve_work(self) -> float:
        """One vertex's share of a block of full solves, which need fewer digits."""
        digits = -math.log10(min(self._rtol, self._epsilon))
        return float(np.clip(digits / _PROBE_DIGITS, *_SOLVE_SHARES)) * self._block_work() / LANES

    def _pilot(self) -> tuple[int, float]:
        """Refine a sample of every degree, to choose the number of blocks and predict the time.

        Twice the probes allow about twice the remainder, which about halves the local work.
        """
        n, leaves = self._matrix.n, self.solver.triangle.leaves
        stride = min(_PILOT_STRIDE, 1 + (n - leaves) // _PILOT_VERTICES)
        scale = factors(_PILOT_BLOCKS, n, self._delta)
        if not math.isfinite(scale.high):
            scale = factors(BLOCK_COUNTS[-1], n, self._delta)
        aim = self._aim(scale, _FIRST_BLOCKS)
        # Where local solutions are of little use, even the pilot is dear, as a few vertices show.
        for step in (min(_SCOUTING * stride, n - leaves), stride):
            sample = np.arange(n - 1 - step // 2, leaves - 1, -step)
            levels = np.zeros(len(sample), np.int64)
            work = self._refine(sample, levels, aim, _FIRST_BLOCKS, _PER_PILOT_TASK)[1]
            work = step * (work + (levels == LEVELS).sum() * self._solve_work())
            if work / stride > max(_DEAR * self._block_work(), 1 / rates.REFINING_STEP):
                break
        least = min(work, _LEAST_STEPS * (n - leaves))

        def total(blocks: int) -> float:
            own = factors(blocks, n, self._delta)
            slack = (own.high * own.probes - 1) / (scale.high * scale.probes - 1)
            refining = (least + (work - least) * slack**_SLACK_POWER) * (_PROJECTED_BLOCKS + blocks)
            refining /= _PROJECTED_BLOCKS + _FIRST_BLOCKS
            return (blocks - _FIRST_BLOCKS) * self._block_work() + refining

        blocks = min(BLOCK_COUNTS, key=lambda count: np.nan_to_num(total(count), nan=np.inf))
        return blocks, total(blocks) * rates.REFINING_STEP

    def _sweep(self, vertices: Array, levels: Array, scale: Factors, held: int) -> Array:
        """The first batch of probes chooses each vertex's level. The others add their squares."""
        batches = [range(b, min(b + held, self.blocks)) for b in range(0, self.blocks, held)]
        for batch in batches:
            self._load(batch)
            if batch is batches[0]:
                aim = self._aim(scale, len(batch), 1.0 if len(batches) == 1 else _UNSEEN_MARGIN)
                figures = self._refine(vertices, levels, aim, len(batch))[0]
                continue
            done = levels < LEVELS
            more = self._refine(
                vertices[done], levels[done], aim._replace(refines=False), len(batch)
            )
            figures[done, SQUARES] += more[0][:, SQUARES]
        return figures

    def _load(self, batch: range) -> None:
        kept = len(self._batch) if self._batch.start == batch.start else 0
        places = range(kept, len(batch))

        def draw(place: int, stop: Array) -> None:
            self._probes.draw(batch[place], 1 + place, stop)
            self._probes.deflate(1 + place, stop)

        self._each([partial(draw, place) for place in places], "probing")
        self._batch = batch

    def _aim(self, scale: Factors, blocks: int, margin: float = 1.0) -> Aim:
        """With `blocks` in hand, the sum of squares is scaled up to all the probes."""
        unseen = scale.probes / (LANES * blocks)
        part = 1 / (scale.high * scale.probes - 1)
        limit = int(3 * max(self._solve_work(), _FREE_STEPS))
        high = margin * unseen * scale.high
        return Aim(unseen * scale.low, high, _AIM * self._epsilon, part, limit, True)

    def _refine(
        self, vertices: Array, levels: Array, aim: Aim, blocks: int, size: int = _PER_TASK
    ) -> tuple[Array, int]:
        """Returns each vertex's figures and the work, and leaves its last level in `levels`."""
        figures, matrix = np.zeros((len(vertices), 4)), self._matrix
        tables = (self._probes.values[: 1 + blocks], self._probes.images[: 1 + blocks], aim)

        def work(claimed: Iterator[int], stop: Array) -> int:
            room = min(matrix.m, _SCRATCH_ROOM) + int(matrix.rows.start[-1] - matrix.rows.start[-2])
            shared, spent = (matrix.rows, self._table, refinement.new_scratch(matrix.n, room)), 0
            for task in claimed:
                part = slice(task * size, (task + 1) * size)
                spent += refinement.refine(
                    *shared, *tables, vertices[part], levels[part], figures[part], stop
                )
            return spent

        tasks = -(-len(vertices) // size)
        return figures, sum(share(work, tasks, self._parameters.threads, self._title("refining")))

    def _narrow(
        self, found: Intervals, rows: Array, lower: Array, values: Array, upper: Array
    ) -> None:
        """The estimate replaces the table's bound only where the probes show that to be too low."""
        found.values[rows] = np.where(lower > found.values[rows], values, found.values[rows])
        found.lower[rows] = np.maximum(found.lower[rows], lower)
        # Bounds cross only by rounding, or if an interval has missed.
        found.upper[rows] = np.maximum(np.minimum(found.upper[rows], upper), found.lower[rows])

    def _is_proven(self, found: Intervals, rows: Array | slice) -> Array:
        """Whether some value is near enough to every point of the interval."""
        lower, upper = found.lower[rows], found.upper[rows]
        reach = [np.minimum(self._rtol * end, self._epsilon) for end in (lower, upper)]
        return np.isfinite(upper) & (upper - lower <= reach[0] + reach[1])

    def _solve_the_rest(self, found: Intervals) -> None:
        leaves = self.solver.triangle.leaves
        rows = leaves + np.flatnonzero(~self._is_proven(found, slice(leaves, None)))
        widths = (min(self._rtol, 1.0), self._epsilon)
        solved = entry_bounds(self.solver, rows, *widths, self._threads, self._title("solving"))
        self._narrow(found, rows, *solved)
        self.solved = len(rows)

    def _follow_parents(self, found: Intervals) -> None:
        """A leaf with pivot p and multiplier y has y^2 times its neighbour's entry, plus
        (1 - (1 + y) / c) / p. So its interval is the narrower one, absolutely and relatively."""
        matrix, rows, leaves = self._matrix, self._matrix.rows, self.solver.triangle.leaves
        parents, pivots = rows.neighbours[:leaves], matrix.diagonal[:leaves]
        multipliers = (rows.weights[:leaves] if len(rows.weights) else rows.unit) / pivots
        own = (1 - (1 + multipliers) * matrix.shares[:leaves]) / pivots
        sides = (own + multipliers**2 * side[parents] for side in found)
        self._narrow(found, np.arange(leaves), *Intervals(*sides).widened(_LEAF_ROUNDING))
