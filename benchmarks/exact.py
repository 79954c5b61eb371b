"""exact beside selinv, which wraps the selected inversion of Lin et al."""

import importlib.util
from functools import partial
from typing import Any

import numpy as np
import pymetis
import scipy.sparse as sp

from analysis.tables.rendering import Gap
from experiments.tasks.measure import timed
from forest_closeness import Graph
from forest_closeness.runtime.jit import Array

from .findings import Findings
from .graphs import available, grid, load, nearest_neighbours
from .timing import REPETITION, measure, median_seconds, on_one_and_two, within_limit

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


def _row(name: str, graph: Graph) -> dict[str, Any]:
    ours = measure("exact", graph)
    row: dict[str, Any] = {"graph": name, "order": ours.facts["details"]["ordering"]}
    row["exact s"] = ours.seconds
    if not importlib.util.find_spec("selinv"):
        return row | {"selinv s": Gap("not run", "selinv is not installed")}
    answers = []
    for title, metis in [("selinv, minimum degree s", False), ("selinv, METIS s", True)]:
        answer = within_limit(_LIMIT, _selinv, graph, metis)
        row[title] = answer[1] if answer else Gap("timed out", f"stopped after {_LIMIT} s")
        answers += [answer] if answer else []
    if answers:
        row["speedup"] = min(seconds for _, seconds in answers) / ours.seconds
        row["largest difference"] = max(np.abs(values - ours.values).max() for values, _ in answers)
    return row


def beside_selinv() -> Findings:
    findings = Findings(
        "exact beside selinv",
        "One thread, with the ordering timed. The grids and the nearest-neighbour graph are "
        f"generated. The speedup is over the better of selinv's two orders. {REPETITION}",
    )
    for name, generate in _MESHES.items():
        findings.rows.append(_row(name, generate()))
    for name in available(["dimacs9-NY", "brightkite"], findings):
        findings.rows.append(_row(name, load(name)))
    return findings


def on_two_threads() -> Findings:
    findings = Findings(
        "exact on two threads",
        "Generated graphs. The ordering is timed, and runs on one thread. A time is the median "
        "of three turns.",
    )
    for name, generate in (_MESHES | _LARGE).items():
        findings.rows.append({"graph": name} | on_one_and_two("exact", generate()))
    return findings
