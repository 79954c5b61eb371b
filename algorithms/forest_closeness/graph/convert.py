"""Take graphs from SciPy, networkx, NetworKit and igraph, without importing those libraries."""

import dataclasses
from typing import Any

import numpy as np

from ..errors import InputError
from .csr import Graph


def as_graph(source: Any, *, weighted: bool | None = None) -> Graph:
    """Convert a graph object or a SciPy sparse adjacency matrix.

    By default a matrix's values are weights, a `Graph` stays as it is, and the graphs of other
    libraries are unweighted. `weighted` overrides that either way.
    """
    if isinstance(source, Graph):
        if weighted and not source.weighted:
            raise InputError("the graph holds no weights; read it with weighted=True")
        return dataclasses.replace(source, weights=None) if weighted is False else source
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if hasattr(source, "tocoo"):
        return as_graph(_from_matrix(source), weighted=weighted)
    if "networkx" in libraries:
        return _from_networkx(source, bool(weighted))
    if "networkit" in libraries:
        return _from_networkit(source, bool(weighted))
    if "igraph" in libraries:
        return _from_igraph(source, bool(weighted))
    raise InputError(
        f"a {type(source).__name__} is not a graph; pass the result of read_graph, a SciPy "
        "sparse matrix, or a networkx, NetworKit or igraph graph"
    )


def _from_matrix(matrix: Any) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    entries = matrix.tocsr().tocoo()  # Through CSR, which sums duplicate entries.
    return Graph.from_edges(entries.row, entries.col, entries.data, n=matrix.shape[0])


def _from_networkx(source: Any, weighted: bool) -> Graph:
    index = {node: position for position, node in enumerate(source)}
    edges = [(index[u], index[v], weight) for u, v, weight in source.edges(data="weight")]
    return _from_triples(edges, list(index), weighted)


def _from_networkit(source: Any, weighted: bool) -> Graph:
    if weighted and not source.isWeighted():
        raise InputError("weighted is set, but the NetworKit graph has no weights")
    index = {node: position for position, node in enumerate(source.iterNodes())}
    edges = [(index[u], index[v], weight) for u, v, weight in source.iterEdgesWeights()]
    return _from_triples(edges, list(index), weighted)


def _from_igraph(source: Any, weighted: bool) -> Graph:
    named = "name" in source.vs.attributes()
    weights = source.es["weight"] if source.is_weighted() else [None] * source.ecount()
    edges = [(u, v, weight) for (u, v), weight in zip(source.get_edgelist(), weights, strict=True)]
    return _from_triples(edges, source.vs["name"] if named else range(source.vcount()), weighted)


def _from_triples(edges: list[tuple[int, int, Any]], labels: Any, weighted: bool) -> Graph:
    if weighted:
        for u, v, weight in edges:
            if weight is None:
                raise InputError(f"the edge {labels[u]} - {labels[v]} has no 'weight' attribute")
    tails = np.array([edge[0] for edge in edges], dtype=np.int64)
    heads = np.array([edge[1] for edge in edges], dtype=np.int64)
    weights = [edge[2] for edge in edges] if weighted else None
    return Graph.from_edges(tails, heads, weights, labels=labels)
