"""Electrical closeness: the limit of forest closeness on a connected graph, with no ground."""

from dataclasses import replace
from typing import Any

from ..contract import Parameters, check_proving, check_undirected
from ..errors import InputError
from ..methods.auto import planned_diagonal
from ..planning.requests import Diagonal
from ..readers import as_graph
from ..runtime.cores import thread_count
from ..system import System
from .farness import centred_farness
from .result import Result, result_of
from .top import find_top, top_count


def electrical_closeness(
    graph: Any,
    method: str = "auto",
    *,
    epsilon: float | None = None,
    rtol: float | None = None,
    delta: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    top: int | None = None,
    weighted: bool | None = None,
    weight: str | None = None,
    progress: bool = False,
) -> Result:
    """n over the sum of a vertex's effective resistances to all others, in a connected graph.

    Parameters
    ----------
    graph, weighted, weight
        As for `as_graph`. Weights are conductances.
    method : {"auto", "exact", "certified"}
        "auto" takes the quicker of the others, and always proves its result.
    epsilon, rtol : float, optional
        The absolute and the relative error allowed in each diagonal entry of L^+, the Laplacian's
        pseudoinverse. Without either, `rtol` is 0.01.
    delta, seed, threads, progress
        As for `closeness`.
    top : int, optional
        Also find this many most central vertices. "auto" and "exact" prove their order.

    Returns
    -------
    Result
        Its `diagonal` is that of L^+, and it has the `kirchhoff_index`.

    Raises
    ------
    InputError
        If the graph is directed or not connected, or it or an argument is not valid.
    TooLargeError
        If no method fits in the free memory.
    UnavailableError
        If the weights are so small that resistances near 1e90.

    Examples
    --------
    >>> import forest_closeness as fc
    >>> result = fc.electrical_closeness([(0, 1), (1, 2)])
    >>> result.closeness.round(3).tolist(), round(result.kirchhoff_index, 3)
    ([1.0, 1.5, 1.0], 4.0)
    """
    check_proving("electrical closeness", method)
    asked = Parameters(1.0, epsilon, delta, seed, thread_count(threads), None, progress, None, rtol)
    graph = as_graph(graph, weighted=weighted, weight=weight)
    check_undirected(graph, "electrical closeness", "use forest closeness")
    asked.check_scale(graph)
    system, k = System(graph, ground=0.0), top_count(graph, top)
    if parts := int(system.components.max()):
        raise InputError(
            f"the graph has {parts + 1:,} components, between which resistance is infinite; use "
            "forest closeness, which needs no connected graph"
        )
    estimate, leaders = planned_diagonal(Diagonal(system, asked, method)), None
    if k:
        estimate, leaders = find_top(system, asked, estimate, k, method == "auto")
    result = result_of(graph, asked, estimate, centred_farness(estimate.intervals()), method)
    return replace(result, top=leaders, kirchhoff_index=float(graph.n * estimate.diagonal.sum()))
