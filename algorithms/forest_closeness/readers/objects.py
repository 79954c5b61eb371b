"""Take whatever a caller has a graph in: a path, a table, a list, or another library's object."""

import dataclasses
import os
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from ..errors import InputError, emit_warnings
from ..graph import Graph, convert
from .assembly.edges import Edges
from .files import new_request, read_graph
from .request import Column, Request
from .tables.columns import choose_columns, describe

_SAMPLE_ROWS = 2000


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
        A path or an open file, as for `read_graph`; an adjacency matrix (SciPy, NumPy or pandas); a
        pandas table of edges; a list of pairs or triples; or a networkx, NetworKit or igraph graph.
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
    attribute = (weight or "weight") if request.weighted else None
    if "networkx" in libraries and hasattr(source, "adj"):
        return convert.from_networkx(source, attribute, arcs)
    if "igraph" in libraries:
        return convert.from_igraph(source, attribute, arcs)
    is_frame = "pandas" in libraries and hasattr(source, "columns")
    if is_frame and not _is_labelled_matrix(source):
        return _from_table(source, request, arcs)
    if weight is not None:
        raise InputError(f"a {type(source).__name__} has no named weights; use weighted=True")
    if "networkit" in libraries:
        return convert.from_networkit(source, request.weighted, arcs)
    if is_frame:
        square = source.loc[:, source.index].to_numpy()
        return convert.from_matrix(square, weighted, arcs, source.index.tolist())
    if hasattr(source, "tocoo") or (isinstance(source, np.ndarray) and not _is_edge_array(source)):
        return convert.from_matrix(source, weighted, arcs)
    if isinstance(source, Graph):
        return _adjusted(source, weighted, directed)
    if isinstance(source, Iterable) and not isinstance(source, dict | bytes):
        return _from_rows(
            source.tolist() if hasattr(source, "tolist") else list(source), request, arcs
        )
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


def _is_labelled_matrix(frame: Any) -> bool:
    square = len(frame.index) == len(frame.columns) == len(set(frame.index))
    return square and set(frame.index) == set(frame.columns)


def _from_table(frame: Any, request: Request, directed: bool) -> Graph:
    """Its columns are told as those of a file with that header would be."""
    if len(frame.columns) < 2:
        raise InputError("a table of edges needs two columns")
    start = frame.head(_SAMPLE_ROWS)
    cells = start.astype(object).where(start.notna(), "").to_numpy().tolist()
    header, rows = list(map(str, frame.columns)), [list(map(str, row)) for row in cells]
    if request.weight is not None:
        if request.weight not in list(frame.columns):
            raise InputError(f"there is no column {request.weight!r}; the columns are {header}")
        request.weight = list(frame.columns).index(request.weight) + 1
    try:
        source, target, weight = choose_columns(header, rows, len(header), request)
    except InputError as error:
        cause = str(error).partition(";")[0]
        advice = "call the ends source and target, and name the weight with weight="
        raise InputError(f"{cause}; {advice}") from None
    if frame.iloc[:, [source, target]].isna().any(axis=None):
        raise InputError("an edge of the table lacks an end")
    request.check_weights(weight < len(header))
    used = [source, target, *[weight] * request.weighted]
    request.notes.append("took the columns " + ", ".join(describe(c, header) for c in used))
    return _graph(request, directed, *(frame.iloc[:, column].tolist() for column in used))


def _from_rows(rows: list[Any], request: Request, directed: bool) -> Graph:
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
    return _graph(request, directed, tails, heads, *weights[: request.weighted])


def _graph(
    request: Request, directed: bool, tails: list[Any], heads: list[Any], weights: Any = None
) -> Graph:
    """Whole numbers are put in order, as in a file. Other names stay in order of appearance."""
    try:
        names = list(dict.fromkeys(end for pair in zip(tails, heads, strict=True) for end in pair))
    except TypeError as error:
        raise InputError(f"a vertex must be hashable ({error})") from None
    if all(isinstance(name, Real) and name % 1 == 0 for name in names):
        names = sorted(map(int, names))
    index = {name: v for v, name in enumerate(names)}
    ends = [np.fromiter(map(index.get, side), np.int64, len(side)) for side in (tails, heads)]
    graph = Edges(ends[0], ends[1], weights, names).graph(directed)
    emit_warnings(request.notes)
    return dataclasses.replace(graph, notes=(*request.notes, *graph.notes))
