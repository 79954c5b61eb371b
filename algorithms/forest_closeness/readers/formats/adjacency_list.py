"""Adjacency lists: a vertex and then its neighbours on each line, or networkx's multiline form."""

from dataclasses import replace
from itertools import islice, takewhile

from ...errors import InputError
from ..assembly.edges import Collector, Edges, split_sides
from ..request import Request, Undecided, Way, ambiguous
from ..tables import headers
from ..tables.fields import has_attributes
from ..tables.numerals import MISSING, NUMBER, all_numbers, quote, whole_number
from ..tables.rows import Layout, split_lines
from ..tables.sample import Rows, Sample
from .format import Format, Probe


def has_shape(probe: Probe) -> bool:
    """Each vertex starts one line, and every neighbour has a line of its own."""
    sample = probe.sample
    if _is_from_networkx(sample) or _is_multiline(sample):
        return True
    if (at := _header_row(sample, probe.request)) is not None:
        return _is_roster(replace(sample, rows=sample.rows[at:]))
    rows = [_without_colon(row) for row in sample.rows]
    starts, widths = {row[0] for row in rows}, set(map(len, rows))
    if len(rows) < 2 or len(starts) < len(rows) or widths == {2}:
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


def is_plausible(sample: Sample) -> bool:
    """Whether nearly every row starts with another vertex, and no header speaks of edges."""
    starts = {row[0] for row in sample.rows}
    return len(starts) > 0.9 * len(sample.rows) and not headers.known_ends(sample.rows[0])


def _header_row(sample: Sample, request: Request) -> int | None:
    """Above a header, a word alone is a title."""
    titles = len(list(takewhile(lambda row: len(row) == 1 and not all_numbers(row), sample.rows)))
    return titles if _is_header(sample.rows[titles:], request) else None


def _is_header(rows: Rows, request: Request) -> bool:
    """Words that no later row holds, one for each column, above numbers or numbered themselves."""
    if request.header is not None or len(rows) < 2:
        return bool(request.header and rows)
    top, *rest = rows
    seen = {field for row in rest for field in row} - MISSING
    if len(top) < max(map(len, rest)) or seen & set(top) or any(map(NUMBER.fullmatch, top)):
        return False
    return all_numbers(list(seen)) or headers.find_header(rows, None) == 0 or _are_slots(top)


def _are_slots(header: list[str]) -> bool:
    """As friend1, friend2 are, after the column of those who name them."""
    stems = {headers.key(name).removesuffix(str(at)) for at, name in enumerate(header[1:], 1)}
    return len(header) > 2 and len(stems) == 1 and stems != {headers.key(header[0])[:-1]}


def _is_roster(sample: Sample) -> bool:
    """Whether each row under the header is someone, and others whom they name."""
    top, rows = sample.rows[0], [[x for x in row if x not in MISSING] for row in sample.rows[1:]]
    if len(top) < 3 or len(rows) < 2 or not all(rows) or any(not row[0] for row in sample.rows[1:]):
        return False
    starts, named = {row[0] for row in rows}, {other for row in rows for other in row[1:]}
    ends = headers.named_ends(top) or (1, 2)
    if len(starts) < len(rows) or 0 in ends or any(row[0] in row[1:] for row in rows):
        return False
    within = named <= starts or (not sample.complete and not named.isdisjoint(starts))
    if min(map(len, rows)) == 1 or (_are_slots(top) and min(map(len, rows)) < len(top)):
        return within or (_are_slots(top) and not named.isdisjoint(starts))
    # Numbered edges fit too, but leave many of their numbers unnamed.
    if within and _are_slots(top) and (not all_numbers(list(named)) or len(top) > 3):
        return True
    if named == starts and _are_slots(top) and not headers.known_ends(top):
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
    skipped = {""}
    if not colons and (at := _header_row(sample, request)) is not None:
        request.notes.append(f"line {list(islice(lines, at + 1))[-1][0]} was read as a header")
        skipped |= MISSING - {row[0] for row in sample.rows}
    for _, fields in lines:
        if not (
            names := _without_colon(fields) if colons else [x for x in fields if x not in skipped]
        ):
            continue
        vertex, *others = names
        starts.add(collector.vertex(vertex))
        for other in others:
            collector.add(vertex, other)
    strays = [name for name, v in collector.index.items() if v not in starts]
    if strays and not request.format and not colons:
        raise Undecided(
            f"this looks like an adjacency list, but {quote(strays[0])} has no line of its own",
            Way("if no name holds the separator", format="adjlist"),
        )
    return split_sides(collector.finish()) if request.bipartite else collector.finish()


FORMAT = Format(
    "an adjacency list",
    ("adjlist",),
    read,
    suffixes=("adjlist",),
    has_shape=has_shape,
    options=("header", "separator", "weight", "bipartite"),
)
