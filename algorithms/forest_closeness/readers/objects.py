"""Take whatever a caller has a graph in: a path, a table, a list, or another library's object."""

import dataclasses
import os
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError, emit_warnings
from ..graph import Graph, check_vertex_count, convert
from .assembly.cells import is_edge_index
from .assembly.edges import Edges, from_objects
from .files import new_request, read_graph
from .frames import Frame, table_edges
from .request import Column, Request


def as_graph(
    source: Any,
    *,
    weighted: bool | None = None,
    weight: Column | None = None,
    directed: bool | None = None,
) -> Graph:
    """Convert whatever holds a graph.

    Parameters
    ----------
    source : object
        A path or an open file, as for `read_graph`; an adjacency matrix (SciPy, NumPy, pandas or
        polars); a table of edges; a list of pairs or triples; PyTorch Geometric's `Data` or
        `edge_index`; or a networkx, NetworKit or igraph graph.
    weighted : bool, optional
        By default a matrix's values are weights, a `Graph` stays as it is, and all else is
        unweighted. This overrides that either way.
    weight : str or int, optional
        The attribute or column that holds the weights. Naming one turns them on.
    directed : bool, optional
        Whether to keep directions. A matrix's entry (u, v) is then the arc from u to v. By default
        only a `Graph` keeps its own.

    Returns
    -------
    Graph

    Raises
    ------
    InputError
        If `source` is no graph, or lacks the weights or directions that are asked for.

    Examples
    --------
    >>> as_graph([("a", "b"), ("b", "c")]).labels.tolist()
    ['a', 'b', 'c']
    """
    request, arcs = new_request(weighted, weight), bool(directed)
    if weighted is not None and not weighted and weight is not None:
        raise InputError("weight names the weights, but weighted=False asks for none")
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        return read_graph(source, weighted=request.weighted, weight=weight, directed=arcs)
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    attribute, request.directed = (weight or "weight") if request.weighted else None, arcs
    if "networkx" in libraries and hasattr(source, "adj"):
        return convert.from_networkx(source, attribute, arcs)
    if "igraph" in libraries:
        return convert.from_igraph(source, attribute, arcs)
    matrix = None
    if libraries & {"pandas", "polars"} and hasattr(type(source), "columns"):
        frame = Frame.of(source)
        if not (matrix := frame.as_matrix()):
            return _graph(table_edges(frame, request), request)
    if weight is not None:
        raise InputError(f"a {type(source).__name__} has no named weights; use weighted=True")
    if "networkit" in libraries:
        return convert.from_networkit(source, request.weighted, arcs)
    if matrix:
        return convert.from_matrix(matrix[0], weighted, arcs, matrix[1])
    if hasattr(source, "edge_index"):
        return _graph(_geometric(source, request), request)
    if "torch" in libraries:
        source = _array(source)
    if isinstance(source, np.ndarray) and _has_ends_in_rows(source, request):
        source = source.T.tolist()
        request.notes.append("the two rows were read as the edges' sources and targets")
    if hasattr(source, "tocoo") or (isinstance(source, np.ndarray) and not _is_edge_array(source)):
        return convert.from_matrix(source, weighted, arcs)
    if isinstance(source, Graph):
        return _adjusted(source, weighted, directed)
    if isinstance(source, Iterable) and not isinstance(source, dict | bytes):
        rows = source.tolist() if hasattr(source, "tolist") else list(source)
        return _graph(_from_rows(rows, request), request)
    raise InputError(
        f"a {type(source).__name__} is not a graph; pass a path, an adjacency matrix, a table or "
        "list of edges, or a networkx, NetworKit or igraph graph"
    )


def _adjusted(graph: Graph, weighted: bool | None, directed: bool | None) -> Graph:
    if weighted and not graph.weighted:
        raise InputError("the graph holds no weights; read it with weighted=True")
    if directed and not graph.directed:
        raise InputError("the graph holds no directions; read or build it with directed=True")
    if weighted is not None and not weighted:
        graph = dataclasses.replace(graph, weights=None)
    if graph.directed and directed is not None and not directed:
        return Graph.from_edges(*graph.edges(), labels=graph.labels)
    return graph


def _is_edge_array(array: Any) -> bool:
    return array.ndim == 2 and array.shape[1] in (2, 3) and array.shape[0] != array.shape[1]


def _array(tensor: Any) -> Any:
    return np.asarray(tensor.detach().cpu() if hasattr(tensor, "detach") else tensor)


def _has_ends_in_rows(array: Any, request: Request) -> bool:
    """With two or three columns, it may just as well be a matrix, or two edges with weights."""
    if not is_edge_index(array) or (request.weighted and array.shape[1] <= 3):
        return False
    if array.shape[1] == 3 or (array.shape[1] == 2 and array.diagonal().max() > 1):
        other = "two edges with weights" if array.shape[1] == 3 else "a matrix"
        raise InputError(
            f"this may be {other}, or the sources over the targets of {array.shape[1]} edges; set "
            "weighted=True for the first, or pass array.T.tolist() for the second"
        )
    return array.shape[1] != 2


def _geometric(data: Any, request: Request) -> Edges:
    """PyTorch Geometric's `Data`, which knows its isolated vertices."""
    if not is_edge_index(ends := _array(data.edge_index)):
        raise InputError("edge_index must be two rows of integers")
    weights = getattr(data, "edge_weight", None)
    if request.weighted and weights is None:
        raise InputError("weighted is set, but the graph has no edge_weight")
    n = getattr(data, "num_nodes", None) or int(ends.max()) + 1
    check_vertex_count(n)
    return Edges(ends[0], ends[1], _array(weights) if request.weighted else None, np.arange(n))


def _from_rows(rows: list[Any], request: Request) -> Edges:
    shapes = {len(row) if isinstance(row, tuple | list | np.ndarray) else 0 for row in rows}
    if not rows or shapes not in ({2}, {3}):
        raise InputError(
            "a list of edges must hold pairs, or triples with a weight; "
            "pass a matrix as a square NumPy array"
        )
    square = shapes == {3} and len(rows) == 3 and not isinstance(rows[0], tuple)
    if square and all(isinstance(cell, Real) for row in rows for cell in row):
        raise InputError("this may be a matrix or three edges; pass a NumPy array or tuples")
    tails, heads, *weights = map(list, zip(*rows, strict=True))
    if request.weighted and not weights:
        raise InputError("weighted is set, but the edges are pairs without a weight")
    if weights and not request.weighted:
        request.notes.append("the edges' third entry is not used; weighted=True would use it")
    return from_objects(tails, heads, weights[0] if request.weighted else None, request)


def _graph(edges: Edges, request: Request) -> Graph:
    graph = edges.graph(request.directed)
    emit_warnings(request.notes)
    return dataclasses.replace(graph, notes=(*request.notes, *graph.notes))
