"""The stages of a proof in one precision: a first few probes and a pilot, the other probes, the
local solutions, and full solves for the vertices that are left.

All numbers are in the terms of `Forms`.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ..contract import Parameters
from ..rounding import Intervals
from ..runtime import memory, mpi, rates
from ..runtime.jit import Array
from ..runtime.lanes import LANES
from ..solver.block import Solver
from .forms import Forms
from .intervals import BLOCK_COUNTS, directed_intervals, factors, intervals
from .refinement import LEVELS, SQUARES
from .refiner import Refiner

# The blocks of probes that the pilot has in hand.
_FIRST_BLOCKS = 2
# Passes over the vertices that are not proven yet, before they are solved for.
_SWEEPS = 3
# Shares of a width to aim for: for rounding, and while some probes are still unseen.
_AIM, _UNSEEN_MARGIN = 0.99, 1.6
# The share of its width to which a leader is solved for. Its true error is far smaller again.
_LEADERS_SHARE = 0.2
# What a solve costs besides its iterations, in iterations for each side.
_OVERHEAD = 6
# A full solve takes a probe's work for this many digits, and always between these shares of it.
_PROBE_DIGITS, _SOLVE_SHARES = 6, (0.5, 1.5)
# With directions, it takes this many times as long.
_DIRECTED_SOLVES = 6


def least_bytes(n: int, m: int, blocks: int, itemsize: int = 4) -> int:
    """With the smooth vectors, the first probes, and these bytes of the solver's `blocks`."""
    return (1 + _FIRST_BLOCKS) * 2 * n * LANES * itemsize + blocks + 300 * n + 40 * m


