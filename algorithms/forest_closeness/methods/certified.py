"""A proven interval for every entry, from local solutions and a few Gaussian probes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from ..certification.proof import Proof
from ..contract import DEFAULT_RTOL, Accuracy, Estimate, Parameters, rounded_up
from ..elimination.symbolic import Plan
from ..graph import Graph
from ..registry import register
from ..runtime.jit import Array
from ..runtime.lanes import LANES
from ..solver.block import Solver, Solvers
from ..solver.system import System
from . import costs
from .exact import run_plan
from .truncated import truncated

# Alpha times the mean weight, and the drop tolerance, for the bounds that guide a proof of L^+.
_NEAR_THE_LIMIT, _TOL = 1000.0, 1e-3
# Given the predicted seconds that are left, it may answer instead of the proof.
WayOut = Callable[[float], Estimate | None]


@register("certified", uses=["epsilon", "rtol", "delta"])
def certified(graph: Graph, parameters: Parameters) -> Estimate:
    """Within `rtol`, `epsilon` or both; by default within 1%. Where that would take minutes and
    `exact` would not, the result is that of `exact`, and says so."""

    def exact(plan: Plan) -> Estimate:
        return replace(run_plan(plan, parameters), method="exact")

    way_out = exact_instead(graph, exact, costs.PATIENCE_SECONDS)
    return prove(graph, replace(parameters, tol=None), way_out)


def exact_instead(graph: Graph, exact: Callable[[Plan], Estimate], patience: float) -> WayOut:
    """For a proof that would take over `patience` seconds, and longer than `exact` would."""

    def way_out(seconds: float) -> Estimate | None:
        plan = seconds > patience and costs.exact_plan(graph, seconds)
        return exact(plan) if plan else None

    return way_out


def prove(graph: Graph, parameters: Parameters, way_out: WayOut, shift: float = 1.0) -> Estimate:
    """With a `shift` of 0, for the diagonal of L^+ of a connected graph."""
    if not parameters.rtol and not parameters.epsilon:
        parameters = replace(parameters, rtol=DEFAULT_RTOL)
    system = System(graph, parameters.alpha, shift, parameters.threads)
    delta = parameters.delta or 1 / max(2, graph.n)

    def bounds() -> Array:
        # alpha (Omega - J/n) is below L^+ for every alpha.
        alpha = parameters.alpha if shift else _NEAR_THE_LIMIT / system.scale
        settings = replace(
            parameters, threads=1, alpha=alpha, tol=parameters.tol if shift else _TOL
        )
        entries = truncated(graph, settings).diagonal[system.order]
        # Taking the constant part off cancels digits if alpha is huge.
        return (entries * (1 - 1e-10) - system.shares) * (
            system.scale if shift else _NEAR_THE_LIMIT
        )

    def attempt(solver: Solver) -> Estimate:
        proof = Proof(solver, parameters, delta, bounds)
        if answer := way_out(proof.seconds_left):
            return answer
        sides = np.ones((3, graph.n))
        sides[:, system.order] = np.divide(proof.finish(), system.scale) + shift * system.shares
        details = {"solved_vertices": proof.solved, "precision": np.dtype(solver.dtype).name}
        return _estimate(sides, parameters, delta, LANES * proof.blocks, details)

    if not graph.m:
        return _estimate(np.ones((3, graph.n)), parameters, delta, 0, {})
    # Each thread makes small products of its own, whose bits must not depend on BLAS's threads.
    with threadpool_limits(1, "blas"):
        tightest = min(parameters.rtol or 1, parameters.epsilon or 1)
        return Solvers(system).attempt(attempt, tightest**2)


def _estimate(
    sides: Array, parameters: Parameters, delta: float, probes: int, details: dict[str, object]
) -> Estimate:
    lower, values, upper = sides
    lower, upper = np.nextafter(lower, 0), np.nextafter(upper, np.inf)
    epsilon = parameters.epsilon or rounded_up(np.maximum(upper - values, values - lower).max())
    accuracy = Accuracy("guaranteed", epsilon, delta, rtol=parameters.rtol)
    return Estimate(values, accuracy, probes, details, lower=lower, upper=upper)
