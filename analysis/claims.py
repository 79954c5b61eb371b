"""The paper's claims, each beside our measurement and a verdict computed from the runs.

A verdict rests on the paper's own graphs alone. What other graphs show is given as that.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import pandas as pd

from instances.catalogue import catalogue

from . import labels, metrics, published
from .tables.rendering import Table, significant


class Finding(NamedTuple):
    """What was measured, whether the claim holds (None if undecided), and on how many graphs."""

    text: str
    holds: bool | None
    graphs: int


Test = Callable[[pd.DataFrame], Finding]
_NOTHING = Finding("", None, 0)
# "A moderate number of labelled vertices": the group sizes of the paper's Table 3.
_MODERATE = (200, 600)
_NEARLY = 0.02


def table(runs: pd.DataFrame, accuracy: pd.DataFrame) -> Table:
    rows = []
    for claim, chosen, test in _claims(runs, accuracy):
        theirs, others = (chosen[(chosen["role"] == "paper's") == flag] for flag in (True, False))
        text, holds, graphs = test(theirs) if len(theirs) else _NOTHING
        verdict = {True: "reproduced", False: "not reproduced", None: "not run"}[holds]
        if holds is not None:
            verdict += f" (on {graphs} of the paper's graphs)"
        if len(others) and (elsewhere := test(others).text):
            roles = " and ".join(sorted(set(others["role"])))
            text = f"{text} On {roles} graphs, which do not count: {elsewhere}"
        text = text.strip() or "The runs that this needs are not among the results."
        rows.append({"the paper's claim": claim, "our measurement": text, "verdict": verdict})
    caption = (
        "A verdict rests on the paper's own graphs alone. A speedup counts as reproduced if ours "
        "is at least the paper's. UST is this project's implementation, NetworKit the authors'."
    )
    return Table("claims", "Claims", caption, rows)


def _claims(runs: pd.DataFrame, accuracy: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, Test]]:
    of_kind = {kind: runs[runs["kind"] == kind] for kind in (*labels.KINDS, "labelled")}
    yield "UST reaches the Kendall tau of Table 1 (to two decimals).", runs, _same_tau
    for kind in labels.KINDS:
        yield (
            f"On {kind} networks, UST ranks better than JLT, and faster.",
            of_kind[kind],
            _ranks_best,
        )
        factor = published.SPEEDUP_OVER_JLT[kind]
        claim = f"On {kind} networks, UST is on average {factor}x as fast as JLT."
        yield claim, of_kind[kind], partial(_speedup, factor)
    claim = (
        f"On complex networks, UST at epsilon 0.4 has a lower max error ({published.UST_MAX_ERROR}) "
        f"than JLT at 0.1 ({published.JLT_MAX_ERROR}), and is {published.SPEEDUP_AT_THAT_ERROR}x as fast."
    )
    yield claim, of_kind["complex"], _coarse_beats_fine
    for kind in labels.KINDS:
        factor = published.SPEEDUP_ON_24_CORES[kind]
        claim = f"24 threads make UST {factor}x as fast on {kind} networks."
        yield claim, of_kind[kind], partial(_scales, "threads", 24, factor)
        factor = published.SPEEDUP_ON_16_NODES[kind]
        claim = f"16 MPI ranks make UST {factor}x as fast on large {kind} networks."
        yield claim, of_kind[kind], partial(_scales, "ranks", 16, factor)
    for graph, minutes in published.LARGEST_IN_MINUTES.items():
        claim = f"UST ranks {graph} at epsilon 0.1 in under {minutes} minutes."
        yield claim, runs[runs["graph"] == graph], partial(_in_time, minutes)
    labelled = of_kind["labelled"]
    parts = labelled["graph"].isin([n for n, e in catalogue().items() if e.largest_component_of])
    claim = (
        "On disconnected graphs, group forest closeness consistently gives the most accurate "
        "training set of a moderate size (taken as 200 to 600)."
    )
    yield claim, labelled[~parts], partial(_classifies, accuracy, 0.0)
    claim = (
        f"On their largest components it is nearly the most accurate (taken as within {_NEARLY})."
    )
    yield claim, labelled[parts], partial(_classifies, accuracy, _NEARLY)


def _best_runs(runs: pd.DataFrame, methods: list[str]) -> dict[str, pd.Series]:
    single = metrics.sequential(runs)
    by_graph = single[single["method"].isin(methods)].groupby("graph")
    return {graph: best for graph, own in by_graph if (best := metrics.best_run(own)) is not None}


def _against_jlt(runs: pd.DataFrame, method: str) -> list[tuple[pd.Series, pd.Series]]:
    rivals = _best_runs(runs, labels.JLT)
    return [(run, rivals[g]) for g, run in _best_runs(runs, [method]).items() if g in rivals]


def _same_tau(runs: pd.DataFrame) -> Finding:
    best = {g: run for g, run in _best_runs(runs, ["ust"]).items() if g in published.TABLE_1}
    if not best:
        return _NOTHING
    pairs = {g: (round(run["kendall_tau"], 2), published.TABLE_1[g][2]) for g, run in best.items()}
    text = "; ".join(f"{g} {ours:.2f} (paper {theirs:.2f})" for g, (ours, theirs) in pairs.items())
    return Finding(text + ".", all(ours >= theirs for ours, theirs in pairs.values()), len(pairs))


def _ranks_best(runs: pd.DataFrame) -> Finding:
    pairs = _against_jlt(runs, "ust")
    if not pairs:
        return _NOTHING
    better = sum(ust["kendall_tau"] > jlt["kendall_tau"] for ust, jlt in pairs)
    faster = sum(ust["seconds"] < jlt["seconds"] for ust, jlt in pairs)
    text = f"UST's best run ranks better on {better} and is faster on {faster} of {len(pairs)}."
    return Finding(text, bool(better == faster == len(pairs)), len(pairs))


def _speedup(claimed: float, runs: pd.DataFrame) -> Finding:
    if not (pairs := _against_jlt(runs, "ust")):
        return _NOTHING
    ours = metrics.geometric_mean(jlt["seconds"] / ust["seconds"] for ust, jlt in pairs)
    text = f"{significant(ours)}x (geometric mean over the best runs)."
    single = metrics.sequential(runs)
    same = single[single["method"].isin(["ust", "networkit"])].dropna(subset=["seconds", "eps"])
    times = same.pivot(index=["graph", "eps"], columns="method", values="seconds").dropna()
    if "networkit" in times and len(times):
        lead = metrics.geometric_mean(times["networkit"] / times["ust"])
        text += (
            f" At equal epsilon UST is {significant(lead)}x as fast as NetworKit, so with the "
            f"authors' code the figure would be about {ours / lead:.2g}x."
        )
    return Finding(text, ours >= claimed, len(pairs))


def _coarse_beats_fine(runs: pd.DataFrame) -> Finding:
    summary = metrics.over_graphs(runs)
    summary = summary[summary["complete"]]
    ust = summary[(summary["method"] == "ust") & (summary["eps"] == 0.4)]
    jlt = summary[summary["method"].isin(labels.JLT) & (summary["eps"] == 0.1)]
    if ust.empty or jlt.empty:
        return _NOTHING
    ust, jlt = ust.iloc[0], jlt.sort_values("max_error").iloc[0]
    ratio = jlt["seconds"] / ust["seconds"]
    text = (
        f"UST {ust['max_error']:.3f}, {labels.style(jlt['method']).label} "
        f"{jlt['max_error']:.3f}; UST is {significant(ratio)}x as fast."
    )
    holds = ust["max_error"] < jlt["max_error"] and ratio >= published.SPEEDUP_AT_THAT_ERROR
    return Finding(text, bool(holds), int(ust["graphs"]))


def _scales(axis: str, count: int, claimed: float, runs: pd.DataFrame) -> Finding:
    paired = metrics.parallel_speedups(runs, axis).dropna(subset="speedup")
    if paired.empty:
        return _NOTHING
    most = count if count in set(paired[axis]) else paired[axis].max()
    used = paired[paired[axis] == most]
    ours, graphs = metrics.geometric_mean(used["speedup"]), used["graph"].nunique()
    if most != count:
        text = f"{significant(ours)}x on {most:.0f} {axis}; {count} did not run."
        return Finding(text, None, graphs)
    return Finding(f"{significant(ours)}x.", ours >= claimed, graphs)


def _in_time(minutes: float, runs: pd.DataFrame) -> Finding:
    ust = metrics.in_paper_setting(runs).dropna(subset="seconds")
    ust = ust[(ust["method"] == "ust") & (ust["eps"] == 0.1)].sort_values("seconds")
    if ust.empty:
        return _NOTHING
    run = ust.iloc[0]
    cores, in_time = run["ranks"] * run["threads"], bool(run["seconds"] < 60 * minutes)
    text = f"{significant(run['seconds'] / 60)} minutes on {cores:.0f} cores (the paper used 384)."
    return Finding(text, in_time if in_time or cores >= 384 else None, 1)


def _classifies(accuracy: pd.DataFrame, allowance: float, runs: pd.DataFrame) -> Finding:
    chosen = accuracy[accuracy["graph"].isin(runs["graph"]) & accuracy["k"].between(*_MODERATE)]
    texts, holds = [], True
    for graph, own in chosen.groupby("graph"):
        by_k = own.pivot(index="k", columns="strategy", values="accuracy")
        ours = by_k.pop("group forest closeness")
        behind = by_k[ours + allowance < by_k.max(axis=1)]
        lost = ", ".join(
            f"{row.idxmax()} at k = {k} ({row.max():.3f} against {ours[k]:.3f})"
            for k, row in behind.iterrows()
        )
        text = f"{graph}: at {len(by_k) - len(behind)} of {len(by_k)} sizes"
        texts.append(text + (f"; behind {lost}." if lost else "."))
        holds &= behind.empty
    return Finding(" ".join(texts), holds, len(texts)) if texts else _NOTHING
