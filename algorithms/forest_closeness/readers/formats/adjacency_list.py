"""Adjacency lists: a vertex and then its neighbours on each line, or networkx's multiline form."""

from ...errors import InputError
from ..assembly.edges import Collector, Edges, split_sides
from ..request import Request, ambiguous
from ..tables import headers
from ..tables.fields import has_attributes
from ..tables.numerals import quote, whole_number
from ..tables.rows import Layout, split_lines
from ..tables.sample import Sample
from .format import Format, Probe


def has_shape(probe: Probe) -> bool:
    """Each vertex starts one line, and every neighbour has a line of its own."""
    sample = probe.sample
    if _is_from_networkx(sample) or _is_multiline(sample):
        return True
    rows = [_without_colon(row) for row in sample.rows]
    starts, widths = {row[0] for row in rows}, set(map(len, rows))
    if len(rows) < 2 or len(starts) < len(rows) or widths == {2} or probe.request.header:
        return False
    if all(row[0].endswith(":") for row in sample.rows):
        return True
    if any(has_attributes(sample.lines[at]) for at in sample.numbers):
        return False
    if not sample.complete:
        return len(set(map(len, rows[10:]))) > 2 and not headers.known_ends(rows[0])
    arcs = {(row[0], other) for row in rows for other in row[1:]}
    if not all(other in starts for _, other in arcs):
        return False
    if 1 in widths or max(widths) > 3 > min(widths):
        return True
    symmetric = all(tail != head and (head, tail) in arcs for tail, head in arcs)
    if len(widths) > 1 and symmetric:
        return True
    # In a short weighted edge list, the weights may happen to be ids.
    if symmetric or (widths != {3} and len(arcs) == sum(map(len, rows)) - len(rows)):
        raise ambiguous("an adjacency list", "adjlist")
    return False


def _is_from_networkx(sample: Sample) -> bool:
    return any(line.startswith("# GMT ") for line in sample.lines[:3])


def _is_multiline(sample: Sample) -> bool:
    """A vertex with its number of neighbours, and then each of those with a dictionary."""
    lines = [sample.lines[at] for at in sample.numbers]
    counted = [
        row for row, line in zip(sample.rows, lines, strict=True) if not has_attributes(line)
    ]
    is_count = all(len(row) == 2 and row[1].isdecimal() for row in counted)
    return bool(counted) and len(counted) < len(lines) and is_count and not has_attributes(lines[0])


def _without_colon(fields: list[str]) -> list[str]:
    return [fields[0].removesuffix(":") or fields[0], *filter(None, fields[1:])]


def read(probe: Probe, request: Request) -> Edges:
    sample, collector = probe.sample, Collector(request)
    # networkx puts its command line, whatever that is, into the first comment.
    for _ in range(3 * _is_from_networkx(sample)):
        probe.text.skip_line()
    attribute = str(request.weight or "weight")
    lines = split_lines(probe.text, Layout(sample.separator, attribute=attribute))
    if _is_multiline(sample):
        for line, (vertex, *count) in lines:
            collector.vertex(vertex)
            for _ in range(whole_number(" ".join(count), line)):
                line, (other, *weight) = next(lines, (0, [""]))
                if not line or len(weight) > 1:
                    raise InputError(f"the list of {quote(vertex)} is cut off or damaged")
                collector.add(vertex, other, weight[0] if weight else None, line)
        return collector.finish()
    if request.weighted:
        raise InputError("an adjacency list has no weights; leave out --weighted")
    colons, starts = all(row[0].endswith(":") for row in sample.rows), set()
    for _, fields in lines:
        vertex, *others = _without_colon(fields) if colons else filter(None, fields)
        starts.add(collector.vertex(vertex))
        for other in others:
            collector.add(vertex, other)
    strays = [name for name, v in collector.index.items() if v not in starts]
    if strays and not request.format and not colons:
        raise InputError(
            f"this looks like an adjacency list, but {quote(strays[0])} has no line of its own; "
            "if no name holds the separator, read it with --format adjlist"
        )
    return split_sides(collector.finish()) if request.bipartite else collector.finish()


FORMAT = Format(
    "an adjacency list",
    ("adjlist",),
    read,
    suffixes=("adjlist",),
    has_shape=has_shape,
    options=("separator", "weight", "bipartite"),
)
