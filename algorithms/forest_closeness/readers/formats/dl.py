"""UCINET's DL: a header of keywords, `DATA:`, and then a matrix, an edge list or a node list."""

import re
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...graph import check_vertex_count
from ...runtime import memory
from ..assembly.cells import matrix_edges
from ..assembly.edges import Edges, as_labels, two_sided
from ..request import Request, check_complete
from ..tables.numerals import NUMBER, Weights, quote
from .format import Format, Probe

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_LABELS = r"\b(row|col(?:umn)?|matrix|level)?\s*labels\s*:"
_FORMATS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_FORMATS |= {"el1": "edgelist1", "el2": "edgelist2", "nl1": "nodelist1", "nl2": "nodelist2"}


@dataclass
class _Side:
    """The rows or the columns. With `embedded`, the data names them, and else numbers them."""

    size: int
    index: dict[str, int]
    embedded: bool
    any_case: bool = False

    def __post_init__(self) -> None:
        self._spellings = {name.casefold(): name for name in self.index}

    def vertex(self, word: str, line: int) -> int:
        if self.any_case and word not in self.index:
            word = self._spellings.setdefault(word.casefold(), word)
        if not self.embedded and word.isdecimal() and 1 <= int(word) <= self.size:
            return int(word) - 1
        if word not in self.index and (not self.embedded or len(self.index) == self.size):
            raise InputError(f"line {line}: {quote(word)} is not among the {self.size} vertices")
        return self.index.setdefault(word, len(self.index))

    def labels(self) -> list[object]:
        if not self.index:
            return list(range(1, self.size + 1))
        unnamed = [f"isolated vertex {v + 1}" for v in range(len(self.index), self.size)]
        return as_labels([*self.index, *unnamed])


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def read(probe: Probe, request: Request) -> Edges:
    content = b"".join(probe.text.blocks()).decode()
    if not (start := re.search(r"\bdata\s*:", content, re.I)):
        raise InputError("the DL file has no DATA: line; it may be cut off")
    first_line = content.count("\n", 0, start.end()) + 1
    kind, diagonal, rows, columns = _header(content[: start.start()])
    lines = enumerate(content[start.end() :].split("\n"), first_line)
    data = [(number, words) for number, line in lines if (words := _words(line))]
    # UCINET ignores the case of labels. Other programs may not, which the size then shows.
    spellings = {word for _, words in data for word in words if not NUMBER.fullmatch(word)}
    sizes = rows.size + columns.size * (columns is not rows)
    rows.any_case = columns.any_case = len(spellings | {*rows.index, *columns.index}) != sizes
    if "list" in kind:
        return _from_lists(data, kind.startswith("edge"), rows, columns, request)
    cells = _cells([word for _, words in data for word in words], kind, diagonal, rows, columns)
    edges = matrix_edges(
        cells, request, rows.labels(), None if columns is rows else columns.labels()
    )
    edges.undirected = edges.undirected or kind != "fullmatrix"
    return edges


