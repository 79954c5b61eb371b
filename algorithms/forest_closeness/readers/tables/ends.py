"""Which two columns hold the ends of the edges, where no name says so.

The ends draw on one set of values, and most rows join another two of them. Each pair of columns is
scored by that. The first two are taken unless another pair scores higher.
"""

from collections import Counter
from itertools import combinations, pairwise
from typing import NamedTuple

from ..request import Request, Undecided, Way
from .headers import describe, key
from .numerals import MISSING, NUMBER, all_numbers
from .sample import Rows, are_times, counts_from, share_values, values

# A pair that shares no values may be the sides of a bipartite graph, or a star. Where it comes
# first, it scores as if this share of its values were shared.
_TWO_SIDES, _STAR = 0.1, 0.03
# What is left of a score for each thing that chance would explain.
_CHANCE = 0.25
# A pair leads clearly by this factor, plus `_NOISE` over the number of rows. Below `_TIE` it ties.
_LEAD, _NOISE, _TIE = 2, 12, 1.25
# From so many rows on, a pattern is no accident.
FEW_ROWS, MANY_ROWS = 5, 20
_MOST_COLUMNS = 24


class _Column:
    def __init__(self, rows: Rows, at: int) -> None:
        self.at, self.cells = at, [row[at] if at < len(row) else "" for row in rows]
        self.counts = Counter(cell for cell in self.cells if cell not in MISSING)
        self.words = {cell for cell in self.counts if not NUMBER.fullmatch(cell)}
        numbers = [] if self.words else [float(x.replace(",", ".")) for x in self.counts]
        self.span = (min(numbers), max(numbers)) if numbers else None
        self.measures = any(x % 1 or x < 0 for x in numbers)
        self.constant = len(self.counts) == 1 < len(rows)
        steps = {b - a for a, b in pairwise(numbers)}
        self.counter = len(numbers) == len(rows) > 2 and len(steps) == 1
        runs = 1 + sum(a != b for a, b in pairwise(self.cells))
        self.grouped = runs == len(self.counts) < len(rows)


class _Pair(NamedTuple):
    """`strict` is the score less what chance explains: a column that counts the rows overlaps any
    ids, and two that are unrelated give loops. `kept` is the share of rows that add an edge."""

    ends: tuple[int, int]
    lenient: float
    strict: float
    kept: float
    shared: float


def _scored(a: _Column, b: _Column, complete: bool, first: bool) -> _Pair:
    rows, both = len(a.cells), a.counts.keys() & b.counts.keys()
    edges = [(u, v) for u, v in zip(a.cells, b.cells, strict=True) if not {u, v} & MISSING]
    kept = len({(u, v) for u, v in edges if u != v}) / rows
    fewer, more = sorted((len(a.counts) or 1, len(b.counts) or 1))
    shared, overlap = len(both) / fewer, len(both) / (fewer + more - len(both))
    if words := both & a.words:
        overlap = min(1, 2 * shared)
    elif not complete and a.span and b.span:
        # A sample holds few ids twice, but shows their range.
        low, inner, outer, high = sorted(a.span + b.span)
        meet = a.span[0] <= b.span[1] and b.span[0] <= a.span[1] and low < high
        overlap = max(overlap, meet and (outer - inner) / (high - low) * fewer / more / 2)
    if constant := a.constant or b.constant:
        overlap = 0
    elif a.measures or b.measures:
        overlap *= _CHANCE
    # The start of a long file may have the edges of its first few vertices, each in turn.
    in_turn = a.grouped and not b.counter and kept > 0.9 and both and fewer > MANY_ROWS
    if first and not complete and in_turn:
        return _Pair((a.at, b.at), 1, 1, kept, shared)
    chance_loops = sum(a.counts[v] * b.counts[v] for v in both) / rows
    loops = not words and sum(u == v for u, v in edges) >= max(1, chance_loops / 3)
    floor = first * (_STAR if constant or a.measures or b.measures else _TWO_SIDES)
    lenient = max(overlap, floor) * kept**2
    return _Pair(
        (a.at, b.at), lenient, lenient * _CHANCE ** (loops + (a.counter or b.counter)), kept, shared
    )


def find_ends(
    header: list[str] | None, free: list[int], rows: Rows, spread: Rows | None, request: Request
) -> tuple[int, int]:
    """Among the `free` columns, of which there are at least two."""
    ends = first = free[0], free[1]
    if len(free) > 2 and len(rows) > 1 and not request.bipartite:
        columns = [_Column(spread or rows, column) for column in free[:_MOST_COLUMNS]]
        ends = _by_values(header, columns, spread is None, request)
    words = {x for end in ends for x in values(rows, end) if not NUMBER.fullmatch(x)} - MISSING
    for other in free:
        if other not in ends and not words.isdisjoint(values(rows, other)):
            lists = Way("for a vertex and its neighbours on each row", format="adjlist")
            pairs = map(by_columns, combinations(sorted([*ends, other]), 2))
            raise Undecided(f"column {describe(other, header)} holds vertices too", *pairs, lists)
    if ends == first and len(free) > 2 and not request.bipartite:
        _doubt_first_column(header, free, rows, request)
    names = [describe(end, header) for end in ends]
    two_kinds = header and _are_two_kinds(*(key(name) for name in names)) and ends == first
    if two_kinds and not request.bipartite and not words and share_values(rows, *ends):
        request.warn(
            f"{names[0]} and {names[1]} share ids, which were read as the same vertices; "
            "if they are two kinds of vertex, use --bipartite"
        )
    return ends


