"""Which columns of a table hold the two ends and the weight.

A column is taken for what the caller or its name says. Otherwise the first two hold the ends,
unless the values speak against it.
"""

from itertools import pairwise

from ...errors import InputError
from ..request import Column, Request
from . import headers
from .numerals import NUMBER, quote
from .sample import counts_from, is_numeric, share_values, values

Rows = list[list[str]]
# From this many rows on, a column that counts them is no accident.
_COUNTED_ROWS = 5
_MANY_ROWS = 20
_UNIX_TIME = 1e9


def choose_columns(
    header: list[str] | None, rows: Rows, width: int, request: Request
) -> tuple[int, int, int]:
    """(source, target, weight). The weight's column may lie beyond the table."""
    filled = [column for column in range(width) if values(rows, column)]
    keys = [headers.key(name) for name in header or ()]
    keys += ["?"] * (width - len(keys))
    if len(filled) > 2 and keys[filled[0]] in headers.ROW_NUMBERS and _is_unique(rows, filled[0]):
        del filled[0]
    if request.columns:
        source, target = (locate(column, header, width) for column in request.columns)
    elif named := header and headers.named_ends(header):
        source, target = named
    else:
        source, target = _unnamed_ends(header, keys, filled, rows, request)
    if request.weight is not None:
        weight = locate(request.weight, header, width)
    else:
        spare = [column for column in filled if column not in (source, target)]
        weight = _weight(header, keys, spare, rows, request) if spare else max(source, target) + 1
    if len({source, target, weight}) < 3:
        raise InputError("the columns of the two ends and of the weight must differ")
    return source, target, weight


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


def describe(column: int, header: list[str] | None) -> str:
    return (
        quote(header[column]) if header and header[column:] and header[column] else f"{column + 1}"
    )


def are_times(fields: list[str]) -> bool:
    return all(field.isdecimal() and int(field) >= _UNIX_TIME for field in fields)


def _is_unique(rows: Rows, column: int) -> bool:
    return len(set(values(rows, column))) == len(rows)


def _unnamed_ends(
    header: list[str] | None, keys: list[str], filled: list[int], rows: Rows, request: Request
) -> tuple[int, int]:
    measures = [c for c in filled if keys[c] in headers.WEIGHTS or headers.TIME.fullmatch(keys[c])]
    free = [column for column in filled if column not in measures]
    if len(free) < 2:
        free = filled if len(filled) > 1 else [0, 1]
    source, target, *others = free
    for other in others:
        words = {value for value in values(rows, other) if not NUMBER.fullmatch(value)}
        if words & {*values(rows, source), *values(rows, target)}:
            raise InputError(
                f"column {describe(other, header)} holds vertices too; name the two ends with "
                "--columns, or read each row as a vertex and its neighbours with --format adjlist"
            )
    if others and not request.bipartite:
        _doubt_first_column(header, (source, target, others[0]), rows, request)
    two_kinds = header and not request.bipartite and _are_two_kinds(keys[source], keys[target])
    if two_kinds and is_numeric(rows, source) and share_values(rows, source, target):
        request.warn(
            f"{describe(source, header)} and {describe(target, header)} share ids, which were "
            "read as the same vertices; if they are two kinds of vertex, use --bipartite"
        )
    return source, target


def _are_two_kinds(first: str, second: str) -> bool:
    stems = [name.removesuffix("id") for name in (first, second)]
    return min(map(len, stems)) > 2 and stems[0] not in stems[1] and stems[1] not in stems[0]


def _doubt_first_column(
    header: list[str] | None, three: tuple[int, int, int], rows: Rows, request: Request
) -> None:
    """The ends may be the second and third column, after a row number or a time."""
    first, second, third = (values(rows, column) for column in three)
    if len(rows) < 2 or not is_numeric(rows, three[0]) or not len(first) == len(third) == len(rows):
        return
    name, advice = describe(three[0], header), f"--columns {three[1] + 1},{three[2] + 1}"
    are_ids = all(map(str.isdecimal, second + third))
    are_names = not is_numeric(rows, three[1]) and not is_numeric(rows, three[2])
    steps = sum(b == str(v + 1) for v, b in enumerate(second))
    fourth = values(rows, three[2] + 1)
    has_room = bool(fourth) and not are_times(fourth)
    is_path = 2 * steps > len(rows) and first[0] != second[0] and not has_room
    if counts_from(0, first) and (are_ids or are_names) and not is_path:
        loops = any(map(str.__eq__, first, second))
        if are_names or has_room or loops or len(rows) >= _COUNTED_ROWS:
            raise InputError(
                f"column {name} may hold row numbers or vertices; choose with {advice} "
                f"or --columns {three[0] + 1},{three[1] + 1}"
            )
        request.warn(f"column {name} looks like row numbers; if it is, use {advice}")
        return
    numbers = [float(value.replace(",", ".")) for value in first]
    ascends = all(a <= b for a, b in pairwise(numbers)) and numbers[0] < numbers[-1]
    later = are_ids and numbers[0] > max(map(int, second + third))
    alike = len(set(second) & set(third)) / len(set(second))
    apart = ascends and 10 * len(set(first) & set(second)) < len(set(first))
    if apart and (alike >= 0.3 if len(rows) >= _MANY_ROWS else later and alike > 0):
        request.warn(f"column {name} looks like a time, but was read as vertices; see {advice}")


def _weight(
    header: list[str] | None, keys: list[str], spare: list[int], rows: Rows, request: Request
) -> int:
    """The weight's column. It lies beyond the table if none is asked for and none could serve."""
    for name in headers.WEIGHTS:
        if found := [column for column in spare if keys[column] == name]:
            return found[0]
    if header and (numeric := [column for column in spare if is_numeric(rows, column)]):
        fitting = [column for column in numeric if not headers.TIME.fullmatch(keys[column])]
        if len(fitting) == 1:
            return fitting[0]
        names = ", ".join(describe(column, header) for column in numeric)
        advice = f"no column is called weight; name it, from {names}, as W in --columns S,T,W"
        if request.weighted:
            raise InputError(advice)
        if fitting:
            request.notes.append(f"weights are not used: {advice}, or with weight= in Python")
        return len(keys)
    if not request.weighted:
        return spare[0] if any(map(NUMBER.fullmatch, values(rows, spare[0]))) else len(keys)
    if are_times(values(rows, spare[0])):
        request.warn(f"column {spare[0] + 1} looks like a time, but was read as the weight")
    return spare[0]