class Attempt:
    """Making one runs the pilot. MPI ranks share every stage, and all get the same bits."""

    def __init__(self, forms: Forms, solver: Solver, parameters: Parameters, delta: float) -> None:
        self._forms, self.solver, self._matrix = forms, solver, solver.matrix
        self._parameters, self._delta, self._comm = parameters, delta, parameters.comm
        self._sides = 1 + (forms.arcs is not None)
        self._threads = solver.affordable(parameters.threads)
        self._held = min(mpi.gather(self._comm, self._room_for_blocks()))
        self._probes = probes = forms.probes(solver, parameters.seed, self._held)
        self._floors = np.zeros(len(forms.offsets))

        def find_floors(_: Array) -> None:
            self._floors[:] = forms.find_floors(parameters)

        first = [partial(probes.draw, b, 1 + b) for b in range(_FIRST_BLOCKS)]
        self._each([find_floors, probes.smooth, *first], "probing")
        mpi.publish(self._comm, 0, [self._floors], None)
        for place in range(1 + _FIRST_BLOCKS):
            probes.publish(place, 1 + place, self._comm)
        deflations = [partial(probes.deflate, 1 + b) for b in range(_FIRST_BLOCKS)]
        self._each(deflations, "probing", everywhere=True)
        self._batch, self.solved = range(_FIRST_BLOCKS), np.empty(0, np.intp)
        self._widths = _AIM * self._allowed(self._floors)
        self._leaders, self._wanted = self._select()
        block, solve = self._work()
        self._refiner = Refiner(forms, probes, np.c_[self._floors, self._widths], solve, parameters)
        every = {count: factors(count, len(self._floors), delta) for count in BLOCK_COUNTS}
        scales = {count: scale for count, scale in every.items() if math.isfinite(scale.high)}
        steps = self._refiner.pilot(self._wanted, _FIRST_BLOCKS, scales)
        self.blocks = min(steps, key=lambda count: count * block + steps[count])
        self._scale = scales[self.blocks]
        left = (
            (self.blocks - _FIRST_BLOCKS) * block + steps[self.blocks] + len(self._leaders) * solve
        )
        self.seconds_left = left * rates.REFINING_STEP
        self.seconds_spent = (1 + _FIRST_BLOCKS) * block * rates.REFINING_STEP

    def _room_for_blocks(self) -> int:
        """As many as fit into half of the memory that the rest of the proof leaves free."""
        ranks = mpi.ranks_here(self._comm)
        n, itemsize = self._matrix.n, self._sides * np.dtype(self.solver.dtype).itemsize
        least = least_bytes(n, self._matrix.m, self._threads * self.solver.block_bytes(), itemsize)
        memory.require(ranks * least, "certified", "use the method truncated")
        room = (memory.available_bytes() // ranks - least) // (2 * n * LANES * itemsize)
        return int(np.clip((room + _FIRST_BLOCKS) // 2, _FIRST_BLOCKS, BLOCK_COUNTS[-1]))

    def finish(self) -> Intervals:
        floors, forms, held = self._floors, self._forms, self._held
        scale, levels = self._scale, np.zeros(len(floors), np.int64)
        found = Intervals(floors.copy(), floors.copy(), np.full(len(floors), np.inf))
        pending, levels[self._leaders] = self._in_order(self._wanted), LEVELS
        self._solve(found, self._leaders, _LEADERS_SHARE)
        for _ in range(_SWEEPS):
            reached = levels[pending]
            figures = self._sweep(pending, reached)
            levels[pending], done = reached + 1, pending[reached < LEVELS]
            given = figures[reached < LEVELS], scale, self._probes.rounding()
            if forms.arcs is None:
                self._narrow(found, done, intervals(given[0], floors[done], *given[1:]))
            else:
                self._narrow(found, done, directed_intervals(*given))
            # The core comes first, since the periphery may follow from it.
            self._solve_unproven(found, forms.core[levels[forms.core] >= LEVELS])
            pending = self._in_order(np.flatnonzero(~self._is_proven(found) & (levels < LEVELS)))
            if len(pending) <= LANES * self.blocks * (held < self.blocks):
                break
        for vertices in (forms.core, np.arange(len(floors))):
            self._solve_unproven(found, vertices)
        return found

    def _each(
        self, tasks: Sequence[Callable[[Array], None]], title: str, everywhere: bool = False
    ) -> None:
        def work(claimed: Iterator[int], stop: Array) -> None:
            for task in claimed:
                tasks[task](stop)

        comm = None if everywhere else self._comm
        mpi.share(work, len(tasks), self._threads, self._title(title), comm)

    def _title(self, verb: str) -> str | None:
        return f"certified, {verb}" if self._parameters.progress else None

    def _allowed(self, forms: Array) -> Array:
        """How far a value may be from these forms."""
        rtol, epsilon = self._parameters.rtol, self._parameters.epsilon or math.inf
        values = np.maximum(self._forms.offsets + forms, 0)
        return np.minimum(rtol * values if rtol else np.inf, epsilon / self._forms.scales)

    def _select(self) -> tuple[Array, Array]:
        """The leaders, and the other vertices that need a local solution: the core in ascending
        order of degree, and before it those that are not expected to follow from it."""
        forms, floors = self._forms, self._floors
        values, count = forms.shares + forms.scales * (forms.offsets + floors), len(floors)
        leaders = np.sort(np.argpartition(values, min(count, forms.leaders) - 1)[: forms.leaders])
        leaders = leaders[forms.sides.rows[leaders, 0] >= 0]
        hoped = forms.from_core(floors, floors + self._widths)
        wanted = np.r_[np.flatnonzero(~self._is_proven(hoped)), forms.core]
        return leaders, wanted[~np.isin(wanted, leaders)]

    def _in_order(self, vertices: Array) -> Array:
        """Breadth first, so that neighbours follow each other and share their supports."""
        rank = np.empty(self._matrix.n, np.int32)
        rank[self._matrix.queue] = np.arange(len(rank))
        return vertices[np.argsort(rank[self._forms.sides.rows[vertices, 0]], kind="stable")]

    def _work(self) -> tuple[float, float]:
        """In steps of a local solution: a block of probes, and a vertex's share of a full solve."""
        iterations = sum(self._probes.facts.iterations[b] for b in range(_FIRST_BLOCKS))
        sweep = (self._matrix.m + self._matrix.n) * rates.SWEPT_ITEM / rates.REFINING_STEP
        block = (iterations / _FIRST_BLOCKS + self._sides * _OVERHEAD) * sweep
        digits = -math.log10(min(self._parameters.rtol or 1, self._parameters.epsilon or 1))
        share = float(np.clip(digits / _PROBE_DIGITS, *_SOLVE_SHARES))
        return block, (_DIRECTED_SOLVES if self._forms.arcs else 1) * share * block / LANES

    def _sweep(self, vertices: Array, levels: Array) -> Array:
        """The first batch of probes chooses each vertex's level. The others add their squares."""
        held, run = self._held, self._refiner.run
        first, *others = (range(b, min(b + held, self.blocks)) for b in range(0, self.blocks, held))
        self._load(first)
        aim = self._refiner.aim(self._scale, len(first), _UNSEEN_MARGIN if others else 1.0)
        figures, done = run(vertices, levels, aim, len(first)), levels < LEVELS
        for batch in others:
            self._load(batch)
            more = run(vertices[done], levels[done], aim._replace(refines=False), len(batch))
            figures[done, SQUARES:] += more[:, SQUARES:]
        return figures

    def _load(self, batch: range) -> None:
        kept = len(self._batch) if self._batch.start == batch.start else 0
        places = range(kept, len(batch))

        def draw(place: int, stop: Array) -> None:
            self._probes.draw(batch[place], 1 + place, stop)
            self._probes.deflate(1 + place, stop)

        self._each([partial(draw, place) for place in places], "probing")
        for task, place in enumerate(places):
            self._probes.publish(1 + place, task, self._comm)
        self._batch = batch

    def _narrow(self, found: Intervals, vertices: Array, new: Intervals) -> None:
        lower = found.lower[vertices] = np.maximum(found.lower[vertices], new.lower)
        # Bounds cross only by rounding, or if an interval has missed.
        upper = found.upper[vertices] = np.minimum(found.upper[vertices], new.upper).clip(lower)
        found.values[vertices] = new.values.clip(lower, upper)
        self._forms.follow(found)

    def _is_proven(self, found: Intervals) -> Array:
        """Whether the value is near enough to both ends of its interval."""
        lower, values, upper = found
        near = (upper - values <= self._allowed(upper)) & (values - lower <= self._allowed(lower))
        return near & np.isfinite(upper)

    def _solve_unproven(self, found: Intervals, vertices: Array) -> None:
        self._solve(found, vertices[~self._is_proven(found)[vertices]], 1)

    def _solve(self, found: Intervals, vertices: Array, share: float) -> None:
        vertices = vertices[~np.isin(vertices, self.solved)]
        if len(vertices):
            sharing = (self._threads, self._title("solving"), self._comm)
            widths = share * self._widths[vertices]
            self._narrow(
                found, vertices, self._forms.solve(self.solver, vertices, widths, *sharing)
            )
            self.solved = np.r_[self.solved, vertices]
