"""The forest distance and the effective resistance of every edge."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..certification.edge_forms import EdgeForms
from ..certification.proof import Proof
from ..contract import DEFAULT_EDGE_RTOL, Accuracy, Parameters, check_proving, check_undirected
from ..elimination import edges
from ..errors import StalledError
from ..graph import Graph
from ..planning.planner import Plan, Planner
from ..planning.requests import Edges
from ..readers import as_graph
from ..rounding import Intervals, rounded_up, rounding
from ..runtime.cores import thread_count
from ..runtime.jit import Array
from ..system import System

# Every edge of a cycle loses up to this many times its length, and a pair takes a pass over it all.
_LOSS_PER_VERTEX = 10


@dataclass(frozen=True, eq=False, repr=False)
class EdgeValues:
    """A value for each edge, in the order of `graph.edges()`.

    Attributes
    ----------
    graph : Graph
        The one that `as_graph` made of the input.
    values : ndarray
    lower, upper : ndarray
        Bounds on each value, which hold as the `accuracy` does.
    sources, targets : ndarray
        The names of each edge's ends.
    method : str
        "exact" or "certified".
    accuracy : Accuracy
    details : dict
        The method's own facts. "plan" has the choice of method.
    """

    graph: Graph
    lower: Array
    values: Array
    upper: Array
    method: str
    accuracy: Accuracy
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def sources(self) -> Array:
        return self.graph.labels[self.graph.edges()[0]]

    @property
    def targets(self) -> Array:
        return self.graph.labels[self.graph.edges()[1]]

    def columns(self, bounds: bool = False) -> dict[str, Array]:
        """The table that the command prints; with `bounds`, also "lower" and "upper"."""
        columns = {"source": self.sources, "target": self.targets, "distance": self.values}
        return columns | ({"lower": self.lower, "upper": self.upper} if bounds else {})

    def to_frame(self, bounds: bool = False) -> Any:
        """`columns(bounds)` as a pandas DataFrame. Needs pandas."""
        import pandas as pd

        return pd.DataFrame(self.columns(bounds))

    def to_dict(self) -> dict[tuple[Any, Any], float]:
        """Each value by the names of its edge's ends."""
        ends = zip(self.sources.tolist(), self.targets.tolist(), strict=True)
        return dict(zip(ends, self.values.tolist(), strict=True))

    def __repr__(self) -> str:
        return f"Values of {self.graph.m:,} edges, by {self.method}\naccuracy: {self.accuracy}"


def edge_distances(
    graph: Any,
    alpha: float = 1.0,
    method: str = "auto",
    rtol: float = DEFAULT_EDGE_RTOL,
    *,
    delta: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    weighted: bool | None = None,
    weight: str | None = None,
    directed: bool | None = None,
    progress: bool = False,
) -> EdgeValues:
    """The forest distance, (e_u - e_v)' (I + alpha L)^-1 (e_u - e_v), of every edge.

    Parameters
    ----------
    graph, weighted, weight, directed
        As for `as_graph`.
    method : {"auto", "exact", "certified"}
        "auto" takes the quicker of the others. A directed graph always takes "exact".
    rtol : float
        The relative error allowed in each value.
    alpha, delta, seed, threads, progress
        As for `closeness`.

    Returns
    -------
    EdgeValues

    Raises
    ------
    InputError
        If the graph or an argument is not valid.
    TooLargeError
        If no method fits in the free memory.
    UnavailableError
        If alpha and the weights put a distance beyond double precision.

    Examples
    --------
    >>> import forest_closeness as fc
    >>> fc.edge_distances([("a", "b"), ("b", "c")]).values.round(3).tolist()
    [0.625, 0.625]
    """
    check_proving("a value for every edge", method)
    asked = Parameters(alpha, None, delta, seed, thread_count(threads), None, progress, None, rtol)
    graph = as_graph(graph, weighted=weighted, weight=weight, directed=directed)
    if method == "certified":
        check_undirected(graph, "certified for edges", "use auto or exact")
    return _planned(Edges(System(graph, asked.alpha), asked, method))


def edge_resistances(
    graph: Any,
    method: str = "auto",
    rtol: float = DEFAULT_EDGE_RTOL,
    *,
    delta: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    weighted: bool | None = None,
    weight: str | None = None,
    progress: bool = False,
) -> EdgeValues:
    """The effective resistance of every edge, with the weights as conductances.

    Times its weight, that is the edge's spanning edge centrality: its chance to be in a random
    spanning tree of its component.

    Parameters
    ----------
    graph, weighted, weight
        As for `as_graph`.
    method, rtol, delta, seed, threads, progress
        As for `edge_distances`.

    Returns
    -------
    EdgeValues

    Raises
    ------
    InputError, TooLargeError, UnavailableError
        As for `edge_distances`. A directed graph is an `InputError`.

    Examples
    --------
    >>> import forest_closeness as fc
    >>> fc.edge_resistances([(1, 2), (1, 3), (2, 3), (3, 4)]).values.round(3).tolist()
    [0.667, 0.667, 0.667, 1.0]
    """
    check_proving("a value for every edge", method)
    asked = Parameters(1.0, None, delta, seed, thread_count(threads), None, progress, None, rtol)
    graph = as_graph(graph, weighted=weighted, weight=weight)
    check_undirected(graph, "resistance", "use the forest distance")
    return _planned(Edges(System(graph, ground=0.0), asked, method))


def _planned(request: Edges) -> EdgeValues:
    graph, asked = request.system.graph, request.parameters
    request = replace(request, parameters=replace(asked, rtol=asked.rtol or DEFAULT_EDGE_RTOL))
    asked.check_scale(graph)
    if not graph.m:
        return EdgeValues(graph, np.empty(0), np.empty(0), np.empty(0), "exact", Accuracy("exact"))
    planner = Planner(request)
    while True:
        with planner.attempt() as plan:
            found = _exact(request, plan) if plan.method == "exact" else _proven(request, planner)
            if found:
                (lower, values, upper), accuracy, details = found
                details |= {"plan": planner.plan().details()}
                return EdgeValues(graph, lower, values, upper, plan.method, accuracy, details)


def _exact(request: Edges, plan: Plan) -> tuple[Intervals, Accuracy, dict[str, Any]]:
    system, asked, n = request.system, request.parameters, request.system.graph.n
    pairs, most = np.stack(system.graph.edges()[:2], 1), edges.MOST_EDGE_LOSS
    found = edges.edge_distances(
        system, plan.symbolic, asked, pairs, max(most, _LOSS_PER_VERTEX * n)
    )
    error, note = found.relative_error(), ""
    if error > min(asked.rtol or 1, 2 * most * rounding(n)):
        note = f"rounding leaves the values within {100 * rounded_up(error):g}%"
    details = plan.symbolic.details(asked.threads) if plan.symbolic else {}
    return found, Accuracy("exact", note=note), details


def _proven(request: Edges, planner: Planner) -> tuple[Intervals, Accuracy, dict[str, Any]] | None:
    """None if the pilot has changed the plan."""
    proof = Proof(request.system, request.parameters, EdgeForms)
    if not planner.confirms(*proof.pilot()):
        return None
    found, rtol = proof.intervals(), request.parameters.rtol
    if not found.relative_error() <= (rtol or 0):
        raise StalledError("rounding allows no proof of the tolerance that was asked for")
    samples, details = proof.facts()
    accuracy = Accuracy("guaranteed", delta=proof.delta, rtol=rtol)
    return found, accuracy, details | {"probes": samples}
