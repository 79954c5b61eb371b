"""The exact factorisation of a system, and the order in which threads work on it."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..contract import Parameters
from ..graph import Graph
from ..runtime.blas import new_gemm
from ..runtime.cores import blas_threads
from ..runtime.jit import Array, kernel
from ..runtime.threads import share
from ..system import System
from . import substitution
from .inversion import invert, read_entries
from .panels import Arcs, Scratch, factorise
from .symbolic import WIDEST, Symbolic

# About the longest that one task should take, so that progress shows.
_TASK_SECONDS = 0.25
# Enough to hide the cost of claiming a task.
_PAIRS_PER_TASK = 64
# Predicted seconds below which threads cost more than they save.
_THREADED_FROM = 0.01
# The largest subtrees that are tried, as shares of one thread's part of the work.
_SUBTREE_LIMITS = np.geomspace(1 / 8, 1.2, 10)
# With this many tasks for each thread, the last ones end nearly together.
_TASKS_PER_THREAD = 16
# The power of the threads by which they speed up the panels above the subtrees.
_BLAS_SCALING = 0.4
# BLAS's threads spin for a while after their work, which takes a core from the subtrees.
_BLAS_SECONDS = 0.3
Ranges = list[tuple[int, int]]


class Factor:
    """The ground may be complex."""

    def __init__(self, system: System, shape: Symbolic, parameters: Parameters) -> None:
        self._shape, self._parameters, self._layout = shape, parameters, shape.layout()
        graph, self._alpha = system.graph, system.alpha
        ground = np.broadcast_to(system.finite_ground, graph.n)[shape.order]
        lower = np.zeros(shape.entries, ground.dtype)
        self._sides = (lower, np.zeros_like(lower) if graph.directed else lower)
        self._subtrees, self._top = _schedule(shape, parameters.threads)
        arcs = (self._arcs(graph.reversed()), self._arcs(graph))
        work = partial(factorise, self._layout, arcs, self._sides, graph.directed, ground)
        self._run(work, self._subtrees, parameters.threads, "factorising")
        self._run(work, self._top, 1, "factorising")

    def solve(self, vector: Array, transposed: bool = False) -> Array:
        """The inverse, or its transpose, times `vector`."""
        solution, sides = vector.astype(np.float64), self._sides[:: -1 if transposed else 1]
        substitution.solve(
            self._layout, sides, self._shape.order, solution, np.empty_like(solution)
        )
        return solution

    def pair_forms(self, pairs: Array, sized: bool = False) -> Array:
        """(e_u - e_v)' M^-1 (e_u - e_v) for each pair of vertices, or if `sized`, the size of
        its terms, to which its rounding is proportional."""
        graph, columns = self._shape.graph, self._shape.position[pairs]
        forms = np.empty(len(pairs))
        factor = (self._layout, self._sides, graph.directed)

        def work(claimed: Iterator[int], _: Array) -> None:
            x = np.zeros(((1 + graph.directed) * (1 + sized), graph.n))
            for task in claimed:
                part = slice(task * _PAIRS_PER_TASK, (task + 1) * _PAIRS_PER_TASK)
                substitution.pair_forms(*factor, columns[part], x, forms[part])

        tasks = -(-len(pairs) // _PAIRS_PER_TASK)
        share(work, tasks, self._parameters.threads, self._title("solving"))
        return forms

    def into_inverse_diagonal(self) -> Array:
        """The diagonal of the inverse. Selected inversion overwrites the factor."""
        graph = self._shape.graph
        diagonal = np.empty(graph.n, self._sides[0].dtype)
        work = partial(invert, self._layout, self._sides, graph.directed, diagonal)
        self._run(work, self._top[::-1], 1, "inverting")
        self._run(work, self._subtrees, self._parameters.threads, "inverting")
        return diagonal[self._shape.position]

    def into_inverse_entries(self, pairs: Array) -> tuple[Array, Array]:
        """That diagonal, and Z_uv + Z_vu for pairs of vertices that are joined."""
        diagonal, crossed = self.into_inverse_diagonal(), np.empty(len(pairs))
        read_entries(self._layout, self._sides, self._shape.position[pairs], crossed)
        return diagonal, crossed

    def _arcs(self, graph: Graph) -> Arcs:
        return Arcs(*graph.csr, self._alpha, self._shape.order, self._shape.position)

    def _title(self, verb: str) -> str | None:
        return f"exact, {verb}" if self._parameters.progress else None

    def _run(self, step: Callable[..., None], tasks: Ranges, workers: int, verb: str) -> None:
        """Subtrees go to the threads. The panels above them take turns, on threaded BLAS."""
        shape, dtype = self._shape, self._sides[0].dtype

        def work(claimed: Iterator[int], stop: Array) -> None:
            places = (
                np.empty(shape.graph.n, np.int32),
                np.empty(shape.heights.max() + 1, np.int64),
            )
            buffers = np.empty((2 * (1 + shape.graph.directed), shape.scratch), dtype)
            scratch = Scratch(new_gemm(dtype), *places, buffers, np.empty(WIDEST, dtype))
            for task in claimed:
                step(scratch, *tasks[task], stop)

        if tasks:
            seconds = sum(shape.panel_seconds[first:last].sum() for first, last in tasks)
            with blas_threads(
                self._parameters.threads // workers if seconds > _BLAS_SECONDS else 1
            ):
                share(work, len(tasks), workers, self._title(verb))


def _schedule(shape: Symbolic, threads: int) -> tuple[Ranges, Ranges]:
    """Independent tasks of whole subtrees, the longest first, and the panels above them in order.

    Larger subtrees leave less above them, and smaller ones can be shared more evenly.
    """
    seconds, count = shape.panel_seconds, len(shape.parents)
    if threads == 1 or shape.seconds() < _THREADED_FROM:
        return [], _runs(np.arange(count), seconds)
    totals, lowest = seconds.copy(), np.arange(count)
    _add_up_subtrees(shape.parents, totals, lowest)
    core = shape.first[:-1] >= shape.graph.n - shape.core
    above = np.where((shape.parents < 0) | core[shape.parents], np.inf, totals[shape.parents])
    fair = seconds[~core].sum() / threads
    large = np.flatnonzero(~core & (above > fair * _SUBTREE_LIMITS[0]))

    def predicted(limit: float) -> float:
        subtrees = np.sort(totals[large[(totals[large] <= limit) & (above[large] > limit)]])[::-1]
        loads = np.zeros(threads)
        for subtree in subtrees[: _TASKS_PER_THREAD // 2 * threads]:
            loads[loads.argmin()] += subtree
        shared = max(loads.max(), subtrees.sum() / threads)
        return shared + (shape.seconds() - subtrees.sum()) / threads**_BLAS_SCALING

    on_top = core | (totals > min(fair * _SUBTREE_LIMITS, key=predicted))
    top = _runs(np.flatnonzero(on_top), seconds)
    roots = np.flatnonzero(~on_top & ((shape.parents < 0) | on_top[shape.parents]))
    if not len(roots):
        return [], top
    # Small subtrees that follow each other make one task.
    tasks = np.cumsum(totals[roots]) // (totals[roots].sum() / (_TASKS_PER_THREAD * threads))
    ends = np.flatnonzero(np.r_[(np.diff(tasks) > 0) | (lowest[roots[1:]] > roots[:-1] + 1), True])
    ranges = zip(lowest[roots[np.r_[0, ends[:-1] + 1]]], roots[ends] + 1, strict=True)
    return sorted(ranges, key=lambda part: -seconds[part[0] : part[1]].sum()), top


def _runs(panels: Array, seconds: Array) -> Ranges:
    """Consecutive panels, in pieces of about a task's length."""
    if not len(panels):
        return []
    pieces = np.cumsum(seconds[panels]) // _TASK_SECONDS
    ends = np.flatnonzero(np.r_[(np.diff(panels) > 1) | (np.diff(pieces) > 0), True])
    return list(zip(panels[np.r_[0, ends[:-1] + 1]], panels[ends] + 1, strict=True))


@kernel
def _add_up_subtrees(parents: Array, totals: Array, lowest: Array) -> None:
    for p in range(len(parents)):
        if parents[p] >= 0:
            totals[parents[p]] += totals[p]
            lowest[parents[p]] = min(lowest[parents[p]], lowest[p])
