"""What a user gets with no options, beside NetworKit."""

from functools import partial
from statistics import median
from typing import Any

import forest_closeness as fc
from analysis import metrics
from analysis.tables.rendering import Gap
from experiments.tasks.measure import timed, warm_up_graph
from forest_closeness.runtime.cores import thread_count

from .findings import Findings
from .graphs import EVERY, available, load, truth
from .regimes import case
from .timing import Run, Runs, Task, measure, method

_NETWORKIT_EPSILON = 0.3
_NOT_RUN = Gap("not run", "NetworKit's ForestCentrality takes neither weights nor directions")


def _cases(findings: Findings) -> dict[tuple[str, str], fc.Graph]:
    """By name and kind."""
    cases = {(name, "plain"): load(name) for name in available(EVERY, findings)}
    for name in available(["com-dblp"], findings):
        cases[name, "weighted"] = case(name, "counts")
    for name in available(["p2p-Gnutella31", "soc-Slashdot0902"], findings):
        cases[name, "directed"] = load(name)
    return cases


def _closeness(graph: fc.Graph, seed: int) -> Run:
    measure("auto", warm_up_graph(graph), threads=thread_count())
    return timed(partial(fc.closeness, graph, seed=seed), thread_count())


def _errors(name: str, graph: fc.Graph, results: list[fc.Result]) -> dict[str, float]:
    """Medians over the seeds. With directions the diagonal alone does not give the ranking."""
    exact = fc.closeness(graph, "exact") if graph.weighted or graph.directed else None
    true = exact.diagonal if exact else truth(name)
    found = [metrics.errors(true, result.diagonal) for result in results]
    if exact and graph.directed:
        for errors, result in zip(found, results, strict=True):
            errors["kendall_tau"] = metrics.kendall_tau(exact.farness, result.farness)
    return {column: median(each[column] for each in found) for column in metrics.ERRORS}


def _columns(title: str, runs: Runs, errors: dict[str, float]) -> dict[str, Any]:
    return {
        f"{title} s": runs.time,
        f"{title} KT": errors["kendall_tau"],
        f"{title} max relative error": errors["max_relative_error"],
    }


def _of_any(labels: list[str]) -> str:
    return " or ".join(dict.fromkeys(labels))


def _proven(accuracy: fc.Accuracy) -> str:
    if accuracy.kind == "guaranteed" and accuracy.rtol:
        return f"{100 * accuracy.rtol:.3g}%"
    return accuracy.kind


def default() -> Findings:
    threads = thread_count()
    findings = Findings(
        "The default beside NetworKit",
        f"Both get every core ({threads}), and are timed from the loaded graph, with all "
        "preprocessing. auto is `closeness(graph)`, with only a seed for an option. NetworKit runs "
        f"at epsilon {_NETWORKIT_EPSILON}, which bounds its absolute error; a third of that takes "
        "nine times as many trees. The weighted graph's weights are generated counts, from "
        "min(zipf(2), 10,000). Errors are those of the diagonal, over all vertices, and Kendall's "
        "tau is that of the ranking; both are against exact, as medians over the seeds.",
    )
    cases = _cases(findings)
    tasks: dict[tuple[str, str, str], Task] = {}
    for (name, kind), graph in cases.items():
        tasks[name, kind, "auto"] = partial(_closeness, graph)
        if kind == "plain":
            asked = {"epsilon": _NETWORKIT_EPSILON, "threads": threads}
            tasks[name, kind, "NetworKit"] = method("networkit", graph, **asked)
    runs = findings.run(tasks)
    for (name, kind), graph in cases.items():
        ours, theirs = runs[name, kind, "auto"], runs.get((name, kind, "NetworKit"))
        row: dict[str, Any] = {"graph": name, "kind": kind, "edges": graph.m}
        row["used"] = _of_any([result.method for result in ours.answers])
        row["proven"] = _of_any([_proven(result.accuracy) for result in ours.answers])
        row |= _columns("auto", ours, _errors(name, graph, ours.answers))
        if theirs:
            row |= _columns("NetworKit", theirs, theirs.errors(truth(name)))
            row["speedup"] = ours.speedup_over(theirs)
        else:
            row["NetworKit s"] = _NOT_RUN
        findings.rows.append(row)
    findings.state_mean("Speedup", "speedup")
    return findings
