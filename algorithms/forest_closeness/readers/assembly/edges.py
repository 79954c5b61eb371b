"""What every reader returns, and the steps from ids or names to vertices."""

import re
import unicodedata
from array import array
from dataclasses import dataclass
from numbers import Real
from typing import Any, cast

import numpy as np

from ...errors import InputError
from ...graph import Graph
from ...graph.directions import build
from ...runtime.jit import Array
from ..request import Request
from ..tables.numerals import MISSING, PLAIN_INTEGER, Weights, quote

_SLICE = 1 << 20
_EXPONENT = re.compile(r"[1-9](\.\d{0,13}[1-9])?e\+(0\d|1[0-5])")
_RESPELLED = re.compile(r"^(?:\+?0*(\d+?)\.0+|(?:\+0*|0+)(\d+?))$", re.M)


@dataclass
class Edges:
    """Edges as the file lists them, between indices into `labels`.

    `undirected` says that the file gives them, or some of them, no direction. If they are
    `parallel` too, then u v and v u are two edges, and not one that is listed from both ends.
    `declared` says that the file calls the others arcs.
    """

    tails: Array
    heads: Array
    weights: Array | None
    labels: Any
    undirected: bool | Array = False
    parallel: bool = False
    declared: bool = False

    def graph(self, directed: bool) -> Graph:
        tails, heads = self.tails, self.heads
        if self.parallel:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        return build(
            tails, heads, self.weights, self.labels, directed, self.undirected, self.declared
        )


def two_sided(tails: Array, heads: Array, weights: Array | None, left: Any, right: Any) -> Edges:
    """Tails index `left` and heads `right`. Names say their side unless they tell it apart."""
    names = [side.tolist() if isinstance(side, np.ndarray) else side for side in (left, right)]
    labels = [*names[0], *names[1]]
    if not all(isinstance(name, str) for name in labels) or len(set(labels)) < len(labels):
        sides = zip(("left", "right"), names, strict=True)
        labels = [f"{side}:{name}" for side, own in sides for name in own]
    return Edges(tails, heads + len(left), weights, labels, undirected=True)


def split_sides(edges: Edges) -> Edges:
    """Make a vertex of its own of each name on each side."""
    labels = np.asarray(edges.labels, object if isinstance(edges.labels, list) else None)
    tails, heads = edges.tails.astype(np.int64), edges.heads.astype(np.int64)
    return two_sided(tails, heads, edges.weights, labels[renumber(tails)], labels[renumber(heads)])


def renumber(ends: Array, declared: int = 0) -> Array:
    """Replace ids, in place, by their ranks 0..n-1, and return the ids in ascending order.

    Declared vertices that no edge names take the lowest unused ids.
    """
    highest = int(ends.max(initial=0))
    slices = [ends[first : first + _SLICE] for first in range(0, len(ends), _SLICE)]
    compact = highest < 4 * ends.size + 1000
    if compact:
        used = np.zeros(highest + 1, np.bool_)
        for part in slices:
            used[part] = True
        ids = np.flatnonzero(used)
    else:
        ids = np.unique(np.concatenate([np.unique(part) for part in slices])).astype(np.int64)
    if declared > len(ids):
        lowest = 1 if declared in ids and 0 not in ids else 0
        unused = np.setdiff1d(np.arange(lowest, lowest + declared), ids)
        ids = np.union1d(ids, unused[: declared - len(ids)])
    if len(ids) and ids[-1] - ids[0] == len(ids) - 1:
        ends -= ends.dtype.type(ids[0])
    elif compact:
        rank = np.zeros(max(highest, ids.max(initial=0)) + 1, np.int32)
        rank[ids] = np.arange(len(ids))
        for part in slices:
            part[:] = rank[part]
    else:
        for part in slices:
            part[:] = np.searchsorted(ids, part)
    return ids


def as_labels(names: list[Any]) -> list[Any]:
    """Integers, if every name is written as one."""
    plain = all(isinstance(name, str) and PLAIN_INTEGER.fullmatch(name) for name in names)
    return [int(name) for name in names] if plain else names


