"""The exact diagonal, by sparse factorisation and selected inversion in panels."""

from ..contract import Estimate, Parameters
from ..elimination.diagonal import exact_diagonal
from ..graph import Graph
from ..planning.ordering import find_order
from ..registry import register
from ..runtime import memory
from ..system import System


@register("exact", uses=[], directed=True)
def exact(graph: Graph, parameters: Parameters) -> Estimate:
    """diag((I + alpha L)^-1), correct to rounding."""
    system = System(graph, parameters.alpha)
    remedy = f"use the method {'truncated or ' * (not graph.directed)}ust-vr"
    symbolic = find_order(system, remedy)
    memory.require(symbolic.bytes(), "exact", remedy)
    return exact_diagonal(system, symbolic, parameters)
