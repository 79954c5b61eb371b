"""Electrical closeness beside NetworKit and networkx."""

from functools import partial
from typing import Any

import networkx as nx
import numpy as np

import forest_closeness as fc
from analysis.tables.rendering import Gap
from competitors.networkit_forest import to_networkit
from experiments.tasks.measure import timed, warm_up_graph
from forest_closeness.runtime.jit import Array
from instances.generators import road_like
from instances.labelled import in_largest_component, induced

from .findings import Findings
from .graphs import available, load
from .timing import REPETITION, median_seconds, within_limit

_EPSILON, _LIMIT = 0.3, 600


def _networkit(graph: fc.Graph) -> tuple[Array, float]:
    import networkit as nk

    nk.setNumberOfThreads(1)
    nk.setSeed(1, True)
    converted = to_networkit(graph)
    found, seconds, _ = timed(
        lambda: nk.centrality.ApproxElectricalCloseness(converted, _EPSILON).run()
    )
    return _closeness(np.array(found.getDiagonal())), seconds


def _closeness(diagonal: Array) -> Array:
    return len(diagonal) / (len(diagonal) * diagonal + diagonal.sum())


def _networkx(graph: fc.Graph) -> tuple[Array, float]:
    network = nx.from_scipy_sparse_array(graph.adjacency())
    found, seconds, _ = timed(partial(nx.current_flow_closeness_centrality, network))
    return graph.n * np.array([found[v] for v in range(graph.n)]), seconds


def _connected(graph: fc.Graph) -> fc.Graph:
    return induced(graph, in_largest_component(graph))


def electrical() -> Findings:
    findings = Findings(
        "Electrical closeness",
        "The default on each graph's largest component, on one thread. The peers are NetworKit's "
        f"ApproxElectricalCloseness at epsilon {_EPSILON} and networkx's "
        "current_flow_closeness_centrality. An error is the largest relative one of the closeness, "
        f"against exact. {REPETITION} A peer's is from one run.",
    )
    fc.electrical_closeness(_connected(warm_up_graph(road_like(9, 1))), "certified")
    fc.electrical_closeness(_connected(road_like(5000, 1, 4)), "exact")
    peers = [("NetworKit", _networkit)] * 2 + [("networkx", _networkx)]
    for key, (peer, run) in zip(["brightkite", "epinions", "power-grid"], peers, strict=True):
        for name in available([key], findings):
            graph = _connected(load(name))
            work = partial(fc.electrical_closeness, graph, threads=1)
            seconds = median_seconds(lambda work=work: timed(work)[1])  # type: ignore[misc]
            ours, true = work(), fc.electrical_closeness(graph, "exact").closeness
            row: dict[str, Any] = {"graph": name, "used": ours.method, "seconds": seconds}
            row |= {"error": np.abs(ours.closeness / true - 1).max(), "peer": peer}
            if theirs := within_limit(_LIMIT, run, graph):
                row |= {"peer s": theirs[1], "peer error": np.abs(theirs[0] / true - 1).max()}
                row["speedup"] = theirs[1] / seconds
            else:
                row["peer s"] = Gap("timed out", f"{peer} was stopped after {_LIMIT} s on {name}")
            findings.rows.append(row)
    return findings
