"""Write a graph for a program to read, once for each graph and format."""

import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from forest_closeness import Graph
from forest_closeness.runtime.files import atomic_write
from forest_closeness.runtime.jit import Array

FOLDER = Path(__file__).parents[2] / "build" / "graphs"
_LINES_AT_ONCE = 1 << 20


def graph_file(graph: Graph, format: str) -> Path:
    """Its name is a hash of the graph's arrays and of this module."""
    digest = hashlib.sha256(Path(__file__).read_bytes() + b"directed" * graph.directed)
    for array in graph.csr:
        digest.update(np.ascontiguousarray(array).data)
    path = FOLDER / f"{digest.hexdigest()[:24]}.{format}"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        with atomic_write(path, "wb") as file:
            file.writelines(WRITERS[format](graph))
    return path


def _binary(graph: Graph) -> Iterator[Any]:
    """Native byte order: "FCGRAPH1"; n, slots and weight count (int64); then the CSR arrays."""
    _, indices, weights = graph.csr
    yield b"FCGRAPH1"
    for array in (np.array([graph.n, len(indices), len(weights)], np.int64), *graph.csr):
        yield array.data


def _edge_list(graph: Graph) -> Iterator[Any]:
    yield f"{graph.n} {graph.m}\n".encode()
    yield from _triples(*graph.edges())


def _matrix_market(graph: Graph) -> Iterator[Any]:
    """A symmetric matrix has its lower triangle."""
    tails, heads, weights = graph.edges()
    kind = "general" if graph.directed else "symmetric"
    yield f"%%MatrixMarket matrix coordinate real {kind}\n{graph.n} {graph.n} {graph.m}\n".encode()
    rows, columns = (tails, heads) if graph.directed else (heads, tails)
    yield from _triples(rows + 1, columns + 1, weights)


def _triples(tails: Array, heads: Array, weights: Array | None) -> Iterator[Any]:
    for first in range(0, len(tails), _LINES_AT_ONCE):
        part = slice(first, first + _LINES_AT_ONCE)
        third = "1" if weights is None else _words(weights[part])
        yield _lines(_joined(_words(tails[part]), _words(heads[part]), third))


def _metis(graph: Graph) -> Iterator[Any]:
    import pyarrow as pa
    import pyarrow.compute as pc

    yield f"{graph.n} {graph.m}{' 1' * graph.weighted}\n".encode()
    step = max(1, _LINES_AT_ONCE * graph.n // max(graph.n, len(graph.indices)))
    for first in range(0, graph.n, step):
        starts = graph.indptr[first : first + step + 1]
        part = slice(starts[0], starts[-1])
        words = _words(graph.indices[part] + 1)
        if graph.weights is not None:
            words = _joined(words, _words(graph.weights[part]))
        yield _lines(pc.binary_join(pa.LargeListArray.from_arrays(starts - starts[0], words), " "))


def _words(numbers: Array) -> Any:
    """Arrow writes the shortest digits that read back to the same bits, far faster than NumPy."""
    import pyarrow as pa

    return pa.array(numbers).cast(pa.string())


def _joined(*columns: Any, between: str = " ") -> Any:
    import pyarrow.compute as pc

    return pc.binary_join_element_wise(*columns, between)


def _lines(texts: Any) -> Any:
    """The bytes of these texts, each with its line end."""
    ended = _joined(texts, "\n", between="")
    _, offsets, data = ended.buffers()
    return data[: int(np.frombuffer(offsets, np.int32)[len(ended)])]


WRITERS: dict[str, Callable[[Graph], Iterator[Any]]] = {
    "edgelist": _edge_list,
    "metis": _metis,
    "mtx": _matrix_market,
    "binary": _binary,
}
