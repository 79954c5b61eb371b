"""Take graphs from SciPy, networkx, NetworKit and igraph, without importing the last three."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..errors import WARNING, InputError, emit_warnings
from ..runtime.jit import Array
from .csr import Graph, check_vertex_count
from .directions import build


def matrix_entries(matrix: Any) -> tuple[Array, Array, Array]:
    """The row, column and value of each entry that is not zero. Duplicates are summed first."""
    if len(matrix.shape) != 2:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    if matrix.dtype.kind == "c":
        raise InputError("weights must be real numbers, not complex")
    try:
        rows = sparse.csr_array(matrix.astype(np.float64), copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"an adjacency matrix must hold numbers: {error}") from None
    rows.sum_duplicates()
    rows.eliminate_zeros()
    entries = rows.tocoo()
    return entries.row, entries.col, entries.data


def from_matrix(matrix: Any, weighted: bool | None, directed: bool, labels: Any = None) -> Graph:
    """Its values are weights unless `weighted` is false."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    tails, heads, values = matrix_entries(matrix)
    # A NaN is refused as a weight even where weights are not wanted.
    wanted = weighted is None or weighted or np.isnan(values).any()
    check_vertex_count(matrix.shape[0])
    labels = np.arange(matrix.shape[0]) if labels is None else labels
    return build(tails, heads, values if wanted else None, labels, directed)


def from_networkx(source: Any, attribute: Any, directed: bool) -> Graph:
    """`attribute` names the weight. With None, the graph is unweighted."""
    index = {node: position for position, node in enumerate(source)}
    edges = [(index[u], index[v], w) for u, v, w in source.edges(data=attribute or "weight")]
    return _from_triples(edges, list(index), attribute, directed, source.is_directed())


def from_networkit(source: Any, weighted: bool, directed: bool) -> Graph:
    if weighted and not source.isWeighted():
        raise InputError("weighted is set, but the NetworKit graph has no weights")
    index = {node: position for position, node in enumerate(source.iterNodes())}
    edges = [(index[u], index[v], weight) for u, v, weight in source.iterEdgesWeights()]
    return _from_triples(
        edges, list(index), "weight" if weighted else None, directed, source.isDirected()
    )


def from_igraph(source: Any, attribute: Any, directed: bool) -> Graph:
    names = source.vs["name"] if "name" in source.vs.attributes() else []
    named = len(set(names)) == source.vcount()
    present = attribute in source.es.attributes()
    weights = source.es[attribute] if present else [None] * source.ecount()
    edges = [(u, v, weight) for (u, v), weight in zip(source.get_edgelist(), weights, strict=True)]
    labels = names if named else range(source.vcount())
    graph = _from_triples(edges, labels, attribute, directed, source.is_directed())
    if names and not named:
        emit_warnings(
            [note := WARNING + "some names are repeated, so vertices go by their numbers"]
        )
        return replace(graph, notes=(note, *graph.notes))
    return graph


def _from_triples(
    edges: list[tuple[int, int, Any]], labels: Any, attribute: Any, directed: bool, has_arcs: bool
) -> Graph:
    for u, v, weight in edges if attribute else ():
        if weight is None:
            raise InputError(f"the edge {labels[u]} - {labels[v]} has no {attribute!r} attribute")
    tails = np.array([edge[0] for edge in edges], dtype=np.int64)
    heads = np.array([edge[1] for edge in edges], dtype=np.int64)
    weights = [edge[2] for edge in edges] if attribute else None
    return build(tails, heads, weights, labels, directed, not has_arcs, has_arcs)
