"""The first rows of a delimited text, from which its format and columns are told."""

import re
from dataclasses import dataclass
from functools import cached_property

from ..request import Request
from .fields import outline, split
from .numerals import all_numbers
from .rows import Layout

Rows = list[list[str]]
MAX_LEADING_ROWS = 8
_UNIX_TIME = 1e9
_SEPARATOR_LINES = 400
_ROWS = 2000


@dataclass
class Sample:
    """`rows` are the fields of the lines that are neither empty nor comments, and `numbers` their
    indices into `lines`. It is `complete` if the file has no other rows."""

    lines: list[str]
    separator: str | None
    rows: Rows
    numbers: list[int]
    complete: bool

    @classmethod
    def of(cls, lines: list[str], complete: bool, request: Request) -> "Sample":
        separator = request.separator or _separator(lines)
        separator = None if separator == " " else separator
        numbered = _rows(lines, separator, str(request.weight or "weight"))
        numbers, rows = [n for n, _ in numbered[:_ROWS]], [row for _, row in numbered[:_ROWS]]
        return cls(lines, separator, rows, numbers, complete and len(numbered) <= _ROWS)

    @cached_property
    def preamble(self) -> list[str]:
        """The comments above the first row, without their markers."""
        above = self.lines[: self.numbers[0]] if self.rows else self.lines
        return [line.lstrip(" \t#%") for line in above if line.strip()]


def values(rows: Rows, column: int) -> list[str]:
    return [row[column] for row in rows if column < len(row) and row[column]]


def is_numeric(rows: Rows, column: int) -> bool:
    found = values(rows, column)
    return bool(found) and all_numbers(found)


def share_values(rows: Rows, first: int, second: int) -> bool:
    return not set(values(rows, first)).isdisjoint(values(rows, second))


def are_times(fields: list[str]) -> bool:
    return all(field.isdecimal() and float(field) >= _UNIX_TIME for field in fields)


def has_ids(fields: list[str]) -> bool:
    ends = [field for field in fields if field][:2]
    return len(ends) == 2 and all_numbers(ends)


def counts_from(start: int, fields: list[str]) -> bool:
    return fields == [str(start + step) for step in range(len(fields))]


def _separator(head: list[str]) -> str | None:
    """The first of tab, semicolon, comma and bar that splits most lines; None for blanks."""
    filled = [line for line in head if line.strip(" \t,;|")]
    plain = [line for line in filled if line.lstrip()[0] not in "#%"]
    plain = plain or [line for line in filled if not re.match(r"\s*[#%]([\s#%]|$)", line)]
    plain = list(map(outline, plain[:_SEPARATOR_LINES]))
    # Titles may stand above the table, and a list's last vertices may have no neighbours.
    lines = plain[min(MAX_LEADING_ROWS, len(plain) // 2) :]
    lines = [line for line in lines if re.search(r"\S[ \t;,|]", line)] or plain
    by_blanks = [split(line, None) or [] for line in lines]
    for separator in "\t;,|":
        # A line that leaves a quote open says nothing about the separator.
        closed = [(line, row) for line in lines if (row := split(line, separator)) is not None]
        counted = [(line.strip(f" {separator}"), sum(map(bool, row))) for line, row in closed]
        widths = [width for line, width in counted if width > 1 or re.search(r"[ \t;,|]", line)]
        if 2 * sum(width > 1 for width in widths) <= len(widths):
            continue
        if separator == "\t" and all(map(all_numbers, by_blanks)) and any(map(_has_blanks, plain)):
            return None
        # Blanks before a weight with a decimal comma.
        if separator == "," and all(
            len(row) > 2 and "," not in row[0] + row[1] and all_numbers(row[2:])
            for row in by_blanks
        ):
            return None
        return separator
    return None


def _has_blanks(line: str) -> bool:
    """Whether it is numbers, with a blank and not a tab between two of them."""
    return all_numbers(line.split()) and bool(re.search(r"\S +\S", line))


def _rows(head: list[str], separator: str | None, weight: str) -> list[tuple[int, list[str]]]:
    """Each row with its line's index. A marked line is a row only amid names."""
    rows = [(number, split(line, separator, weight) or []) for number, line in enumerate(head)]
    rows = [row for row in rows if row[1]]
    plain = [row for row in rows if head[row[0]].lstrip()[0] not in "#%"]
    if plain and all_numbers([field for field in plain[-1][1] if field][:2]):
        return plain
    width = len(plain[-1][1]) if plain else len(rows[-1][1]) if rows else 0
    marked = Layout(separator, fewest=max(2, width), most=width, named=True)
    return [row for row in rows if not marked.is_comment(head[row[0]])]
