"""The largest component of a labelled graph."""

import numpy as np

from forest_closeness import Graph
from forest_closeness.runtime.jit import Array


def in_largest_component(graph: Graph) -> Array:
    components = graph.components()
    return components == np.bincount(components).argmax()
