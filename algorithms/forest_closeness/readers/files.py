"""Read a graph file: open it, tell its format, and check the options against that."""

import dataclasses
import io
import os
from collections.abc import Sequence
from functools import partial
from typing import IO, Any

from ..errors import WARNING, ForestClosenessError, InputError, emit_warnings
from ..graph import Graph
from .advice import advised
from .assembly.edges import Edges
from .detect import detect_format, is_graph_name
from .formats import ALL, adjacency_list
from .formats.format import Format, Probe
from .formats.sheets import TABLES
from .request import SEPARATORS, Column, Request, Undecided
from .sources.archives import Source, open_source

_BY_NAME = {name: format for format in ALL for name in format.names}
FORMATS = tuple(sorted(_BY_NAME))
_CELLS = [name for name, format in _BY_NAME.items() if format.magic]
_ALIASES = {"matrixmarket": "mtx", "gr": "dimacs", "net": "pajek", "edges": "edgelist"}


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
    request.directed = bool(directed)
    request.separator = _separator(separator) or {"csv": ",", "tsv": "\t"}.get(format or "")
    try:
        with open_source(path, is_graph_name) as source:
            found, edges = _advising(
                Probe(source, "utf-8" if source.is_text else encoding, request)
            )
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
    request = Request(format="edgelist", as_listed=True)
    try:
        with open_source(path, is_graph_name) as source:
            edges = _read(Probe(source, None, request))[1]
    except ForestClosenessError as error:
        kind = InputError if isinstance(error, InputError) else type(error)
        raise kind(f"{_title(path)}: {error}") from None
    names = list(map(str, edges.labels))
    pairs = [(names[u], names[v]) for u, v in zip(edges.tails, edges.heads, strict=True)]
    summary = f"read {len(pairs):,} pair{'s' * (len(pairs) != 1)}, {request.columns_read}"
    return pairs, [*(note for note in request.notes if note.startswith(WARNING)), summary]


def _read(probe: Probe) -> tuple[Format, Edges]:
    request = probe.request
    found = _named(request.format, probe) if request.format else detect_format(probe)
    _check_options(found, request)
    return found, found.read(probe, request)


def _advising(probe: Probe) -> tuple[Format, Edges]:
    asked = dataclasses.replace(probe.request)
    try:
        return _read(probe)
    except Undecided as doubt:
        # Cells have brought their own separator and header.
        asked = probe.request if probe.cells and not probe.again else asked
        raise advised(doubt, asked, partial(_try, probe, doubt.row)) from None


def _try(probe: Probe, row: str, request: Request) -> Edges | None:
    """Read the file's start, and the `row` at fault if that lies beyond it."""
    if probe.again:
        return probe.again(request)
    if probe.cells and (
        request.separator != "\t" or request.format not in (None, *TABLES, *_CELLS)
    ):
        raise InputError("the file has cells")
    lines, complete = (probe.cells or probe).head
    if probe.cells and request.format in _CELLS:
        request.format = None
    content = io.BytesIO("\n".join(lines if complete else [*lines, row]).encode())
    start = Probe(Source(probe.source.name * (not probe.cells), content, None), "utf-8", request)
    if row and request.format == "adjlist" and not adjacency_list.is_plausible(start.sample):
        raise InputError("any rows read as lists, but these are none")
    try:
        return _read(start)[1]
    except InputError:
        # A matrix or a METIS file reads only as a whole, and so only its shape can be tried.
        if complete or row or request.format not in ("matrix", "metis"):
            raise
        return None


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
    """For a binary table, the name of a format of text says how its cells are to be read."""
    tables = (f for f in ALL if f.magic and "columns" in f.options and f.magic(probe))
    return next(tables, _BY_NAME[name]) if name in TABLES else _BY_NAME[name]


def _separator(given: str | None) -> str | None:
    separator = SEPARATORS.get(given or "", given)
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
