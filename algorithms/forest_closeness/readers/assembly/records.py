"""Edges from node and edge records, as GML, GraphML, GEXF and JSON hold them."""

from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..request import Request
from ..tables.numerals import Weights, at_line, quote
from .edges import Edges, as_labels


class Node(NamedTuple):
    line: int
    id: str | None
    name: str | None


class Edge(NamedTuple):
    line: int
    source: str | None
    target: str | None
    weight: str | None
    directed: bool


def edges_from_records(nodes: list[Node], edges: list[Edge], request: Request) -> Edges:
    index: dict[str, int] = {}
    for node in nodes:
        if node.id is None or node.id in index:
            raise InputError(f"{at_line(node.line)}a node's id is missing or was used before")
        index[node.id] = len(index)
    ends, weights = [], Weights()
    for edge in edges:
        for end in (edge.source, edge.target):
            if end not in index:
                raise InputError(
                    f"{at_line(edge.line)}the edge's end {quote(end or '')} is no node"
                )
            ends.append(index[end])
        if request.weight is not None and edge.weight is None:
            raise InputError(f"{at_line(edge.line)}an edge has no attribute {request.weight!r}")
        if request.weighted:
            weights.add(edge.weight, edge.line)
    if not request.weighted:
        request.check_weights(any(edge.weight is not None for edge in edges))
    labels = as_labels(request.choose_labels(list(index), [node.name for node in nodes]))
    pairs = np.array(ends, np.int32)
    values = weights.finish() if request.weighted else None
    undirected = np.array([not edge.directed for edge in edges], np.bool_)
    whole = bool(undirected.all())
    return Edges(
        pairs[::2], pairs[1::2], values, labels, whole or undirected, parallel=whole, declared=True
    )
