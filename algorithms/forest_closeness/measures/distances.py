"""The forest distance and the effective resistance of pairs of vertices."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..contract import Parameters, check_undirected
from ..elimination.edges import MOST_EDGE_LOSS, edge_distances
from ..elimination.pinned import pair_distances
from ..errors import InputError
from ..graph import Graph
from ..planning.planner import Planner
from ..planning.requests import Pairs
from ..readers import as_graph
from ..runtime.cores import thread_count
from ..runtime.jit import Array
from ..solver import directed as with_directions
from ..solver.entries import Entries
from ..system import System

# Of an iterative solve, relatively.
_TOLERANCE = 1e-10
# Selected inversion takes about as long as this many substitutions, on meshes and networks alike.
_MANY_EDGES = 512


def distance(
    graph: Any,
    pairs: Iterable[Any],
    *,
    alpha: float = 1.0,
    threads: int | None = None,
    weighted: bool | None = None,
    weight: str | None = None,
    directed: bool | None = None,
    progress: bool = False,
) -> Array:
    """The forest distance, (e_u - e_v)' (I + alpha L)^-1 (e_u - e_v), of pairs of vertices.

    Parameters
    ----------
    graph, weighted, weight, directed
        As for `as_graph`.
    pairs : list, array or frame of pairs of labels
    alpha, threads, progress
        As for `closeness`.

    Returns
    -------
    ndarray
        In the order of `pairs`, to about ten digits. It is finite even between components.

    Raises
    ------
    InputError
        If a label is not in the graph, or the graph or an argument is not valid.
    TooLargeError
        If no method fits in the free memory.
    UnavailableError
        If alpha and the weights put a distance beyond double precision.

    Examples
    --------
    >>> import forest_closeness as fc
    >>> fc.distance([("a", "b"), ("b", "c")], [("a", "c"), ("a", "b")]).round(3).tolist()
    [1.0, 0.625]
    """
    graph = as_graph(graph, weighted=weighted, weight=weight, directed=directed)
    parameters = Parameters(alpha, threads=thread_count(threads), progress=progress)
    return _forms(graph, pairs, parameters, 1.0)


def resistance(
    graph: Any,
    pairs: Iterable[Any],
    *,
    threads: int | None = None,
    weighted: bool | None = None,
    weight: str | None = None,
    progress: bool = False,
) -> Array:
    """The effective resistance of pairs of vertices, with the weights as conductances.

    Parameters
    ----------
    graph, weighted, weight
        As for `as_graph`.
    pairs : list, array or frame of pairs of labels
    threads, progress
        As for `closeness`.

    Returns
    -------
    ndarray
        In the order of `pairs`, to about ten digits. It is infinite between components.

    Raises
    ------
    InputError, TooLargeError, UnavailableError
        As for `distance`. A directed graph is an `InputError`.

    Examples
    --------
    >>> import forest_closeness as fc
    >>> fc.resistance([(1, 2), (2, 3), (4, 5)], [(1, 3), (1, 4)]).round(9).tolist()
    [2.0, inf]
    """
    graph = as_graph(graph, weighted=weighted, weight=weight)
    check_undirected(graph, "resistance", "use the forest distance")
    return _forms(graph, pairs, Parameters(threads=thread_count(threads), progress=progress), 0.0)


def _forms(graph: Graph, labels: Any, parameters: Parameters, ground: float) -> Array:
    parameters.check_scale(graph)
    system, pairs = System(graph, parameters.alpha, ground), _indices(graph, labels)
    forms, wanted = np.zeros(len(pairs)), pairs[:, 0] != pairs[:, 1]
    if not ground:
        apart = np.not_equal(*system.components[pairs].T)
        forms[apart], wanted = np.inf, wanted & ~apart
    if wanted.any():
        forms[wanted] = _planned(system, parameters, pairs[wanted])
    return forms


def _planned(system: System, parameters: Parameters, pairs: Array) -> Array:
    joined = _edges_among(system.graph, pairs)
    planner = Planner(Pairs(system, parameters, count=len(pairs), edges=int(joined.sum())))
    while True:
        with planner.attempt() as plan:
            if plan.method == "exact":
                given, forms = (system, plan.symbolic, parameters), np.empty(len(pairs))
                if joined.any():
                    forms[joined] = edge_distances(*given, pairs[joined], MOST_EDGE_LOSS).values
                if not joined.all():
                    forms[~joined] = pair_distances(*given, pairs[~joined])
                return forms
            if plan.method == "gmres":
                return with_directions.pair_forms(system, pairs, _TOLERANCE)
            # Within a component, the shares cancel.
            shares = system.shares()[pairs].sum(axis=1) * np.not_equal(*system.components[pairs].T)
            return shares + Entries(system, parameters).rests(pairs, _TOLERANCE, "solving").values


def _edges_among(graph: Graph, pairs: Array) -> Array:
    """Which pairs are joined, or none if those are few."""
    joined = np.zeros(len(pairs), bool)
    if len(pairs) >= _MANY_EDGES:
        arcs, (u, v) = graph.adjacency(), pairs.T
        joined = np.ravel(arcs[u, v] + arcs[v, u]) > 0
    return joined & (joined.sum() >= _MANY_EDGES)


def _indices(graph: Graph, pairs: Any) -> Array:
    rows = pairs.to_numpy() if hasattr(pairs, "to_numpy") else pairs
    found = []
    for pair in rows.tolist() if isinstance(rows, np.ndarray) else rows:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(f"pairs must be a list of pairs, such as [(u, v)], but holds {pair!r}")
        found.append([graph.vertex(label) for label in pair])
    return np.array(found, np.int64).reshape(-1, 2)
