"""The contract that every method must meet, checked against the dense definition."""

import copy
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from forest_closeness import Accuracy, Graph, Parameters
from forest_closeness.contract import GroupMethod, Method
from forest_closeness.runtime.jit import Array

_EPSILON, _GROUP_EPSILON = 0.02, 0.2
# A method that promises nothing must still come this close at that epsilon.
_UNGUARANTEED = 0.05
_ROUNDING = 1e-9


class Case(NamedTuple):
    name: str
    graph: Graph
    alpha: float


def dense_diagonal(graph: Graph, alpha: float) -> Array:
    adjacency = graph.adjacency().toarray()
    laplacian = np.diag(adjacency.sum(axis=1)) - adjacency
    return np.linalg.inv(np.eye(graph.n) + alpha * laplacian).diagonal()


def cases(directed: bool = False) -> Iterator[Case]:
    """For a method that holds for `directed` graphs, those follow."""
    yield from _undirected_cases()
    if directed:
        yield from _directed_cases()


def _directed_cases() -> Iterator[Case]:
    random, arcs = np.random.default_rng(2), partial(Graph.from_edges, directed=True)
    yield Case("one directed vertex", arcs([], [], n=1), 1.0)
    sources, targets = random.integers(20, size=(2, 45))
    graphs = {
        "a source and a sink": arcs([0, 0, 0, 1, 2, 3], [1, 2, 3, 4, 4, 4], n=6),
        "acyclic": arcs(np.minimum(sources, targets), np.maximum(sources, targets), n=20),
        "two cycles in a row": arcs([0, 1, 2, 2, 3, 4], [1, 2, 0, 3, 4, 3]),
        "weighted arcs": arcs(sources, targets, 10 ** random.uniform(-2, 0.5, 45), n=21),
    }
    for name, graph in graphs.items():
        for alpha in (0.01, 1.0, 50.0):
            yield Case(f"{name}, alpha {alpha:g}", graph, alpha)


def _undirected_cases() -> Iterator[Case]:
    random = np.random.default_rng(1)
    yield Case("one vertex", Graph.from_edges([], [], n=1), 1.0)
    yield Case("no edges", Graph.from_edges([], [], n=5), 1.0)
    yield Case("one edge", Graph.from_edges([0], [1]), 1.0)
    # A triangle with a tail, a star, an edge and an isolated vertex.
    tails, heads = [0, 1, 2, 2, 3, 5, 5, 5, 5, 10], [1, 2, 0, 3, 4, 6, 7, 8, 9, 11]
    sources, targets = np.sort(random.integers(20, size=(2, 45)), axis=0)
    graphs = {
        "disconnected": Graph.from_edges(tails, heads, n=13),
        "random": Graph.from_edges(sources, targets, n=20),
        "weighted": Graph.from_edges(sources, targets, 10 ** random.uniform(-2, 0.5, 45), n=21),
    }
    for name, graph in graphs.items():
        for alpha in (0.01, 1.0, 7.0, 1000.0):
            yield Case(f"{name}, alpha {alpha:g}", graph, alpha)


def examine(
    method: Method, case: Case, options: dict[str, Any] | None = None
) -> tuple[str | None, float]:
    """How the method breaks the contract in this case, or None, and its mean signed error.

    A method may decline a case by raising `UnavailableError`, which is passed on.
    """
    graph = copy.deepcopy(case.graph)
    parameters = Parameters(alpha=case.alpha, epsilon=_EPSILON, seed=1)
    estimate = method(graph, parameters, **options or {})
    truth = dense_diagonal(case.graph, case.alpha)
    errors = estimate.diagonal - truth
    fault = _unkept_statement(estimate.accuracy, errors)
    for side, bound in [(1, estimate.lower), (-1, estimate.upper)]:
        if bound is not None and (side * (bound - truth)).max() > _ROUNDING:
            fault = "an interval misses the true value"
    if not all(map(np.array_equal, graph.csr, case.graph.csr)):
        fault = "it changed the graph"
    elif case.alpha == 1:
        again = method(graph, parameters, **options or {})
        if not np.array_equal(again.diagonal, estimate.diagonal):
            fault = "the same seed gave two different results"
    return fault, float(errors.mean())


def examine_group(
    method: GroupMethod, case: Case, options: dict[str, Any] | None = None
) -> str | None:
    """How a group method breaks the contract in this case, or None.

    The call itself raises unless it gets k distinct vertices.
    """
    graph = copy.deepcopy(case.graph)
    parameters = Parameters(alpha=case.alpha, epsilon=_GROUP_EPSILON, seed=1)
    for k in sorted({min(3, graph.n), *[1, graph.n] * (case.alpha == 1)}):
        first = method(graph, k, parameters, **options or {}).indices
        if not all(map(np.array_equal, graph.csr, case.graph.csr)):
            return "it changed the graph"
        if not np.array_equal(method(graph, k, parameters, **options or {}).indices, first):
            return f"the same seed gave two different groups of {k}"
    return None


def _unkept_statement(accuracy: Accuracy, errors: Array) -> str | None:
    worst = np.abs(errors).max()
    if accuracy.kind == "lower-bound":
        above = errors.max()
        return f"a lower bound exceeds the true value by {above:.3g}" if above > _ROUNDING else None
    if accuracy.kind == "estimate":
        allowed, why = _UNGUARANTEED, "stating no accuracy"
    elif accuracy.kind == "exact":
        allowed, why = _ROUNDING, "being exact"
    elif accuracy.epsilon is None:
        return "it states a guarantee without an epsilon"
    else:
        allowed, why = accuracy.epsilon + _ROUNDING, "its guarantee"
    return f"its error is {worst:.3g}, and {why} allows {allowed:.3g}" if worst > allowed else None
