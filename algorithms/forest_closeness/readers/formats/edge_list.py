"""Edge lists: two ends and perhaps more on each row. Any other delimited text is tried first."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...graph import check_vertex_count
from ..assembly.edges import Edges, from_names, renumber, split_sides
from ..assembly.table import settled
from ..request import Request, Undecided, Way, check_complete
from ..tables import headers
from ..tables.columns import Columns, choose_columns
from ..tables.ends import by_columns
from ..tables.fields import has_attributes, outline, split
from ..tables.numerals import NUMBER, all_numbers, quote
from ..tables.rows import Layout, Rows, read_rows
from ..tables.sample import (
    MAX_LEADING_ROWS,
    Sample,
    are_times,
    counts_from,
    has_ids,
    is_numeric,
    share_values,
    values,
)
from .format import TABLE_OPTIONS, Format, Probe

_DECLARATION = re.compile(r"^\s*#\s*Nodes:\s*(\d{1,18})\s+Edges:\s*(\d{1,18})", re.I | re.M)
# With more columns than this, and no header, two of them are little of the table.
_MOST_UNNAMED = 5


class _Table(NamedTuple):
    """`first` is the index of the first row that is an edge."""

    layout: Layout
    first: int
    header: list[str] | None = None
    columns: Columns = Columns(0, 1, 2, (), (), guessed=False)


def read(probe: Probe, request: Request) -> Edges:
    sample = probe.sample
    declaration = _DECLARATION.search("\n".join(sample.lines))
    vertices, count = map(int, declaration.groups()) if declaration else (0, 0)
    if vertices:
        check_vertex_count(vertices)
    table = _table(probe, request) if sample.rows else _Table(Layout(sample.separator), 0)
    layout, first, header, columns = table
    for _ in range(sample.numbers[first - 1] + 1 if first else 0):
        probe.text.skip_line()
    rows = read_rows(probe.text, layout, request)
    check_complete(len(rows.ends), count, "edges")
    if not len(rows.ends) and not vertices:
        raise InputError("the file holds no edges")
    if not first and request.header is None and sample.rows:
        _doubt_first_row(sample, rows, request)
    if rows.names is None:
        labels = renumber(rows.ends, vertices)
        edges = Edges(rows.ends[:, 0], rows.ends[:, 1], rows.weights, labels)
    else:
        edges = from_names(rows.ends, rows.weights, rows.names, request)
        if marked := re.search(r"\n([#%].*)", "\n" + "\n".join(rows.names)):
            request.notes.append(f"{quote(marked[1])} was read as a name, not as a comment")
        edges.labels += [f"isolated vertex {v + 1}" for v in range(len(edges.labels), vertices)]
    edges.declared = any(line.startswith("# Directed graph") for line in sample.lines[:1])
    if not request.as_listed:
        edges = settled(edges, header, columns, rows.extra, request)
    _doubt_the_rest(probe, table, request)
    return split_sides(edges) if request.bipartite else edges


def _table(probe: Probe, request: Request) -> _Table:
    sample = probe.sample
    header_at = _header_row(sample.rows, request)
    first = _first_edge(sample.rows, request.header) if header_at is None else header_at + 1
    for at in range(first if header_at is None else header_at):
        title = quote(sample.rows[at][0])
        request.notes.append(f"line {sample.numbers[at] + 1} was skipped as a title: {title}")
    if header_at is not None and headers.is_second_header(sample.rows[first:]):
        request.notes.append(f"line {sample.numbers[first] + 1} was read as a second header row")
        header_at, first = first if headers.named_ends(sample.rows[first]) else header_at, first + 1
    rows = sample.rows[first:]
    width = max(2, Counter(map(len, rows)).most_common(1)[0][0]) if rows else 2
    if rows and has_attributes(line := sample.lines[sample.numbers[first]]):
        if len(split(outline(line), sample.separator) or ()) != 2:
            raise InputError(f"line {sample.numbers[first] + 1}: a name holds the separator")
        request.columns_read = (
            "columns 1, 2" + f", {request.weight or 'weight'!r}" * request.weighted
        )
        attribute = str(request.weight or "weight")
        return _Table(Layout(sample.separator, most=3, named=True, attribute=attribute), first)
    if header_at is None:
        header = _commented_header(sample, rows, width, request)
    else:
        header = _fitted(sample.rows[header_at], sample, first, width, request)
        width = max(len(header), width)
    widest = max([width, *map(len, rows)]) if request.columns or request.weight else width
    lines = probe.text.spread(len(rows)) if widest > 2 and not sample.complete else []
    spread = [row for line in lines if len(row := split(line, sample.separator) or []) == width]
    columns = choose_columns(
        header, rows, widest, None if sample.complete else spread or rows, request
    )
    source, target, weight = columns[:3]
    if columns.guessed and (source, target) != (0, 1) and not header and request.header is None:
        _doubt_header(sample.rows[first:], columns)
    used = [source, target, *[weight] * request.weighted]
    request.columns_read = "columns " + ", ".join(
        headers.describe(column, header) for column in used
    )

    named = not all(has_ids(row[source : source + 1] + row[target : target + 1]) for row in rows)
    words_beside = width == 3 and named and not is_numeric(rows, 2)
    fewest, most = 2, widest
    if sample.separator is None and (width > 3 or words_beside) and not request.columns:
        fewest = width
    elif header_at is None and widest == 2 and not (sample.separator and named):
        most = 3
    layout = Layout(sample.separator, source, target, weight, fewest, most, named=named)
    layout.extra = columns.ties + columns.kinds
    return _Table(layout, first, header, columns)


def _doubt_header(rows: list[list[str]], columns: Columns) -> None:
    top, seen = rows[0], {field for row in rows[1:] for field in row}
    if seen.isdisjoint(top) and not any(map(NUMBER.fullmatch, top)):
        cause = "the first row may be a header or an edge"
        raise Undecided(cause, Way(header=True), Way(header=False))


def _doubt_the_rest(probe: Probe, table: _Table, request: Request) -> None:
    """Most columns or most rows were passed over, or vertices are listed elsewhere."""
    sample, source = probe.sample, probe.source
    bare = not table.header and not request.columns and bool(sample.rows)
    if bare and (width := len(sample.rows[-1])) > _MOST_UNNAMED and table.columns[:2] == (0, 1):
        request.warn(
            f"the first 2 of {width} columns were read as the ends; --columns names others"
        )
    below = sample.lines[sample.numbers[0] : sample.numbers[-1]] if sample.rows else []
    marked = [line for line in below if re.match(r"[#%][^\s#%]", line)]
    if (skipped := sum(map(table.layout.is_comment, marked))) > len(sample.rows):
        request.warn(f"{skipped:,} of the first lines start with # or %, and were read as comments")
    beside = source.path and source.path.parent
    ogb = source.name == "edge.csv" and (source.layers or (beside and beside.name == "raw"))
    if bare and has_ids(sample.rows[0]) and (ogb or source.name.endswith("_A.txt")):
        whose, other = ("OGB", "num-node-list.csv") if ogb else ("TU", "_graph_indicator.txt")
        request.warn(f"in {whose} data, isolated vertices are only in {other}, which was not read")


def _header_row(rows: list[list[str]], request: Request) -> int | None:
    asked = [*(request.columns or ()), request.weight]
    names = {c.lower() for c in asked if isinstance(c, str) and not c.isdecimal()}
    for at, row in enumerate(rows[:MAX_LEADING_ROWS] if names else ()):
        if request.header is not False and names <= {field.lower() for field in row}:
            return at
    return headers.find_header(rows, request.header)


def _first_edge(rows: list[list[str]], header: bool | None) -> int:
    """Without a header, a title is a row of words whose shape differs from the edges'."""
    last = rows[-1]
    for at, fields in enumerate(rows[: min(MAX_LEADING_ROWS, len(rows) - 1) + 1]):
        words = [field for field in fields if field]
        lone = len(words) == 1 and not all_numbers(re.split(r"[\s,;|]+", words[0]))
        worded = not any(map(NUMBER.fullmatch, words[:2])) and len(words) > 1
        prose = has_ids(last) and len(fields) != len(last) and worded
        if header is False or not (lone or prose) or at == len(rows) - 1:
            return at
    return 0


