"""The most central vertices, certified by intervals that do not overlap."""

from dataclasses import dataclass, replace

import numpy as np

from ..contract import Estimate, Parameters
from ..graph import Graph
from ..runtime.jit import Array
from ..runtime.lanes import LANES
from ..solver.entries import Entries
from . import costs
from .exact import run_plan
from .truncated import truncated

# Intervals are widened by this much, relatively, for rounding. Those that still overlap when
# they are this narrow are a tie.
_ROUNDING = 1e-11
_WIDTHS = (1e-5, 1e-8, 1e-12)


@dataclass(frozen=True, eq=False)
class Top:
    """The first k vertices. Tied ones share a `rank` (1, 2, 2, 4) and stand in vertex order.

    `tied_beyond` holds the vertices that tie with the last, but did not fit into k. If
    `certified`, the set and its order are proven; otherwise they are those of the estimates.
    """

    indices: Array
    vertices: Array
    rank: Array
    tied_beyond: Array
    certified: bool


def find_top(
    graph: Graph, parameters: Parameters, estimate: Estimate, k: int, certify: bool
) -> tuple[Estimate, Top]:
    """Returns the estimate too, with the values that certifying has improved."""
    if certify and estimate.accuracy.kind != "exact":
        return _certify(graph, parameters, estimate, k)
    certified, diagonal = estimate.accuracy.kind == "exact", estimate.diagonal
    return estimate, _ranked(graph, diagonal, diagonal, k, certified)[0]


def top_by_farness(graph: Graph, farness: Array, k: int, exact: bool) -> Top:
    """For a measure that has no intervals to tighten."""
    return _ranked(graph, farness, farness, k, exact)[0]


def _certify(
    graph: Graph, parameters: Parameters, estimate: Estimate, k: int
) -> tuple[Estimate, Top]:
    """Invariant: lower <= Omega_vv <= upper. A vertex is solved for only while it may be among
    the first k and its interval meets another's."""
    if estimate.lower is not None and estimate.upper is not None:
        lower, upper = estimate.lower.copy(), estimate.upper.copy()
    else:
        is_bound = estimate.accuracy.kind == "lower-bound"
        lower = (estimate if is_bound else truncated(graph, parameters)).diagonal.copy()
        upper = np.full(graph.n, np.inf)
    level = np.zeros(graph.n, np.int8)
    entries, solves, next_plan = Entries(graph, parameters), 0, k
    each = costs.solve_seconds(graph, parameters.alpha)
    while True:
        unsolved = np.flatnonzero(lower * (1 - _ROUNDING) <= _kth(upper, k) * (1 + _ROUNDING))
        unsolved = unsolved[level[unsolved] == 0]
        batch = unsolved[np.argsort(lower[unsolved], kind="stable")[: max(k, solves, LANES)]]
        if not len(batch):
            top, overlapping = _ranked(graph, lower, upper, k, True)
            batch = overlapping[level[overlapping] < len(_WIDTHS)]
            if not len(batch):
                break
        # A large k, or a great many ties, as on a regular graph, can cost more than all values.
        solves += len(batch)
        if solves >= next_plan and solves * each > costs.SMALL_SECONDS:
            if plan := costs.exact_plan(graph, solves * each):
                exact = replace(run_plan(plan, parameters), method="exact")
                return find_top(graph, parameters, exact, k, False)
            next_plan = 4 * solves
        low, upper[batch] = entries.bounds(batch, np.take(_WIDTHS, level[batch]), "certifying")
        lower[batch], level[batch] = np.maximum(lower[batch], low), level[batch] + 1

    diagonal = np.where(level > 0, lower, estimate.diagonal)
    bounds = {} if estimate.upper is None else {"lower": lower, "upper": upper}
    return replace(estimate, diagonal=diagonal, **bounds), top  # type: ignore[arg-type]


def _kth(values: Array, k: int) -> float:
    return float(np.partition(values, k - 1)[k - 1])


def _ranked(graph: Graph, lower: Array, upper: Array, k: int, certified: bool) -> tuple[Top, Array]:
    """The top k, with chains of overlapping intervals as ties, and the vertices in such chains."""
    low, high = lower * (1 - _ROUNDING), upper * (1 + _ROUNDING)
    order = np.flatnonzero(low <= _kth(high, k))
    order = order[np.argsort(low[order], kind="stable")]
    apart = np.r_[True, low[order][1:] > np.maximum.accumulate(high[order])[:-1]]
    rank = np.flatnonzero(apart)[np.cumsum(apart) - 1] + 1
    order, rank = order[rank <= k], rank[rank <= k]
    order = order[np.lexsort((order, rank))]
    labels = graph.labels[order]
    top = Top(order[:k], labels[:k], rank[:k], labels[k:], certified)
    return top, order[np.bincount(rank)[rank] > 1]
