"""What a directed graph needs besides the methods: its exact answer, and Omega's column sums.

Omega_vv depends only on v's strong component, for which the arcs that leave it are a ground.
"""

import numpy as np

from ..contract import Accuracy, Estimate, Parameters
from ..elimination.factor import Factor
from ..elimination.symbolic import Plan
from ..graph import Graph
from ..graph.directions import within_strong_components
from ..runtime.jit import Array
from ..solver.directed import Flow

# Of the column sums, relatively.
_SUMS_TOLERANCE = 1e-8


class Condensed:
    """`cycles` is the graph to plan for."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.cycles, self._between = within_strong_components(graph)

    def run(self, plan: Plan, parameters: Parameters) -> Estimate:
        factor = Factor(plan, parameters, 1 + parameters.alpha * self._between.strengths())
        sums = self._column_sums(factor, parameters.alpha)
        diagonal, details = factor.into_inverse_diagonal(), plan.details(parameters.threads)
        return Estimate(diagonal, Accuracy("exact"), details=details, column_sums=sums)

    def _column_sums(self, factor: Factor, alpha: float) -> Array:
        """Each round settles at least one more level of strong components, and the sweep all the
        single vertices below it. The sums only grow, and nothing is subtracted."""
        flow, inward = Flow(self._graph, alpha, True), self._between.adjacency().T
        ones, sums = np.ones(self._graph.n), np.zeros(self._graph.n)
        while True:
            entering = alpha * (inward @ flow.sweep(ones, sums.copy()))
            found = factor.solve(1 + entering, transposed=True)
            if (found <= sums * (1 + 1e-15)).all():
                return sums
            sums = np.maximum(sums, found)


def column_sums(graph: Graph, alpha: float) -> Array:
    return Flow(graph, alpha, True).solve(np.ones(graph.n), _SUMS_TOLERANCE)
