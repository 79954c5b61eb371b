"""An adjacency or incidence matrix as delimited text, with or without labels.

A short edge list of numbers can be square too, so the cells must speak for a matrix.
"""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...errors import InputError
from ...runtime.jit import Array
from ..assembly.cells import matrix_edges
from ..assembly.edges import Edges, as_labels
from ..request import Request, Undecided, Way, ambiguous
from ..tables import headers
from ..tables.numerals import NUMBER, all_numbers, quote
from ..tables.rows import Layout, split_lines
from ..tables.sample import MAX_LEADING_ROWS, Rows, Sample, counts_from
from .format import Format, Probe

_MISSING = ("", "nan", "NaN", "NA")
# No edge list has this many columns of numbers without naming them.
_WIDE = 20
TWO_KINDS = Way("if rows and columns are two kinds of vertex", bipartite=True)


class _Frame(NamedTuple):
    """Whether the first row and the first column hold labels."""

    header: bool
    labelled: bool


def _frame(top: list[str], starts: list[str], width: int, whole: bool, request: Request) -> _Frame:
    """From the first row, the first field of each later row, and those rows' width."""
    corner = not top[0] or len(top) == width - 1
    named = any(field not in _MISSING and not NUMBER.fullmatch(field) for field in top[1:])
    numbered_rows = all_numbers(starts)
    header = request.header
    if header is None:
        counted = any(counts_from(first, top) for first in (0, 1)) and len(starts) == width
        header = (
            corner or named or (numbered_rows and not all_numbers(top[:1])) or (whole and counted)
        )
    one_too_wide = whole and len(starts) + (not header) == width - 1 and not request.bipartite
    distinct = len({*starts, *top[: not header]}) == len(starts) + (not header)
    return _Frame(header, not numbered_rows or (header and corner) or (one_too_wide and distinct))


def _numbers(fields: list[str], width: int) -> Array:
    """An empty cell is 0. Raises ValueError for a word."""
    cells = np.zeros(width)
    try:
        cells[: len(fields)] = fields
    except ValueError:
        cells[: len(fields)] = [{"": "0", "NA": "nan"}.get(f, f).replace(",", ".") for f in fields]
    return cells


def _titles(rows: Rows) -> int:
    """How many rows of words stand above the matrix, each too short to be a part of it."""
    width = max(map(len, rows), default=0)
    for at, row in enumerate(rows[:MAX_LEADING_ROWS]):
        short = sum(map(bool, row)) == 1 < width - 1 or len(row) < width - 1
        word = next(filter(None, row))
        if not short or NUMBER.fullmatch(word) or any(word in later for later in rows[at + 1 :]):
            return at if len(row) >= width - 1 else 0
    return 0


def has_shape(probe: Probe) -> bool:
    sample = probe.sample
    if len(sample.rows) < 2:
        return len(sample.rows) == 1 and not sample.complete
    rows = sample.rows[_titles(sample.rows) :]
    if len(rows) < 2 or _names_its_rows(rows[0], rows[1:]):
        return len(rows) > 1
    if not headers.known_ends(rows[0]):
        return _has_cells(replace(sample, rows=rows), probe.request)
    # Vertices may be called start and end. Edges that look like this are loops and repeats.
    cells = [row for row in rows[1:] if len(row) == len(rows) - 1 > 2 and all_numbers(row)]
    if len(cells) < len(rows) - 1:
        return False
    seen = _Evidence(np.array([_numbers(row, len(row)) for row in cells]), sample.complete)
    return seen.square and seen.symmetric and seen.hollow and not seen.simple and _decide(False)


def _has_cells(sample: Sample, request: Request) -> bool:
    top, *rest = sample.rows
    width = max(map(len, sample.rows))
    frame = _frame(top, [row[0] for row in rest], width, sample.complete, request)
    # Numbers in the first row or column may be labels, or else cells like any other.
    plain = _Frame(bool(request.header), False)
    for header, labelled in dict.fromkeys([frame, plain] if all_numbers(top) else [frame]):
        body = sample.rows[header:]
        # Between separators, a labelled row may end in empty cells.
        gaps = header and labelled and sample.separator and any(row[1:] for row in body)
        if (any(len(row) != width for row in body) and not gaps) or width == labelled:
            return False
        try:
            cells = np.array([_numbers(row[labelled:], width - labelled) for row in body])
        except ValueError:
            return False
        columns = top[len(top) - cells.shape[1] :] if header else None
        rows = [row[0] for row in body] if labelled else None
        evidence = _Evidence(cells, sample.complete)
        if rows and columns:
            return _is_labelled_matrix(evidence, rows, columns, not top[0], request)
        if (header or labelled) and all_numbers(top):
            fits = evidence.square and evidence.hollow and (evidence.symmetric or evidence.binary)
            if fits and (len(cells) > 2 or not evidence.binary):
                return _decide(len(cells) > 2)
        elif rows:
            return _is_row_labelled_matrix(evidence, request)
        else:
            return _is_bare_matrix(evidence, request)
    return False


