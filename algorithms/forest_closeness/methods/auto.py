"""The default: pick a method from the graph and the accuracy asked for."""

import math
from dataclasses import replace

import numpy as np

from ..contract import Accuracy, Estimate, Parameters, SampledCheck
from ..elimination.small import dense_inverse
from ..errors import InputError
from ..graph import Graph
from ..registry import register
from ..runtime.jit import Array
from ..solver.block import BlockSolver
from . import costs
from .cg import cg
from .exact import run_plan
from .truncated import LONG_REACH, Truncation, default_tol, reach, truncated
from .ust_vr import sample_ranges, schedule, ust_vr

# A sample understates the worst error, on test graphs by up to a factor of about two.
# This keeps the worst under 2%.
_ACCEPTED = 0.007
_PATIENCE_SECONDS = 600.0
_TIGHTENINGS = 2
_SAMPLE = 32
_LARGE = 4_000_000


@register("auto", uses=["epsilon", "delta", "tol"])
def auto(graph: Graph, parameters: Parameters) -> Estimate:
    """With epsilon, the cheapest method that guarantees it. Without, `exact` if that is cheap,
    and otherwise checked lower bounds."""
    if parameters.delta and not parameters.epsilon:
        raise InputError("delta is the chance of missing epsilon, so it needs an epsilon")
    if costs.is_small(graph):
        diagonal = dense_inverse(graph, parameters).diagonal()
        return Estimate(diagonal, Accuracy("exact"), method="exact")
    if parameters.epsilon:
        return _guaranteed(graph, parameters, parameters.epsilon)
    checking = _SAMPLE * costs.solve_seconds(graph, parameters.alpha)
    # On a large graph even the search for an order is dear, and it succeeds only if sparse.
    hopeless = graph.n + graph.m >= _LARGE and graph.m > 2 * graph.n
    if not hopeless and (plan := costs.exact_plan(graph, max(costs.SMALL_SECONDS, checking))):
        return replace(run_plan(plan, parameters), method="exact")
    return _checked(graph, parameters)


def _guaranteed(graph: Graph, parameters: Parameters, epsilon: float) -> Estimate:
    sampling = _sampling_seconds(graph, parameters, epsilon)
    solving = 3 * graph.n * costs.solve_seconds(graph, parameters.alpha)
    if plan := costs.exact_plan(graph, max(0.05, min(sampling, solving))):
        return replace(run_plan(plan, parameters), method="exact")
    if solving < sampling:
        return replace(cg(graph, parameters), method="cg")
    return replace(ust_vr(graph, parameters), method="ust-vr")


def _sampling_seconds(graph: Graph, parameters: Parameters, epsilon: float) -> float:
    """A forest takes sum of Omega_vv (1 + alpha d_v) steps, which heavy edges can make huge."""
    widest = float(sample_ranges(graph, parameters.alpha).max())
    try:
        forests = schedule(graph.n, widest, epsilon, parameters.delta or 1 / (graph.n + 1)).counts
    except InputError:
        return math.inf
    steps = 1.5 * graph.n
    if graph.weighted or reach(graph, parameters.alpha) > LONG_REACH:
        rough = truncated(graph, replace(parameters, tol=0.03)).diagonal
        steps = float(rough @ (1 + parameters.alpha * graph.strengths()))
    return forests[-1] * (1e-8 * steps + 2e-9 * graph.m)


def _checked(graph: Graph, parameters: Parameters) -> Estimate:
    """Lower bounds, improved by the cheapest means left until a sampled check is good."""
    checker = _Checker(graph, parameters)
    tol = parameters.tol or default_tol(graph, parameters.alpha)
    bounds = Truncation(graph, parameters).lower_bounds(tol)
    check = checker.check(bounds)
    for _ in range(_TIGHTENINGS):
        # An error that few vertices have is cheaper to solve away.
        solving = checker.repair_seconds()
        if checker.content or solving < 8 * costs.truncated_seconds(graph):
            break
        tol, before = tol / 8, check.max_relative_error
        np.maximum(bounds, Truncation(graph, parameters).lower_bounds(tol), out=bounds)
        check = checker.check(bounds)
        if check.max_relative_error > 0.7 * before:
            break

    patience = max(_PATIENCE_SECONDS, 20 * costs.truncated_seconds(graph))
    while not checker.content:
        solving = checker.repair_seconds()
        if plan := costs.exact_plan(graph, min(solving, patience)):
            return replace(run_plan(plan, parameters), method="exact")
        if solving > patience:
            break
        patience -= solving
        checker.repair(bounds)
        check = checker.check(bounds)

    note = "" if checker.content else "the check is poor; exact or ust-vr would take much longer"
    details = {"tol": tol, "solved_vertices": int(checker.solved.sum())}
    return Estimate(
        bounds, Accuracy("lower-bound", check=check, note=note), details=details, method="truncated"
    )


class _Checker:
    """Compares lower bounds with conjugate gradients, on vertices where errors tend to be."""

    def __init__(self, graph: Graph, parameters: Parameters) -> None:
        self._graph, self._alpha = graph, parameters.alpha
        self._solver = BlockSolver(graph, parameters)
        self._random = np.random.default_rng(parameters.seed)
        self.solved = np.zeros(graph.n, np.bool_)
        self._suspects = np.empty(0, np.intp)

    @property
    def content(self) -> bool:
        return not len(self._suspects)

    def check(self, bounds: Array) -> SampledCheck:
        """Relative errors are largest among the most central vertices, so three quarters of the
        sample are spread evenly over the logarithm of the rank. The rest is uniform."""
        ranked = np.argsort(bounds)
        if not self.solved.all():
            ranked = ranked[~self.solved[ranked]]
        spread = np.arange(_SAMPLE * 3 // 4)
        logarithmic = np.maximum(spread, np.geomspace(1, len(ranked), len(spread)).astype(int) - 1)
        uniform = self._random.integers(len(ranked), size=_SAMPLE // 4)
        ranks = np.unique(np.r_[logarithmic, uniform].clip(max=len(ranked) - 1))
        sample = ranked[ranks]
        _, upper = self._solver.diagonal_bounds(sample, np.sqrt(1e-4 * bounds[sample]), "checking")
        errors = np.maximum(upper - bounds[sample], 0)
        poor = ranks[errors > _ACCEPTED * upper]
        self._suspects = ranked[: 3 * poor.max() + 8 if len(poor) else 0].copy()
        return SampledCheck(len(sample), float(errors.max()), float((errors / upper).max()))

    def repair_seconds(self) -> float:
        return len(self._suspects) * costs.solve_seconds(self._graph, self._alpha)

    def repair(self, bounds: Array) -> None:
        """Solve for every vertex down to well past the last poor one of the sample."""
        vertices = self._suspects
        lower, _ = self._solver.diagonal_bounds(
            vertices, np.sqrt(1e-4 * bounds[vertices]), "solving"
        )
        bounds[vertices], self.solved[vertices] = np.maximum(bounds[vertices], lower), True
