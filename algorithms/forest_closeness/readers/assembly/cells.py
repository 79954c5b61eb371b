"""From the cells of a matrix to edges."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...graph.convert import matrix_entries
from ..request import Request
from .edges import Edges, two_sided


def is_edge_index(array: Any) -> bool:
    """Whether it is two rows of ids, sources over targets, as PyTorch Geometric has them."""
    return array.ndim == 2 and len(array) == 2 and array.dtype.kind in "iu" and array.size > 0


def matrix_edges(matrix: Any, request: Request, rows: Any = None, columns: Any = None) -> Edges:
    """A cell that is not zero is an edge. With labels for the `columns` too, or if the matrix is
    not square, rows and columns are the two sides of a bipartite graph."""
    tails, heads, values = matrix_entries(matrix)
    height, width = matrix.shape
    bipartite = columns is not None or request.bipartite or height != width
    kept = np.ones(len(values), np.bool_) if bipartite else (tails != heads) | ~np.isnan(values)
    tails, heads, values = tails[kept], heads[kept], values[kept]
    if (gaps := np.flatnonzero(np.isnan(values))).size:
        place = f"row {tails[gaps[0]] + 1}, column {heads[gaps[0]] + 1}"
        raise InputError(f"the matrix has no number in {place}; write 0 for no edge")
    if not request.weighted:
        request.check_weights(bool((values != 1).any()))
    weights = values if request.weighted else None
    rows = np.arange(height) if rows is None else rows
    if not bipartite:
        return Edges(tails, heads, weights, rows)
    return two_sided(tails, heads, weights, rows, np.arange(width) if columns is None else columns)
