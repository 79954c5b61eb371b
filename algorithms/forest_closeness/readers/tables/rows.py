"""Read the rows of a table of edges: the part that most text formats have in common."""

import sys
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...runtime.jit import Array
from ..request import Request, Undecided, Way
from ..sources.text import Text
from .fields import split
from .names import NameTable
from .numerals import NUMBER, PLAIN_INTEGER, Weights, quote, vertex_number
from .scan import scan_block

_MAX_QUOTED_LINES = 100
_WAYS = (
    Way("to skip the first row", header=True),
    *(Way(separator=mark) for mark in (",", ";", "tab", "|", "space")),
    Way(format="metis"),
    Way(format="matrix"),
    Way("for a vertex and its neighbours on each row", format="adjlist"),
)
# A shorter text is read in Python in about the time that loading compiled code takes.
COMPILED_FROM_LINES = 150_000


@dataclass
class Layout:
    """Where a row's parts are.

    `highest` holds the largest id of each end, for formats that number vertices from 1.
    `tags` are letters that a row may start with. Where `named` is set, a name may start with a
    comment's marker. `attribute` is the weight's key in a dictionary at the end of a row.
    A `signed` column holds any numbers, not weights. The `extra` columns are kept as text.
    """

    separator: str | None = None
    source: int = 0
    target: int = 1
    weight: int = 2
    fewest: int = 2
    most: int = sys.maxsize
    comments: str = "%#"
    highest: tuple[int, int] | None = None
    tags: str = ""
    named: bool = False
    attribute: str = "weight"
    signed: bool = False
    extra: tuple[int, ...] = ()

    def is_comment(self, line: str) -> bool:
        text = line.lstrip(" \t")
        if not text or text[0] not in self.comments:
            return False
        if not self.named or text[1:2] in ("", " ", text[0]):
            return True
        return not self.fewest <= len(split(line, self.separator) or ()) <= self.most


class Cells(NamedTuple):
    """A column: for each row, an index into `texts`."""

    codes: Array
    texts: list[str]


class _Extra:
    """Gathers a column, block by block and then row by row."""

    def __init__(self, column: int) -> None:
        self._column, self._codes = column, array("i")
        self._index: dict[str, int] = {}

    def scan(self, block: bytes, layout: Layout) -> Cells | None:
        table, columns = NameTable(), (self._column, layout.source, -1)
        found = table.scan(block, layout.separator, columns, (layout.fewest, layout.most))
        return None if found is None else Cells(found[0][:, 0], table.names())

    def extend(self, cells: Cells) -> None:
        used, codes = np.unique(cells.codes, return_inverse=True)
        known = np.array([self._code(cells.texts[code]) for code in used], np.int32)
        self._codes.frombytes(known[codes].tobytes())

    def add(self, fields: list[str]) -> None:
        self._codes.append(self._code(fields[self._column] if self._column < len(fields) else ""))

    def _code(self, text: str) -> int:
        return self._index.setdefault(text, len(self._index))

    def finish(self) -> Cells:
        return Cells(np.frombuffer(self._codes, np.int32), list(self._index))


@dataclass
class Rows:
    """`ends` has a pair for each row: the ids themselves, or else indices into `names`."""

    ends: Array
    weights: Array | None
    names: list[str] | None
    extra: dict[int, Cells] = field(default_factory=dict)


