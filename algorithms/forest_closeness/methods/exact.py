"""The exact diagonal, by sparse factorisation and selected inversion in panels."""

import math

from ..contract import Accuracy, Estimate, Parameters
from ..elimination import symbolic
from ..elimination.factor import Factor
from ..errors import TooLargeError
from ..graph import Graph
from ..registry import register
from ..runtime import memory

_REMEDY = "use the method truncated or ust-vr"
_BYTES_PER_ENTRY = 12


def plan_within_memory(graph: Graph, max_seconds: float = math.inf) -> symbolic.Plan:
    """Plan the factorisation, or raise `TooLargeError` before it would run out of memory."""
    memory.require(8 * graph.m + 72 * graph.n, "ordering the graph for exact", _REMEDY)
    free = memory.available_bytes()
    plan = symbolic.plan(graph, free / _BYTES_PER_ENTRY, max_seconds)
    if plan is None:
        raise TooLargeError(f"exact needs more than the {free / 1e9:,.2f} GB free; {_REMEDY}")
    memory.require(plan.bytes(), "exact", _REMEDY)
    return plan


def run_plan(plan: symbolic.Plan, parameters: Parameters) -> Estimate:
    details = {"core": plan.core, "entries": plan.entries, "ordering": plan.ordering}
    details["predicted_bytes"] = plan.bytes(threads=parameters.threads)
    diagonal = Factor(plan, parameters).into_inverse_diagonal()
    return Estimate(diagonal, Accuracy("exact"), details=details)


@register("exact", uses=[])
def exact(graph: Graph, parameters: Parameters) -> Estimate:
    """diag((I + alpha L)^-1), correct to rounding."""
    return run_plan(plan_within_memory(graph), parameters)
