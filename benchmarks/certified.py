"""The default method and its proofs: their time beside the alternatives."""

import math

from analysis.metrics import errors, geometric_mean
from forest_closeness.elimination import symbolic

from .findings import Findings
from .graphs import SIX, available, load, truth
from .timing import REPETITION, measure, turns

_SEVEN = (*SIX, "com-dblp")
_NETWORKIT_EPSILON = 0.3
# exact is not run where it is predicted to take this many times as long as certified.
_HOPELESS = 20


def default() -> Findings:
    findings = Findings(
        "The default beside NetworKit",
        f"One thread, with all preprocessing. NetworKit runs at epsilon {_NETWORKIT_EPSILON}, and "
        f"its error shrinks as the root of its time. Errors are over all vertices. {REPETITION}",
    )
    for name in available(_SEVEN, findings):
        ours = measure("auto", load(name))
        theirs = measure("networkit", load(name), epsilon=_NETWORKIT_EPSILON)
        row = {"graph": name, "used": ours.facts["method"]}
        for title, run in [("auto", ours), ("NetworKit", theirs)]:
            quality = errors(truth(name), run.values)
            row |= {f"{title} s": run.seconds, f"{title} KT": quality["kendall_tau"]}
            row[f"{title} max relative error"] = quality["max_relative_error"]
        findings.rows.append(row)
    findings.at_least("Lowest KT of auto", min(findings.column("auto KT")), 0.999)
    return findings


def beside_sampling() -> Findings:
    findings = Findings(
        "certified at epsilon 0.001 beside ust-vr at 0.01",
        f"One thread, with all preprocessing; delta is 1/n. {REPETITION}",
    )
    for name in available(_SEVEN, findings):
        ours = measure("certified", load(name), epsilon=0.001).seconds
        sampled = measure("ust-vr", load(name), epsilon=0.01).seconds
        row = {"graph": name, "certified s": ours, "ust-vr s": sampled, "speedup": sampled / ours}
        findings.rows.append(row)
    findings.at_least("Speedup, geometric mean", geometric_mean(findings.column("speedup")), 10)
    return findings


def choice() -> Findings:
    findings = Findings(
        "What auto's choice costs",
        f"One thread, with all preprocessing. exact is not run where its cost model predicts over "
        f"{_HOPELESS} times the time of certified. {REPETITION}",
    )
    for name in available([*_SEVEN, "web-Stanford", "dimacs9-NY"], findings):
        graph = load(name)
        chosen, proving = measure("auto", graph), measure("certified", graph).seconds
        plan = symbolic.plan(graph)
        hopeful = plan and plan.seconds() < _HOPELESS * proving
        exact = measure("exact", graph).seconds if hopeful else None
        row = {"graph": name, "used": chosen.facts["method"], "auto s": chosen.seconds}
        row |= {"certified s": proving, "exact s": exact}
        findings.rows.append(row | {"ratio": chosen.seconds / min(proving, exact or math.inf)})
    findings.at_most("Largest ratio to the cheaper", max(findings.column("ratio")), 1.5)
    return findings


def on_two_threads() -> Findings:
    findings = Findings(
        "certified on two threads", "Within 1%. A time is the median of three turns."
    )
    for name in available(_SEVEN, findings):
        one, two = turns("certified", load(name))
        row = {"graph": name, "one thread s": one, "two threads s": two, "speedup": one / two}
        findings.rows.append(row)
    findings.at_least("Speedup, geometric mean", geometric_mean(findings.column("speedup")), 1.7)
    return findings
