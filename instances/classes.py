"""Read vertex classes in NetworkRepository's form."""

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