def _header(text: str) -> tuple[str, bool, _Side, _Side]:
    """The format, whether the diagonal is there, and the rows and columns, which may be one."""
    keywords = (
        r"(?=\b(?:format|diagonal|n[rcm]?)\s*=|\b(?:(?:row|col|column)\s+)?labels\s+embed|\Z)"
    )
    parts = re.split(_LABELS, text, flags=re.I)
    settings, labels = parts[0], {}
    for side, block in zip(parts[1::2], parts[2::2], strict=True):
        names, rest = re.split(keywords, block, maxsplit=1, flags=re.I)
        labels[(side or "").lower()[:3]], settings = _words(names), f"{settings} {rest}"
    settings = settings.lower()
    sizes = {key: int(n) for key, n in re.findall(r"\b(n[rcm]?)[\s=,]+(\d{1,18})", settings)}
    if sizes.get("nm", 1) != 1:
        raise InputError(f"the DL file holds {sizes['nm']} matrices; keep one in a file")
    named = re.search(r"\bformat[\s=]+(\w+)", settings)
    kind = _FORMATS.get(named[1], named[1]) if named else "fullmatrix"
    if kind in ("edgelist", "nodelist"):
        kind += "2" if "nr" in sizes and "nc" in sizes else "1"
    if kind not in _FORMATS.values():
        raise InputError(f"the DL format {quote(kind)} is not supported")
    embedded = {side[:3] for side in re.findall(r"(row|col\w*|)\s*labels\s+embed", settings)}
    embedded |= {""} if not embedded and "embedded" in settings else set()

    def one_side(name: str, size: int | None) -> _Side:
        if size is None:
            raise InputError("the DL file gives no size: N=, or NR= and NC=")
        check_vertex_count(size)
        names = labels.get(name) or labels.get("") or []
        if len(set(names)) != len(names) or len(names) not in (0, size):
            raise InputError(f"there are {len(set(names))} different labels for {size} vertices")
        return _Side(size, {x: v for v, x in enumerate(names)}, bool(embedded & {"", name}))

    rows, columns = (
        one_side(name, sizes.get(f"n{name[0]}", sizes.get("n"))) for name in ("row", "col")
    )
    alike = rows.size == columns.size and (rows.index == columns.index or not columns.index)
    one_mode = (
        not kind.endswith("2") and alike and ("n" in sizes or kind.endswith("1") or rows.index)
    )
    if one_mode and rows.embedded != columns.embedded:
        raise InputError("labels embedded on one side only are not supported")
    return (
        kind,
        not re.search(r"diagonal[\s=]+absent", settings),
        rows,
        rows if one_mode else columns,
    )


def _cells(words: list[str], kind: str, diagonal: bool, rows: _Side, columns: _Side) -> np.ndarray:
    shape = rows.size, columns.size
    check_complete(2 * (len(words) + max(shape)), shape[0] * shape[1], "cells")
    memory.require(10 * shape[0] * shape[1], "the matrix")
    order = list(range(columns.size))
    if columns.embedded:
        order, words = [columns.vertex(w, 0) for w in words[: len(order)]], words[len(order) :]
    cells, at = np.zeros(shape), 0
    for i in range(rows.size):
        span = {"upperhalf": range(i, shape[1]), "lowerhalf": range(i + 1)}.get(kind)
        places = [order[j] for j in span or range(shape[1]) if diagonal or j != i]
        fields = words[at : (at := at + rows.embedded + len(places))]
        check_complete(len(words), at, "cells and labels so far")
        row = rows.vertex(fields.pop(0), 0) if rows.embedded else i
        if word := next((field for field in fields if not NUMBER.fullmatch(field)), None):
            raise InputError(f"{quote(word)} does not belong in the matrix")
        cells[row, places] = fields
    if at < len(words):
        raise InputError(f"{len(words) - at} values are left over after the matrix")
    return cells


def _from_lists(
    data: list[tuple[int, list[str]]], valued: bool, rows: _Side, columns: _Side, request: Request
) -> Edges:
    ends, weights, has_weights = [], Weights(), False
    for line, (first, *others) in data:
        tail = rows.vertex(first, line)
        value = others[1] if valued and len(others) > 1 else None
        if valued and len(others) > 2:
            raise InputError(f"line {line}: expected two vertices and perhaps a weight")
        has_weights |= value is not None
        for head in [columns.vertex(word, line) for word in others[: 1 if valued else None]]:
            if not (value and NUMBER.fullmatch(value) and float(value) == 0):
                ends.append((tail, head))
                if request.weighted:
                    weights.add(value or "1", line)
    request.check_weights(has_weights)
    tails, heads = np.array(ends, np.int32).reshape(-1, 2).T
    values = weights.finish() if request.weighted else None
    if columns is rows:
        return Edges(tails, heads, values, rows.labels())
    return two_sided(tails, heads, values, rows.labels(), columns.labels())


FORMAT = Format("UCINET DL", ("dl",), read, signature=r"dl[\s,]+(n[rcm]?[\s=,]+\d|format[\s=])")
