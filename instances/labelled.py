"""Subgraphs, such as the largest component of a labelled graph."""

import numpy as np

from forest_closeness import Graph
from forest_closeness.runtime.jit import Array


def induced(graph: Graph, kept: Array) -> Graph:
    """The subgraph on the vertices where `kept` is true."""
    tails, heads, weights = graph.edges()
    inside, number = kept[tails] & kept[heads], np.cumsum(kept) - 1
    weights = None if weights is None else weights[inside]
    ends = number[tails[inside]], number[heads[inside]]
    return Graph.from_edges(*ends, weights, labels=graph.labels[kept])


def in_largest_component(graph: Graph) -> Array:
    components = graph.components()
    return components == np.bincount(components).argmax()
