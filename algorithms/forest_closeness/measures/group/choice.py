"""The most central group, and the farness of a given one."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...contract import Accuracy, Parameters, check_integer, check_undirected
from ...errors import InputError
from ...graph import Graph
from ...planning.planner import Plan, Planner
from ...planning.requests import Greedy, GroupFarness
from ...readers import as_graph
from ...rounding import rounding
from ...runtime.cores import blas_threads, thread_count
from ...runtime.jit import Array
from ...runtime.threads import Progress
from ...system import System
from .direct import Direct, exact_farness
from .greedy import farness_bound, greedy
from .iterative import Iterative

METHODS = ("auto", "exact", "truncated")
# The vertices that a printed group shows.
_SHOWN = 10
_HANDED_OVER = "alpha and the weights leave the truncated greedy too few digits, so exact was used"
_APPROXIMATE = Accuracy(
    "estimate",
    note="candidates came from truncated estimates, and the leading ones were solved for; each "
    "decrease in farness is right to about four digits, and each farness is low by the same "
    "amount, the error of the truncated trace",
)


@dataclass(frozen=True, eq=False, repr=False)
class Group:
    """A greedily chosen group.

    Attributes
    ----------
    vertices, indices : ndarray
        The members' labels and places in the graph, in order of choice.
    farness : ndarray
        Entry i is the farness of the first i + 1 members. Lower is more central.
    method : {"exact", "truncated"}
        The one that did the work.
    accuracy : Accuracy
    notes : tuple of str
        What was read, folded away or assumed.
    details : dict
        "plan" has the choice of method, with each candidate's predicted seconds and bytes.
    """

    vertices: Array
    indices: Array
    farness: Array
    method: str
    accuracy: Accuracy
    notes: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        names = ", ".join(map(str, self.vertices[:_SHOWN].tolist()))
        return (
            f"Group of {len(self.vertices):,} with farness {self.farness[-1]:.6g}, "
            f"by {self.method}\n  {names}{', ...' * (len(self.vertices) > _SHOWN)}"
        )

    def columns(self) -> dict[str, Array]:
        """The table that the command prints."""
        return {"vertex": self.vertices, "group_farness": self.farness}

    def to_frame(self) -> Any:
        """`columns()` as a pandas DataFrame. Needs pandas."""
        import pandas as pd

        return pd.DataFrame(self.columns())


def group_closeness(
    graph: Any,
    k: int,
    *,
    method: str = "auto",
    alpha: float = 1.0,
    threads: int | None = None,
    weighted: bool | None = None,
    weight: str | None = None,
    directed: bool | None = None,
    progress: bool = False,
) -> Group:
    """Choose k vertices greedily, each lowering the group's farness the most.

    Group farness is the trace of the inverse of the augmented graph's Laplacian without the
    group's rows and columns (van der Grinten et al., SDM 2021). Ties go to the first vertex.

    Parameters
    ----------
    graph, weighted, weight, directed
        As for `as_graph`.
    k : int
        From 1 to the number of vertices.
    method : {"auto", "exact", "truncated"}
        "truncated" takes its candidates from estimates, and is quicker on large graphs. "auto" is
        exact if that takes a few seconds, or no longer than "truncated".
    alpha, threads, progress
        As for `closeness`.

    Returns
    -------
    Group

    Raises
    ------
    InputError
        If the graph is directed, or it or an argument is not valid.
    TooLargeError
        Before the memory would run out.

    Examples
    --------
    >>> import forest_closeness as fc
    >>> path = fc.Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 4])
    >>> fc.group_closeness(path, 1).vertices.tolist()
    [2]
    """
    graph = as_graph(graph, weighted=weighted, weight=weight, directed=directed)
    parameters = Parameters(alpha, threads=thread_count(threads), progress=progress)
    system = _system(graph, method, parameters)
    check_integer("k", k, 1, graph.n)
    planner = Planner(request := Greedy(system, parameters, method, int(k)))
    while True:
        with planner.attempt() as plan:
            indices, farness = map(np.array, zip(*_steps(request, plan), strict=True))
            accuracy = Accuracy("exact") if plan.method == "exact" else _APPROXIMATE
            facts = (*graph.notes, *[_HANDED_OVER] * planner.stalled), {"plan": plan.details()}
            return Group(graph.labels[indices], indices, farness, plan.method, accuracy, *facts)


def _steps(request: Greedy, plan: Plan) -> list[tuple[int, float]]:
    given, steps = (request.system, request.parameters), []
    inverse = Direct(*given, plan.symbolic) if plan.method == "exact" else Iterative(*given)
    title = "greedy" if request.parameters.progress else None
    # The steps are many small products, for which BLAS threads cost more than they save.
    with blas_threads(1), Progress(title, request.count) as bar:
        for step in greedy(inverse, request.system, request.count):
            steps.append(step)
            bar.show(len(steps))
    return steps


def group_farness(
    graph: Any,
    vertices: Iterable[Any],
    *,
    method: str = "exact",
    alpha: float = 1.0,
    threads: int | None = None,
    weighted: bool | None = None,
    weight: str | None = None,
    directed: bool | None = None,
) -> float:
    """The farness of a given group, as `group_closeness` defines it.

    Parameters
    ----------
    graph, weighted, weight, directed
        As for `as_graph`.
    vertices : iterable
        The members' labels.
    method : {"exact", "truncated"}
        "truncated" gives a lower bound, and is quicker on large graphs.
    alpha, threads
        As for `closeness`.

    Returns
    -------
    float

    Raises
    ------
    InputError, TooLargeError
        As for `group_closeness`. An empty group or an unknown label is an `InputError`.

    Examples
    --------
    >>> import forest_closeness as fc
    >>> round(fc.group_farness(fc.Graph.from_edges([0], [1]), [0]), 6)
    1.333333
    """
    if method == "auto":
        raise InputError("a bare number cannot say how it was found; choose exact or truncated")
    graph = as_graph(graph, weighted=weighted, weight=weight, directed=directed)
    parameters = Parameters(alpha, threads=thread_count(threads))
    system = _system(graph, method, parameters)
    if not (members := list(dict.fromkeys(map(graph.vertex, vertices)))):
        raise InputError("a group needs at least one vertex")
    planner = Planner(GroupFarness(system, parameters, method, len(members)))
    while True:
        with planner.attempt() as plan:
            if plan.method == "truncated":
                return farness_bound(Iterative(system, parameters), members)
            exact = exact_farness(system, plan.symbolic, parameters, members)
            return exact if method == "exact" else exact * (1 - rounding(graph.n))


def _system(graph: Graph, method: str, parameters: Parameters) -> System:
    if method not in METHODS:
        raise InputError(f"unknown group method {method!r}; choose from {', '.join(METHODS)}")
    check_undirected(graph, "group closeness", "rank single vertices, or fold the directions away")
    parameters.check_scale(graph)
    return System(graph, parameters.alpha)
