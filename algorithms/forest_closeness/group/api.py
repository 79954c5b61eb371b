"""The library's entry points for groups."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..contract import Accuracy, Parameters, check_integer, check_undirected
from ..errors import InputError
from ..graph import Graph
from ..methods import costs
from ..methods.exact import plan_within_memory
from ..readers import as_graph
from ..runtime import memory
from ..runtime.jit import Array
from ..runtime.threads import Progress, available_threads
from .direct import Direct
from .greedy import first_farness, greedy
from .grounded import Grounded
from .iterative import Iterative

_SHOWN = 10
METHODS = ("auto", "exact", "truncated")
# The exact greedy takes about five times as long as an exact ranking. `auto` takes it if that
# ranking is predicted to take at most this, or a fifth of the other greedy's time.
_AFFORDABLE_SECONDS = 0.5
_APPROXIMATE = Accuracy(
    "estimate",
    note="candidates came from truncated estimates, and the leading ones were solved for; each "
    "decrease in farness is right to about five digits, and each farness is low by the same "
    "amount, the error of the truncated trace",
)


@dataclass(frozen=True, eq=False, repr=False)
class Group:
    """`vertices` (labels) and `indices` in order of choice; farness[i] is that of the first i + 1.

    `method` is "exact" or "truncated".
    """

    vertices: Array
    indices: Array
    farness: Array
    method: str
    accuracy: Accuracy
    notes: tuple[str, ...] = ()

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

    >>> import forest_closeness as fc
    >>> path = fc.Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 4])
    >>> fc.group_closeness(path, 1).vertices.tolist()
    [2]
    """
    graph, parameters = _prepare(
        as_graph(graph, weighted=weighted, weight=weight, directed=directed),
        method,
        alpha,
        threads,
        progress,
    )
    check_integer("k", k, 1, graph.n)
    inverse = _grounded(graph, parameters, method, int(k), True)
    steps: list[tuple[int, float]] = []
    # The steps are many small products, for which BLAS threads cost more than they save.
    with threadpool_limits(1, "blas"), Progress("greedy" if progress else None, k) as bar:
        for step in greedy(inverse, graph, parameters.alpha, int(k)):
            steps.append(step)
            bar.show(len(steps))
    indices, farness = map(np.array, zip(*steps, strict=True))
    used = ("exact", Accuracy("exact")) if inverse.exact else ("truncated", _APPROXIMATE)
    return Group(graph.labels[indices], indices, farness, *used, graph.notes)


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
    """The farness of the group with these labels. With "truncated", a lower bound on it.

    >>> import forest_closeness as fc
    >>> round(fc.group_farness(fc.Graph.from_edges([0], [1]), [0]), 6)
    1.333333
    """
    if method == "auto":
        raise InputError("a bare number cannot say how it was found; choose exact or truncated")
    graph, parameters = _prepare(
        as_graph(graph, weighted=weighted, weight=weight, directed=directed),
        method,
        alpha,
        threads,
        False,
    )
    members = list(dict.fromkeys(map(graph.vertex, vertices)))
    if not members:
        raise InputError("a group needs at least one vertex")
    inverse = _grounded(graph, parameters, method, len(members), False)
    with threadpool_limits(1, "blas"):
        first = inverse.ground_first(members[0], len(members))[0]
        farness, column = (
            first_farness(inverse, members[0], first),
            np.empty(graph.n + 1, inverse.dtype),
        )
        for v in members[1:]:
            inverse.columns([v], [column])
            u = column / np.sqrt(np.float64(column[v]))
            inverse.ground(v, u, [])
            farness -= u @ u
    return float(farness)


def _prepare(
    graph: Graph, method: str, alpha: float, threads: int | None, progress: bool
) -> tuple[Graph, Parameters]:
    if method not in METHODS:
        raise InputError(f"unknown group method {method!r}; choose from {', '.join(METHODS)}")
    check_undirected(graph, "group closeness", "rank single vertices, or fold the directions away")
    threads = available_threads() if threads is None else threads
    parameters = Parameters(alpha=alpha, threads=threads, progress=progress)
    parameters.check_scale(graph)
    return graph, parameters


def _grounded(
    graph: Graph, parameters: Parameters, method: str, k: int, with_squares: bool
) -> Grounded:
    itemsize, plan = 16 if with_squares else 8, None
    if method == "auto" and costs.is_small(graph):
        return Direct.dense(graph, parameters)
    if method == "exact":
        plan = plan_within_memory(graph)
        memory.require(
            plan.bytes(itemsize) + 4 * k * k, "the exact greedy", "use the method truncated"
        )
    elif method == "auto":
        solving = 3 * (k + Iterative.width) * costs.solve_seconds(graph, parameters.alpha)
        plan = costs.exact_plan(graph, max(_AFFORDABLE_SECONDS, solving / 5))
    if plan and plan.bytes(itemsize) + 4 * k * k < 0.9 * memory.available_bytes():
        return Direct.factored(plan, parameters, with_squares)
    memory.require(1500 * graph.n + 60 * graph.m, "the greedy choice")
    return Iterative(graph, parameters)
