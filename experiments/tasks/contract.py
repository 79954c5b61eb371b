"""The contract that every method must meet, checked against the dense definition."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from forest_closeness import Estimate, Graph, Parameters
from forest_closeness.contract import Method
from forest_closeness.runtime.jit import Array

_EPSILON = 0.02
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


def cases() -> Iterator[Case]:
    random = np.random.default_rng(1)
    yield Case("one vertex", Graph.from_edges([], [], n=1), 1.0)
    yield Case("no edges", Graph.from_edges([], [], n=5), 1.0)
    yield Case("one edge", Graph.from_edges([0], [1]), 1.0)
    # A triangle with a tail, a star, an edge and an isolated vertex.
    tails, heads = [0, 1, 2, 2, 3, 5, 5, 5, 5, 10], [1, 2, 0, 3, 4, 6, 7, 8, 9, 11]
    sources, targets = random.integers(20, size=(2, 45))
    graphs = {
        "disconnected": Graph.from_edges(tails, heads, n=13),
        "random": Graph.from_edges(sources, targets, n=20),
        "weighted": Graph.from_edges(sources, targets, 10 ** random.uniform(-2, 0.5, 45), n=21),
    }
    for name, graph in graphs.items():
        for alpha in (0.01, 1.0, 7.0, 1000.0):
            yield Case(f"{name}, alpha {alpha:g}", graph, alpha)


def violation(method: Method, case: Case) -> str | None:
    """How the method breaks the contract in this case, or None.

    A method may decline a case by raising `UnavailableError`, which is passed on.
    """
    before = [array.copy() for array in case.graph.csr]
    parameters = Parameters(alpha=case.alpha, epsilon=_EPSILON, seed=1)
    estimate = method(case.graph, parameters)
    if not all(map(np.array_equal, before, case.graph.csr)):
        return "it changed the graph"
    if case.alpha == 1 and not np.array_equal(
        method(case.graph, parameters).diagonal, estimate.diagonal
    ):
        return "the same seed gave two different results"
    errors = estimate.diagonal - dense_diagonal(case.graph, case.alpha)
    if estimate.accuracy.kind == "lower-bound" and errors.max() > _ROUNDING:
        return f"a lower bound exceeds the true value by {errors.max():.3g}"
    worst, allowed = np.abs(errors).max(), _allowed_error(estimate)
    return f"its error is {worst:.3g}, and {allowed:g} is allowed" if worst > allowed else None


def _allowed_error(estimate: Estimate) -> float:
    if estimate.accuracy.kind == "exact":
        return _ROUNDING
    return (estimate.accuracy.kind == "guaranteed" and estimate.accuracy.epsilon) or _UNGUARANTEED
