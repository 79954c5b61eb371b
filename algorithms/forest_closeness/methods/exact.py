"""The exact diagonal, by sparse factorisation and selected inversion in panels."""

import math

from ..contract import Accuracy, Estimate, Parameters
from ..elimination import symbolic
from ..elimination.factor import Factor
from ..errors import TooLargeError
from ..graph import Graph
from ..registry import register
from ..runtime import memory
from .directed import Condensed

_BYTES_PER_ENTRY = 12


def plan_within_memory(graph: Graph, max_seconds: float = math.inf) -> symbolic.Plan:
    """Plan the factorisation, or raise `TooLargeError` before it would run out of memory."""
    remedy = f"use the method {'truncated or ' * (not graph.directed)}ust-vr"
    memory.require(8 * graph.m + 72 * graph.n, "ordering the graph for exact", remedy)
    free = memory.available_bytes()
    plan = symbolic.plan(graph, free / _BYTES_PER_ENTRY, max_seconds)
    if plan is None:
        raise TooLargeError(f"exact needs more than the {free / 1e9:,.2f} GB free; {remedy}")
    memory.require(plan.bytes(), "exact", remedy)
    return plan


def run_plan(plan: symbolic.Plan, parameters: Parameters) -> Estimate:
    diagonal = Factor(plan, parameters).into_inverse_diagonal()
    return Estimate(diagonal, Accuracy("exact"), details=plan.details(parameters.threads))


@register("exact", uses=[], directed=True)
def exact(graph: Graph, parameters: Parameters) -> Estimate:
    """diag((I + alpha L)^-1), correct to rounding."""
    if graph.directed:
        condensed = Condensed(graph)
        return condensed.run(plan_within_memory(condensed.cycles), parameters)
    return run_plan(plan_within_memory(graph), parameters)
