"""Work out an edge list's separator, title, header and columns from its first lines."""

import re
from collections import Counter

from ..errors import InputError
from .fields import has_attributes, split
from .numerals import NUMBER, quote
from .request import Request
from .table import Layout

_MAX_LEADING_ROWS = 8
_SAMPLE_ROWS = 400
_NOUN = r"(node|vertex|id|name|user|label)*"
_SOURCE = re.compile(rf"{_NOUN}(source|src|from|start|origin|sender|tail|ego){_NOUN}")
_TARGET = re.compile(
    rf"{_NOUN}(target|tgt|trg|dst|dest|destination|to|end|receiver|recipient|head|alter){_NOUN}"
)
_PAIRED = re.compile(r"((?:node|vertex|id|name|user|person|character|protein|gene)+)([1a]|[2b])")
_WEIGHT_NAMES = ["weight", "weights", "w", "conductance", "value", "strength", "count"]
_ROW_NUMBER_NAMES = ["", "id", "index", "edge", "edgeid", "row", "unnamed0"]

Row = tuple[int, list[str]]


def sniff(head: list[str], request: Request) -> tuple[Layout, int]:
    """Return the layout, and how many lines precede the first edge."""
    lines = [line for line in head if line.strip(" \t,;|")]
    plain = [line for line in lines if line.lstrip()[0] not in "#%"]
    plain = plain or [line for line in lines if not re.match(r"\s*[#%]([\s#%]|$)", line)]
    separator = request.separator or _separator(plain[:_SAMPLE_ROWS])
    rows = _rows(head, separator)
    if not rows:
        return Layout(separator), 0
    _refuse_matrix([fields for _, fields in rows])

    header_at = _find_header(rows, request.header)
    first = _first_edge(rows, request.header) if header_at is None else header_at + 1
    header = None if header_at is None else rows[header_at][1]
    data = [fields for _, fields in rows[first:]]
    layout = _columns(header, data, separator)

    for number, fields in rows[: first if header_at is None else header_at]:
        request.notes.append(f"line {number + 1} was skipped as a title: {quote(fields[0])}")
    if header_at is not None and header:
        used = [layout.source, layout.target, *[layout.weight] * request.weighted]
        named = ", ".join(quote(header[column]) for column in used if column < len(header))
        request.notes.append(
            f"line {rows[header_at][0] + 1} is a header; the columns read: {named}"
        )
    return layout, rows[first - 1][0] + 1 if first else 0


