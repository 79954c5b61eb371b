"""What the names of columns mean, and where a table has its header."""

import math
import re
from collections import Counter

from .fields import split
from .numerals import MISSING, NUMBER, quote
from .sample import MAX_LEADING_ROWS, Rows, Sample, counts_from, has_ids, is_numeric, values

_NOUN = r"(node|vertex|id|name|user|label)*"
_SOURCE = re.compile(rf"{_NOUN}(source|src|from|start|origin|sender|tail|ego){_NOUN}")
_TARGET = re.compile(
    rf"{_NOUN}(target|tgt|trg|dst|dest|destination|to|end|receiver|recipient|head|alter){_NOUN}"
)
_PAIRED = re.compile(
    r"((?:node|vertex|id|name|user|person|character|protein|gene|interactor)+)([1a]|[2b])"
)
_LETTER_PAIRS = [("i", "j"), ("u", "v"), ("row", "col"), ("row", "column")]
WEIGHTS = ["weight", "weights", "w", "conductance", "value", "strength", "count"]
ROW_NUMBERS = ["", "id", "index", "edge", "edgeid", "row", "unnamed0"]
TIME = re.compile(r"t|ts|year|month|day|week|epoch|(start|end|unix)?(date|time)+(stamp)?")
# A first row is a header if so few rows would be as unlike the others as it is.
_UNLIKELY = 0.05


def key(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())


def is_measure(name: str) -> bool:
    return name in WEIGHTS or bool(TIME.fullmatch(name))


def describe(column: int, header: list[str] | None) -> str:
    named = header and header[column:] and header[column]
    return quote(named) if named else f"{column + 1}"


def known_ends(fields: list[str]) -> tuple[int, int] | None:
    """The columns of the two ends, if this row calls them by names that only headers use.

    Where `start` and `end` stand beside `source` and `target`, they are times.
    """
    keys = list(map(key, fields))
    order = sorted(range(len(keys)), key=lambda column: keys[column] in ("start", "end"))
    sources = [column for column in order if _SOURCE.fullmatch(keys[column])]
    targets = [column for column in order if _TARGET.fullmatch(keys[column])]
    paired = [c for c, x in enumerate(keys) if _PAIRED.fullmatch(x) and not _has_third(x, keys)]
    if sources and targets and not (len(paired) == 2 and keys[sources[0]] == "start"):
        return sources[0], targets[0]
    return (paired[0], paired[1]) if len(paired) == 2 else None


def named_ends(header: list[str]) -> tuple[int, int] | None:
    """In what is known to be a header: also i and j, or one name that ends in 1 and in 2."""
    if ends := known_ends(header):
        return ends
    keys = list(map(key, header))
    twins = [(name, name[:-1] + {"1": "2", "a": "b"}.get(name[-1:], "?")) for name in keys]
    for first, second in [*_LETTER_PAIRS, *twins]:
        if first in keys and second in keys and not _has_third(first, keys):
            measures = is_measure(first[:-1]) or first[:-1] == "score"
            if not measures and (len(first) > 1 or first != "1"):
                return keys.index(first), keys.index(second)
    return None


def find_header(rows: Rows, forced: bool | None) -> int | None:
    """The index of the header row. It has known names that no edge uses, or words above columns
    of numbers, or numbers above columns of words."""
    if forced is False:
        return None
    for at, fields in enumerate(rows[:MAX_LEADING_ROWS]):
        below = rows[at + 1 :]
        if sum(map(bool, fields)) < 2:
            continue
        if has_ids(fields) and fields[0]:
            if counts_from(0, fields) and below and not any(_has_number(row[:2]) for row in below):
                return at
            break
        if _is_header(fields, below):
            return at
    if not forced:
        return None
    # A lone number above the edges is their count.
    return next((at for at, row in enumerate(rows) if len(row) > 1 or _has_number(row)), None)


def is_second_header(rows: Rows) -> bool:
    """Whether the row below a header has more names or units, and nothing that an edge has."""
    if len(rows) < 3 or MISSING.intersection(filter(None, rows[0])):
        return False
    top, below = rows[0], rows[1:]
    new = set(filter(None, top)).isdisjoint(value for row in below for value in row)
    over_numbers = any(field and is_numeric(below, at) for at, field in enumerate(top))
    return new and over_numbers and not _has_number(top) and len(top) > 2


def commented_header(sample: Sample, width: int) -> list[str] | None:
    """The last comment above the rows, if it has a field for each column."""
    for separator in dict.fromkeys([sample.separator, "\t", ",", None]) if sample.preamble else ():
        fields = split(sample.preamble[-1], separator) or []
        if len(fields) == width and not _has_number(fields):
            return fields
    return None


def _has_third(name: str, keys: list[str]) -> bool:
    """V1, V2 and V3 are the columns of a table without names, and no pair of ends."""
    return name[:-1] + {"1": "3", "2": "3", "a": "c", "b": "c"}.get(name[-1], "?") in keys


def _has_number(fields: list[str]) -> bool:
    return any(map(NUMBER.fullmatch, fields))


def _is_header(fields: list[str], below: Rows) -> bool:
    seen = {value for row in below for value in row}
    if ends := known_ends(fields):
        # "node1 node2" is an edge among node3 and node4.
        name = key(fields[ends[0]])
        alike = _PAIRED.fullmatch(name) and any(key(value).startswith(name[:-1]) for value in seen)
        if not alike and not {fields[ends[0]], fields[ends[1]]} & seen:
            return True
    if not below or len(fields) not in (len(below[0]), max(map(len, below))):
        return False
    numeric = [column for column in range(len(fields)) if is_numeric(below, column)]
    if numeric and numeric[0] == 0 and not fields[0]:
        return True  # Row numbers, as pandas and R write them.
    words = [field for field in fields if field]
    over_numbers = any(fields[column] for column in numeric)
    if _has_number(words) or set(words[:2]) & seen:
        return False
    return over_numbers or (seen.isdisjoint(words) and _chance(fields, below) <= _UNLIKELY)


def _chance(fields: list[str], below: Rows) -> float:
    """That a row of data is as unlike the others as this one, none of whose values recurs. The
    chance of something new is estimated by how often a thing stands alone."""

    def of_novelty(counts: Counter[str], among: list[str]) -> float:
        return (1 + sum(counts[each] == 1 for each in among)) / (1 + len(among))

    columns = [values(below, column) for column in range(len(fields))]
    counts = Counter(value for column in columns for value in column)
    new = sorted(of_novelty(counts, column) for column in columns)
    # The two ends of an isolated edge are new together, so only one of them counts.
    chance = new[0] * new[2] if len(new) > 2 else 1.0
    shapes = [list(map(_shape, column)) for column in columns]
    odd = [own for field, own in zip(fields, shapes, strict=True) if _shape(field) not in own]
    if len(new) > 2 or len(odd) == 2:
        chance *= math.prod(of_novelty(Counter(own), own) for own in odd)
    return chance


def _shape(text: str) -> str:
    """Equal for R1 and R12, and for Ann and Bruno."""
    runs = re.sub(r"[^\W\dA-Z_]+", lambda run: "a" if len(run[0]) == 1 else "w", text)
    return re.sub(r"\d+", "9", re.sub(r"[A-Z]+", "A", runs))
