"""Keep the directions of a source's edges, or say that they were folded away."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..runtime.jit import Array
from .csr import Graph

_HINT = "--directed (directed=True) would keep the directions"


def build(
    tails: Array,
    heads: Array,
    weights: Any,
    labels: Any,
    directed: bool,
    undirected: bool | Array = False,
    declared: bool = False,
) -> Graph:
    """`undirected` marks the edges, or all, to which the source gives no direction. A `declared`
    source says that the others have one, which a bare list or matrix cannot."""
    if directed and not np.any(undirected):
        return Graph.from_edges(tails, heads, weights, labels=labels, directed=True)
    if directed and not np.all(undirected):
        return _mixed(tails, heads, weights, labels, np.asarray(undirected))
    graph = Graph.from_edges(tails, heads, weights, labels=labels)
    if directed:
        note = "the edges have no directions, so each stands for two arcs"
        return replace(graph, notes=(*graph.notes, note), directed=True)
    if np.all(undirected) or not graph.m:
        return graph
    if graph.notes and "reverse edge" in graph.notes[0]:
        return replace(graph, notes=(f"{graph.notes[0]}; {_HINT}", *graph.notes[1:]))
    return (
        replace(graph, notes=(*graph.notes, f"arcs became edges; {_HINT}")) if declared else graph
    )


def _mixed(tails: Array, heads: Array, weights: Array | None, labels: Any, both: Array) -> Graph:
    ends = np.r_[tails, heads[both]], np.r_[heads, tails[both]]
    doubled = None if weights is None else np.r_[weights, weights[both]]
    return Graph.from_edges(*ends, doubled, labels=labels, directed=True)


def within_strong_components(graph: Graph) -> tuple[Graph, Graph]:
    """The arcs that lie on cycles, and the others."""
    component, (tails, heads, weights) = graph.strong_components(), graph.edges()
    inside = component[tails] == component[heads]

    def part(kept: Array) -> Graph:
        indptr = np.r_[0, np.cumsum(np.bincount(tails[kept], minlength=graph.n))]
        own = None if weights is None else weights[kept]
        return Graph(indptr, heads[kept], own, graph.labels, directed=True)

    return part(inside), part(~inside)
