"""LGL: `# vertex`, and then a neighbour and perhaps a weight on a line for each of its edges."""

import re

from ...errors import InputError
from ..assembly.edges import Collector, Edges
from ..request import Request, ambiguous
from ..tables.numerals import NUMBER, all_numbers
from .format import Format, Probe

_HEADING = re.compile(r"#[ \t]+(\S+)")


def has_shape(probe: Probe) -> bool:
    """With weights, it is also an edge list under comments of one word."""
    lines = [line.strip() for line in probe.head[0] if line.strip()]
    headings = [found[1] for found in map(_HEADING.fullmatch, lines) if found]
    rows = [line.split() for line in lines if not _HEADING.fullmatch(line)]
    if not _HEADING.fullmatch(lines[0]) or not rows or len(set(headings)) < len(headings):
        return False
    if not all(re.fullmatch(r"[^#,;|]+", row[0]) and all_numbers(row[1:]) for row in rows):
        return False
    widths = set(map(len, rows))
    if widths != {2}:
        return widths == {1}
    neighbours, weights = (set(column) for column in zip(*rows, strict=True))
    numbered = all_numbers([*headings, *neighbours])
    interleaved = any(map(_HEADING.fullmatch, lines[len(headings) :]))
    if probe.request.weighted or neighbours & set(headings) or (numbered and interleaved):
        return numbered or not all_numbers(list(neighbours))
    if numbered or (
        not any(map(NUMBER.fullmatch, neighbours)) and (interleaved or len(weights) < 2)
    ):
        raise ambiguous("LGL", "lgl")
    if not all_numbers(list(neighbours)) and len(neighbours) == len(rows):
        raise ambiguous("LGL", "lgl")
    return False


def read(probe: Probe, request: Request) -> Edges:
    collector, vertex = Collector(request), None
    for number, line in probe.text.lines():
        if heading := _HEADING.fullmatch(line.strip()):
            collector.vertex(vertex := heading[1])
        elif fields := line.split():
            if vertex is None or len(fields) > 2:
                raise InputError(f"line {number}: expected # VERTEX, or NEIGHBOUR [WEIGHT]")
            collector.add(vertex, fields[0], fields[1] if fields[1:] else None, number)
    edges = collector.finish()
    edges.undirected = True
    return edges


FORMAT = Format("LGL", ("lgl",), read, suffixes=("lgl",), has_shape=has_shape)
