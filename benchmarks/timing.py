"""How benchmarks take times and peak memory. Ours and the peers' are taken alike."""

import multiprocessing
import statistics
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Any, TypeVar

from experiments.tasks.measure import Measurement, measure_method
from experiments.tasks.methods import find_method
from forest_closeness import Graph, Parameters

_T = TypeVar("_T")
_REPEATS, _ENOUGH_SECONDS = 5, 3.0
REPETITION = (
    f"A time is the median of {_REPEATS} runs, or of as many as fill {_ENOUGH_SECONDS:g} s."
)


def median_seconds(once: Callable[[], float]) -> float:
    """`once` does the work and returns its time."""
    times = [once()]
    while len(times) < _REPEATS and sum(times) < _ENOUGH_SECONDS:
        times.append(once())
    return statistics.median(times)


def measure_once(method: str, graph: Graph, **parameters: Any) -> Measurement:
    """As the suite does: after a warm-up, from the loaded graph, on one thread by default."""
    return measure_method(find_method(method), graph, Parameters(seed=1, **parameters))


def measure(method: str, graph: Graph, **parameters: Any) -> Measurement:
    """The first run's result, with the median time."""
    runs: list[Measurement] = []

    def once() -> float:
        runs.append(measure_once(method, graph, **parameters))
        return runs[-1].seconds

    seconds = median_seconds(once)
    return replace(runs[0], seconds=seconds)


def within_limit(seconds: float, function: Callable[..., _T], *arguments: Any) -> _T | None:
    """The result from a new process, or None if it has none in time."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(function, arguments).get(seconds)
        except multiprocessing.TimeoutError:
            return None


def in_turns(seconds_on: Callable[[int], float]) -> dict[str, float]:
    """The median seconds on one thread and on two. They take turns, since speed drifts."""
    pairs = [(seconds_on(1), seconds_on(2)) for _ in range(3)]
    one, two = map(statistics.median, zip(*pairs, strict=True))
    return {"one thread s": one, "two threads s": two, "speedup": one / two}


def on_one_and_two(method: str, graph: Graph) -> dict[str, float]:
    return in_turns(lambda threads: measure_once(method, graph, threads=threads).seconds)


def in_new_process(function: Callable[..., _T], *arguments: Any) -> _T:
    """So that a peak of memory owes nothing to earlier work."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
