"""`forest-closeness compile`: do each kind of work once, so that all of it is compiled and kept."""

import inspect
import io
import os
from collections.abc import Callable

import numpy as np

from ..errors import UnavailableError
from ..graph import SMALL, Graph
from ..graph.folding import COMPILED_FROM_EDGES
from ..measures.closeness import closeness
from ..measures.distances import distance
from ..measures.edges import edge_resistances
from ..measures.electrical import electrical_closeness
from ..measures.group import group_closeness, group_farness
from ..readers import read_graph
from ..readers.tables.rows import COMPILED_FROM_LINES
from ..runtime import compilation


def _random_graph(n: int, m: int, weighted: bool = False, directed: bool = False) -> Graph:
    """Each vertex has an edge to an earlier one, so it is connected."""
    random = np.random.default_rng(0)
    tails = 1 + np.arange(m) % (n - 1)
    heads = (tails * random.random(m)).astype(int)
    if directed:
        tails, heads = np.r_[tails, heads[::2]], np.r_[heads, tails[::2]]
    weights = 1 + random.random(len(tails)) if weighted else None
    return Graph.from_edges(tails, heads, weights, directed=directed)


def _reading() -> None:
    for prefix in ("", "v"):
        lines = (f"{prefix}{v} {prefix}{v // 2}\n" for v in range(1, 2 * COMPILED_FROM_LINES))
        read_graph(io.StringIO("".join(lines)))
    _random_graph(2 * SMALL, COMPILED_FROM_EDGES, weighted=True)


def _ranking() -> None:
    graph = _random_graph(2 * SMALL, 8 * SMALL)
    for method in ("exact", "truncated", "certified"):
        closeness(graph, method, threads=2, alpha=10)
    # These need double precision.
    electrical_closeness(_random_graph(200, 2000), "certified", rtol=1e-6)
    closeness(_random_graph(100, 300), "cg")
    for rtol in (0.01, 1e-6):
        closeness(_random_graph(100, 300, directed=True), "certified", rtol=rtol)
    for directed in (False, True):
        for method in ("exact", "ust", "ust-vr"):
            closeness(_random_graph(100, 300, True, directed), method)


def _distances() -> None:
    distance(_random_graph(2 * SMALL, 2 * SMALL), [(0, v) for v in range(SMALL)])
    for method in ("exact", "certified"):
        edge_resistances(_random_graph(2 * SMALL, 8 * SMALL), method)


def _groups() -> None:
    """The larger graph takes single precision."""
    group_closeness(_random_graph(100, 300), 5, method="exact")
    for graph in (_random_graph(100, 300), _random_graph(20 * SMALL, 60 * SMALL)):
        group_farness(
            graph, group_closeness(graph, 5, method="truncated").vertices, method="truncated"
        )


def compile_everything(tell: Callable[[str], None]) -> str:
    """Returns the folder that holds the result."""
    files = {inspect.getfile(kernel.py_func) for kernel in compilation.kernels}
    folders = set(map(compilation.writable_folder, files))
    if None in folders:
        raise UnavailableError("no cache folder is writable; set NUMBA_CACHE_DIR to one that is")
    steps = {"reading": _reading, "ranking": _ranking, "distances": _distances, "groups": _groups}
    for number, (title, step) in enumerate(steps.items(), 1):
        tell(f"{number} of {len(steps)}: {title}")
        step()
    return os.path.commonpath(list(map(str, folders)))
