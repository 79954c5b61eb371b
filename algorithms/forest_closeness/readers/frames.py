"""Take a data frame of pandas or polars: a matrix, or a table of edges, told as a file is."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from .assembly.edges import Edges, from_objects
from .assembly.table import settled
from .request import Request, Undecided
from .tables.columns import choose_columns
from .tables.headers import describe, known_ends
from .tables.rows import Cells
from .tables.sample import Rows

_SAMPLE_ROWS, _ALL = 2000, slice(None)


class Frame(NamedTuple):
    names: list[Any]
    height: int
    source: Any

    @classmethod
    def of(cls, source: Any) -> "Frame":
        if hasattr(type(source), "collect"):
            raise InputError("this is a lazy frame; pass its collect()")
        return cls(list(source.columns), len(source), source)

    def column(self, at: int, rows: slice = _ALL) -> list[Any]:
        """None stands for whatever is missing."""
        if not hasattr(self.source, "iloc"):
            return [None if x != x else x for x in self.source.to_series(at)[rows].to_list()]
        cells = self.source.iloc[rows, at]
        return (
            cells.astype(object).where(cells.notna(), None) if cells.hasnans else cells
        ).tolist()

    def texts(self, rows: slice) -> Rows:
        columns = (map(_text, self.column(at, rows)) for at in range(len(self.names)))
        return list(map(list, zip(*columns, strict=True)))

    def as_matrix(self) -> tuple[Any, list[Any]] | None:
        """Its cells and labels, if it is square with the same labels on both axes, or has the cells
        of a graph. The labels of the rows may be its first column."""
        width, names = len(self.names), list(map(_text, self.names))
        if self.height not in (width, width - 1) or len(set(names)) < width or not self.height:
            return None
        skipped = width - self.height
        index = self.column(0) if skipped else list(getattr(self.source, "index", []))
        labelled = sorted(map(_text, index)) == sorted(names[skipped:]) and width > 2 * skipped
        if not labelled and (skipped or width < 3 or known_ends(names)):
            return None
        order = [names.index(_text(label)) for label in index] if labelled else range(width)
        cells = np.array([self.column(at) for at in order]).T
        if labelled:
            return cells, index
        if cells.dtype.kind not in "biuf" or cells.diagonal().any():
            return None
        fits = np.array_equal(cells, cells.T) or np.isin(cells, (0, 1)).all()
        return (cells, self.names) if fits else None


def _text(cell: Any) -> str:
    """A column with gaps holds its whole numbers as floats."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell)


def table_edges(frame: Frame, request: Request) -> Edges:
    if len(frame.names) < 2:
        raise InputError("a table of edges needs two columns")
    header = list(map(str, frame.names))
    if request.weight is not None:
        if request.weight not in frame.names:
            raise InputError(f"there is no column {request.weight!r}; the columns are {header}")
        request.weight = frame.names.index(request.weight) + 1
    try:
        return _table_edges(frame, header, request)
    except Undecided as doubt:
        advice = "call the ends source and target, and name the weight with weight="
        raise InputError(f"{doubt}; {advice}") from None


def _table_edges(frame: Frame, header: list[str], request: Request) -> Edges:
    step = -(-frame.height // _SAMPLE_ROWS)
    spread = frame.texts(slice(None, None, step)) if step > 1 else None
    columns = choose_columns(header, frame.texts(slice(_SAMPLE_ROWS)), len(header), spread, request)
    tails, heads = frame.column(columns.source), frame.column(columns.target)
    if None in tails or None in heads:
        raise InputError("an edge of the table lacks an end")
    request.check_weights(columns.weight < len(header))
    used = columns[:3][: 2 + request.weighted]
    request.columns_read = "columns " + ", ".join(describe(column, header) for column in used)
    request.notes.append(f"took the {request.columns_read}")
    weights = frame.column(columns.weight) if request.weighted else None
    edges = from_objects(tails, heads, weights, request, merge=True)
    cells = {at: _cells(frame.column(at)) for at in columns.ties + columns.kinds}
    return settled(edges, header, columns, cells, request)


def _cells(column: list[Any]) -> Cells:
    index: dict[str, int] = {}
    codes = [index.setdefault(_text(cell), len(index)) for cell in column]
    return Cells(np.array(codes, np.intp), list(index))
