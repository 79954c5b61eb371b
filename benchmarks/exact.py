"""exact beside selinv, which wraps the selected inversion of Lin et al."""

import importlib.util
from functools import partial
from typing import Any

import numpy as np
import pymetis
import scipy.sparse as sp

from experiments.tasks.measure import timed
from forest_closeness import Graph
from forest_closeness.runtime.jit import Array

from .findings import Findings
from .graphs import available, grid, load, nearest_neighbours
from .timing import REPETITION, measure, median_seconds, turns, within_limit

_LIMIT = 45
_MESHES = {
    "32 x 32 x 32 grid": partial(grid, 32, 32, 32),
    "500 x 500 grid": partial(grid, 500, 500),
    "10 nearest neighbours of 60,000 points": partial(nearest_neighbours, 60_000),
}
_LARGE = {"56 x 56 x 56 grid": partial(grid, 56, 56, 56)}


def _selinv(graph: Graph, metis: bool) -> tuple[Array, float]:
    import selinv

    adjacency = graph.adjacency()
    matrix = sp.csc_array(sp.diags_array(1 + graph.strengths()) - adjacency)
    pattern = pymetis.CSRAdjacency(graph.indptr, graph.indices.astype(np.int64))
    runs = []

    def work() -> Array:
        order = np.asarray(pymetis.nested_dissection(pattern)[0], np.int32) if metis else None
        return np.asarray(selinv.selinv(matrix, order))

    def once() -> float:
        runs.append(timed(work))
        return runs[-1][1]

    seconds = median_seconds(once)
    return runs[0][0], seconds


def _row(findings: Findings, name: str, graph: Graph) -> None:
    ours, times = measure("exact", graph), []
    row: dict[str, Any] = {"graph": name, "order": ours.facts["details"]["ordering"]}
    row["exact s"] = ours.seconds
    findings.rows.append(row)
    if not importlib.util.find_spec("selinv"):
        row["selinv"] = "not run: it is not installed"
        return
    for title, metis in [("selinv, minimum degree s", False), ("selinv, METIS s", True)]:
        answer = within_limit(_LIMIT, _selinv, graph, metis)
        row[title] = f"{answer[1]:.3g}" if answer else f"cut at {_LIMIT}"
        # Starting the process counts towards the limit.
        times.append(answer[1] if answer else _LIMIT - 5)
        if answer:
            row["largest difference"] = float(np.abs(answer[0] - ours.values).max())
    bound = ", a lower bound" * ("largest difference" not in row)
    findings.at_least(f"Speedup on {name}{bound}", min(times) / ours.seconds, 1)


def beside_selinv() -> Findings:
    findings = Findings(
        "exact beside selinv",
        "One thread, with the ordering timed. The grids and the nearest-neighbour graph are "
        f"generated. The speedup is over the better of selinv's two orders. {REPETITION}",
    )
    for name, generate in _MESHES.items():
        _row(findings, name, generate())
    for name in available(["dimacs9-NY", "brightkite"], findings):
        _row(findings, name, load(name))
    return findings


def on_two_threads() -> Findings:
    findings = Findings(
        "exact on two threads",
        "Generated graphs. The ordering is timed, and runs on one thread. A time is the median "
        "of three turns.",
    )
    for name, generate in (_MESHES | _LARGE).items():
        one, two = turns("exact", generate())
        findings.rows.append({"graph": name, "one thread s": one, "two threads s": two})
        findings.at_least(f"Speedup on {name}", one / two, 1.5)
    return findings
