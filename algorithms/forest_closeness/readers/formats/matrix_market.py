"""MatrixMarket, as coordinates or as an array. A rectangular matrix is a bipartite graph."""

import numpy as np
from scipy import sparse

from ...errors import InputError
from ...graph import check_vertex_count
from ..assembly.cells import matrix_edges
from ..assembly.edges import Edges, two_sided
from ..request import Request, check_complete
from ..sources.text import Text
from ..tables.numerals import whole_number
from ..tables.rows import Layout, read_rows
from .format import Format, Probe
from .konect import SIZE_COMMENT


def read(probe: Probe, request: Request) -> Edges:
    text = probe.text
    comments = text.take_preamble("%")
    banner = comments[0].lower().split() if comments else []
    if "complex" in banner:
        raise InputError("the matrix is complex; only real matrices are graphs")
    if "skew-symmetric" in banner and request.weighted:
        raise InputError("a skew-symmetric matrix has negative weights")
    symmetric = not {"symmetric", "skew-symmetric", "hermitian"}.isdisjoint(banner)
    height, width, *entries = _sizes(text, comments, 2 if "array" in banner else 3)
    if symmetric and height != width:
        raise InputError(f"a symmetric matrix cannot be {height} by {width}")
    bipartite = request.bipartite or height != width
    check_vertex_count(height + width if bipartite else height)
    rows, columns = np.arange(1, height + 1), np.arange(1, width + 1)
    if "array" in banner:
        cells = _array(text, height, width, symmetric, "skew-symmetric" in banner)
        return matrix_edges(cells, request, rows, columns if bipartite else None)
    edges = _coordinates(text, (height, width), entries[0], "pattern" not in banner, request)
    edges.labels, edges.undirected = rows, symmetric
    if not bipartite:
        return edges
    tails, heads, weights = edges.tails, edges.heads, edges.weights
    if symmetric:
        mirrored = tails != heads
        tails, heads = np.r_[tails, heads[mirrored]], np.r_[heads, tails[mirrored]]
        weights = None if weights is None else np.r_[weights, weights[mirrored]]
    return two_sided(tails, heads, weights, rows, columns)


def _sizes(text: Text, comments: list[str], count: int) -> list[int]:
    fields = (text.peek_line() or "").split()
    # NetworkRepository ships some files with the size line commented out.
    hidden = SIZE_COMMENT.fullmatch(comments[-1]) if comments and count == 3 else None
    is_size_line = len(fields) == 3 and (not hidden or fields[0] == fields[1])
    if hidden and hidden[3] and not is_size_line:
        fields = list(hidden.groups())
    elif len(fields) == count:
        text.skip_line()
    else:
        names = " ".join(["ROWS", "COLUMNS", "ENTRIES"][:count])
        raise InputError(f"line {text.line}: expected the size line, {names}")
    return [whole_number(field, text.line - 1) for field in fields]


def _coordinates(
    text: Text, shape: tuple[int, int], entries: int, has_values: bool, request: Request
) -> Edges:
    """As in SciPy's matrix, a stored zero is no edge, and repeated entries are one."""
    has_values = has_values and len((text.peek_line() or "").split()) > 2
    only_for_zeros = has_values and not request.weighted
    layout = Layout(highest=shape, signed=only_for_zeros)
    rows = read_rows(text, layout, Request(True) if only_for_zeros else request)
    check_complete(len(rows.ends), entries, "entries")
    if len(rows.ends) > entries:
        raise InputError(f"the header declares {entries:,} entries, not {len(rows.ends):,}")
    rows.ends -= 1
    if only_for_zeros:
        request.check_weights(True)
        if zeros := np.count_nonzero(rows.weights == 0):
            request.notes.append(f"{zeros:,} stored zero{' is' if zeros == 1 else 's are'} no edge")
            rows.ends = rows.ends[rows.weights != 0]
    if not request.weighted:
        return Edges(rows.ends[:, 0], rows.ends[:, 1], None, None)
    summed = sparse.coo_array((rows.weights, tuple(rows.ends.T)), shape).tocsr().tocoo()
    return Edges(summed.row, summed.col, summed.data, None)


def _array(text: Text, height: int, width: int, symmetric: bool, skew: bool) -> np.ndarray:
    """Column by column, and of a symmetric matrix only the lower triangle."""
    try:
        values = np.concatenate([[], *(np.array(b.split(), float) for b in text.blocks())])
    except ValueError:
        raise InputError("an entry of the matrix is not a number") from None
    entries = height * (height + 1 - 2 * skew) // 2 if symmetric else height * width
    check_complete(len(values), entries, "entries")
    if len(values) > entries:
        raise InputError(f"the header declares {entries:,} entries, not {len(values):,}")
    if not symmetric:
        return values.reshape(width, height).T
    cells = np.zeros((height, height))
    upper = np.triu_indices(height, int(skew))
    cells[upper] = cells[upper[::-1]] = values
    return cells


FORMAT = Format(
    "MatrixMarket",
    ("mtx",),
    read,
    signature=r"%%?\s*MatrixMarket\s",
    suffixes=("mtx",),
    options=("bipartite",),
)
