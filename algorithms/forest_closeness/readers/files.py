"""Read a graph file: open it, tell its format, and check the options against that."""

import dataclasses
import os
from collections.abc import Sequence
from typing import IO, Any

from ..errors import WARNING, ForestClosenessError, InputError, emit_warnings
from ..graph import Graph
from .detect import detect_format, is_graph_name
from .formats import ALL
from .formats.format import Format, Probe
from .request import Column, Request
from .sources.archives import open_source

_BY_NAME = {name: format for format in ALL for name in format.names}
FORMATS = tuple(sorted(_BY_NAME))
_ALIASES = {"matrixmarket": "mtx", "gr": "dimacs", "net": "pajek", "edges": "edgelist"}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "blank": " "}


def read_graph(
    path: str | os.PathLike[str] | IO[Any],
    *,
    weighted: bool = False,
    format: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    weight: Column | None = None,
    columns: Sequence[Column] | str | None = None,
    separator: str | None = None,
    bipartite: bool = False,
    directed: bool = False,
) -> Graph:
    """Read a graph from a file. Whatever is not given is detected, the compression too.

    Parameters
    ----------
    path : path or open file
        "-" is standard input.
    weighted : bool
        Whether to read the weights.
    format : str, optional
        One of `FORMATS`.
    encoding : str, optional
    header : bool, optional
        Whether a table's first row holds the names of its columns.
    weight : str or int, optional
        The column or attribute that holds the weights. Naming one turns them on.
    columns : sequence or str, optional
        The two ends and perhaps the weight, by header or by number from 1.
    separator : str, optional
        One character, "tab" or "space".
    bipartite : bool
        Whether the two ends are two kinds of vertex, which may share names.
    directed : bool
        Whether to keep directions. Otherwise they are folded away.

    Returns
    -------
    Graph
        Its `notes` say what was read, assumed or folded away.

    Raises
    ------
    InputError
        With the file and the cause, if it cannot be read, or two readings fit.
    TooLargeError
        If the graph would not fit in the free memory.

    Warns
    -----
    InputWarning
        If the graph may not be the one that was meant.
    """
    format = format and _ALIASES.get(format.lower(), format.lower())
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    request = new_request(weighted, weight, columns)
    request.header, request.bipartite, request.format = header, bipartite, format
    request.separator = _separator(separator) or {"csv": ",", "tsv": "\t"}.get(format or "")
    try:
        with open_source(path, is_graph_name) as source:
            probe = Probe(source, "utf-8" if source.is_text else encoding, request)
            found = _named(format, probe) if format else detect_format(probe)
            _check_options(found, request)
            edges = found.read(probe, request)
        graph = edges.graph(directed)
    except ForestClosenessError as error:
        raise type(error)(f"{_title(path)}: {error}") from None
    emit_warnings(request.notes)
    took = ", ".join(filter(None, [found.title, request.columns_read]))
    summary = f"read {took}: {graph.summary()}"
    return dataclasses.replace(graph, notes=(*request.notes, *graph.notes, summary))


def read_pairs(path: str) -> tuple[list[tuple[str, str]], list[str]]:
    """The two ends of each row of an edge list, as they stand: in order, with loops and repeats.
    Also the notes on the reading."""
    request = Request(format="edgelist")
    try:
        with open_source(path, is_graph_name) as source:
            probe = Probe(source, None, request)
            edges = _named("edgelist", probe).read(probe, request)
    except ForestClosenessError as error:
        raise type(error)(f"{_title(path)}: {error}") from None
    names = list(map(str, edges.labels))
    pairs = [(names[u], names[v]) for u, v in zip(edges.tails, edges.heads, strict=True)]
    summary = f"read {len(pairs):,} pair{'s' * (len(pairs) != 1)}, {request.columns_read}"
    return pairs, [*(note for note in request.notes if note.startswith(WARNING)), summary]


def new_request(
    weighted: bool | None, weight: Column | None, columns: Sequence[Column] | str | None = None
) -> Request:
    if weighted not in (None, False, True):
        raise InputError(f"weighted is true or false; to name the weights, use weight={weighted!r}")
    if isinstance(weight, bool) or not isinstance(weight, str | int | None):
        raise InputError(f"weight names a column or an attribute, and cannot be {weight!r}")
    ends = None
    if columns is not None:
        chosen = [c.strip() for c in columns.split(",")] if isinstance(columns, str) else columns
        if len(chosen) not in (2, 3):
            raise InputError("--columns takes the two ends and perhaps the weight: S,T or S,T,W")
        if len(chosen) == 3 and weight not in (None, chosen[2]):
            raise InputError("the weight is named twice, by weight and by columns")
        ends, weight = (chosen[0], chosen[1]), chosen[2] if len(chosen) == 3 else weight
    return Request(bool(weighted) or weight is not None, weight, ends)


def _named(name: str, probe: Probe) -> Format:
    """For a binary table, "matrix" and "edgelist" say how its cells are to be read."""
    tables = (f for f in ALL if f.magic and "columns" in f.options and f.magic(probe))
    return next(tables, _BY_NAME[name]) if name in ("matrix", "edgelist") else _BY_NAME[name]


def _separator(given: str | None) -> str | None:
    separator = _SEPARATORS.get(given or "", given)
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise InputError(f"--separator takes one character, tab or space, not {given!r}")
    return separator


def _check_options(format: Format, request: Request) -> None:
    # In a format with named attributes, only the weight's is open to choice.
    if "weight" in format.options and "columns" not in format.options:
        request.columns = None if request.columns == ("source", "target") else request.columns
    for option in ("columns", "weight", "separator", "bipartite"):
        if getattr(request, option) not in (None, False) and option not in format.options:
            flag = "a named weight" if option == "weight" else f"--{option}"
            raise InputError(f"this is {format.title}, to which {flag} does not apply")
    if request.header is not None and "header" not in format.options:
        request.notes.append(f"--header and --no-header do not apply to {format.title}")


def _title(path: Any) -> str:
    if hasattr(path, "read"):
        return str(getattr(path, "name", "the open file"))
    return "standard input" if path == "-" else str(path)
