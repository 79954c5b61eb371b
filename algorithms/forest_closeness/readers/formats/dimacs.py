"""DIMACS: `p KIND N M`, then `a u v ...` or `e u v`, or PACE's bare pairs."""

import numpy as np

from ...errors import InputError
from ...graph import check_vertex_count
from ..assembly.edges import Edges
from ..request import Request, check_complete
from ..tables.numerals import whole_number
from ..tables.rows import Layout, read_rows
from .format import Format, Probe

_DIRECTED = ("sp", "max", "min", "asn")
_WEIGHTS = {
    "sp": "arc lengths were taken as weights, so a longer arc binds more",
    "min": "the capacities were taken as weights, not the lower bounds or the costs",
}


def read(probe: Probe, request: Request) -> Edges:
    text = probe.text
    text.take_preamble("c")
    fields = (text.peek_line() or "").split()
    if len(fields) != 4 or fields[0] != "p":
        raise InputError(f"line {text.line}: expected the problem line, p sp VERTICES ARCS")
    kind = fields[1].lower()
    n, arcs = (whole_number(field, text.line) for field in fields[2:])
    check_vertex_count(n)
    text.skip_line()
    layout = Layout(weight=3 if kind == "min" else 2, comments="cn", highest=(n, n), tags="ae")
    rows = read_rows(text, layout, request)
    if kind in ("edge", "edges", "col") and arcs == 2 * len(rows.ends) > 0:
        request.notes.append("the problem line counts each edge twice, unless half are missing")
    else:
        check_complete(len(rows.ends), arcs, "arcs")
    if request.weighted and kind in _WEIGHTS:
        request.notes.append(_WEIGHTS[kind])
    rows.ends -= 1
    tails, heads = rows.ends.T
    return Edges(tails, heads, rows.weights, np.arange(1, n + 1), kind not in _DIRECTED)


FORMAT = Format(
    "DIMACS",
    ("dimacs",),
    read,
    signature=r"(c(?!\S).*\n)*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+$",
    suffixes=("gr",),
)
