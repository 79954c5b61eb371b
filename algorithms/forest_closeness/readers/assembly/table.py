"""From the rows of a table to its edges: which rows are edges, and whether that is plausible."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ...runtime.jit import Array
from ..request import Request, Undecided
from ..tables.columns import BOTH_WAYS, Columns
from ..tables.ends import by_columns
from ..tables.headers import describe
from ..tables.numerals import MISSING, NUMBER, as_number, quote
from ..tables.rows import Cells
from .edges import Edges, as_labels

# A table lists all pairs if it has this share of them. It folds nearly all away with this many
# rows for each edge.
_ALL_PAIRS, _ROWS_PER_EDGE = 0.9, 20


def settled(
    edges: Edges,
    header: list[str] | None,
    columns: Columns,
    cells: dict[int, Cells],
    request: Request,
) -> Edges:
    """`edges` has one for each row, and `cells` has the columns of the ties and the kinds."""
    for column in columns.kinds:
        edges.undirected = _mapped(cells[column], lambda kind: BOTH_WAYS.get(kind.lower(), False))
    if columns.guessed and not request.bipartite:
        _doubt_folding(edges, request)
    if columns.ties and _lists_all_pairs(edges):
        names = [describe(column, header) for column in columns.ties]
        if len(names) > 1:
            chosen = (columns.source, columns.target)
            raise Undecided(
                "the table lists every pair, and several columns could say which are edges",
                *(by_columns((*chosen, c), f"for {describe(c, header)}") for c in columns.ties),
            )
        tied = _mapped(cells[columns.ties[0]], lambda cell: as_number(cell) > 0)
        request.notes.append(
            f"the table lists every pair, so a zero in column {names[0]} is no edge: "
            f"{len(tied) - tied.sum():,} of {len(tied):,} rows"
        )
        edges = _where(edges, tied)
    elif columns.weight in columns.ties:
        name = describe(columns.weight, header)
        request.notes.append(f"a row with a zero in column {name} is an edge, unless --weighted")
    return _without_missing(edges, request)


def _mapped(cells: Cells, holds: Callable[[str], bool]) -> Array:
    return np.array(list(map(holds, cells.texts)), np.bool_)[cells.codes]


def _where(edges: Edges, kept: Array) -> Edges:
    parts = {name: getattr(edges, name) for name in ("tails", "heads", "weights", "undirected")}
    cut: dict[str, Any] = {name: np.asarray(x)[kept] for name, x in parts.items() if np.ndim(x)}
    return replace(edges, **cut)


def _doubt_folding(edges: Edges, request: Request) -> None:
    rows, n = len(edges.tails), len(edges.labels)
    loops = int(np.count_nonzero(edges.tails == edges.heads))
    room = n * (n - 1) // 2
    if rows > 2 and (2 * loops > rows or room < 2 or _ROWS_PER_EDGE * room <= rows):
        request.warn(
            f"read by {request.columns_read}, the {rows:,} rows are mostly loops or repeats among "
            f"{n:,} vertices; if other columns hold the ends, name them with --columns"
        )


def _lists_all_pairs(edges: Edges) -> bool:
    """Within each component, or between its two sides if no vertex stands on both."""
    from scipy.sparse.csgraph import connected_components

    n, ones = len(edges.labels), np.ones(len(edges.tails), np.bool_)
    arcs = sparse.csr_array((ones, (edges.tails, edges.heads)), (n, n))
    component = connected_components(arcs, directed=False)[1]
    tails, heads = (np.bincount(ends, minlength=n) > 0 for ends in (edges.tails, edges.heads))
    if (tails & heads).any():
        sizes = np.bincount(component)
        pairs, large = sizes * (sizes - 1) // 2, sizes > 2
    else:
        left, right = np.bincount(component, tails), np.bincount(component, heads)
        pairs, large = left * right, np.minimum(left, right) > 1
    found = sparse.triu(arcs + arcs.T, 1).nnz
    return bool(found >= _ALL_PAIRS * pairs.sum() and 2 * pairs[large].sum() > pairs.sum())


def _without_missing(edges: Edges, request: Request) -> Edges:
    """Among numbers, NA is no vertex. Among names it may be Namibia."""
    if not isinstance(edges.labels, list) or not (found := MISSING.intersection(edges.labels)):
        return edges
    name, others = quote(min(found)), [x for x in edges.labels if x not in found]
    if not others or not all(NUMBER.fullmatch(str(x)) for x in others):
        request.warn(f"{name} was read as a vertex; if it marks a missing value, remove its rows")
        return edges
    real = np.array([x not in found for x in edges.labels])
    kept, number = real[edges.tails] & real[edges.heads], np.cumsum(real) - 1
    request.warn(
        f"{name} is a missing value, and so no edge: {(~kept).sum():,} of {len(kept):,} rows"
    )
    edges = _where(edges, kept)
    labels = as_labels(others)
    return replace(edges, tails=number[edges.tails], heads=number[edges.heads], labels=labels)
