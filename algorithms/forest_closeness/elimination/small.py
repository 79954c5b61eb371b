"""The whole inverse for a small graph: it is all core, so nothing needs compiling."""

from contextlib import nullcontext

import numpy as np
from threadpoolctl import threadpool_limits

from ..contract import Parameters
from ..graph import Graph
from .core import PANEL, DenseCore


def dense_inverse(graph: Graph, parameters: Parameters) -> DenseCore:
    core = DenseCore(graph.n, np.float64)
    tails, heads, weights = graph.edges()
    conductances = parameters.alpha * (1.0 if weights is None else weights)
    core.values[core.offset[tails] + heads.astype(np.int64) * PANEL] = conductances
    # Finding the BLAS libraries takes longer than inverting one panel.
    with threadpool_limits(parameters.threads, "blas") if graph.n > PANEL else nullcontext():
        core.factor(np.ones(graph.n), lambda _: None)
        core.invert(lambda _: None)
    return core
