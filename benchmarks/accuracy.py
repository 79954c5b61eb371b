"""Whether the proofs hold: the intervals across alpha and weights, and the certified top."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import forest_closeness as fc
from analysis.metrics import errors
from experiments.tasks.measure import timed, warm_up_graph
from forest_closeness.runtime.jit import Array

from .findings import Findings
from .graphs import EVERY, FIVE, available, load, truth
from .timing import measure_once

_ALPHAS = (0.1, 1.0, 10.0, 1000.0)
_TOP = 100
# Of the ground truth.
_ROUNDING = 1e-12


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


def intervals() -> Findings:
    findings = Findings(
        "The intervals of certified, across alpha and weights",
        "One thread, within 1%, against exact on all vertices. Random weights are log-uniform from "
        "0.001 to 1000. Where a proof would take minutes, certified hands over to exact. A time "
        "is from one run.",
    )
    for name, graph, alpha, true in _cases(findings):
        measure_once("certified", warm_up_graph(graph))
        result, seconds, _ = timed(
            partial(fc.closeness, graph, "certified", alpha=alpha, threads=1)
        )
        assert result.lower is not None and result.upper is not None
        misses = (result.lower > true * (1 + _ROUNDING)) | (result.upper < true * (1 - _ROUNDING))
        quality = errors(true, result.diagonal)
        row = {"graph": name, "alpha": alpha, "used": result.method, "seconds": seconds}
        row |= {"misses": int(misses.sum()), "KT": quality["kendall_tau"]}
        findings.rows.append(row | {"max relative error": quality["max_relative_error"]})
    findings.state("Intervals that miss", sum(findings.column("misses")))
    return findings


def certified_top() -> Findings:
    findings = Findings(
        f"The certified top {_TOP}",
        "auto on one thread, against the ground truth. A place is wrong if the true value of its "
        "vertex is not the true value of that place, to 1e-10 relative.",
    )
    for name in available(EVERY, findings):
        work = partial(fc.closeness, load(name), top=_TOP, threads=1)
        work()
        result, seconds, _ = timed(work)
        assert result.top and result.top.certified
        right = np.isclose(truth(name)[result.top.indices], np.sort(truth(name))[:_TOP], 1e-10, 0)
        row = {"graph": name, "used": result.method, "seconds": seconds}
        ties = _TOP - len(set(result.top.rank))
        findings.rows.append(row | {"ties": ties, "wrong places": int((~right).sum())})
    return findings