def _names_its_rows(top: list[str], rest: list[list[str]]) -> bool:
    """Whether the header's names stand again below its one empty cell. That is a matrix, even if
    something else is amiss, which reading it will then name."""
    top = top + [""] * (len(top) < len(rest[0]))
    if len(top) < 3 or top.count("") != 1 or all_numbers(list(filter(None, top))):
        return False
    corner = top.index("")
    below = {row[corner].casefold() for row in rest if len(row) > corner}
    if not {name.casefold() for name in top if name} <= below:
        return False
    if corner and any(all_numbers(row[:corner] + row[corner + 1 :]) for row in rest):
        raise InputError(f"the matrix has its row labels in column {corner + 1}; put them first")
    return not corner


class _Evidence:
    """What speaks for the sample's cells being a matrix."""

    def __init__(self, cells: Array, complete: bool) -> None:
        self.cells = cells = np.nan_to_num(cells)
        self.height, self.width = cells.shape
        self.square = complete and self.height == self.width
        self.may_be_square = not complete and self.height <= self.width
        corner = cells[: min(cells.shape), : min(cells.shape)]
        self.symmetric = np.allclose(corner, corner.T, 1e-5, 0)
        self.hollow = not corner.diagonal().any()
        self.binary = bool(np.isin(cells, (0, 1)).all())
        self.fractional = bool((cells[:, :2] % 1).any())
        # As an edge list, it would have loops at vertex 0, or one edge again and again.
        self.sparse = 5 * (~cells[:, :2].any(axis=1)).sum() >= self.height and self.width > 2
        ends = np.sort(cells[:, :2])
        self.simple = len(np.unique(ends[ends[:, 0] != ends[:, -1]], axis=0)) == self.height


def _decide(certain: bool) -> bool:
    if not certain:
        raise ambiguous("an adjacency matrix", "matrix")
    return True


def _incidence(request: Request) -> bool:
    if not request.bipartite:
        edges = Way("for an edge on each row", format="edgelist")
        raise Undecided("this looks like a matrix that is not square", TWO_KINDS, edges)
    return True


def _is_bare_matrix(seen: _Evidence, request: Request) -> bool:
    if seen.may_be_square and seen.width > _WIDE:
        return True
    if not seen.square:
        few = seen.height < 3 and seen.width < 4
        unlike_ids = seen.binary or seen.sparse or (seen.fractional and seen.width > 3)
        unlike_edges = unlike_ids or (seen.width > _WIDE and not seen.simple)
        if seen.width == 3 and not seen.binary:
            # Loops are common in edge lists, and so are names such as 1.5.
            unlike_edges = seen.sparse and 3 * (seen.cells[:, 2] == 0).sum() >= seen.height
        return seen.width > 2 and not few and unlike_edges and _incidence(request)
    if seen.width == 2:
        return (seen.fractional or request.weighted) and (seen.symmetric or seen.hollow)
    if seen.binary or (seen.symmetric and (seen.hollow or seen.fractional or seen.width > 3)):
        return True
    if seen.hollow or seen.fractional:
        return _decide(not seen.simple or seen.width > 3 or (seen.hollow and seen.fractional))
    peaked = seen.symmetric and (seen.cells.diagonal() == seen.cells.max(axis=1)).all()
    zeros = 3 * (seen.cells == 0).sum() >= seen.cells.size and not seen.simple
    return (peaked or zeros or seen.width > 4) and _decide(False)


def _is_row_labelled_matrix(seen: _Evidence, request: Request) -> bool:
    square = seen.square or (seen.may_be_square and seen.width > _WIDE)
    if square and (seen.hollow or (seen.symmetric and seen.width > 2)):
        return seen.width > 1
    return seen.width > 2 and (seen.binary or seen.sparse) and _incidence(request)


