"""The greedy group: beside the paper's dense algorithm, and on graphs too large for that."""

from functools import partial
from typing import Any

import forest_closeness as fc
from experiments.tasks.group_baseline import dense_greedy
from experiments.tasks.measure import timed, warm_up_graph
from instances.generators import power_law

from .findings import Findings
from .graphs import available, load
from .timing import REPETITION, in_new_process, in_turns, median_seconds

_K, _DENSE_K = 100, 600
_GENERATED = "generated power law, 10 million edges"


def _graph(name: str) -> fc.Graph:
    return power_law(500_000, 10_100_000, 1) if name == _GENERATED else load(name)


def _choose(name: str, k: int, method: str, threads: int = 1) -> tuple[fc.Group, float, int]:
    graph, runs = _graph(name), []
    # The larger graph reaches the code for single precision.
    for path, small in [
        ("exact", warm_up_graph(graph)),
        ("truncated", power_law(9000, 120_000, 0)),
    ]:
        fc.group_closeness(small, 3, method=path, threads=1)

    def once() -> float:
        work = partial(fc.group_closeness, graph, k, method=method, threads=threads)
        runs.append(timed(work, threads))
        return runs[-1][1]

    seconds = median_seconds(once)
    return runs[0][0], seconds, runs[0][2]


def _dense_seconds(graph: fc.Graph) -> float:
    dense_greedy(warm_up_graph(graph), 3)
    return median_seconds(lambda: timed(lambda: dense_greedy(graph, _DENSE_K))[1])


def _row(findings: Findings, name: str, k: int, method: str) -> tuple[fc.Group, dict[str, Any]]:
    group, seconds, peak = in_new_process(_choose, name, k, method)
    row = {"graph": name, "k": k, "greedy": group.method, "seconds": seconds, "peak GB": peak / 1e9}
    findings.rows.append(row)
    return group, row


def groups() -> Findings:
    findings = Findings(
        "Group selection",
        "One thread. Peak memory is the whole process's. The dense greedy is the paper's "
        f"Algorithm 2 on BLAS. {REPETITION}",
    )
    for name in available(["cora"], findings):
        _, row = _row(findings, name, _DENSE_K, "auto")
        dense = _dense_seconds(load(name))
        findings.rows.append({"graph": name, "k": _DENSE_K, "greedy": "dense", "seconds": dense})
        findings.state(f"Speedup over the dense greedy on {name}", dense / row["seconds"])
    for name in available(["dimacs9-NY"], findings):
        _row(findings, name, _K, "exact")
    for name in available(["slashdot", "gowalla"], findings):
        for k in (_K, 10 * _K):
            _row(findings, name, k, "auto")
    _row(findings, _GENERATED, 10 * _K, "auto")
    for name in available(["brightkite"], findings):
        exact, rough = (_row(findings, name, _K, method)[0] for method in ("exact", "truncated"))
        reached = fc.group_farness(load(name), rough.vertices)
        share = (exact.farness[0] - reached) / (exact.farness[0] - exact.farness[-1])
        what = f"On {name}, truncated lowers the first vertex's farness by"
        findings.notes.append(f"{what} {share:.2%} of what exact does.")
    return findings


def _seconds(name: str, threads: int) -> float:
    return _choose(name, _K, "auto", threads)[1]


def on_two_threads() -> Findings:
    findings = Findings("Group selection on two threads", "A time is the median of three turns.")
    for name in available(["slashdot", "gowalla"], findings):
        times = in_turns(partial(_seconds, name))
        findings.rows.append({"graph": name, "k": _K} | times)
    return findings
