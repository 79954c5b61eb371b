"""The paper's ground truth: one conjugate-gradient solve for each vertex."""

import numpy as np

from ..contract import Accuracy, Estimate, Parameters
from ..graph import Graph
from ..registry import register
from ..rounding import Centred
from ..runtime.jit import Array
from ..solver.entries import Entries
from ..system import System

# The paper's, absolutely.
TOLERANCE = 1e-9


def _solve(graph: Graph, parameters: Parameters, vertices: Array) -> Centred:
    system = System(graph, parameters.alpha)
    rests = Entries(system, parameters).rests(vertices, TOLERANCE / 1000, "cg")
    return Centred(system.shares()[vertices], rests)


def cg_entries(graph: Graph, parameters: Parameters, vertices: Array) -> Array:
    """Omega_vv for these vertices, each solved for to well within `TOLERANCE`."""
    return _solve(graph, parameters, vertices).diagonal().values


@register("cg", uses=[])
def cg(graph: Graph, parameters: Parameters) -> Estimate:
    """Omega_vv = x_v, where (I + alpha L) x = e_v. The time grows with n times m."""
    accuracy = Accuracy("exact", note=f"solver tolerance {TOLERANCE:g}")
    return Estimate.of(_solve(graph, parameters, np.arange(graph.n)), accuracy)
