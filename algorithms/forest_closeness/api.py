"""The library's entry point for single vertices."""

from typing import Any

from .contract import OPTIONAL, Method, Parameters, check_integer
from .errors import InputError
from .methods.top import find_top
from .readers import as_graph
from .registry import get_method
from .result import Result, farness_and_closeness
from .runtime.threads import available_threads

# These meet any tolerance without being told of it.
_EXACT = ("exact", "cg")


def closeness(
    graph: Any,
    method: str = "auto",
    *,
    alpha: float = 1.0,
    epsilon: float | None = None,
    rtol: float | None = None,
    delta: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    tol: float | None = None,
    top: int | None = None,
    weighted: bool | None = None,
    weight: str | None = None,
    progress: bool = False,
    comm: Any = None,
) -> Result:
    """The forest closeness of every vertex, from the diagonal of (I + alpha L)^-1.

    `graph`, `weighted` and `weight` are as for `as_graph`.
    `epsilon` asks that every diagonal
    entry be that close to the truth, and `rtol` that close relatively, except with probability
    `delta`. Without either, `auto` proves 1%. `threads` defaults to all cores.
    With an mpi4py communicator as `comm`, its ranks share the samples and all get the result.
    `top` asks for the most central vertices, which `auto`, `exact` and `cg` certify.
    Read `result.accuracy` to see what the answer is worth.

    >>> import forest_closeness as fc
    >>> path = fc.Graph.from_edges([0, 1], [1, 2])
    >>> fc.closeness(path, method="exact").closeness.round(3).tolist()
    [1.846, 2.4, 1.846]

    The measure is Chebotarev and Shamis's, "The forest metrics of a graph and their
    properties" (2000).
    """
    threads = available_threads() if threads is None else threads
    parameters = Parameters(alpha, epsilon, delta, seed, threads, tol, progress, comm, rtol)
    chosen = get_method(method)
    if rtol and chosen.uses is not None and "rtol" not in chosen.uses and method not in _EXACT:
        raise InputError(f"{method} cannot prove a relative error; use certified or auto")
    graph = as_graph(graph, weighted=weighted, weight=weight)
    if top is not None:
        check_integer("top", top, 1, 2**63 - 1)
    estimate, leaders = chosen(graph, parameters), None
    if top is not None:
        estimate, leaders = find_top(
            graph, parameters, estimate, min(top, graph.n), method == "auto"
        )
    diagonal, (lower, upper) = estimate.diagonal, estimate.bounds()
    closeness_bounds = None
    if lower is not None and upper is not None:
        # The trace's error is included, since each side takes the sum of its own bounds.
        least, most = (farness_and_closeness(graph, alpha, side)[1] for side in (upper, lower))
        closeness_bounds = least, most
    return Result(
        graph.labels,
        diagonal,
        *farness_and_closeness(graph, parameters.alpha, diagonal),
        estimate.method or method,
        estimate.accuracy,
        estimate.samples,
        estimate.details,
        leaders,
        (*graph.notes, *_unused(chosen, parameters)),
        lower,
        upper,
        closeness_bounds,
    )


def _unused(method: Method, parameters: Parameters) -> list[str]:
    given = [name for name in OPTIONAL if getattr(parameters, name) is not None]
    unused = [name for name in given if method.uses is not None and name not in method.uses]
    return [f"{method.name} does not use {name}; see the method auto" for name in unused]
