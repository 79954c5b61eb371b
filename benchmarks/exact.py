"""exact beside selinv, which wraps the selected inversion of Lin et al."""

import importlib.util
from functools import partial
from typing import Any

import numpy as np
import pymetis
import scipy.sparse as sp

from analysis import times
from analysis.tables.rendering import Gap
from experiments.tasks.measure import timed
from forest_closeness import Graph
from forest_closeness.runtime.jit import Array

from .findings import FEW, Findings
from .graphs import available, grid, load, nearest_neighbours
from .timing import Run, Runs, Task, in_new_process, method

_LIMIT = 45
_MESHES = {
    "32 x 32 x 32 grid": partial(grid, 32, 32, 32),
    "500 x 500 grid": partial(grid, 500, 500),
    "10 nearest neighbours of 60,000 points": partial(nearest_neighbours, 60_000),
}
_LARGE = {"56 x 56 x 56 grid": partial(grid, 56, 56, 56)}


def _selinv(graph: Graph, metis: bool, _seed: int) -> Run:
    import selinv

    adjacency = graph.adjacency()
    matrix = sp.csc_array(sp.diags_array(1 + graph.strengths()) - adjacency)
    pattern = pymetis.CSRAdjacency(graph.indptr, graph.indices.astype(np.int64))

    def work() -> Array:
        order = np.asarray(pymetis.nested_dissection(pattern)[0], np.int32) if metis else None
        return np.asarray(selinv.selinv(matrix, order))

    return timed(work)


def _tasks(graph: Graph) -> dict[str, Task]:
    orders = {"selinv, minimum degree": False, "selinv, METIS": True}
    peers = {name: in_new_process(_selinv, graph, m, limit=_LIMIT) for name, m in orders.items()}
    return {"exact": method("exact", graph)} | (peers if importlib.util.find_spec("selinv") else {})


def _row(runs: dict[str, Runs]) -> dict[str, Any]:
    ours, *peers = runs.values()
    row: dict[str, Any] = {"order": ours.facts["details"]["ordering"]}
    row |= {f"{title} s": own.time for title, own in runs.items()}
    if not peers:
        return row | {"selinv s": Gap("not run", "selinv is not installed")}
    row["speedup"] = times.ratio(min((peer.time for peer in peers), key=float), ours.time)
    if answers := [answer for peer in peers for answer in peer.answers]:
        row["largest difference"] = np.abs(np.array(answers) - ours.answers[0].values).max()
    return row


def beside_selinv() -> Findings:
    findings = Findings(
        "exact beside selinv",
        "One thread, with the ordering timed. The grids and the nearest-neighbour graph are "
        "generated. The speedup is over the better of selinv's two orders.",
        rounds=FEW,
    )
    tasks = {name: _tasks(generate()) for name, generate in _MESHES.items()}
    tasks |= {
        name: _tasks(load(name)) for name in available(["dimacs9-NY", "brightkite"], findings)
    }
    for name, runs in findings.run_on_each(tasks).items():
        findings.rows.append({"graph": name} | _row(runs))
    return findings


def on_two_threads() -> Findings:
    findings = Findings(
        "exact on two threads", "Generated graphs. The ordering is timed, and runs on one thread."
    )
    graphs = {name: generate() for name, generate in (_MESHES | _LARGE).items()}
    findings.compare_threads(
        {name: {n: method("exact", g, threads=n) for n in (1, 2)} for name, g in graphs.items()}
    )
    return findings
