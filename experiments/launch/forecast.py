"""Predict how long a run will take, from stored runs and from its number of trees or solves."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Callable
from functools import cache

from instances import cache as instances

from ..store import results
from ..store.job import Job
from ..store.machine import this_machine
from ..store.record import Record

# Seconds for each unit of `_work`, as geometric means over a run of the `paper` profile, where
# it has the method. They count only until the method has a stored run.
_RATES = {"ust": 3.6e-9, "ust-vr": 2.1e-10, "networkit": 1.1e-7, "jlt-julia": 1.7e-7}
_RATES |= {"jlt-cpp": 2.3e-7, "jlt-julia-signs": 7.9e-8, "jlt-cpp-signs": 1.1e-7, "cg": 5e-4}
_RATES |= {"truth": 5.4e-6, "exact": 6.4e-6, "truncated": 2.2e-7, "certified": 1.8e-6}
_RATES |= {"auto": 1.4e-6, "group": 4.4e-8, "group-dense": 1.7e-6, "classify": 5.8e-7}
# Their time follows a graph's size too loosely to tell the machine's speed.
_ERRATIC = {"truth", "exact", "classify"}
# The rate of a variant, with an epsilon and without.
_SAMPLER_RATE, _OTHER_RATE = 1e-8, 2e-6
# Starting Python, loading the graph and warming up.
_UNTIMED_SECONDS = 2.5


class Forecast:
    """A method's rate is that of its runs on the same graph, or else on any.

    For a method without runs it is the first guess, times how far off the others' typically were.
    """

    def __init__(self, limit: Callable[[str], float] = lambda _: math.inf) -> None:
        self._limit, self._size = cache(limit), cache(_size)
        # By method and graph: the seconds that runs took, and the first guess at them.
        self._timed: dict[str, dict[str, list[float]]] = defaultdict(dict)
        self._untimed: dict[str, list[float]] = defaultdict(list)

    def learn_from_store(self) -> "Forecast":
        """From this machine's runs, or from any if it has none. Older code counts too."""
        stored = list(results.everything())
        here = [(job, result) for job, result in stored if result.machine == this_machine()]
        for job, result in here or stored:
            self.learn(job, result.record)
        return self

    def learn(self, job: Job, record: Record, elapsed: float | None = None) -> None:
        """`elapsed` is the whole run as the launch saw it."""
        about, seconds = record["instance"], record["seconds"]
        sums = self._timed[job.experiment].setdefault(job.instance, [0.0, 0.0])
        sums[0] += seconds
        sums[1] += _first_guess(job, about["vertices"], about["edges"])
        if untimed := elapsed - seconds if elapsed else record.get("untimed_seconds"):
            self._untimed[job.experiment].append(untimed)

    def seconds(self, jobs: list[Job]) -> list[float]:
        """For each whole run, its start included."""
        factors = {
            method: {graph: took / guessed for graph, (took, guessed) in own.items() if took > 0}
            for method, own in self._timed.items()
        }
        means = {
            method: statistics.geometric_mean(own.values())
            for method, own in factors.items()
            if own
        }
        overall = statistics.median(
            [1.0, *(means[m] for m in means if m in _RATES.keys() - _ERRATIC)]
        )
        usual = statistics.median_low([_UNTIMED_SECONDS, *itertools.chain(*self._untimed.values())])
        # A method's first run may have compiled it.
        untimed = {m: statistics.median_low([*own, 3 * usual]) for m, own in self._untimed.items()}
        found = []
        for job in jobs:
            method = job.experiment
            factor = factors.get(method, {}).get(job.instance, means.get(method, overall))
            timed = factor * _first_guess(job, *self._size(job.instance))
            found.append(min(untimed.get(method, usual) + timed, self._limit(method)))
        return found


def _size(instance: str) -> tuple[int, int]:
    about = instances.describe(instance) or {}
    return about.get("vertices", 0), about.get("edges", 0)


def _first_guess(job: Job, vertices: int, edges: int) -> float:
    settings = job.settings
    rate = _RATES.get(job.experiment, _SAMPLER_RATE if settings["eps"] else _OTHER_RATE)
    return rate * _work(job, max(2, vertices), edges) / (settings["threads"] * settings["ranks"])


def _work(job: Job, vertices: int, edges: int) -> float:
    """Trees and solves both number a multiple of log n / epsilon^2. A tree visits each vertex
    about once, a solve each vertex and edge, and a group takes k steps."""
    settings = job.settings
    rounds = math.log(vertices) / settings["eps"] ** 2 if settings["eps"] else settings["k"] or 1
    if job.experiment in ("ust", "networkit"):
        return 4 * rounds * vertices
    return rounds * (vertices + edges)
