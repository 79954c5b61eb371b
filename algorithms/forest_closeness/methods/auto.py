"""The default: the method that the planner chooses."""

import math
from dataclasses import replace

from ..certification.proof import Proof
from ..certification.spot_check import spot_check
from ..contract import DEFAULT_RTOL, Estimate, Parameters
from ..elimination.diagonal import exact_diagonal
from ..elimination.truncation import truncated_diagonal
from ..graph import Graph
from ..planning.planner import Plan, Planner
from ..planning.requests import Diagonal
from ..registry import register
from ..system import System
from .ust_vr import ust_vr


@register("auto", distributed=True, uses=["epsilon", "rtol", "delta", "tol"], directed=True)
def auto(graph: Graph, parameters: Parameters) -> Estimate:
    """The quickest method that proves what is asked for, or else 1%.

    If nothing was asked for and that would take far too long, it proves less, and says so.
    """
    return planned_diagonal(Diagonal(System(graph, parameters.alpha), parameters))


def planned_diagonal(request: Diagonal) -> Estimate:
    planner = Planner(request)
    while True:
        with planner.attempt() as plan:
            if found := _carry_out(request, plan, planner):
                details = found.details | {"plan": planner.plan().details()}
                return replace(found, method=plan.method, details=details)


def _carry_out(request: Diagonal, plan: Plan, planner: Planner) -> Estimate | None:
    """None if a proof's pilot has changed the plan."""
    system, parameters = request.system, request.parameters
    if plan.method == "exact":
        return exact_diagonal(system, plan.symbolic, parameters)
    if plan.method == "certified":
        proof = Proof(system, parameters)
        return proof.finish() if planner.confirms(*proof.pilot()) else None
    wanted, one_percent = plan.candidates[0], f"--rtol {DEFAULT_RTOL:g}"
    wait = f"would take about {_spoken(wanted.seconds)} on one core"
    obstacle = "needs more memory than is free" if wanted.obstacle else wait
    if plan.method == "truncated":
        found = truncated_diagonal(system, parameters)
        note = f"a proof {obstacle}; ask for it with {one_percent}, or a larger one"
        accuracy = replace(found.accuracy, check=spot_check(system, parameters, found), note=note)
        return replace(found, accuracy=accuracy)
    found = ust_vr(system.graph, replace(parameters, **plan.chosen.tolerance or {}))
    if not plan.weaker:
        return found
    note = f"{one_percent} {obstacle}"
    return replace(found, accuracy=replace(found.accuracy, note=note))


def _spoken(seconds: float) -> str:
    minutes = math.ceil(seconds / 60)
    return f"{minutes} minutes" if minutes < 120 else f"{minutes / 60:,.0f} hours"
