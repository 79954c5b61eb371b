"""METIS: `N M [FORMAT [CONSTRAINTS]]`, then one line of neighbours for each vertex."""

import re
from array import array

import numpy as np

from ...errors import InputError
from ...graph import check_vertex_count
from ..assembly.edges import Edges
from ..request import Request, Undecided, Way, ambiguous, check_complete
from ..tables.numerals import Weights, vertex_number
from .format import Format, Probe

_HEADER = re.compile(r"\s*(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?\s*", re.ASCII)
_INTEGERS = re.compile(r"(?:[ \t]*+\d{1,18}+(?!\d))*+[ \t]*", re.ASCII)


def _header(line: str) -> tuple[int, int, int, int] | None:
    """(n, m, fields before a line's first neighbour, fields for each neighbour)."""
    if not (match := _HEADER.fullmatch(line)):
        return None
    sizes, vertex_weights, edge_weights = map(int, (match[3] or "").zfill(3))
    leading = sizes + vertex_weights * int(match[4] or 1)
    return int(match[1]), int(match[2]), leading, 1 + edge_weights


def has_shape(probe: Probe) -> bool:
    """Whether these lines are symmetric adjacency lists under a fitting header."""
    head, complete = probe.head
    lines = [line for line in head if not line.lstrip().startswith("%")]
    header = _header(lines[0]) if lines else None
    if not header or not header[1] or not all(map(_INTEGERS.fullmatch, lines[1:])):
        return False
    n, m, leading, step = header
    lists = [list(map(int, line.split()[leading::step])) for line in lines[1:]]
    arcs = {(v, u) for v, neighbours in enumerate(lists, 1) for u in neighbours}
    if not arcs or (complete and len(arcs) != 2 * m):
        return False
    if any(u == v or max(u, v) > n or (u <= len(lists) and (u, v) not in arcs) for v, u in arcs):
        return False
    if len({len(line.split()) for line in lines if line.strip()}) > 1:
        return True
    if complete:
        raise ambiguous("METIS", "metis")
    return False


def read(probe: Probe, request: Request) -> Edges:
    text = probe.text
    text.take_preamble("%")
    if not (header := _header(text.peek_line() or "")):
        raise InputError(f"line {text.line}: expected a METIS header, VERTICES EDGES [FORMAT]")
    n, m, leading, step = header
    check_vertex_count(n)
    request.check_weights(step == 2)
    text.skip_line()
    heads, degrees, weights = array("i"), array("q"), Weights()
    for number, line in text.lines():
        fields = line.split()
        if line.lstrip().startswith("%") or (len(degrees) == n and not fields):
            continue
        if len(degrees) == n:
            cause = f"line {number}: the header declares only {n:,} vertices"
            raise Undecided(cause, Way("if this is an edge list", format="edgelist"))
        if fields and (len(fields) < leading or (len(fields) - leading) % step):
            raise InputError(f"line {number}: a weight is missing")
        named = fields[leading::step]
        neighbours = list(map(int, named)) if _INTEGERS.fullmatch(" ".join(named)) else [0]
        if neighbours and not 1 <= min(neighbours) <= max(neighbours) <= n:
            neighbours = [vertex_number(field, number, n) for field in named]
        heads.extend(neighbours)
        degrees.append(len(neighbours))
        if request.weighted:
            for field in fields[leading + 1 :: 2]:
                weights.add(field, number)

    tails = np.repeat(np.arange(len(degrees), dtype=np.int32), np.frombuffer(degrees, np.int64))
    targets = np.frombuffer(heads, np.int32) - 1
    # Editors trim the empty lines of trailing isolated vertices, so edges are counted, not lines.
    check_complete((len(targets) + int((tails == targets).sum())) // 2, m, "edges")
    if not np.array_equal(np.bincount(tails, minlength=n), np.bincount(targets, minlength=n)):
        raise InputError("some edges are listed at only one end; is a line missing or spare?")
    values = weights.finish() if request.weighted else None
    return Edges(tails, targets, values, np.arange(1, n + 1), undirected=True)


FORMAT = Format("METIS", ("metis",), read, suffixes=("graph", "metis"), has_shape=has_shape)
