"""A proven interval for every entry, from local solutions and a few Gaussian probes."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from ..certification.proof import Proof
from ..contract import DEFAULT_RTOL, Accuracy, Estimate, Parameters
from ..graph import Graph
from ..registry import register
from ..runtime.jit import Array
from ..solver.block import Solver, Solvers
from ..solver.system import System
from . import costs
from .exact import run_plan
from .truncated import truncated

# Given the predicted seconds that are left, it may answer instead of the proof.
WayOut = Callable[[float], Estimate | None]


@register("certified", uses=["epsilon", "rtol", "delta"])
def certified(graph: Graph, parameters: Parameters) -> Estimate:
    """Within `rtol`, `epsilon` or both; by default within 1%. Where that would take minutes and
    `exact` would not, the result is that of `exact`, and says so."""

    def exact_instead(seconds: float) -> Estimate | None:
        plan = seconds > costs.PATIENCE_SECONDS and costs.exact_plan(graph, seconds)
        return replace(run_plan(plan, parameters), method="exact") if plan else None

    return prove(graph, parameters, exact_instead)


def prove(graph: Graph, parameters: Parameters, way_out: WayOut) -> Estimate:
    if not parameters.rtol and not parameters.epsilon:
        parameters = replace(parameters, rtol=DEFAULT_RTOL)
    system = System(graph, parameters.alpha, 1.0, parameters.threads)
    delta = parameters.delta or 1 / max(2, graph.n)

    def bounds() -> Array:
        entries = truncated(graph, replace(parameters, threads=1)).diagonal[system.order]
        # Taking the constant part off cancels digits if alpha is huge.
        return (entries * (1 - 1e-10) - system.shares) * system.scale

    def attempt(solver: Solver) -> Estimate:
        proof = Proof(solver, parameters, delta, bounds)
        if answer := way_out(proof.seconds_left):
            return answer
        sides = np.ones((3, graph.n))
        sides[:, system.order] = np.divide(proof.finish(), system.scale) + system.shares
        details = {"solved_vertices": proof.solved, "precision": np.dtype(solver.dtype).name}
        return _estimate(sides, parameters, delta, 16 * proof.blocks, details)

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
    widest = float(np.maximum(upper - values, values - lower).max())
    digit = 10.0 ** (math.floor(math.log10(widest)) - 1)
    epsilon = parameters.epsilon or float(f"{math.ceil(widest / digit) * digit:.2g}")
    accuracy = Accuracy("guaranteed", epsilon, delta, rtol=parameters.rtol)
    return Estimate(values, accuracy, probes, details, lower=lower, upper=upper)
