"""Read graph files."""

import dataclasses
import os
from collections.abc import Callable

from ..errors import ForestClosenessError, InputError
from ..graph import Graph
from .detect import detect_format, is_osm
from .edge_list import read_edge_list
from .gml import read_gml
from .graphml import read_graphml
from .metis import read_metis
from .netzschleuder import read_netzschleuder
from .numbered import read_dimacs, read_konect, read_matrix_market
from .osm import read_osm
from .pajek import read_pajek
from .request import Request
from .source import open_source
from .text import Text

_TEXT_READERS: dict[str, Callable[[Text, Request], Graph]] = {
    "edgelist": read_edge_list,
    "csv": read_edge_list,
    "tsv": read_edge_list,
    "snap": read_edge_list,
    "konect": read_konect,
    "mtx": read_matrix_market,
    "metis": read_metis,
    "dimacs": read_dimacs,
    "pajek": read_pajek,
    "gml": read_gml,
    "graphml": read_graphml,
}
FORMATS = (*_TEXT_READERS, "osm")
_ALIASES = {"matrixmarket": "mtx", "gr": "dimacs", "net": "pajek", "edges": "edgelist"}


def read_graph(
    path: str | os.PathLike[str],
    *,
    weighted: bool = False,
    format: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
) -> Graph:
    """Read a graph from a file, or from standard input if `path` is "-".

    The format (one of `FORMATS`), the compression, the text encoding and an edge list's header
    row are detected unless given. The graph's `notes` say what was assumed or folded away.
    Raises `InputError`, naming the file and the cause, if it cannot be read with certainty.
    """
    format = format and _ALIASES.get(format.lower(), format.lower())
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    request = Request(weighted, header, {"csv": ",", "tsv": "\t"}.get(format or ""))
    try:
        graph = _read(path, format, encoding, request)
    except ForestClosenessError as error:
        raise type(error)(f"{'standard input' if path == '-' else path}: {error}") from None
    return dataclasses.replace(graph, notes=(*request.notes, *graph.notes))


def _read(
    path: str | os.PathLike[str], format: str | None, encoding: str | None, request: Request
) -> Graph:
    with open_source(path) as source:
        if format == "osm" or (not format and is_osm(source.peek(4096))):
            return read_osm(source, request)
        text = Text(source.stream, encoding, request.notes)
        if source.nodes is not None:
            return read_netzschleuder(text, source.nodes, request)
        head, complete = text.head()
        if complete and not any(line.strip() for line in head):
            raise InputError("the file is empty")
        format = format or detect_format(source.name, head, complete)
        if format == "osm":
            raise InputError("the OpenStreetMap file is cut off or damaged")
        return _TEXT_READERS[format](text, request)
