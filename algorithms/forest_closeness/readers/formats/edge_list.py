"""Edge lists: SNAP, NetworkRepository, networkx, CSV and TSV."""

import re

import numpy as np

from ..errors import InputError
from ..graph import Graph, check_vertex_count
from ..runtime.jit import Array
from .numerals import quote
from .request import Request, check_complete
from .sniff import sniff
from .table import Rows, read_rows
from .text import Text

_DECLARATION = re.compile(r"^\s*#\s*Nodes:\s*(\d{1,18})\s+Edges:\s*(\d{1,18})", re.I | re.M)
_SLICE = 1 << 20


def read_edge_list(text: Text, request: Request) -> Graph:
    head, _ = text.head()
    declaration = _DECLARATION.search("\n".join(head))
    vertices, edges = map(int, declaration.groups()) if declaration else (0, 0)
    if vertices:
        check_vertex_count(vertices)
    layout, skipped = sniff(head, request)
    for _ in range(skipped):
        text.skip_line()
    rows = read_rows(text, layout, request)
    check_complete(len(rows.ends), edges, "edges")
    if not len(rows.ends) and not vertices:
        raise InputError("the file holds no edges")
    if rows.names is None:
        labels = renumber(rows.ends, vertices)
    else:
        _mention_doubts(rows, rows.names, request, header_seen=skipped > 0)
        unnamed = range(len(rows.names), vertices)
        labels = np.array(rows.names + [f"isolated vertex {v + 1}" for v in unnamed], object)
    return Graph.from_edges(rows.ends[:, 0], rows.ends[:, 1], rows.weights, labels=labels)


def renumber(ends: Array, declared: int = 0) -> Array:
    """Replace ids, in place, by their ranks 0..n-1, and return the ids in ascending order.

    Declared vertices that no edge names take the lowest unused ids.
    """
    highest = int(ends.max(initial=0))
    slices = [ends[first : first + _SLICE] for first in range(0, len(ends), _SLICE)]
    compact = highest < 4 * ends.size + 1000
    if compact:
        used = np.zeros(highest + 1, np.bool_)
        for part in slices:
            used[part] = True
        ids = np.flatnonzero(used)
    else:
        ids = np.unique(np.concatenate([np.unique(part) for part in slices])).astype(np.int64)
    if declared > len(ids):
        lowest = 1 if declared in ids and 0 not in ids else 0
        unused = np.setdiff1d(np.arange(lowest, lowest + declared), ids)
        ids = np.union1d(ids, unused[: declared - len(ids)])
    if len(ids) and ids[-1] - ids[0] == len(ids) - 1:
        ends -= ends.dtype.type(ids[0])
    elif compact:
        rank = np.zeros(max(highest, ids.max(initial=0)) + 1, np.int32)
        rank[ids] = np.arange(len(ids))
        for part in slices:
            part[:] = rank[part]
    else:
        for part in slices:
            part[:] = np.searchsorted(ids, part)
    return ids


def _mention_doubts(rows: Rows, names: list[str], request: Request, header_seen: bool) -> None:
    """Say what a reader of names cannot know: an unusual header, one number spelled two ways."""
    first = rows.ends[0]
    alone = len(rows.ends) > 1 and not np.isin(rows.ends[1:], first).any()
    if alone and not header_seen and request.header is None:
        request.notes.append(
            f"the first row was read as the edge {quote(names[first[0]])} - "
            f"{quote(names[first[1]])}; if it is a header, say so with --header"
        )
    known = set(names)
    for name in names:
        respelled = re.fullmatch(r"\+?0*(\d+?)(\.0+)?", name)
        if respelled and respelled[1] != name and respelled[1] in known:
            request.notes.append(f"{quote(name)} and {quote(respelled[1])} are different vertices")
            break
    if marked := next((name for name in names if name[0] in "#%"), None):
        request.notes.append(f"{quote(marked)} was read as a name, not as the start of a comment")