def _separator(lines: list[str]) -> str | None:
    """The first of tab, semicolon, comma and bar that splits most lines; None for blanks."""
    lines = lines[min(_MAX_LEADING_ROWS, len(lines) // 2) :]
    if all(map(has_attributes, lines)):
        return None
    for separator in "\t;,|":
        # A line that leaves a quote open says nothing about the separator.
        closed = [fields for line in lines if (fields := split(line, separator)) is not None]
        rows = [[field for field in fields if field] for fields in closed]
        if 2 * sum(len(row) > 1 for row in rows) <= len(rows):
            continue
        by_blanks = [split(line, None) or [] for line in lines]
        # Blanks and tabs mixed among numbers, or blanks before a weight with a decimal comma.
        if separator == "\t" and rows != by_blanks and all(map(_all_numbers, by_blanks)):
            return None
        if separator == "," and all(
            len(row) > 2 and "," not in row[0] + row[1] and _all_numbers(row[2:])
            for row in by_blanks
        ):
            return None
        return separator
    return None


def _all_numbers(fields: list[str]) -> bool:
    return all(NUMBER.fullmatch(field) for field in fields)


def _rows(head: list[str], separator: str | None) -> list[Row]:
    """The sample's rows with their line indices. A marked line is a row only amid names."""
    rows = [(number, split(line, separator) or []) for number, line in enumerate(head)]
    rows = [row for row in rows if row[1]]
    plain = [row for row in rows if head[row[0]].lstrip()[0] not in "#%"]
    if plain and _has_ids(plain[-1][1]):
        return plain[:_SAMPLE_ROWS]
    width = len(plain[-1][1]) if plain else len(rows[-1][1]) if rows else 0
    marked = Layout(separator, fewest=max(2, width), most=width, named=True)
    return [row for row in rows if not marked.is_comment(head[row[0]])][:_SAMPLE_ROWS]


def _has_ids(fields: list[str]) -> bool:
    ends = [field for field in fields if field][:2]
    return len(ends) == 2 and _all_numbers(ends)


def _refuse_matrix(rows: list[list[str]]) -> None:
    width = len(rows[-1])
    labelled = len(rows) > 3 and rows[0][1:] == [row[0] for row in rows[1:]]
    square = len(rows) == width >= 3 and rows == [list(c) for c in zip(*rows, strict=False)]
    wide = width > 20 and all(_all_numbers(row) and row[0] in ("0", "1") for row in rows)
    if labelled or wide or (square and all(row[i] in ("0", "0.0") for i, row in enumerate(rows))):
        raise InputError("this looks like an adjacency matrix; save it with one edge on each line")


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _named_ends(fields: list[str]) -> tuple[int, int] | None:
    """The columns of the two ends, if this row calls them by names that headers use."""
    keys = [_key(field) for field in fields]
    sources = [column for column, key in enumerate(keys) if _SOURCE.fullmatch(key)]
    targets = [column for column, key in enumerate(keys) if _TARGET.fullmatch(key)]
    if sources and targets:
        return sources[0], targets[0]
    paired = [column for column, key in enumerate(keys) if _PAIRED.fullmatch(key)]
    return (paired[0], paired[1]) if len(paired) == 2 else None


def _find_header(rows: list[Row], forced: bool | None) -> int | None:
    """A header has known names that no edge uses, or words above columns of numbers."""
    if forced is False:
        return None
    for at, (_, fields) in enumerate(rows[:_MAX_LEADING_ROWS]):
        below = [row for _, row in rows[at + 1 :]]
        words = [field for field in fields if field]
        if len(words) < 2:
            continue
        if _has_ids(fields) and fields[0]:
            break
        values = {value for row in below for value in row}
        if ends := _named_ends(fields):
            # "node1 node2" is an edge among node3 and node4.
            stem = _key(fields[ends[0]])[:-1]
            alike = _PAIRED.fullmatch(_key(fields[ends[0]])) and any(
                _key(value).startswith(stem) for value in values
            )
            if not alike and not {fields[ends[0]], fields[ends[1]]} & values:
                return at
        if not below or len(fields) != len(below[0]):
            continue
        numeric = [c for c in range(len(fields)) if _is_numeric(below, c)]
        if numeric and not fields[numeric[0]] and numeric[0] == 0:
            return at  # Row numbers, as pandas and R write them.
        over_numbers = [fields[c] for c in numeric if fields[c]]
        if over_numbers and not any(map(NUMBER.fullmatch, words)) and not set(words[:2]) & values:
            return at
    if forced:
        return next((at for at, (_, row) in enumerate(rows) if len(row) > 1), None)
    return None


def _is_numeric(rows: list[list[str]], column: int) -> bool:
    values = [row[column] for row in rows if column < len(row) and row[column]]
    return bool(values) and _all_numbers(values)


def _first_edge(rows: list[Row], header: bool | None) -> int:
    """Without a header, a title is a row of words whose shape differs from the edges'."""
    last = rows[-1][1]
    for at, (_, fields) in enumerate(rows[: min(_MAX_LEADING_ROWS, len(rows) - 1) + 1]):
        words = [field for field in fields if field]
        lone = len(words) == 1 and not _all_numbers(words)
        prose = _has_ids(last) and len(fields) != len(last) and not any(map(_is_id, words[:2]))
        if header is False or not (lone or prose) or at == len(rows) - 1:
            return at
    return 0


def _is_id(field: str) -> bool:
    return bool(NUMBER.fullmatch(field))


def _columns(header: list[str] | None, data: list[list[str]], separator: str | None) -> Layout:
    widths = Counter(map(len, data))
    width = len(header) if header else max(2, widths.most_common(1)[0][0])
    filled = [c for c in range(width) if any(c < len(row) and row[c] for row in data)]
    keys = [_key(name) for name in header or ()]
    if keys and len(filled) > 2 and keys[filled[0]] in _ROW_NUMBER_NAMES:
        numbers = [row[filled[0]] for row in data if len(row) > filled[0]]
        if len(set(numbers)) == len(data):
            del filled[0]
    weights = [keys.index(name) for name in _WEIGHT_NAMES if name in keys]
    free = [c for c in filled if c not in weights]
    source, target = (header and _named_ends(header)) or (free[:2] if len(free) > 1 else (0, 1))
    spare = [c for c in (*weights, *filled) if c not in (source, target)]
    numeric = [c for c in spare if c in weights or _is_numeric(data, c)]
    weight = (numeric or spare or [max(source, target) + 1])[0]
    if not header:
        weight = (spare or [weight])[0]

    named = not all(_has_ids(row[source : source + 1] + row[target : target + 1]) for row in data)
    fewest, most = 2, width
    if separator is None and (width > 3 or (width == 3 and named and not numeric)):
        fewest = width
    elif not header and width == 2 and not (separator and named):
        most = 3
    return Layout(separator, source, target, weight, fewest, most, named=named)
