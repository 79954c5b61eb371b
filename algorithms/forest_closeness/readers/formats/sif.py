"""Cytoscape's SIF: a vertex, a type of interaction and the other vertices, or a vertex alone."""

from ...errors import InputError
from ..assembly.edges import Collector, Edges
from ..request import Request, ambiguous
from ..tables import headers
from ..tables.numerals import NUMBER
from ..tables.rows import Layout, split_lines
from .format import Format, Probe

_TYPES = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts", "interacts with"}


def has_shape(probe: Probe) -> bool:
    """The second column holds a few words that are no vertices."""
    sample = probe.sample
    rows = [row for row in sample.rows if len(row) > 1]
    if not rows or min(map(len, rows)) < 3:
        return False
    if headers.find_header(sample.rows, probe.request.header) is not None:
        return False
    types = {row[1] for row in rows}
    sources, targets = {row[0] for row in sample.rows}, {end for row in rows for end in row[2:]}
    if types & (sources | targets) or any(map(NUMBER.fullmatch, types)):
        return False
    if types <= _TYPES:
        return True
    if sample.separator not in (None, "\t"):
        return False
    # The third column holds weights.
    if any(map(NUMBER.fullmatch, targets)) and not all(map(NUMBER.fullmatch, sources)):
        return False
    repeats = len(types) < min(len(rows), len(targets))
    if sources & targets and repeats:
        return True
    if sources & targets or (repeats and not all(map(NUMBER.fullmatch, targets))):
        raise ambiguous("SIF", "sif")
    return False


def read(probe: Probe, request: Request) -> Edges:
    """If there is a tab, only tabs separate, and names may hold blanks. A spreadsheet's marks serve
    too, where they set apart one of the usual interactions."""
    if request.weighted:
        raise InputError("SIF has no weights; leave out --weighted")
    collector = Collector(request)
    tabs = any("\t" in line for line in probe.head[0])
    told = request.separator or {row[1] for row in probe.sample.rows if row[1:]} & _TYPES
    separator = "\t" if tabs and not request.separator else probe.sample.separator if told else None
    for line, fields in split_lines(probe.text, Layout(separator)):
        if len(fields) == 2 or not fields[0]:
            raise InputError(f"line {line}: expected a vertex, an interaction and another vertex")
        collector.vertex(fields[0])
        for other in filter(None, fields[2:]):
            collector.add(fields[0], other)
    return collector.finish()


FORMAT = Format(
    "SIF", ("sif",), read, suffixes=("sif",), has_shape=has_shape, options=("separator",)
)