def _is_labelled_matrix(
    seen: _Evidence, rows: list[str], columns: list[str], corner: bool, request: Request
) -> bool:
    if seen.width < 2:
        return corner and rows == columns
    unlike_ids = seen.binary or seen.sparse or bool((seen.cells[:, 0] % 1).any())
    if set(rows) == set(columns) or (seen.may_be_square and set(rows) <= set(columns)):
        # pandas numbers the rows and columns of a table of edges in the same way.
        certain = not all_numbers(rows) or seen.width > 3 or seen.symmetric or seen.hollow
        return _decide(certain or unlike_ids)
    if len(set(rows)) < len(rows) or headers.named_ends(columns):
        return False
    if corner and not all_numbers(rows):
        return _decide(unlike_ids or request.bipartite or (seen.cells == 0).any())
    if seen.width < 3 or not unlike_ids or (seen.width == 3 and seen.simple and all_numbers(rows)):
        return False
    return (corner and seen.binary) or _incidence(request)


def read(probe: Probe, request: Request) -> Edges:
    """Only the cells that are not zero are held."""
    lines = split_lines(probe.text, Layout(probe.sample.separator))
    for line, fields in islice(lines, _titles(probe.sample.rows)):
        request.notes.append(f"line {line} was skipped as a title: {quote(fields[0])}")
    number, top = next(lines, (0, []))
    if not top:
        raise InputError("the file holds no matrix")
    starts, cells, widths = [], [], []
    for line, fields in lines:
        starts.append(fields[0])
        widths.append((len(fields), line))
        cells.append(_nonzero(fields[1:], line))
    width = max([len(top), *(size for size, _ in widths)])
    header, labelled = _frame(top, starts, width, True, request)
    if all_numbers(top) and request.header is None and len(starts) + 1 == width == len(top):
        header = labelled = False
    if not header:
        starts, cells = [top[0], *starts], [_nonzero(top[1:], number), *cells]
        widths.insert(0, (len(top), number))
    if not (header and labelled) and min(widths, default=(width,))[0] < width:
        raise InputError(
            f"line {min(widths)[1]}: a row of the matrix lacks some of its {width} cells"
        )
    matrix = _assemble(cells, width - 1)
    if not labelled:
        first = _numbers(starts, len(starts))[:, None]
        matrix = sparse.hstack([sparse.csr_array(first), matrix], format="csr")
    columns = top[len(top) - matrix.shape[1] :] if header else None
    return _edges(matrix, starts if labelled else None, columns, request)


def _nonzero(fields: list[str], line: int) -> tuple[Array, Array]:
    try:
        cells = _numbers(fields, len(fields))
    except ValueError:
        word = next(f for f in fields if f not in _MISSING and not NUMBER.fullmatch(f))
        raise InputError(f"line {line}: {quote(word)} does not belong in a matrix") from None
    return np.flatnonzero(cells), cells[cells != 0]


def _assemble(rows: list[tuple[Array, Array]], width: int) -> sparse.csr_array:
    if not rows:
        raise InputError("the matrix has no rows")
    indptr = np.cumsum([0, *(len(places) for places, _ in rows)])
    places, values = map(np.concatenate, zip(*rows, strict=True))
    return sparse.csr_array((values, places, indptr), (len(rows), width))


def _edges(
    matrix: sparse.csr_array, rows: list[str] | None, columns: list[str] | None, request: Request
) -> Edges:
    for labels in filter(None, (rows, columns)):
        if len(set(labels)) < len(labels):
            raise InputError("two rows or two columns of the matrix have the same label")
    square = matrix.shape[0] == matrix.shape[1] and not request.bipartite
    if square and rows and columns and set(rows) == set(columns):
        place = {name: column for column, name in enumerate(columns)}
        return matrix_edges(matrix[:, [place[name] for name in rows]], request, as_labels(rows))
    if square and not (rows and columns):
        names = rows or columns
        return matrix_edges(matrix, request, names and as_labels(names))
    if not request.bipartite:
        if not (rows and columns):
            _incidence(request)
        if {x.casefold() for x in rows or ()} == {x.casefold() for x in columns or ()}:
            raise InputError("the labels of the matrix's rows and columns differ in case")
        shared = set(rows or ()) & set(columns or ())
        if shared and not all_numbers(list(shared)):
            name = quote(min(shared))
            cause = f"the rows and columns share some labels, such as {name}, but not all"
            raise Undecided(cause, TWO_KINDS)
        request.notes.append("the rows and columns were read as two kinds of vertex")
    heads = as_labels(columns) if columns else np.arange(matrix.shape[1])
    return matrix_edges(matrix, request, rows and as_labels(rows), heads)


FORMAT = Format(
    "a matrix", ("matrix",), read, has_shape=has_shape, options=("header", "separator", "bipartite")
)