def from_names(ends: Array, weights: Array | None, names: list[str], request: Request) -> Edges:
    """`ends` has a pair of indices into `names` for each edge.

    Names that differ only in how their accents are encoded are one vertex, and so are a whole
    number and R's spelling of it. Other near twins are two, with a note.
    """
    text = "\n".join(names)
    if "e+" in text and (spelled := _with_whole_numbers(names)) != names:
        was, now = next(pair for pair in zip(names, spelled, strict=True) if pair[0] != pair[1])
        request.notes.append(f"ids such as {quote(was)} were read as whole numbers: {now}")
        index = {name: v for v, name in enumerate(sorted(set(spelled), key=lambda x: (len(x), x)))}
        ends, names = np.array([index[name] for name in spelled])[ends], list(index)
        text = "\n".join(names)
    if not unicodedata.is_normalized("NFC", text):
        first: dict[str, int] = {}
        twins = [first.setdefault(unicodedata.normalize("NFC", x), v) for v, x in enumerate(names)]
        if len(first) < len(names):
            kept, number = np.unique(twins, return_inverse=True)
            request.notes.append("names that differ only in the encoding of accents were merged")
            ends, names = number[ends], [names[v] for v in kept]
    if twin := _near_twins(names, text):
        request.notes.append(f"{quote(twin[0])} and {quote(twin[1])} are different vertices")
    return Edges(ends[:, 0], ends[:, 1], weights, as_labels(names))


def _with_whole_numbers(names: list[str]) -> list[str]:
    """R writes 100000 as 1e+05. Among names, such a text may be one."""
    spelled = [
        str(int(float(x))) if _EXPONENT.fullmatch(x) and float(x) % 1 == 0 else x for x in names
    ]
    return spelled if all(x in MISSING or PLAIN_INTEGER.fullmatch(x) for x in spelled) else names


def _near_twins(names: list[str], text: str) -> tuple[str, str] | None:
    """Two spellings of a number, or two names that differ only in case."""
    if spellings := list(_RESPELLED.finditer(text)):
        known = set(names)
        for found in spellings:
            if (number := found[1] or found[2]) in known:
                return found[0], number
    folded = text.casefold()
    if folded != text and len(set(folded.split("\n"))) < len(names):
        seen: dict[str, str] = {}
        for name in names:
            if (other := seen.setdefault(name.casefold(), name)) != name:
                return other, name
    return None


def from_objects(
    tails: list[Any], heads: list[Any], weights: Any, request: Request, merge: bool = False
) -> Edges:
    """Whole numbers are put in order, as in a file. Other names stay in order of appearance. With
    `merge`, a number and its text are one vertex."""
    try:
        names = list(dict.fromkeys(end for pair in zip(tails, heads, strict=True) for end in pair))
    except TypeError as error:
        raise InputError(f"a vertex must be hashable ({error})") from None
    numbers = [int(cast(Any, name)) for name in names if isinstance(name, Real) and name % 1 == 0]
    twins = {str(x): x for x in numbers} if len(numbers) < len(names) else {}
    if twins := {name: twins[name] for name in names if name in twins}:
        both = "{1} and {0!r}".format(*next(iter(twins.items())))
        if merge:
            request.notes.append(f"a number and its text, such as {both}, were read as one vertex")
            twins |= {x: int(x) for x in names if isinstance(x, str) and PLAIN_INTEGER.fullmatch(x)}
            same = [[twins.get(end, end) for end in side] for side in (tails, heads)]
            return from_objects(same[0], same[1], weights, request)
        request.warn(f"{both} are different vertices; give the ends one type if they are not")
    names = sorted(numbers) if len(numbers) == len(names) else names
    index = {name: v for v, name in enumerate(names)}
    ends = [np.fromiter(map(index.get, side), np.int64, len(side)) for side in (tails, heads)]
    return Edges(ends[0], ends[1], weights, names)


class Collector:
    """Gathers the edges of a format that names its vertices as it goes."""

    def __init__(self, request: Request) -> None:
        self._request, self._ends = request, array("i")
        self._weights, self._has_weights = Weights(), False
        self.index: dict[str, int] = {}

    def vertex(self, name: str) -> int:
        return self.index.setdefault(name, len(self.index))

    def add(self, tail: str, head: str, weight: str | None = None, line: int = 0) -> None:
        self._ends.extend((self.vertex(tail), self.vertex(head)))
        self._has_weights |= weight is not None
        if self._request.weighted:
            self._weights.add(weight, line)

    def finish(self) -> Edges:
        self._request.check_weights(self._has_weights)
        weights = self._weights.finish() if self._request.weighted else None
        ends = np.frombuffer(self._ends, np.int32).reshape(-1, 2)
        return from_names(ends, weights, list(self.index), self._request)
