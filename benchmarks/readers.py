"""Reading a numeric edge list, beside NetworKit's reader."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil

import forest_closeness as fc
from experiments.tasks.measure import timed
from instances.generators import power_law

from .findings import Findings
from .timing import REPETITION, in_new_process, median_seconds

_EDGES = (1_100_000, 10_000_000)


def _write(path: Path, m: int, prefix: str = "") -> None:
    """Edges in random order, which is the hardest for caches."""
    tails, heads, _ = power_law(m // 10, m, seed=1).edges()
    order = np.random.default_rng(1).permutation(len(tails))
    table = pd.DataFrame({"u": tails[order], "v": heads[order]})
    table = prefix + table.astype(str) if prefix else table
    table.to_csv(path, sep=" ", header=False, index=False)


def _read_with_networkit(path: Path) -> Any:
    import networkit as nk

    return nk.graphio.EdgeListReader(" ", 0).read(str(path))


def _measure(read: Callable[[Path], Any], path: Path, small: Path) -> tuple[float, int]:
    """The time, and how far the first reading raises the process's memory."""
    read(small)  # It is large enough to reach the compiled code.
    before = psutil.Process().memory_info().rss
    peaks = []

    def once() -> float:
        _, seconds, peak = timed(lambda: read(path))
        peaks.append(peak - before)
        return seconds

    return median_seconds(once), peaks[0]


def readers() -> Findings:
    findings = Findings(
        "Reading an edge list",
        "A generated power-law graph as lines of two integers in random order, from the page "
        "cache, on one thread. Names are the same numbers after user_. Peak memory is the growth "
        "of the process during the read. " + REPETITION,
    )
    with tempfile.TemporaryDirectory() as folder:
        small, path = Path(folder, "small.txt"), Path(folder, "graph.txt")
        _write(small, _EDGES[0])
        for m in _EDGES:
            _write(path, m)
            ours, peak = in_new_process(_measure, fc.read_graph, path, small)
            theirs, their_peak = in_new_process(_measure, _read_with_networkit, path, small)
            graph = fc.read_graph(path)
            size = sum(array.nbytes for array in (*graph.csr, graph.labels))
            row = {
                "vertices are": "numbers",
                "edges": graph.m,
                "seconds": ours,
                "NetworKit s": theirs,
                "graph MB": size / 1e6,
            }
            findings.rows.append(
                row | {"peak MB": peak / 1e6, "NetworKit peak MB": their_peak / 1e6}
            )
        for file, m in zip((small, path), _EDGES, strict=True):
            _write(file, m, "user_")
        named, peak = in_new_process(_measure, fc.read_graph, path, small)
        row = {"vertices are": "names", "edges": graph.m, "seconds": named, "peak MB": peak / 1e6}
    numbers = findings.rows[-1]
    findings.rows.append(row)
    what = "Speedup over NetworKit on the larger file"
    findings.state(what, numbers["NetworKit s"] / numbers["seconds"])
    return findings
