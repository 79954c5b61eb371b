"""Vertex classes in NetworkRepository's form, and the largest component of a labelled graph."""

import re
import zipfile
from pathlib import Path

import numpy as np

from forest_closeness import Graph, InputError
from forest_closeness.runtime.jit import Array


def read_classes(path: Path, graph: Graph) -> Array:
    """Each vertex's class, from the `vertex,class` lines of NAME.node_labels.

    That file is in the same zip archive as the graph, or beside it.
    """
    beside = path.with_suffix(".node_labels")
    members = []
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            members = [archive.read(n) for n in archive.namelist() if n.endswith(".node_labels")]
    if not members and not beside.is_file():
        raise InputError(f"{path}: the vertices' classes, {beside.name}, are missing")
    text = (members[0] if members else beside.read_bytes()).decode("utf-8-sig", "replace")
    rows = [re.split(r"\s*[,\t]\s*|\s+", line.strip(), maxsplit=1) for line in text.splitlines()]
    class_of = {row[0]: row[1] for row in rows if len(row) == 2}
    try:
        names = [class_of[str(label)] for label in graph.labels.tolist()]
    except KeyError as error:
        raise InputError(f"{path}: the vertex {error} has no class") from None
    return np.unique(names, return_inverse=True)[1]


def induced(graph: Graph, kept: Array) -> Graph:
    """The subgraph on the vertices where `kept` is true."""
    tails, heads, weights = graph.edges()
    inside, number = kept[tails] & kept[heads], np.cumsum(kept) - 1
    weights = None if weights is None else weights[inside]
    ends = number[tails[inside]], number[heads[inside]]
    return Graph.from_edges(*ends, weights, labels=graph.labels[kept])


def in_largest_component(graph: Graph) -> Array:
    components = graph.components()
    return components == np.bincount(components).argmax()
