"""Speed beside NetworKit, and on two cores."""

import os
import subprocess
import sys
from functools import partial
from unittest import mock

from analysis import times
from experiments.store.job import ROOT
from experiments.tasks.dispatch import mpiexec
from forest_closeness import UnavailableError
from forest_closeness.runtime.cores import available_cores
from forest_closeness.sampling.forest_count import forest_count

from .findings import Findings
from .graphs import FIVE, available, load, truth
from .timing import Run, Runs, Task, measure, method

_FOUR = ("brightkite", "douban", "gowalla", "dimacs9-NY")
_COARSE, _MEASURED, _PARALLEL, _FINE = 0.5, 0.2, 0.1, 0.05


def same_trees() -> Findings:
    findings = Findings(
        "ust beside NetworKit",
        f"The same number of trees (epsilon {_MEASURED}) on one thread, with all preprocessing.",
    )
    tasks = {
        name: {each: method(each, load(name), epsilon=_MEASURED) for each in ("ust", "networkit")}
        for name in available(_FOUR, findings)
    }
    for name, runs in findings.run_on_each(tasks).items():
        ours, theirs = runs["ust"], runs["networkit"]
        trees = ours.facts["samples"]
        row = {"graph": name, "trees": trees, "ust s": ours.time, "NetworKit s": theirs.time}
        row["ust ns per vertex and tree"] = ours.time.scaled(1e9 / trees / load(name).n)
        findings.rows.append(row | {"speedup": ours.speedup_over(theirs)})
    findings.state_mean("Speedup", "speedup")
    return findings


def _julia(name: str, bridge: str, seed: int) -> Run:
    with mock.patch.dict(os.environ, FOREST_CLOSENESS_JULIA=bridge):
        return measure("jlt-julia", load(name), seed, epsilon=_COARSE)


def julia_bridges() -> Findings:
    findings = Findings(
        "JLT-Julia through pyjulia and as a process",
        f"Epsilon {_COARSE} on one thread. The ratio is pyjulia's time over the process's.",
    )
    tasks = {
        name: {bridge: partial(_julia, name, bridge) for bridge in ("pyjulia", "process")}
        for name in available(["brightkite", "luxembourg"], findings)
    }
    for name, runs in findings.run_on_each(tasks).items():
        row: dict[str, object] = {"graph": name} | {f"{k} s": own.time for k, own in runs.items()}
        findings.rows.append(row | {"ratio": runs["process"].speedup_over(runs["pyjulia"])})
    return findings


def _on_two_ranks(*words: object) -> Task:
    command = [mpiexec(), "-n", 2, sys.executable, "-m", "benchmarks.mpi_rank", *words]
    return lambda seed: (
        None,
        float(subprocess.check_output(list(map(str, [*command, seed])), cwd=ROOT)),
        0,
    )


def parallel() -> Findings:
    return on_two_cores("ust", _FOUR, _PARALLEL, f"Epsilon {_PARALLEL}.")


def on_two_cores(name: str, graphs: tuple[str, ...], epsilon: float | None, asked: str) -> Findings:
    if available_cores() < 2 or not mpiexec():
        raise UnavailableError("it needs two cores and mpiexec")
    findings = Findings(
        f"{name} on two cores", f"{asked} Starting MPI and loading the graph are not timed."
    )
    tasks = {
        graph: {
            "one core": method(name, load(graph), epsilon=epsilon),
            "two threads": method(name, load(graph), epsilon=epsilon, threads=2),
            "two ranks": _on_two_ranks(name, graph, epsilon or 0),
        }
        for graph in available(graphs, findings)
    }
    for graph, runs in findings.run_on_each(tasks).items():
        row: dict[str, object] = {"graph": graph} | {f"{k} s": own.time for k, own in runs.items()}
        for kind in ("threads", "ranks"):
            row[f"{kind} speedup"] = runs[f"two {kind}"].speedup_over(runs["one core"])
        findings.rows.append(row)
    for kind in ("threads", "ranks"):
        findings.state_mean(f"Speedup on two {kind}", f"{kind} speedup")
    return findings


def _scaled(few: Runs, more: Runs, trees: int) -> times.Median:
    """The time for `trees`, from each round's two runs. Their preprocessing is not scaled."""
    share = (trees - more.facts["samples"]) / (more.facts["samples"] - few.facts["samples"])
    pairs = zip(few.seconds, more.seconds, strict=True)
    return times.median(longer + share * max(0, longer - shorter) for shorter, longer in pairs)


def beyond_the_paper() -> Findings:
    findings = Findings(
        f"truncated, ust-vr and exact beside NetworKit at epsilon {_FINE}",
        "One thread, from a loaded graph, with all preprocessing. NetworKit's time is scaled by "
        f"its tree count from runs at epsilon {_COARSE} and {_MEASURED}. truncated has its "
        f"defaults, ust-vr epsilon {_FINE} and delta 1/n.",
    )
    tasks = {
        name: {
            "few": method("networkit", load(name), epsilon=_COARSE),
            "more": method("networkit", load(name), epsilon=_MEASURED),
            "truncated": method("truncated", load(name)),
            "ust-vr": method("ust-vr", load(name), epsilon=_FINE),
            "exact": method("exact", load(name)),
        }
        for name in available([*FIVE, "luxembourg", "web-Stanford"], findings)
    }
    for name, runs in findings.run_on_each(tasks).items():
        theirs = _scaled(runs["few"], runs["more"], forest_count(load(name), _FINE))
        bounds, sampled, exact = runs["truncated"], runs["ust-vr"], runs["exact"]
        quality = bounds.errors(truth(name))
        findings.rows.append(
            {
                "graph": name,
                "NetworKit s (scaled)": theirs,
                "truncated s": bounds.time,
                "truncated speedup": times.ratio(theirs, bounds.time),
                "truncated KT": quality["kendall_tau"],
                "truncated max error": quality["max_error"],
                "truncated max relative error": quality["max_relative_error"],
                "ust-vr s": sampled.time,
                "ust-vr speedup": times.ratio(theirs, sampled.time),
                "ust-vr forests": sampled.facts["samples"],
                "ust-vr max error": sampled.errors(truth(name))["max_error"],
                "exact s": exact.time,
                "exact speedup": times.ratio(theirs, exact.time),
            }
        )
    for each in ("truncated", "ust-vr"):
        findings.state_mean(f"Speedup of {each}", f"{each} speedup")
    return findings
