"""The time of a proof, beside the alternatives."""

from analysis import times
from forest_closeness.elimination import symbolic

from .findings import FEW, Findings
from .graphs import EVERY, SIX, available, load
from .speed import on_two_cores
from .timing import measure, method

_SEVEN = (*SIX, "com-dblp")
# exact is not run where it is predicted to take this many times as long as certified.
_HOPELESS = 20


def beside_sampling() -> Findings:
    findings = Findings(
        "certified at epsilon 0.001 beside ust-vr at 0.01",
        "One thread, with all preprocessing; delta is 1/n.",
        rounds=FEW,
    )
    epsilons = {"certified": 0.001, "ust-vr": 0.01}
    tasks = {
        name: {each: method(each, load(name), epsilon=eps) for each, eps in epsilons.items()}
        for name in available(_SEVEN, findings)
    }
    for name, runs in findings.run_on_each(tasks).items():
        row = {"graph": name} | {f"{each} s": own.time for each, own in runs.items()}
        findings.rows.append(row | {"speedup": runs["certified"].speedup_over(runs["ust-vr"])})
    findings.state_mean("Speedup", "speedup")
    return findings


def choice() -> Findings:
    findings = Findings(
        "What auto's choice costs",
        f"One thread, with all preprocessing. exact is not run where its cost model predicts over "
        f"{_HOPELESS} times the time of certified. The ratio is auto's time over that of the "
        "cheaper of the two.",
        rounds=FEW,
    )
    tasks = {}
    for name in available(EVERY, findings):
        graph, shape = load(name), symbolic.analyse(load(name))
        hopeful = bool(shape and shape.seconds() < _HOPELESS * measure("certified", graph)[1])
        tasks[name] = {each: method(each, graph) for each in ["auto", "certified"]}
        tasks[name] |= {"exact": method("exact", graph)} if hopeful else {}
    for name, runs in findings.run_on_each(tasks).items():
        chosen, others = runs.pop("auto"), {f"{each} s": own.time for each, own in runs.items()}
        row = {"graph": name, "used": chosen.facts["method"], "auto s": chosen.time}
        row |= {"certified s": None, "exact s": None} | others
        cheaper = min(others.values(), key=float)
        findings.rows.append(row | {"ratio": times.ratio(chosen.time, cheaper)})
    return findings


def on_two_threads() -> Findings:
    return on_two_cores("certified", _SEVEN, None, "Within 1%.")
