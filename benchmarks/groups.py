"""The greedy group: beside the paper's dense algorithm, and on graphs too large for that."""

from functools import partial

import forest_closeness as fc
from experiments.tasks.group_baseline import dense_greedy
from experiments.tasks.measure import timed, warm_up_graph
from instances.generators import power_law

from .findings import FEW, Findings
from .graphs import available, load
from .timing import Run, in_new_process

_K, _DENSE_K = 100, 600
_GENERATED = "generated power law, 10 million edges"


def _graph(name: str) -> fc.Graph:
    return power_law(500_000, 10_100_000, 1) if name == _GENERATED else load(name)


def _choose(name: str, k: int, method: str, threads: int, _seed: int) -> Run:
    graph = _graph(name)
    if method == "dense":
        dense_greedy(warm_up_graph(graph), 3)
        return timed(lambda: dense_greedy(graph, k))
    # The larger graph reaches the code for single precision.
    for path, small in [
        ("exact", warm_up_graph(graph)),
        ("truncated", power_law(9000, 120_000, 0)),
    ]:
        fc.group_closeness(small, 3, method=path, threads=1)
    return timed(partial(fc.group_closeness, graph, k, method=method, threads=threads), threads)


def groups() -> Findings:
    findings = Findings(
        "Group selection",
        "One thread. Peak memory is the whole process's. The dense greedy is the paper's "
        "Algorithm 2 on BLAS.",
        rounds=FEW,
    )
    small, roads, large, social = (
        available(names, findings)
        for names in (["cora"], ["dimacs9-NY"], ["slashdot", "gowalla"], ["brightkite"])
    )
    cases = [(name, _DENSE_K, method) for name in small for method in ("auto", "dense")]
    cases += [(name, _K, "exact") for name in roads]
    cases += [(name, k, "auto") for name in large for k in (_K, 10 * _K)]
    cases += [(_GENERATED, 10 * _K, "auto")]
    cases += [(name, _K, method) for name in social for method in ("exact", "truncated")]
    found = findings.run({case: in_new_process(_choose, *case, 1) for case in cases})
    for (name, k, method), runs in found.items():
        used = method if method == "dense" else runs.answers[0].method
        row = {"graph": name, "k": k, "greedy": used, "seconds": runs.time}
        findings.rows.append(row | {"peak GB": runs.peak_bytes / 1e9})
    for name in small:
        speedup = found[name, _DENSE_K, "auto"].speedup_over(found[name, _DENSE_K, "dense"])
        findings.state(f"Speedup over the dense greedy on {name}", speedup)
    for name in social:
        exact, rough = (found[name, _K, method].answers[0] for method in ("exact", "truncated"))
        reached = fc.group_farness(load(name), rough.vertices)
        share = (exact.farness[0] - reached) / (exact.farness[0] - exact.farness[-1])
        what = f"On {name}, truncated lowers the first vertex's farness by"
        findings.notes.append(f"{what} {share:.2%} of what exact does.")
    return findings


def on_two_threads() -> Findings:
    findings = Findings("Group selection on two threads", "The default method.")
    tasks = {
        name: {n: partial(_choose, name, _K, "auto", n) for n in (1, 2)}
        for name in available(["slashdot", "gowalla"], findings)
    }
    findings.compare_threads(tasks, k=_K)
    return findings
