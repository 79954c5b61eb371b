"""The default beyond plain graphs at alpha 1: its time, its predicted time, and its errors."""

from functools import cache, partial
from statistics import median
from typing import Any

import numpy as np

import forest_closeness as fc
from analysis import times
from experiments.tasks.measure import timed, warm_up_graph
from forest_closeness.elimination import symbolic
from forest_closeness.runtime.cores import thread_count
from forest_closeness.runtime.jit import Array
from instances.labelled import in_largest_component

from .findings import FEW, Findings
from .graphs import SIX, available, load, truth
from .timing import Run, measure

REGIMES = ("plain", "counts", "flows", "alpha 100", "electrical")
_TOP = 100
# Of the ground truth, relatively. True values this close are one place.
_ROUNDING, _TIE = 1e-12, 1e-10
# The predicted seconds up to which an exact ground truth is computed.
_TRUTH_SECONDS = 120


@cache
def case(name: str, regime: str) -> fc.Graph:
    graph, random = load(name), np.random.default_rng(1)
    tails, heads, _ = graph.edges()
    if regime == "counts":
        return fc.Graph.from_edges(tails, heads, random.zipf(2, graph.m).clip(max=1e4), n=graph.n)
    if regime == "flows":
        return fc.Graph.from_edges(tails, heads, random.lognormal(5, 2, graph.m), n=graph.n)
    if regime == "electrical":
        return graph.induced(in_largest_component(graph))
    return graph


def _closeness(name: str, regime: str, method: str, seed: int = 0, threads: int = 1) -> fc.Result:
    if regime == "electrical":
        return fc.electrical_closeness(case(name, regime), method, seed=seed, threads=threads)
    alpha = 100 if regime == "alpha 100" else 1
    return fc.closeness(case(name, regime), method, alpha=alpha, seed=seed, threads=threads)


def _default(name: str, regime: str, seed: int) -> Run:
    measure("auto", warm_up_graph(case(name, regime)))
    return timed(partial(_closeness, name, regime, "auto", seed))


def predicted_seconds(result: fc.Result) -> float:
    plan = result.details["plan"]
    chosen = next(each for each in plan["candidates"] if each["method"] == plan["method"])
    return float(chosen["spent"] + chosen["seconds"])


def misplaced(true: Array, values: Array) -> int:
    """The vertices of the top that do not stand at their true rank."""
    placed = true[np.argsort(values, kind="stable")[:_TOP]]
    return int((~np.isclose(placed, np.sort(true)[:_TOP], _TIE, 0)).sum())


def quality(true: Array, results: list[fc.Result]) -> dict[str, Any]:
    """Medians over the seeds."""
    relative = [np.abs(result.diagonal / true - 1) for result in results]
    return {
        "mean relative error": median(float(each.mean()) for each in relative),
        "max relative error": median(float(each.max()) for each in relative),
        "misplaced": median(misplaced(true, result.diagonal) for result in results),
    }


def misses(true: Array, result: fc.Result) -> int:
    lower, upper = result.lower, result.upper
    assert lower is not None and upper is not None
    return int(((lower > true * (1 + _ROUNDING)) | (upper < true * (1 - _ROUNDING))).sum())


def regimes() -> Findings:
    findings = Findings(
        "The default with weights, a large alpha and no ground",
        "One thread, with all preprocessing. Counts are weights from min(zipf(2), 10,000), and "
        "flows from lognormal(5, 2). Electrical closeness is on the largest component. Errors are "
        f"against exact, on plain graphs and where that is predicted to take under "
        f"{_TRUTH_SECONDS} s. A vertex of the top {_TOP} is misplaced if not at its true rank.",
        rounds=FEW,
    )
    names = available((*SIX, "com-dblp"), findings)
    tasks = {name: {own: partial(_default, name, own) for own in REGIMES} for name in names}
    for name, found in findings.run_on_each(tasks).items():
        for regime, runs in found.items():
            first = runs.answers[0]
            row = {"graph": name, "regime": regime, "used": first.method}
            row |= {"accuracy": first.accuracy.kind, "seconds": runs.time}
            row["over plain"] = times.ratio(runs.time, found["plain"].time)
            row["predicted s"] = median(map(predicted_seconds, runs.answers))
            if (true := _truth(name, regime)) is not None:
                row["misses"] = sum(misses(true, result) for result in runs.answers)
                row |= quality(true, runs.answers)
            if true is not None and regime != "electrical":
                theirs = quality(true, [_closeness(name, regime, "truncated")])
                row |= {f"truncated {title}": value for title, value in theirs.items()}
            findings.rows.append(row)
    ratios = np.log([float(row["seconds"]) / row["predicted s"] for row in findings.rows])
    factor, spread = np.exp([ratios.mean(), np.abs(ratios - ratios.mean()).max()])
    findings.notes.append(
        f"Measured times are {factor:.2f} times the predicted ones in the geometric mean, and all "
        f"are within a factor of {spread:.2f} of that."
    )
    findings.state("Intervals that miss", sum(findings.column("misses")))
    return findings


def _truth(name: str, regime: str) -> Array | None:
    if regime == "plain":
        return truth(name)
    shape = symbolic.analyse(case(name, regime))
    if not shape or shape.seconds() > _TRUTH_SECONDS:
        return None
    return _closeness(name, regime, "exact", threads=thread_count()).diagonal
