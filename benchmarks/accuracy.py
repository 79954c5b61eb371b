"""Whether the proofs hold: the intervals across alpha and weights, and the certified top."""

from collections.abc import Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np

import forest_closeness as fc
from analysis.metrics import errors
from experiments.tasks.measure import timed, warm_up_graph
from forest_closeness.runtime.jit import Array

from .findings import FEW, Findings
from .graphs import EVERY, FIVE, available, load, truth
from .regimes import misses
from .timing import Run, measure

_ALPHAS = (0.1, 1.0, 10.0, 1000.0)
_TOP = 100


def _cases(findings: Findings) -> Iterator[tuple[str, fc.Graph, float, Array]]:
    names = available(FIVE, findings)
    for name in names:
        for alpha in _ALPHAS:
            yield name, load(name), alpha, truth(name, alpha)
    for name in available([name for name in EVERY if name not in FIVE], findings):
        yield name, load(name), 1.0, truth(name)
    for name in (names[0], names[-1]):
        tails, heads, _ = load(name).edges()
        weights = 10 ** np.random.default_rng(1).uniform(-3, 3, len(tails))
        graph = fc.Graph.from_edges(tails, heads, weights, n=load(name).n)
        yield f"{name} with random weights", graph, 1.0, fc.closeness(graph, "exact").diagonal


def _closeness(graph: fc.Graph, method: str, seed: int, **options: Any) -> Run:
    measure(method, warm_up_graph(graph))
    return timed(partial(fc.closeness, graph, method, seed=seed, threads=1, **options))


def intervals() -> Findings:
    findings = Findings(
        "The intervals of certified, across alpha and weights",
        "One thread, within 1%, against exact on all vertices. Random weights are log-uniform from "
        "0.001 to 1000. Where a proof would take minutes, certified hands over to exact. Misses "
        "are added up over the seeds.",
        rounds=1,
    )
    cases = list(_cases(findings))
    tasks = {
        (name, alpha): partial(_closeness, graph, "certified", alpha=alpha)
        for name, graph, alpha, _ in cases
    }
    for (name, _, alpha, true), runs in zip(cases, findings.run(tasks).values(), strict=True):
        missed = sum(misses(true, result) for result in runs.answers)
        qualities = [errors(true, result.diagonal) for result in runs.answers]
        row = {"graph": name, "alpha": alpha, "used": runs.answers[0].method, "seconds": runs.time}
        row |= {"misses": missed, "KT": median(each["kendall_tau"] for each in qualities)}
        row["max relative error"] = median(each["max_relative_error"] for each in qualities)
        findings.rows.append(row)
    findings.state("Intervals that miss", sum(findings.column("misses")))
    return findings


def certified_top() -> Findings:
    findings = Findings(
        f"The certified top {_TOP}",
        "auto on one thread, against the ground truth. A place is wrong if the true value of its "
        "vertex is not the true value of that place, to 1e-10 relative. Wrong places are added up "
        "over the seeds.",
        rounds=FEW,
    )
    names = available(EVERY, findings)
    tasks = {name: partial(_closeness, load(name), "auto", top=_TOP) for name in names}
    # The top has compiled code of its own, which only a large graph reaches.
    for task in tasks.values():
        task(1)
    for name, runs in findings.run(tasks).items():
        tops, true = [result.top for result in runs.answers], np.sort(truth(name))[:_TOP]
        assert all(top.certified for top in tops)
        wrong = sum(int((~np.isclose(truth(name)[t.indices], true, 1e-10, 0)).sum()) for t in tops)
        row = {"graph": name, "used": runs.answers[0].method, "seconds": runs.time}
        findings.rows.append(row | {"ties": _TOP - len(set(tops[0].rank)), "wrong places": wrong})
    return findings