def by_columns(ends: tuple[int, ...], purpose: str = "") -> Way:
    return Way(purpose, columns=",".join(str(column + 1) for column in ends))


def _by_values(
    header: list[str] | None, columns: list[_Column], complete: bool, request: Request
) -> tuple[int, int]:
    (a, b), rows = columns[:2], len(columns[0].cells)
    pairs = [_scored(x, y, complete, (x, y) == (a, b)) for x, y in combinations(columns, 2)]
    first, *rivals = pairs[:1] + sorted(pairs[1:], key=lambda pair: -pair.strict)

    def leads(pair: _Pair, factor: float) -> bool:
        others = (other for other in pairs if other is not pair and other.lenient)
        return all(
            pair.strict >= factor * x.strict and pair.lenient >= factor * x.lenient for x in others
        )

    best = rivals[0]
    if not best.lenient or leads(first, _TIE):
        return first.ends
    clear = leads(best, _LEAD + _NOISE / rows)
    named = [column for column in columns if column.at in best.ends and column.words]
    beaten = best.strict > first.strict and (rows >= FEW_ROWS or not first.shared or clear)
    star = _is_star(a, b) and not named
    if not header and not (a.words or b.words or named) and not (a.constant and b.constant):
        # Two ends and then a weight is too common a table of numbers to overrule.
        if star or not (clear and rows >= MANY_ROWS):
            return first.ends
    elif clear and not star and _is_unsound(a, b, first, best, named):
        return best.ends
    elif beaten and not star:
        close = [pair for pair in rivals[:4] if pair.strict >= _CHANCE * best.strict]
        raise Undecided(
            "the values do not show which two columns hold the ends",
            *(by_columns(pair.ends, _names(pair, header)) for pair in (*close, first)),
        )
    elif best.strict * _TIE < first.strict and rows < MANY_ROWS:
        return first.ends
    request.warn(
        f"columns {a.at + 1} and {b.at + 1} were read as the ends, but by their values those may "
        f"be others; see {by_columns(best.ends, _names(best, header))}"
    )
    return first.ends


def _is_star(hub: _Column, leaves: _Column) -> bool:
    """Whether it is one id with each of the others of a range, once."""
    if not (hub.constant and hub.span and leaves.span):
        return False
    ids, bounds = hub.counts.keys() | leaves.counts.keys(), hub.span + leaves.span
    return len(ids) == len(leaves.cells) + 1 == max(bounds) - min(bounds) + 1


def _is_unsound(a: _Column, b: _Column, first: _Pair, best: _Pair, named: list[_Column]) -> bool:
    """Whether the first two columns would make no bipartite graph either."""
    odd = any(x.constant or x.measures or x.counter for x in (a, b)) or bool(a.words) != bool(
        b.words
    )
    return odd or first.kept < 0.9 * best.kept or bool(named and (not a.words or {a, b} & {*named}))


def _names(pair: _Pair, header: list[str] | None) -> str:
    return "for " + " and ".join(describe(end, header) for end in pair.ends) if header else ""


def _are_two_kinds(first: str, second: str) -> bool:
    """As userId and movieId are, unlike who and whom."""
    stems = [name.removesuffix("id") for name in (first, second)]
    return min(map(len, stems)) > 2 and stems[0] not in stems[1] and stems[1] not in stems[0]


def _doubt_first_column(
    header: list[str] | None, free: list[int], rows: Rows, request: Request
) -> None:
    """Row numbers and times come first so often that their shape is doubt enough."""
    first, second, third = (values(rows, column) for column in free[:3])
    if len(rows) < 2 or not all_numbers(first) or not len(first) == len(third) == len(rows):
        return
    name, later = describe(free[0], header), by_columns((free[1], free[2]))
    are_ids = all(map(str.isdecimal, second + third))
    are_names = not all_numbers(second) and not all_numbers(third)
    steps = sum(b == str(v + 1) for v, b in enumerate(second))
    fourth = values(rows, free[2] + 1)
    has_room = bool(fourth) and not are_times(fourth)
    is_path = 2 * steps > len(rows) and first[0] != second[0] and not has_room
    if counts_from(0, first) and (are_ids or are_names) and not is_path:
        if are_names or has_room or any(map(str.__eq__, first, second)) or len(rows) >= FEW_ROWS:
            cause = f"column {name} may hold row numbers or vertices"
            raise Undecided(cause, later, by_columns((free[0], free[1])))
        request.warn(f"column {name} looks like row numbers; if it is, use {later}")
        return
    numbers = [float(value.replace(",", ".")) for value in first]
    ascends = all(a <= b for a, b in pairwise(numbers)) and numbers[0] < numbers[-1]
    beyond = are_ids and numbers[0] > max(map(int, second + third))
    alike = len(set(second) & set(third)) / len(set(second))
    apart = ascends and 10 * len(set(first) & set(second)) < len(set(first))
    if apart and (alike >= 0.3 if len(rows) >= MANY_ROWS else beyond and alike > 0):
        request.warn(f"column {name} looks like a time, but was read as vertices; see {later}")
