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
from .narrowing import Narrowing
from .refinement import LEVELS, SQUARES
from .refiner import Refiner

# The blocks of probes that the pilot has in hand.
_FIRST_BLOCKS = 2
# Passes over the vertices that are not proven yet, before they are solved for.
_SWEEPS = 3
# A width is aimed for this much more tightly while some probes are still unseen.
_UNSEEN_MARGIN = 1.6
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
        forms.floors = np.zeros(len(forms.offsets))

        def find_floors(_: Array) -> None:
            forms.floors[:] = forms.find_floors(parameters)

        first = [partial(probes.draw, b, 1 + b) for b in range(_FIRST_BLOCKS)]
        self._each([find_floors, probes.smooth, *first], "probing")
        mpi.publish(self._comm, 0, [forms.floors], None)
        for place in range(1 + _FIRST_BLOCKS):
            probes.publish(place, 1 + place, self._comm)
        deflations = [partial(probes.deflate, 1 + b) for b in range(_FIRST_BLOCKS)]
        self._each(deflations, "probing", everywhere=True)
        self._batch, self.solved = range(_FIRST_BLOCKS), 0
        self._sample = sample = Narrowing(forms.sample(), parameters)
        block, solve = self._work()
        self._refiner = Refiner(forms, probes, solve, parameters)
        every = {count: factors(count, forms.count, delta) for count in BLOCK_COUNTS}
        scales = {count: scale for count, scale in every.items() if math.isfinite(scale.high)}
        steps = self._refiner.pilot(sample, _FIRST_BLOCKS, scales)
        steps = {count: own * forms.count / sample.forms.count for count, own in steps.items()}
        self.blocks = min(steps, key=lambda count: count * block + steps[count])
        self._scale = scales[self.blocks]
        left = (
            (self.blocks - _FIRST_BLOCKS) * block + steps[self.blocks] + len(sample.leaders) * solve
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
        """The values themselves, which can be had once."""
        found, first = np.empty((3, self._forms.count)), 0
        for part in self._forms.parts():
            own = self._sample if part is self._sample.forms else Narrowing(part, self._parameters)
            self._prove(own)
            found[:, first : first + part.count] = part.values(own.found)
            first, self.solved = first + part.count, self.solved + int(own.solved.sum())
        del self._probes, self._refiner  # They hold most of the memory.
        return Intervals(*found)

    def _prove(self, own: Narrowing) -> None:
        forms, scale, levels = own.forms, self._scale, np.zeros(own.forms.count, np.int64)
        sharing = (self._threads, self._title("solving"), self._comm)

        def solve_unproven(items: Array) -> None:
            own.solve(self.solver, items[own.unproven()[items]], 1, *sharing)

        pending, levels[own.leaders] = self._in_order(forms, own.wanted), LEVELS
        own.solve(self.solver, own.leaders, _LEADERS_SHARE, *sharing)
        for _ in range(_SWEEPS):
            reached = levels[pending]
            figures = self._sweep(own, pending, reached)
            levels[pending], done = reached + 1, pending[reached < LEVELS]
            given = figures[reached < LEVELS], scale, self._probes.rounding()
            if forms.arcs is None:
                own.narrow(done, intervals(given[0], forms.floors[done], *given[1:]))
            else:
                own.narrow(done, directed_intervals(*given))
            # The core comes first, since the periphery may follow from it.
            solve_unproven(forms.core[levels[forms.core] >= LEVELS])
            pending = self._in_order(forms, np.flatnonzero(own.unproven() & (levels < LEVELS)))
            if len(pending) <= LANES * self.blocks * (self._held < self.blocks):
                break
        for items in (forms.core, np.arange(forms.count)):
            solve_unproven(items)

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

    def _in_order(self, forms: Forms, vertices: Array) -> Array:
        """Breadth first, so that neighbours follow each other and share their supports."""
        rank = np.empty(self._matrix.n, np.int32)
        rank[self._matrix.queue] = np.arange(len(rank))
        return vertices[np.argsort(rank[forms.sides.rows[vertices, 0]], kind="stable")]

    def _work(self) -> tuple[float, float]:
        """In steps of a local solution: a block of probes, and a vertex's share of a full solve."""
        iterations = sum(self._probes.facts.iterations[b] for b in range(_FIRST_BLOCKS))
        sweep = (self._matrix.m + self._matrix.n) * rates.SWEPT_ITEM / rates.REFINING_STEP
        block = (iterations / _FIRST_BLOCKS + self._sides * _OVERHEAD) * sweep
        digits = -math.log10(min(self._parameters.rtol or 1, self._parameters.epsilon or 1))
        share = float(np.clip(digits / _PROBE_DIGITS, *_SOLVE_SHARES))
        return block, (_DIRECTED_SOLVES if self._forms.arcs else 1) * share * block / LANES

    def _sweep(self, own: Narrowing, vertices: Array, levels: Array) -> Array:
        """The first batch of probes chooses each vertex's level. The others add their squares."""
        held, run = self._held, partial(self._refiner.run, own)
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
