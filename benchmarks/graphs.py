"""The graphs that benchmarks run on, and their true diagonals."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from experiments.store.job import Job
from experiments.tasks.dispatch import outcome
from forest_closeness import Graph, UnavailableError, closeness
from forest_closeness.runtime.jit import Array
from instances import cache as instances
from instances.catalogue import catalogue, lookup

from .findings import Findings

FIVE = ("brightkite", "douban", "epinions", "usroads", "dimacs9-NY")
# Graphs of the paper's Table 1.
SIX = ("brightkite", "douban", "epinions", "slashdot", "petster-cat", "gowalla")
# With a collaboration graph, a web graph and three road networks.
EVERY = (*SIX, "com-dblp", "web-Stanford", "luxembourg", "usroads", "dimacs9-NY")


def available(names: Iterable[str], findings: Findings) -> list[str]:
    """A graph that cannot be had is noted. Its generated stand-in, if any, takes its place."""
    found = []
    for name in (lookup(name).name for name in names):
        try:
            found.append(instances.ensure(name)["name"])
        except UnavailableError as error:
            findings.notes.append(f"Not run on {name}: {error}.")
            found += [entry.name for entry in catalogue().values() if entry.replaces == name]
    return found


@cache
def load(name: str) -> Graph:
    return instances.load(name).graph


@cache
def truth(name: str, alpha: float = 1.0) -> Array:
    """The suite's ground truth if it is stored and current, otherwise the result of `exact`."""
    stored = outcome(Job.of("truth", name, alpha=alpha))
    if stored.status == "ok" and stored.result:
        return stored.result.values()
    return closeness(load(name), "exact", alpha=alpha).diagonal


def grid(*sides: int) -> Graph:
    vertices = np.arange(np.prod(sides)).reshape(sides)
    tails, heads = (
        np.concatenate([np.delete(vertices, end, axis).ravel() for axis in range(len(sides))])
        for end in (-1, 0)
    )
    return Graph.from_edges(tails, heads)


def nearest_neighbours(n: int, k: int = 10) -> Graph:
    """Of points in three dimensions, in twenty Gaussian clusters that overlap."""
    random = np.random.default_rng(1)
    points = random.uniform(0, 10, (20, 3))[random.integers(20, size=n)] + random.normal(
        size=(n, 3)
    )
    nearest = KDTree(points).query(points, k + 1)[1][:, 1:]
    return Graph.from_edges(np.repeat(np.arange(n), k), nearest.ravel())
