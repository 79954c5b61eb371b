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
from .timing import Run, in_new_process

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


def _measure(read: Callable[[Path], Any], path: Path, small: Path, _seed: int) -> Run:
    """Its peak is how far the reading raises the process's memory."""
    read(small)  # It is large enough to reach the compiled code.
    before = psutil.Process().memory_info().rss
    _, seconds, peak = timed(lambda: read(path))
    return None, seconds, peak - before


def readers() -> Findings:
    findings = Findings(
        "Reading an edge list",
        "A generated power-law graph as lines of two integers in random order, from the page "
        "cache, on one thread. Names are the same numbers after user_. Peak memory is the growth "
        "of the process during the read.",
    )
    cases = [*(("", m) for m in _EDGES), ("user_", _EDGES[-1])]
    with tempfile.TemporaryDirectory() as folder:
        paths = {
            case: Path(folder, "{}{}.txt".format(*case)) for case in [*cases, ("user_", _EDGES[0])]
        }
        for (prefix, m), path in paths.items():
            _write(path, m, prefix)
        readers = {"ours": fc.read_graph, "NetworKit": _read_with_networkit}
        found = findings.run(
            {
                (prefix, m, name): in_new_process(
                    _measure, read, paths[prefix, m], paths[prefix, _EDGES[0]]
                )
                for prefix, m in cases
                for name, read in readers.items()
                if name == "ours" or not prefix
            }
        )
        for prefix, m in cases:
            graph, ours = fc.read_graph(paths["", m]), found[prefix, m, "ours"]
            row: dict[str, Any] = {"vertices are": "names" if prefix else "numbers"}
            row |= {"edges": graph.m, "seconds": ours.time}
            if theirs := found.get((prefix, m, "NetworKit")):
                size = sum(array.nbytes for array in (*graph.csr, graph.labels))
                row |= {"NetworKit s": theirs.time, "graph MB": size / 1e6}
            row["peak MB"] = ours.peak_bytes / 1e6
            findings.rows.append(row | {"NetworKit peak MB": theirs and theirs.peak_bytes / 1e6})
    ours, theirs = (found["", _EDGES[-1], name] for name in readers)
    findings.state("Speedup over NetworKit on the larger file", ours.speedup_over(theirs))
    return findings