def _commented_header(
    sample: Sample, rows: list[list[str]], width: int, request: Request
) -> list[str] | None:
    """A comment may be prose, so it counts only if it names columns and the rows bear it out."""
    header = None if request.header is False else headers.commented_header(sample, width)
    if not header or request.columns or request.weight is not None:
        return header
    ends, keys = headers.named_ends(header), list(map(headers.key, header))
    is_prose = not re.search(r"[\t,;|]", sample.preamble[-1])
    if ends and set(ends) != {0, 1} and is_prose and not share_values(rows, *ends):
        cause = "the comment above the edges may name their columns"
        raise Undecided(cause, by_columns(ends, "if it does"), by_columns((0, 1)))
    measures = any(map(headers.is_measure, keys))
    return header if ends or (measures and not is_prose) else None


def _fitted(
    header: list[str], sample: Sample, first: int, width: int, request: Request
) -> list[str]:
    """Where rows are longer than the header, R and pandas have put row numbers first, and others
    have left a last column unnamed."""
    rows = sample.rows[first:]
    if width <= len(header) or all_numbers(header):
        return [] if all_numbers(header) and not counts_from(0, header) else header
    counter = any(counts_from(start, values(rows, 0)) for start in (0, 1))
    if counter and width == len(header) + 1:
        above, line = (sample.lines[sample.numbers[at]] for at in (first - 1, first))
        if line.startswith('"') or above.startswith(" ") or not is_numeric(rows, 1):
            return ["", *header]
        from_pandas = rows[0][0] == "0" and not are_times(values(rows, width - 1))
        if request.columns == ("2", "3") and request.weight is None:
            return ["", *header]
        if not request.columns and (from_pandas or share_values(rows, 1, 2)):
            cause = (
                "the rows have one more field than the header, and the first may be a row number"
            )
            raise Undecided(cause, by_columns((1, 2)), by_columns((0, 1)))
    decimals = all(len(value) <= 3 and value.isdecimal() for value in values(rows, len(header)))
    if request.weighted and request.weight is None and sample.separator == "," and decimals:
        raise Undecided(
            "the rows have more fields than the header, so a weight may have a decimal comma",
            by_columns((0, 1, max(2, len(header) - 1)), "if it has not"),
        )
    request.notes.append(f"the header names {len(header)} of {width} columns; the rest is not used")
    return header


def _doubt_first_row(sample: Sample, rows: Rows, request: Request) -> None:
    """It was read as an edge, but may be a header of unusual names, or give the sizes."""
    fields, line = sample.rows[0], sample.numbers[0] + 1
    if len(rows.ends) < 2 or len(sample.rows) < 2:
        return
    if rows.names is not None and not np.isin(rows.ends[1:], rows.ends[0]).any():
        tail, head = (quote(rows.names[end]) for end in rows.ends[0])
        request.notes.append(
            f"the first row was read as the edge {tail} - {head}; "
            "if it is a header, say so with --header"
        )
    shaped = len(fields) == 2 or fields[0] == fields[1] or len(fields) != len(sample.rows[1])
    counts_rows = shaped and fields[0].isdecimal() and str(len(rows.ends) - 1) == fields[-1]
    if rows.names is None and counts_rows and int(fields[0]) >= rows.ends[1:].max():
        request.warn(f"line {line} may be sizes, but was read as an edge; --header would skip it")


FORMAT = Format(
    "an edge list",
    ("edgelist", "csv", "tsv", "snap"),
    read,
    suffixes=("edges", "edgelist", "el", "cites", "ncol"),
    options=TABLE_OPTIONS,
)
