"""Directed graphs: the price of a forest, and the default on ten million arcs."""

from typing import Any

import numpy as np

import forest_closeness as fc
from experiments.tasks.measure import timed, warm_up_graph
from instances.generators import power_law

from .findings import Findings
from .graphs import available, load
from .timing import REPETITION, in_new_process, measure, measure_once

_GENERATED = "generated power law"


def _generated() -> fc.Graph:
    """Each edge points one way at random, and a tenth of them both ways."""
    tails, heads, _ = power_law(1_000_000, 9_200_000, 1).edges()
    draws = np.random.default_rng(1).random(len(tails))
    up, down = draws < 0.55, draws > 0.45
    ends = np.r_[tails[up], heads[down]], np.r_[heads[up], tails[down]]
    return fc.Graph.from_edges(*ends, n=1_000_000, directed=True)


def _row(name: str) -> dict[str, Any]:
    graph = _generated() if name == _GENERATED else load(name)
    row: dict[str, Any] = {"graph": name, "arcs": f"{graph.m:,}"}
    measure_once("auto", small := warm_up_graph(graph))
    fc.closeness(small, "ust-vr")
    result, seconds, peak = timed(lambda: fc.closeness(graph, threads=1))
    for kind, own in [("directed", graph), ("undirected", fc.as_graph(graph, directed=False))]:
        run = measure("ust", own, epsilon=0.4)
        row[f"{kind} ms a forest"] = 1e3 * run.seconds / run.facts["samples"]
    row |= {"auto used": result.method, "kind": result.accuracy.kind, "rtol": result.accuracy.rtol}
    return row | {"auto s": seconds, "peak GB": peak / 1e9}


def directed() -> Findings:
    findings = Findings(
        "Directed graphs",
        "One thread. ust runs at epsilon 0.4, on the graph with and without directions, with "
        f"its preprocessing. {REPETITION} auto's is from one run, and includes the column sums.",
    )
    for name in [*available(["p2p-Gnutella31"], findings), _GENERATED]:
        findings.rows.append(in_new_process(_row, name))
    return findings
