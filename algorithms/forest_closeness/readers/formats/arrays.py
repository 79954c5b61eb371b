"""NumPy's .npy and .npz, SciPy's sparse .npz, and MATLAB's .mat. Nothing is unpickled."""

import io
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import InputError
from ..assembly.cells import is_edge_index, matrix_edges
from ..assembly.edges import Edges
from ..request import Request, Undecided, Way
from .format import TABLE_OPTIONS, Format, Probe
from .matrix import TWO_KINDS
from .sheets import read_as_table

_BY_ROWS = Way("for an edge on each row", columns="1,2")
_PARTS = ("data", "indices", "indptr")
_DAMAGE = (ValueError, TypeError, KeyError, IndexError, EOFError, OSError, NotImplementedError)


def _npy(file: io.BytesIO) -> dict[str, Any]:
    return {"": np.load(file)}


def _npz(file: io.BytesIO) -> dict[str, Any]:
    with np.load(file) as stored:
        # Benchmarks for graph neural networks keep features and pickled names beside the graph.
        for start in ("adj_", "adj_matrix."):
            if {f"{start}{part}" for part in _PARTS} <= set(stored):
                data, indices, indptr = (stored[start + part] for part in _PARTS)
                shape = tuple(stored.get(f"{start}shape", [len(indptr) - 1] * 2))
                matrix = sparse.csr_array((data, indices, indptr), shape)
                matrix.check_format()
                return {"": matrix}
        if "edge_index" in stored:
            return {"edge_index": stored["edge_index"]}
        if "format" not in stored or "shape" not in stored:
            return dict(stored)
    file.seek(0)
    matrix = sparse.load_npz(file)
    if hasattr(matrix, "check_format"):
        matrix.check_format()
    return {"": matrix}


def _mat(file: io.BytesIO) -> dict[str, Any]:
    from scipy.io import loadmat
    from scipy.io.matlab import MatReadError

    try:
        found = loadmat(file)
    except MatReadError as error:
        raise ValueError(error) from None
    # The SuiteSparse collection keeps its matrix in a structure.
    if "A" in (getattr(getattr(found.get("Problem"), "dtype", None), "names", None) or ()):
        return {"Problem.A": found["Problem"]["A"].item()}
    return found


def _read(load: Callable[[io.BytesIO], dict[str, Any]], probe: Probe, request: Request) -> Edges:
    try:
        stored = load(io.BytesIO(probe.source.stream.read()))
    except (*_DAMAGE, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"the array is damaged, or holds objects ({error})") from None
    tables = {name: item for name, item in stored.items() if _is_table(item)}
    if len(tables) > 1:
        squares = {name: x for name, x in tables.items() if x.shape[0] == x.shape[1] > 1}
        tables = squares or {name: x for name, x in tables.items() if x.shape != (1, 1)}
    if len(tables) != 1:
        listed = f" ({', '.join(tables)}); save the graph's alone" * bool(tables)
        raise InputError(f"the file holds {len(tables)} matrices{listed}")
    ((name, array),) = tables.items()
    request.columns_read = f"the matrix {name!r}" * (len(stored) > 1)
    probe.again = partial(_edges, array, name, probe)
    return probe.again(request)


def _edges(array: Any, name: str, probe: Probe, request: Request) -> Edges:
    height, width = array.shape
    if not sparse.issparse(array):
        told = request.columns or request.weighted or request.bipartite
        if is_edge_index(array) and not told and (width > 2 or name == "edge_index"):
            listed = request.format == "edgelist" or name == "edge_index"
            if not listed and (width == 3 or array.max() < 2):
                ways = Way("for sources over targets", format="edgelist"), _BY_ROWS, TWO_KINDS
                raise Undecided(f"this array of 2 by {width} can be read in several ways", *ways)
            request.notes.append("the two rows were read as the edges' sources and targets")
            return _as_edge_table(array.T, probe, request)
        if request.columns or request.format == "edgelist" or _may_be_edges(array):
            return _as_edge_table(array, probe, request)
    if request.columns or request.weight is not None:
        raise InputError("this is a matrix, to which --columns does not apply")
    if height != width and not request.bipartite and not sparse.issparse(array):
        raise Undecided(f"the matrix is {height} by {width}", TWO_KINDS, _BY_ROWS)
    return matrix_edges(array, request)


def _is_table(item: Any) -> bool:
    is_array = isinstance(item, np.ndarray) or sparse.issparse(item)
    return is_array and item.ndim == 2 and item.dtype.kind in "biufcU"


def _may_be_edges(array: Any) -> bool:
    height, width = array.shape
    if array.dtype.kind == "U" or width > 3 or height != width:
        return array.dtype.kind == "U" or 1 < width <= 3
    return bool(array.diagonal().any())


def _as_edge_table(array: Any, probe: Probe, request: Request) -> Edges:
    """Two or three columns may be edges, so they are judged as the same text would be."""
    rows = (array.astype(int) if array.dtype.kind == "b" else array).tolist()
    if request.header is None and array.dtype.kind != "U":
        request.header = False
    return read_as_table(rows, probe, request)


def _format(title: str, name: str, load: Any, magic: Callable[[Probe], bool]) -> Format:
    return Format(title, (name,), partial(_read, load), magic, options=TABLE_OPTIONS)


FORMATS = (
    _format("a NumPy array", "npy", _npy, lambda probe: probe.magic.startswith(b"\x93NUMPY")),
    _format("a NumPy or SciPy archive", "npz", _npz, lambda probe: probe.source.kind == "npz"),
    _format("a MATLAB file", "mat", _mat, lambda probe: probe.magic.startswith(b"MATLAB 5")),
)
