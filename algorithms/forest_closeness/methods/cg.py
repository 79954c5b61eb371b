"""The paper's ground truth: one conjugate-gradient solve for each vertex."""

import numpy as np

from ..contract import Accuracy, Estimate, Parameters
from ..graph import Graph
from ..registry import register
from ..runtime.jit import Array
from ..solver.entries import Entries

TOLERANCE = 1e-9


def cg_entries(graph: Graph, parameters: Parameters, vertices: Array) -> Array:
    """Omega_vv for these vertices, each proven to be well within `TOLERANCE`."""
    return Entries(graph, parameters).bounds(vertices, TOLERANCE / 1000, "cg")[0]


@register("cg", uses=[])
def cg(graph: Graph, parameters: Parameters) -> Estimate:
    """Omega_vv = x_v, where (I + alpha L) x = e_v. The time grows with n times m."""
    diagonal = cg_entries(graph, parameters, np.arange(graph.n))
    return Estimate(diagonal, Accuracy("exact", note=f"solver tolerance {TOLERANCE:g}"))
