"""A value for every edge, beside the diagonal and NetworKit; and the inverse diagonal."""

from functools import partial
from statistics import median
from typing import Any

import numpy as np

import forest_closeness as fc
from analysis import times
from competitors.networkit_forest import to_networkit
from experiments.tasks.measure import timed, warm_up_graph
from forest_closeness.runtime.cores import thread_count
from forest_closeness.runtime.jit import Array
from instances.generators import power_law

from .findings import FEW, Findings
from .graphs import available, load
from .timing import Run, Runs, in_new_process, measure

_EPSILON, _LIMIT = 0.05, 1200
# Of the exact values, relatively.
_ROUNDING = 1e-9


def _warm_up() -> None:
    measure("auto", small := warm_up_graph(power_law(10, 20, 1)))
    for method in ("exact", "certified"):
        fc.edge_resistances(power_law(3000, 9000, 1), method)
    fc.inverse_diagonal(small, 1.0, method="certified")


def _call(function: Any, graph: fc.Graph, seed: int, **options: Any) -> Run:
    return timed(partial(function, graph, seed=seed, threads=1, **options))


def _networkit(graph: fc.Graph, seed: int) -> Run:
    import networkit as nk

    nk.setNumberOfThreads(1)
    nk.setSeed(seed, True)
    converted = to_networkit(graph)
    converted.indexEdges()
    found, seconds, _ = timed(lambda: nk.centrality.ApproxSpanningEdge(converted, _EPSILON).run())
    ends = zip(*(each.tolist() for each in graph.edges()[:2]), strict=True)
    return np.array(found.scores())[[converted.edgeId(*edge) for edge in ends]], seconds, 0


def errors(answers: list[Array], true: Array, whose: str) -> dict[str, float]:
    """Relative ones, as medians over the seeds."""
    found = [np.abs(each / true - 1) for each in answers]
    kinds: dict[str, Any] = {"max": np.max, "mean": np.mean} if found else {}
    return {f"{whose}{name} error": median(map(kind, found)) for name, kind in kinds.items()}


def misses(found: fc.EdgeValues, true: Array) -> int:
    below, above = found.upper < true * (1 - _ROUNDING), found.lower > true * (1 + _ROUNDING)
    return int((below | above).sum())


def identities(graph: fc.Graph, resistances: Array, distances: Array, trace: float) -> list[float]:
    """How far Foster's sum is from n - k, and that of the forest distances from n - tr Omega,
    relatively, at alpha 1."""
    weights, trees = graph.edges()[2], graph.n - 1 - int(graph.components().max())
    sums = [np.sum(each * (1 if weights is None else weights)) for each in (resistances, distances)]
    return [abs(sums[0] / trees - 1), abs(sums[1] / (graph.n - trace) - 1)]


def exact_edges() -> Findings:
    findings = Findings(
        "Exact values for every edge",
        "One thread. The ratios are to the time of the exact diagonal. The last two columns are "
        "the relative errors of the sum of w R against n - k, and of the sum of w times the forest "
        "distance against n - tr Omega.",
        rounds=FEW,
    )
    _warm_up()
    kinds = {"diagonal": fc.closeness, "distances": fc.edge_distances}
    kinds["resistances"] = fc.edge_resistances
    tasks = {
        name: {kind: partial(_call, f, load(name), method="exact") for kind, f in kinds.items()}
        for name in available(["dimacs9-NY", "brightkite"], findings)
    }
    for name, runs in findings.run_on_each(tasks).items():
        diagonal, row = runs.pop("diagonal"), {"graph": name, "edges": load(name).m}
        row["diagonal s"] = diagonal.time
        for kind, own in runs.items():
            row |= {f"{kind} s": own.time, f"{kind} ratio": times.ratio(own.time, diagonal.time)}
        resistances, distances = (runs[x].answers[0].values for x in ("resistances", "distances"))
        trace = diagonal.answers[0].diagonal.sum()
        foster, forest = identities(load(name), resistances, distances, trace)
        findings.rows.append(row | {"Foster": foster, "forest sum": forest})
    return findings


def _beside(graph: fc.Graph, ours: Runs, theirs: Runs) -> dict[str, Any]:
    true = fc.edge_resistances(graph, "exact", threads=thread_count()).values
    row = {"edges": graph.m, "used": ours.answers[0].method, "seconds": ours.time}
    row |= errors([found.values for found in ours.answers], true, "")
    row["misses"] = sum(misses(found, true) for found in ours.answers)
    row |= {"NetworKit s": theirs.time} | errors(theirs.answers, true, "NetworKit ")
    return row | {"speedup": ours.speedup_over(theirs)}


def beside_networkit() -> Findings:
    findings = Findings(
        "The resistance of every edge",
        "The default, which proves 5% relatively, beside NetworKit's ApproxSpanningEdge, which "
        f"proves {_EPSILON} absolutely. One thread. Errors are relative, against exact.",
        rounds=FEW,
    )
    _warm_up()
    tasks: dict[str, dict[str, Any]] = {
        name: {
            "ours": partial(_call, fc.edge_resistances, load(name)),
            "theirs": in_new_process(_networkit, load(name), limit=_LIMIT),
        }
        for name in available(["brightkite", "epinions", "slashdot"], findings)
    }
    for name, runs in findings.run_on_each(tasks).items():
        findings.rows.append({"graph": name} | _beside(load(name), **runs))
    findings.state("Intervals that miss", sum(findings.column("misses")))
    return findings


def _large(seed: int) -> Run:
    _warm_up()
    graph = power_law(1_000_000, 10_100_000, 1)
    found, seconds, peak = _call(fc.edge_resistances, graph, seed)
    return {"edges": graph.m, "used": found.method}, seconds, peak


def ten_million() -> Findings:
    findings = Findings(
        "The resistances of ten million edges",
        "The default on a generated power-law graph, on one thread. Peak memory is the whole "
        "process's, graph included.",
        rounds=1,
    )
    (runs,) = findings.run({"": in_new_process(_large)}).values()
    findings.rows.append(runs.answers[0] | {"seconds": runs.time, "peak GB": runs.peak_bytes / 1e9})
    return findings


def any_ground() -> Findings:
    findings = Findings(
        "The inverse diagonal",
        "The default, on one thread, and the ratio of its time to that of closeness. The uneven "
        "ground is lognormal(0, 2). With pins, 100 random vertices are pinned and the others have "
        "no ground.",
        rounds=FEW,
    )
    _warm_up()
    tasks = {}
    for name in available(["brightkite", "epinions", "dimacs9-NY"], findings):
        graph, random = load(name), np.random.default_rng(1)
        grounds = {"1": 1.0, "0": 0.0, "uneven": random.lognormal(0, 2, graph.n)}
        grounds["pins"] = np.where(random.permutation(graph.n) < 100, np.inf, 0)
        tasks[name] = {"closeness": partial(_call, fc.closeness, graph)} | {
            kind: partial(_call, fc.inverse_diagonal, graph, ground=ground)
            for kind, ground in grounds.items()
        }
    for name, runs in findings.run_on_each(tasks).items():
        plain = runs.pop("closeness").time
        for kind, own in runs.items():
            row = {"graph": name, "ground": kind, "used": own.answers[0].method}
            findings.rows.append(row | {"seconds": own.time, "ratio": times.ratio(own.time, plain)})
    return findings
