"""What each column of a table of edges is for: by what the caller says, by its name, or else by
its values."""

from itertools import groupby, pairwise
from typing import NamedTuple

from ...errors import InputError
from ..request import Column, Request, Undecided
from . import headers
from .ends import MANY_ROWS, by_columns, find_ends
from .headers import describe
from .numerals import MISSING, NUMBER, TRUTHS, as_number, quote
from .sample import Rows, are_times, is_numeric, values

# Gephi's words, and whether each makes an edge go both ways.
BOTH_WAYS = {"directed": False, "undirected": True, "mutual": True}
_LEAST_YEAR = 1000


class Columns(NamedTuple):
    """The weight's may lie beyond the table. One of the `ties` may say that a pair is no edge, and
    `kinds` has the one that gives each edge's direction, if that is wanted. If the ends are
    `guessed`, other columns could have been them."""

    source: int
    target: int
    weight: int
    ties: tuple[int, ...]
    kinds: tuple[int, ...]
    guessed: bool


def choose_columns(
    header: list[str] | None, rows: Rows, width: int, spread: Rows | None, request: Request
) -> Columns:
    """From the first `rows`. If there are more, `spread` has some from far apart."""
    filled = [column for column in range(width) if values(rows, column)]
    keys = [headers.key(name) for name in header or ()]
    keys += ["?"] * (width - len(keys))
    if len(filled) > 2 and keys[filled[0]] in headers.ROW_NUMBERS and _is_unique(rows, filled[0]):
        del filled[0]
    free = []
    if request.columns:
        source, target = (locate(column, header, width) for column in request.columns)
    elif named := header and headers.named_ends(header):
        source, target = named
    else:
        free = [c for c in filled if not headers.is_measure(keys[c])]
        free = free if len(free) > 1 else filled if len(filled) > 1 else [0, 1]
        source, target = find_ends(header, free, rows, spread, request)
    spare = [column for column in filled if column not in (source, target)]
    # A weight follows the ends, unless a header speaks for it.
    spare = spare if header else [column for column in spare if column > min(source, target)]
    if request.weight is not None:
        weight = locate(request.weight, header, width)
    elif spare:
        weight = _weight(header, keys, (source, target), spare, rows, request)
    else:
        weight = max(source, target) + 1
    if len({source, target, weight}) < 3:
        raise InputError("the columns of the two ends and of the weight must differ")
    ties = [c for c in spare if not headers.TIME.fullmatch(keys[c]) and _may_deny(rows, c)]
    if request.weighted or not (spread is None or _is_dense(rows, source, target)):
        ties = []
    kinds = [c for c in spare if {x.lower() for x in values(rows, c)} <= BOTH_WAYS.keys()]
    return Columns(source, target, weight, (*ties,), (*kinds[: request.directed],), len(free) > 2)


def locate(column: Column, header: list[str] | None, width: int) -> int:
    """By its name, or else by its number from 1."""
    for spelling in (str, str.lower):
        names = [spelling(name) for name in header or ()]
        # A header of numbers, as pandas writes by default, would make a number mean two things.
        if isinstance(column, str) and not column.isdecimal() and spelling(column) in names:
            if names.count(spelling(column)) > 1:
                raise InputError(f"two columns are called {quote(column)}; give its number")
            return names.index(spelling(column))
    if str(column).isdecimal() and 1 <= int(column) <= width:
        return int(column) - 1
    known = f"the columns are {', '.join(header)}" if header else "there is no header"
    raise InputError(f"there is no column {column!r}; {known}, and their numbers are 1 to {width}")


def _is_unique(rows: Rows, column: int) -> bool:
    return len(set(values(rows, column))) == len(rows)


def _may_deny(rows: Rows, column: int) -> bool:
    """Whether it holds amounts or truths, some of them zero. A lone zero starts a count."""
    found = [as_number(cell) for cell in values(rows, column) if cell not in MISSING]
    return all(x >= 0 for x in found) and found.count(0) >= (1 if set(found) == {0, 1} else 2)


def _is_dense(rows: Rows, source: int, target: int) -> bool:
    """Whether these rows could begin a list of all pairs, in order or not."""
    sides = [len(set(values(rows, end))) for end in (source, target)]
    return sides[0] * sides[1] <= 4 * len(rows) or 4 * max(sides) <= len(rows)


def _weight(
    header: list[str] | None,
    keys: list[str],
    ends: tuple[int, int],
    spare: list[int],
    rows: Rows,
    request: Request,
) -> int:
    """The weight's column. It lies beyond the table if none is asked for and none could serve."""
    for name in headers.WEIGHTS:
        if found := [column for column in spare if keys[column] == name]:
            return found[0]
    numeric = [c for c in spare if is_numeric(rows, c) or _are_truths(values(rows, c))]
    if header and numeric:
        fitting = [c for c in numeric if not _are_moments(keys[c], values(rows, c))]
        if len(fitting) == 1 and (len(numeric) == 1 or not _are_labels(values(rows, fitting[0]))):
            return fitting[0]
        names = ", ".join(describe(column, header) for column in numeric)
        if request.weighted:
            ways = (by_columns((*ends, c), f"for {describe(c, header)}") for c in numeric)
            raise Undecided(f"no column is called weight, among {names}", *ways)
        if fitting:
            request.notes.append(
                f"weights are not used: no column is called weight; name it, from {names}, as W in "
                "--columns S,T,W, or with weight= in Python"
            )
        return len(keys)
    if not request.weighted:
        return spare[0] if any(map(NUMBER.fullmatch, values(rows, spare[0]))) else len(keys)
    if are_times(values(rows, spare[0])):
        request.warn(f"column {spare[0] + 1} looks like a time, but was read as the weight")
    return spare[0]


def _are_truths(cells: list[str]) -> bool:
    return {cell.lower() for cell in cells} <= TRUTHS.keys()


def _are_moments(name: str, cells: list[str]) -> bool:
    """A time that is small and out of order is a duration, and so may be the weight."""
    numbers = list(map(as_number, cells))
    ascends = all(a <= b for a, b in pairwise(numbers)) and numbers[0] < numbers[-1]
    dated = name not in ("t", "time") or min(numbers) >= _LEAST_YEAR or ascends
    return dated and bool(headers.TIME.fullmatch(name))


def _are_labels(cells: list[str]) -> bool:
    """Whether the rows are grouped by these numbers, as by those of lines or waves."""
    runs = len(list(groupby(cells)))
    return runs == len(set(cells)) < len(cells) and (runs > 1 or len(cells) < MANY_ROWS)
