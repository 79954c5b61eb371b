"""The default method and its proofs: their time beside the alternatives."""

from analysis import times
from forest_closeness.elimination import symbolic
from forest_closeness.runtime.cores import thread_count

from .findings import FEW, Findings
from .graphs import EVERY, SIX, available, load, truth
from .speed import on_two_cores
from .timing import measure, method

_SEVEN = (*SIX, "com-dblp")
_NETWORKIT_EPSILON = 0.3
# exact is not run where it is predicted to take this many times as long as certified.
_HOPELESS = 20


def default() -> Findings:
    threads = thread_count()
    findings = Findings(
        "The default beside NetworKit",
        f"Both get every core ({threads}), and are timed from the loaded graph, with all "
        f"preprocessing. auto has no options. NetworKit runs at epsilon {_NETWORKIT_EPSILON}, "
        "which bounds its absolute error; a third of that takes nine times as many trees. Errors "
        "are those of the diagonal, over all vertices, as medians over the seeds.",
    )
    tasks = {
        name: {
            "auto": method("auto", load(name), threads=threads),
            "NetworKit": method(
                "networkit", load(name), epsilon=_NETWORKIT_EPSILON, threads=threads
            ),
        }
        for name in available(EVERY, findings)
    }
    for name, runs in findings.run_on_each(tasks).items():
        ours = runs["auto"]
        row = {"graph": name, "edges": load(name).m, "used": ours.facts["method"]}
        accuracy = ours.facts["accuracy"]
        row["proven"] = f"{accuracy['rtol']:.0%}" if accuracy["rtol"] else accuracy["kind"]
        for title, own in runs.items():
            quality = own.errors(truth(name))
            row |= {f"{title} s": own.time, f"{title} KT": quality["kendall_tau"]}
            row[f"{title} max relative error"] = quality["max_relative_error"]
        findings.rows.append(row | {"speedup": ours.speedup_over(runs["NetworKit"])})
    findings.state_mean("Speedup", "speedup")
    return findings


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
