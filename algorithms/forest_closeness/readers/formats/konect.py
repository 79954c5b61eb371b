"""Formats that declare their size and number vertices from 1: KONECT, MatrixMarket, DIMACS."""

import re

import numpy as np

from ..errors import InputError
from ..graph import Graph, check_vertex_count
from ..runtime.jit import Array
from .edge_list import renumber
from .numerals import quote, whole_number
from .request import Request, check_complete
from .table import Layout, Rows, read_rows
from .text import Text

_SIZE_COMMENT = re.compile(r"%+\s*(\d{1,18})\s+(\d{1,18})(?:\s+(\d{1,18}))?")


def read_konect(text: Text, request: Request) -> Graph:
    """`% sym|asym|bip WEIGHTS`, then perhaps `% LINES N N`, then `u v [weight [time]]`."""
    comments = text.take_preamble("%")
    bipartite = bool(comments and re.match(r"%\s*bip\b", comments[0], re.I))
    sizes = next(filter(None, map(_SIZE_COMMENT.fullmatch, comments[:3])), None)
    if sizes:
        left, right = int(sizes[2]), int(sizes[3] or sizes[2])
        if not bipartite:
            left = right = max(left, right)
        rows = _read(text, Layout(highest=(left, right)), request, bipartite)
        check_complete(len(rows.ends), int(sizes[1]), "edges")
        return _graph(rows, np.arange(1, left + 1), np.arange(1, right + 1) if bipartite else None)
    rows = read_rows(text, Layout(), request)
    if rows.names is not None:
        word = next(name for name in rows.names if not name.isdigit() or name.startswith("0"))
        raise InputError(f"KONECT ids are plain whole numbers, but one is {quote(word)}")
    if rows.ends.min(initial=1) == 0:
        request.notes.append("the ids start at 0, unlike KONECT's, so unused ids are no vertices")
        if bipartite:
            return _graph(rows, renumber(rows.ends[:, 0]), renumber(rows.ends[:, 1]))
        return _graph(rows, renumber(rows.ends), None)
    # The vertices are 1..n with or without a size line, so an unused id is an isolated vertex.
    left, right = map(int, rows.ends.max(axis=0, initial=0))
    check_vertex_count(left + right if bipartite else max(left, right))
    rows.ends -= 1
    if bipartite:
        return _graph(rows, np.arange(1, left + 1), np.arange(1, right + 1))
    return _graph(rows, np.arange(1, max(left, right) + 1), None)


def read_matrix_market(text: Text, request: Request) -> Graph:
    """A coordinate matrix. A rectangular one is a bipartite graph of its rows and columns."""
    comments = text.take_preamble("%")
    banner = comments[0].lower().split() if comments else []
    for word, fault in [("array", "a dense array"), ("complex", "complex")]:
        if word in banner:
            raise InputError(f"the matrix is {fault}; only real coordinate matrices are graphs")
    if "skew-symmetric" in banner and request.weighted:
        raise InputError("a skew-symmetric matrix has negative weights")
    fields = (text.peek_line() or "").split()
    # NetworkRepository ships some files with the size line commented out.
    hidden = _SIZE_COMMENT.fullmatch(comments[-1]) if comments else None
    is_size_line = len(fields) == 3 and (not hidden or fields[0] == fields[1])
    if hidden and hidden[3] and not is_size_line:
        fields = list(hidden.groups())
    elif len(fields) == 3:
        text.skip_line()
    else:
        raise InputError(f"line {text.line}: expected the size line, ROWS COLUMNS ENTRIES")
    height, width, entries = (whole_number(field, text.line - 1) for field in fields)
    bipartite = height != width
    if bipartite and "symmetric" in banner:
        raise InputError(f"a symmetric matrix cannot be {height} by {width}")
    rows = _read(text, Layout(highest=(height, width)), request, bipartite)
    check_complete(len(rows.ends), entries, "entries")
    if len(rows.ends) > entries:
        raise InputError(f"the header declares {entries:,} entries, not {len(rows.ends):,}")
    return _graph(rows, np.arange(1, height + 1), np.arange(1, width + 1) if bipartite else None)


def read_dimacs(text: Text, request: Request) -> Graph:
    """`p sp N M` with `a u v length` lines, `p edge N M` with `e u v`, or PACE's bare pairs."""
    text.take_preamble("c")
    fields = (text.peek_line() or "").split()
    if len(fields) != 4 or fields[0] != "p":
        raise InputError(f"line {text.line}: expected the problem line, p sp VERTICES ARCS")
    n, arcs = (whole_number(field, text.line) for field in fields[2:])
    text.skip_line()
    rows = _read(text, Layout(comments="cn", highest=(n, n), tags="ae"), request, False)
    check_complete(len(rows.ends), arcs, "arcs")
    if request.weighted and fields[1] == "sp":
        request.notes.append("arc lengths were taken as weights, so a longer arc binds more")
    return _graph(rows, np.arange(1, n + 1), None)


def _read(text: Text, layout: Layout, request: Request, bipartite: bool) -> Rows:
    """Rows with ids counted from 0, once the declared size is known to fit."""
    assert layout.highest
    check_vertex_count(sum(layout.highest) if bipartite else layout.highest[0])
    rows = read_rows(text, layout, request)
    rows.ends -= 1
    return rows


def _graph(rows: Rows, left: Array, right: Array | None) -> Graph:
    """With `right`, the second ends are vertices of their own, and names say their side."""
    tails, heads, labels = rows.ends[:, 0], rows.ends[:, 1], left
    if right is not None:
        heads = heads + len(left)
        sides = [("left", left), ("right", right)]
        labels = np.array([f"{side}:{v}" for side, ids in sides for v in ids.tolist()], object)
    return Graph.from_edges(tails, heads, rows.weights, labels=labels)
