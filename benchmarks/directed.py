"""Directed graphs: the price of a forest, and the default on ten million arcs."""

import numpy as np

import forest_closeness as fc
from analysis import times
from experiments.tasks.measure import timed, warm_up_graph
from instances.generators import power_law

from .findings import FEW, Findings
from .graphs import available, load
from .regimes import predicted_seconds
from .timing import Run, in_new_process, measure

_GENERATED = "generated power law"


def _generated() -> fc.Graph:
    """Each edge points one way at random, and a tenth of them both ways."""
    tails, heads, _ = power_law(1_000_000, 9_200_000, 1).edges()
    draws = np.random.default_rng(1).random(len(tails))
    up, down = draws < 0.55, draws > 0.45
    ends = np.r_[tails[up], heads[down]], np.r_[heads[up], tails[down]]
    return fc.Graph.from_edges(*ends, n=1_000_000, directed=True)


def _graph(name: str) -> fc.Graph:
    return _generated() if name == _GENERATED else load(name)


def _default(name: str, directed: bool, seed: int) -> Run:
    graph = fc.as_graph(_graph(name), directed=directed)
    measure("auto", small := warm_up_graph(graph))
    fc.closeness(small, "ust-vr")
    result, seconds, peak = timed(lambda: fc.closeness(graph, seed=seed, threads=1))
    return (graph.m, result.method, result.accuracy, predicted_seconds(result)), seconds, peak


def _forest(name: str, directed: bool, seed: int) -> Run:
    run, seconds, _ = measure(
        "ust", fc.as_graph(_graph(name), directed=directed), seed, epsilon=0.4
    )
    return None, seconds / run.facts["samples"], 0


def directed() -> Findings:
    findings = Findings(
        "Directed graphs",
        "One thread. ust runs at epsilon 0.4, on the graph with and without directions, with "
        "its preprocessing. auto's time includes the column sums, and the ratio sets it against "
        "auto's with the directions folded away.",
        rounds=FEW,
    )
    tasks = {
        name: {
            "auto": in_new_process(_default, name, True),
            "folded": in_new_process(_default, name, False),
            "directed": in_new_process(_forest, name, True),
            "undirected": in_new_process(_forest, name, False),
        }
        for name in [*available(["p2p-Gnutella31", "soc-Slashdot0902"], findings), _GENERATED]
    }
    for name, runs in findings.run_on_each(tasks).items():
        default, folded = runs.pop("auto"), runs.pop("folded")
        arcs, used, accuracy, predicted = default.answers[0]
        row: dict[str, object] = {"graph": name, "arcs": f"{arcs:,}"}
        row |= {f"{kind} ms a forest": own.time.scaled(1e3) for kind, own in runs.items()}
        row |= {"auto used": used, "kind": accuracy.kind, "rtol": accuracy.rtol}
        row |= {"auto s": default.time, "predicted s": predicted, "undirected auto s": folded.time}
        row["ratio"] = times.ratio(default.time, folded.time)
        findings.rows.append(row | {"peak GB": default.peak_bytes / 1e9})
    return findings
