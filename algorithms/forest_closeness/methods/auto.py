"""The default: the cheapest method that proves what is asked for, or else 1%."""

import math
from dataclasses import replace

import numpy as np

from ..contract import DEFAULT_RTOL, Accuracy, Estimate, Parameters, SampledCheck
from ..elimination.small import inverse_factors
from ..errors import InputError, TooLargeError
from ..graph import Graph
from ..registry import register
from ..solver.block import StalledError
from ..solver.entries import Entries
from . import costs
from .certified import prove
from .exact import exact, run_plan
from .truncated import LONG_REACH, reach, truncated
from .ust_vr import sample_ranges, schedule, ust_vr

_SAMPLE = 32


@register("auto", uses=["epsilon", "rtol", "delta", "tol"])
def auto(graph: Graph, parameters: Parameters) -> Estimate:
    """`exact`, `certified` or, for a loose epsilon, `ust-vr`.

    If nothing was asked for and a proof would take minutes, it gives checked lower bounds.
    """
    if costs.is_small(graph):
        factors = inverse_factors(graph, parameters.alpha, np.ones(graph.n), parameters.threads)
        diagonal = np.einsum("ij,ij->j", *factors)
        return Estimate(diagonal, Accuracy("exact"), method="exact")
    asked = parameters.epsilon or parameters.rtol or parameters.delta
    patience = math.inf if asked else costs.PATIENCE_SECONDS
    proving = costs.certified_seconds(graph, parameters)
    sampling = _sampling_seconds(graph, parameters)
    searched = min(proving, sampling, patience)
    if plan := costs.exact_plan(graph, searched):
        return replace(run_plan(plan, parameters), method="exact")
    if sampling < proving:
        return replace(ust_vr(graph, parameters), method="ust-vr")
    if proving > patience:
        return _checked(graph, parameters, f"would take about {_spoken(proving)} on one core")

    def way_out(seconds: float) -> Estimate | None:
        """The pilot knows the graph better than the first prediction did."""
        budget = min(seconds, sampling, patience)
        if budget > 1.5 * searched and (plan := costs.exact_plan(graph, budget)):
            return replace(run_plan(plan, parameters), method="exact")
        if sampling < seconds:
            return replace(ust_vr(graph, parameters), method="ust-vr")
        if seconds > patience:
            return _checked(graph, parameters, f"would take about {_spoken(seconds)} on one core")
        return None

    try:
        estimate = prove(graph, parameters, way_out)
    except StalledError:
        return replace(exact(graph, parameters), method="exact")
    except TooLargeError:
        if asked:
            raise
        return _checked(graph, parameters, "needs more memory than is free")
    return replace(estimate, method=estimate.method or "certified")


def _spoken(seconds: float) -> str:
    minutes = math.ceil(seconds / 60)
    return f"{minutes} minutes" if minutes < 120 else f"{minutes / 60:,.0f} hours"


def _sampling_seconds(graph: Graph, parameters: Parameters) -> float:
    """A forest takes sum of Omega_vv (1 + alpha d_v) steps, which heavy edges can make huge."""
    if parameters.rtol or not parameters.epsilon:
        return math.inf
    widest = float(sample_ranges(graph, parameters.alpha).max())
    try:
        plan = schedule(graph.n, widest, parameters.epsilon, parameters.delta or 1 / graph.n)
    except InputError:
        return math.inf
    steps = 1.5 * graph.n
    if graph.weighted or reach(graph, parameters.alpha) > LONG_REACH:
        rough = truncated(graph, replace(parameters, tol=0.03)).diagonal
        steps = float(rough @ (1 + parameters.alpha * graph.strengths()))
    return plan.counts[-1] * (1e-8 * steps + 2e-9 * graph.m)


def _checked(graph: Graph, parameters: Parameters, obstacle: str) -> Estimate:
    """Lower bounds, and their errors on a sample.

    Relative errors are largest among the most central vertices, so three quarters of the sample
    are spread evenly over the logarithm of the rank. The rest is uniform.
    """
    bounds = truncated(graph, parameters)
    spread = np.arange(_SAMPLE * 3 // 4)
    logarithmic = np.maximum(spread, np.geomspace(1, graph.n, len(spread)).astype(int) - 1)
    uniform = np.random.default_rng(parameters.seed).integers(graph.n, size=_SAMPLE // 4)
    ranks = np.unique(np.r_[logarithmic, uniform].clip(max=graph.n - 1))
    sample = np.argsort(bounds.diagonal)[ranks]
    upper = Entries(graph, parameters).bounds(sample, 1e-4, "checking")[1]
    errors = np.maximum(upper - bounds.diagonal[sample], 0)
    check = SampledCheck(len(sample), float(errors.max()), float((errors / upper).max()))
    note = f"a proof {obstacle}; ask for it with --rtol {DEFAULT_RTOL:g}, or a larger one"
    accuracy = Accuracy("lower-bound", check=check, note=note)
    return replace(bounds, accuracy=accuracy, method="truncated")
