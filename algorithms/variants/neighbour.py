"""A variant: a mean over random forests, after Sun and Zhang (WWW 2024)."""

import math

import numpy as np

import forest_closeness as fc


@fc.register("neighbour")
def neighbour(graph: fc.Graph, parameters: fc.Parameters, effort: float = 1.0) -> fc.Estimate:
    """The mean of (1 + alpha w(v, root of v)) / (1 + alpha deg v) over random forests.

    `effort` is an option of its own: it scales the number of forests.
    """
    # A sample's range is below 1, so this is Hoeffding's count for delta = 1 / (n + 1).
    epsilon = (parameters.epsilon or 0.1) / math.sqrt(effort)
    forests = math.ceil(math.log(2 * graph.n * (graph.n + 1)) / (2 * epsilon**2))
    edges = graph.adjacency().tocoo()
    tails, heads = edges.row.astype(np.intp), edges.col
    hits = np.zeros(edges.nnz, np.uint32)
    for root in fc.sample_forests(graph, parameters, forests):
        hits += root[tails] == heads
    to_root = np.bincount(tails, edges.data * hits / forests, graph.n)
    diagonal = (1 + parameters.alpha * to_root) / (1 + parameters.alpha * graph.strengths())
    return fc.Estimate(diagonal, fc.Accuracy("guaranteed", epsilon, 1 / (graph.n + 1)), forests)
