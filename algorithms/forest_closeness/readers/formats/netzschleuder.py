"""Netzschleuder's zip: `nodes.csv` lists every vertex, and `edges.csv` joins their indices."""

import csv
import io

import numpy as np

from ...errors import InputError
from ..assembly.edges import Edges
from ..request import Request
from ..tables.columns import locate
from ..tables.numerals import quote
from ..tables.rows import Layout, read_rows
from .format import Format, Probe


def read(probe: Probe, request: Request) -> Edges:
    """Vertices go by their indices, as in `edges.csv` alone, and isolated ones are kept."""
    n, text = _count_vertices(probe.source.nodes or b""), probe.text
    header = [name.strip() for name in (text.peek_line() or "").lstrip("# ").split(",")]
    if header[:2] != ["source", "target"]:
        raise InputError("edges.csv does not start with the line # source, target")
    text.skip_line()
    has_weight = request.weighted or "weight" in header
    weight = locate(request.weight or "weight", header, len(header)) if has_weight else len(header)
    rows = read_rows(text, Layout(",", weight=weight, most=len(header)), request)
    if rows.names is not None or rows.ends.max(initial=0) >= n:
        raise InputError(f"edges.csv names a vertex that is not among the {n:,} of nodes.csv")
    return Edges(rows.ends[:, 0], rows.ends[:, 1], rows.weights, np.arange(n))


def _count_vertices(nodes: bytes) -> int:
    """A name may hold line ends, and graph-tool escapes quotes either way, so a row counts only
    if it starts with the next index."""
    count = 0
    lines = io.StringIO(nodes.decode(errors="replace").replace('\\"', ""), newline="")
    try:
        for row in csv.reader(lines):
            if row and row[0] == str(count):
                count += 1
            elif row and count:
                raise InputError(f"nodes.csv: expected the index {count}, found {quote(row[0])}")
    except csv.Error as error:
        raise InputError(f"nodes.csv is damaged ({error})") from None
    return count


FORMAT = Format(
    "Netzschleuder's zip",
    (),
    read,
    lambda probe: probe.source.nodes is not None,
    options=("weight",),
)
