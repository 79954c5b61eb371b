"""The diagonal of L^+, for a connected graph.

With one vertex tied to the ground, the inverse G gives L^+ = PGP, where P takes off the mean.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..contract import Accuracy, Estimate, Parameters
from ..elimination.factor import Factor
from ..elimination.small import diagonal_and_sums
from ..elimination.symbolic import Plan
from ..graph import Graph
from ..runtime.jit import Array
from ..solver.block import StalledError
from . import costs
from .certified import exact_instead, prove
from .exact import plan_within_memory

METHODS = ("auto", "exact", "certified")


def grounds(graph: Graph) -> Array:
    """An excess that makes L invertible: each component's strongest vertex has its own strength."""
    strengths, excess = graph.strengths(), np.zeros(graph.n)
    order = np.argsort(-strengths, kind="stable")
    strongest = order[np.unique(graph.components()[order], return_index=True)[1]]
    excess[strongest] = np.where(strengths[strongest] > 0, strengths[strongest], 1)
    return excess


def grounded_inverse(
    graph: Graph, excess: Array, parameters: Parameters, plan: Plan | None = None
) -> tuple[Array, Array]:
    """The diagonal and the row sums of (diag(excess) + L)^-1."""
    if costs.is_small(graph):
        return diagonal_and_sums(graph, 1.0, excess, parameters.threads)
    factor = Factor(plan or plan_within_memory(graph), parameters, excess)
    sums = factor.solve(np.ones(graph.n))
    return factor.into_inverse_diagonal(), sums


def pseudoinverse_diagonal(graph: Graph, parameters: Parameters, method: str) -> Estimate:
    def exact(plan: Plan | None = None) -> Estimate:
        diagonal, sums = grounded_inverse(graph, grounds(graph), parameters, plan)
        diagonal = diagonal - (2 * sums - sums.mean()) / graph.n
        return Estimate(diagonal * (graph.n > 1), Accuracy("exact"), method="exact")

    if method == "exact" or graph.n == 1 or (method == "auto" and costs.is_small(graph)):
        return exact()
    if method == "certified":
        return _proved(graph, parameters, exact, costs.PATIENCE_SECONDS)
    proving = costs.certified_seconds(graph, parameters, math.inf)
    if plan := costs.exact_plan(graph, proving):
        return exact(plan)
    try:
        return _proved(graph, parameters, exact, 1.5 * proving)
    except StalledError:
        return exact()


def _proved(
    graph: Graph, parameters: Parameters, exact: Callable[[Plan], Estimate], patience: float
) -> Estimate:
    estimate = prove(graph, parameters, exact_instead(graph, exact, patience), shift=0.0)
    return replace(estimate, method=estimate.method or "certified")
