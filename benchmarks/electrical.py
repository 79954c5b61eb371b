"""Electrical closeness beside NetworKit and networkx."""

from functools import partial
from statistics import median
from typing import Any

import networkx as nx
import numpy as np

import forest_closeness as fc
from competitors.networkit_forest import to_networkit
from experiments.tasks.measure import timed, warm_up_graph
from forest_closeness.runtime.jit import Array
from instances.generators import road_like
from instances.labelled import in_largest_component

from .findings import FEW, Findings
from .graphs import available, load
from .timing import Run, Runs, Task, in_new_process

_EPSILON, _LIMIT = 0.3, 600


def _ours(graph: fc.Graph, seed: int) -> Run:
    return timed(partial(fc.electrical_closeness, graph, seed=seed, threads=1))


def _networkit(graph: fc.Graph, seed: int) -> Run:
    import networkit as nk

    nk.setNumberOfThreads(1)
    nk.setSeed(seed, True)
    converted = to_networkit(graph)
    found, seconds, _ = timed(
        lambda: nk.centrality.ApproxElectricalCloseness(converted, _EPSILON).run()
    )
    return _closeness(np.array(found.getDiagonal())), seconds, 0


def _closeness(diagonal: Array) -> Array:
    return len(diagonal) / (len(diagonal) * diagonal + diagonal.sum())


def _networkx(graph: fc.Graph, _seed: int) -> Run:
    network = nx.from_scipy_sparse_array(graph.adjacency())
    found, seconds, _ = timed(partial(nx.current_flow_closeness_centrality, network))
    return graph.n * np.array([found[v] for v in range(graph.n)]), seconds, 0


def _connected(graph: fc.Graph) -> fc.Graph:
    return graph.induced(in_largest_component(graph))


def _error(answers: list[Array], true: Array) -> float | None:
    return median(np.abs(each / true - 1).max() for each in answers) if answers else None


def _row(graph: fc.Graph, ours: Runs, peer: str, theirs: Runs) -> dict[str, Any]:
    true = fc.electrical_closeness(graph, "exact").closeness
    row = {"used": ours.answers[0].method, "seconds": ours.time}
    row |= {"error": _error([result.closeness for result in ours.answers], true), "peer": peer}
    row |= {"peer s": theirs.time, "peer error": _error(theirs.answers, true)}
    return row | {"speedup": ours.speedup_over(theirs)}


def electrical() -> Findings:
    findings = Findings(
        "Electrical closeness",
        "The default on each graph's largest component, on one thread. The peers are NetworKit's "
        f"ApproxElectricalCloseness at epsilon {_EPSILON} and networkx's "
        "current_flow_closeness_centrality. An error is the largest relative one of the closeness, "
        "against exact.",
        rounds=FEW,
    )
    fc.electrical_closeness(_connected(warm_up_graph(road_like(9, 1))), "certified")
    fc.electrical_closeness(_connected(road_like(5000, 1, 4)), "exact")
    peers = [("NetworKit", _networkit)] * 2 + [("networkx", _networkx)]
    graphs = {}
    tasks: dict[str, dict[str, Task]] = {}
    for key, (peer, run) in zip(["brightkite", "epinions", "power-grid"], peers, strict=True):
        for name in available([key], findings):
            graphs[name] = graph = _connected(load(name))
            theirs = in_new_process(run, graph, limit=_LIMIT)
            tasks[name] = {"ours": partial(_ours, graph), peer: theirs}
    for name, runs in findings.run_on_each(tasks).items():
        ours = runs.pop("ours")
        findings.rows.append({"graph": name} | _row(graphs[name], ours, *runs.popitem()))
    return findings