def read_rows(text: Text, layout: Layout, request: Request) -> Rows:
    weights = Weights(layout.signed) if request.weighted else None
    numbered: list[Array] = []
    named: list[Array] = []
    table, widest, extras = NameTable(), 0, list(map(_Extra, layout.extra))
    if (layout.separator or " ").isascii() and not text.is_shorter_than(COMPILED_FROM_LINES):
        numbered, widest = _scan_blocks(text, layout, weights, extras, None)
        if not layout.highest:
            named, width = _scan_blocks(text, layout, weights, extras, table)
            widest = max(widest, width)
    names = table.names()
    index = {name: v for v, name in enumerate(names)} if text.peek_line() is not None else {}
    numbers = array("q")
    for line, fields in split_lines(text, layout):
        _check_shape(fields, line, layout)
        widest = max(widest, len(fields))
        for side, column in enumerate((layout.source, layout.target)):
            if layout.highest:
                numbers.append(vertex_number(fields[column], line, layout.highest[side]))
            else:
                numbers.append(index.setdefault(fields[column], len(index)))
        for extra in extras:
            extra.add(fields)
        if weights:
            weights.add(fields[layout.weight] if layout.weight < len(fields) else None, line)
    if not weights:
        request.check_weights(widest > layout.weight)
    named.append(_narrowed(np.frombuffer(numbers, np.int64).reshape(-1, 2)))
    values, names = weights.finish() if weights else None, list(index) or names
    cells = {column: extra.finish() for column, extra in zip(layout.extra, extras, strict=True)}
    if all(map(PLAIN_INTEGER.fullmatch, names)):
        ids = _narrowed(np.array(list(map(int, names)), np.int64))
        ends = np.concatenate([*numbered, *(ids[p] if names else p for p in named)])
        return Rows(ends, values, None, cells)
    if numbered:
        index = {name: v for v, name in enumerate(names)}
        numbered = [_as_names(part, index) for part in numbered]
        names = list(index)
    return Rows(np.concatenate([*numbered, *named]), values, names, cells)


def _scan_blocks(
    text: Text,
    layout: Layout,
    weights: Weights | None,
    extras: list[_Extra],
    table: NameTable | None,
) -> tuple[list[Array], int]:
    """Take blocks by a fast path, that for names if there is a `table`, while it accepts them."""
    parts: list[Array] = []
    widest = 0
    columns = (layout.source, layout.target, layout.weight if weights else -1)
    comments, widths = "" if layout.named else layout.comments, (layout.fewest, layout.most)
    for block in text.blocks():
        for tag in layout.tags:
            block = (b"\n" + block).replace(f"\n{tag} ".encode(), b"\n")
        cells = [own for extra in extras if (own := extra.scan(block, layout))]
        if len(cells) < len(extras):
            break
        if table:
            found = table.scan(block, layout.separator, columns, widths)
        else:
            found = scan_block(block, layout.separator, comments, columns, widths, layout.signed)
        if found is None:
            break
        ends, values, width = found
        if layout.highest and ((ends < 1) | (ends > layout.highest)).any():
            break
        if weights and values is not None:
            weights.extend(values)
        for extra, own in zip(extras, cells, strict=True):
            extra.extend(own)
        parts.append(_narrowed(ends))
        widest = max(widest, width)
    return parts, widest


def _narrowed(ends: Array) -> Array:
    return ends.astype(np.int32) if ends.max(initial=0) < 2**31 else ends


def _as_names(ends: Array, index: dict[str, int]) -> Array:
    ids, inverse = np.unique(ends, return_inverse=True)
    numbers = [index.setdefault(str(number), len(index)) for number in ids.tolist()]
    return np.array(numbers, np.int32)[inverse].reshape(-1, 2)


def split_lines(text: Text, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """The number and the fields of each line that is neither empty nor a comment."""
    lines = text.lines()
    for number, line in lines:
        if layout.is_comment(line):
            continue
        while (fields := split(line, layout.separator, layout.attribute)) is None:
            later, more = next(lines, (sys.maxsize, ""))
            if later - number > _MAX_QUOTED_LINES:
                raise InputError(f"line {number}: a quote is never closed")
            line += "\n" + more
        if fields and len(fields[0]) == 1 and fields[0] in layout.tags:
            del fields[0]
        if layout.separator is None and len(fields) > 2 and "#" in fields[2:]:
            del fields[fields.index("#", 2) :]
        if fields:
            yield number, fields


def _check_shape(fields: list[str], line: int, layout: Layout) -> None:
    last = max(layout.source, layout.target)
    # A row may leave out a weight, but a word in its place is the rest of a name.
    spare = len(fields) == 3 and (layout.fewest, layout.most) == (2, 3) and not layout.separator
    if len(fields) <= last or not (fields[layout.source] and fields[layout.target]):
        fault = f"expected two vertices, found {quote((layout.separator or ' ').join(fields))}"
    elif not layout.fewest <= len(fields) <= layout.most or (
        spare and layout.named and not NUMBER.fullmatch(fields[2])
    ):
        fault = (
            f"{len(fields)} fields do not match the other rows, and a name that holds the "
            "separator needs quotes"
        )
    else:
        return
    row = (layout.separator or " ").join(fields)
    raise Undecided(f"line {line}: {fault}", *(() if layout.highest else _WAYS), row=row)
