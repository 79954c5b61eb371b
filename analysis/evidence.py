"""What the runs say about each of the paper's claims. A test gives None if they say nothing."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from instances.catalogue import catalogue

from . import metrics, published
from .metrics import JLT, geometric_mean
from .tables.rendering import significant

# "A moderate number of labelled vertices": the group sizes of the paper's Table 3.
_MODERATE = (200, 600)
_TAU_WITHIN = 0.01
# A run this much slower than another at the same work was disturbed.
_UNSTEADY = 1.5
Pairs = dict[str, tuple[pd.Series, pd.Series]]


class Finding(NamedTuple):
    """`by_graph` says where the claim holds. `overall` decides a claim about a mean or a maximum.
    `open` is the verdict if the runs cannot decide."""

    text: str
    by_graph: dict[str, bool]
    older: bool
    overall: bool | None = None
    open: str = ""


def _older(runs: Iterable[pd.Series]) -> bool:
    return any(run["older"] for run in runs)


def _both(pairs: Pairs) -> list[pd.Series]:
    return [run for pair in pairs.values() for run in pair]


def _at(runs: pd.DataFrame, methods: list[str], epsilon: float) -> dict[str, pd.DataFrame]:
    done = metrics.sequential(runs).dropna(subset="max_error")
    chosen = done[done["method"].isin(methods) & (done["eps"] == epsilon)]
    return {graph: chosen[chosen["graph"] == graph] for graph in metrics.graphs_of(chosen)}


def _winner_at(
    runs: pd.DataFrame, methods: list[str], epsilon: float, measure: str
) -> dict[str, pd.Series]:
    """Each graph's run at this epsilon with the highest tau, or the lowest other measure."""
    return {
        graph: own.sort_values(measure, ascending=measure != "kendall_tau").iloc[0]
        for graph, own in _at(runs, methods, epsilon).items()
    }


def _best(runs: pd.DataFrame, methods: list[str]) -> dict[str, pd.Series]:
    """Each graph's best run. Without the paper's finest epsilon, it would not be the paper's."""
    finest = published.UST_EPSILON if methods[0] in ("ust", "networkit") else published.JLT_EPSILON
    single = metrics.sequential(runs[runs["method"].isin(methods)])
    found = {g: metrics.best_run(single[single["graph"] == g]) for g in _at(runs, methods, finest)}
    return {graph: run for graph, run in found.items() if run is not None}


def _paired(ours: dict[str, pd.Series], theirs: dict[str, pd.Series]) -> Pairs:
    return {graph: (run, theirs[graph]) for graph, run in ours.items() if graph in theirs}


def _against_jlt(runs: pd.DataFrame, method: str) -> Pairs:
    return _paired(_best(runs, [method]), _best(runs, JLT))


def _listed(texts: dict[str, str]) -> str:
    return "; ".join(f"{graph} {text}" for graph, text in texts.items()) + "."


def _speedups(pairs: Pairs) -> dict[str, float]:
    return {graph: jlt["seconds"] / ust["seconds"] for graph, (ust, jlt) in pairs.items()}


def ust_tau(runs: pd.DataFrame) -> Finding | None:
    best = {g: run for g, run in _best(runs, ["ust"]).items() if g in published.TABLE_1}
    taus = {g: (round(run["kendall_tau"], 2), published.TABLE_1[g][2]) for g, run in best.items()}
    text = _listed({g: f"{ours:.2f} (paper {theirs:.2f})" for g, (ours, theirs) in taus.items()})
    holds = {graph: ours >= theirs for graph, (ours, theirs) in taus.items()}
    return Finding(text, holds, _older(best.values())) if best else None


def jlt_tau(runs: pd.DataFrame) -> Finding | None:
    """A better tau would be as bad a sign as a worse one: it would be another JLT."""
    best = {g: run for g, run in _best(runs, JLT).items() if g in published.TABLE_1}
    taus = {g: (run["kendall_tau"], published.TABLE_1[g][3]) for g, run in best.items()}
    text = _listed({g: f"{ours:.3f} (paper {theirs:.2f})" for g, (ours, theirs) in taus.items()})
    holds = {g: abs(ours - theirs) <= _TAU_WITHIN + 1e-12 for g, (ours, theirs) in taus.items()}
    return Finding(text, holds, _older(best.values())) if best else None


def ranks_better(runs: pd.DataFrame) -> Finding | None:
    pairs = _against_jlt(runs, "ust")
    taus = {g: (ust["kendall_tau"], jlt["kendall_tau"]) for g, (ust, jlt) in pairs.items()}
    text = _listed({g: f"{ust:.3f} against {jlt:.3f}" for g, (ust, jlt) in taus.items()})
    holds = {graph: ust > jlt for graph, (ust, jlt) in taus.items()}
    return Finding(text, holds, _older(_both(pairs))) if pairs else None


def faster(method: str, runs: pd.DataFrame) -> Finding | None:
    pairs = _against_jlt(runs, method)
    ratios = _speedups(pairs)
    text = "Speedups: " + _listed({g: f"{significant(ratio)}x" for g, ratio in ratios.items()})
    holds = {graph: ratio > 1 for graph, ratio in ratios.items()}
    return Finding(text, holds, _older(_both(pairs))) if pairs else None


def mean_speedup(kind: str, method: str, runs: pd.DataFrame) -> Finding | None:
    """The paper's lead differs threefold between its graphs, so on some of them the bar is what
    its Table 1 gives for those."""
    if not (pairs := _against_jlt(runs, method)):
        return None
    ratios, bar = _speedups(pairs), published.SPEEDUP_OVER_JLT[kind]
    theirs = {g: row[1] / row[0] for g, row in published.TABLE_1.items() if g in ratios}
    ours = geometric_mean(ratios.values())
    text = f"{significant(ours)}x (geometric mean)"
    if 0 < len(theirs) < _table_size(kind):
        bar = geometric_mean(theirs.values())
        text += f"; on these graphs the paper's Table 1 gives {significant(bar)}x"
    holds = {graph: ratio >= theirs.get(graph, bar) for graph, ratio in ratios.items()}
    return Finding(f"{text}.", holds, _older(_both(pairs)), ours >= bar)


def _table_size(kind: str) -> int:
    return sum(catalogue()[graph].kind == kind for graph in published.TABLE_1)


def lower_max_error(runs: pd.DataFrame) -> Finding | None:
    """The claim is about the maximum over all graphs, and JLT's may lie on one that did not run."""
    pairs = _paired(
        _winner_at(runs, ["ust"], published.COARSE_EPSILON, "max_error"),
        _winner_at(runs, JLT, published.JLT_EPSILON, "max_error"),
    )
    if not pairs:
        return None
    ust, jlt = (max(pair[side]["max_error"] for pair in pairs.values()) for side in (0, 1))
    holds = {g: ours["max_error"] < theirs["max_error"] for g, (ours, theirs) in pairs.items()}
    lower_on = ", ".join(graph for graph in holds if holds[graph]) or "none"
    text = f"UST {ust:.3f}, JLT {jlt:.3f}, over {len(pairs)} graphs; UST is lower on {lower_on}."
    incomplete = ust >= jlt and len(pairs) < _table_size("complex")
    undecided = "undecided (the maximum may lie on a graph that did not run)" * bool(incomplete)
    return Finding(text, holds, _older(_both(pairs)), bool(ust < jlt), undecided)


def coarse_speedup(method: str, runs: pd.DataFrame) -> Finding | None:
    pairs = _paired(
        _winner_at(runs, [method], published.COARSE_EPSILON, "seconds"),
        _winner_at(runs, ["jlt-julia"], published.JLT_EPSILON, "seconds"),
    )
    if not pairs:
        return None
    ratios, bar = _speedups(pairs), published.SPEEDUP_AT_THAT_ERROR
    ours, holds = geometric_mean(ratios.values()), {g: r >= bar for g, r in ratios.items()}
    text = f"{significant(ours)}x (geometric mean)."
    return Finding(text, holds, _older(_both(pairs)), ours >= bar)


def scales(axis: str, count: int, bar: float, method: str, runs: pd.DataFrame) -> Finding | None:
    paired = metrics.parallel_speedups(runs, axis, method).dropna(subset="speedup")
    if paired.empty:
        return None
    most = count if count in set(paired[axis]) else paired[axis].max()
    used = paired[paired[axis] == most]
    by_graph = used.groupby("graph")["speedup"].agg(geometric_mean)
    ours, older = geometric_mean(by_graph), bool(used["older"].any())
    if most != count:
        text = f"{significant(ours)}x on {most:.0f} {axis}; {count} did not run."
        return Finding(text, {}, older, open="not run")
    return Finding(f"{significant(ours)}x.", (by_graph >= bar).to_dict(), older, ours >= bar)


def in_time(minutes: float, runs: pd.DataFrame) -> Finding | None:
    ust = metrics.by_setting(runs).dropna(subset="seconds")
    ust = ust[(ust["method"] == "ust") & (ust["eps"] == 0.1)].sort_values("seconds")
    if ust.empty:
        return None
    run = ust.iloc[0]
    cores, holds = run["ranks"] * run["threads"], bool(run["seconds"] < 60 * minutes)
    text = f"{significant(run['seconds'] / 60)} minutes on {cores:.0f} cores (the paper used 384)."
    undecided = "undecided (on fewer cores than the paper's)" * bool(not holds and cores < 384)
    return Finding(text, {run["graph"]: holds}, _older([run]), open=undecided)


def classifies(accuracy: pd.DataFrame, allowance: float, runs: pd.DataFrame) -> Finding | None:
    chosen = accuracy[accuracy["graph"].isin(runs["graph"]) & accuracy["k"].between(*_MODERATE)]
    texts, holds = [], {}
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
        holds[graph] = behind.empty
    return Finding(" ".join(texts), holds, bool(runs["older"].any())) if texts else None


def stronger_jlt(runs: pd.DataFrame) -> str | None:
    """Not a claim of the paper: what is left of UST's lead against JLT with sign vectors.

    Both are at the paper's finest epsilon. A best run is the fastest of those that tie to two
    decimals, which could decide so close a race.
    """
    pairs = _paired(
        _winner_at(runs, ["ust"], published.UST_EPSILON, "kendall_tau"),
        _winner_at(runs, [f"{name}-signs" for name in JLT], published.JLT_EPSILON, "kendall_tau"),
    )
    if not pairs:
        return None
    taus = {g: (jlt["kendall_tau"], ust["kendall_tau"]) for g, (ust, jlt) in pairs.items()}
    ahead = sum(jlt > ust for jlt, ust in taus.values())
    return (
        f"Beyond the paper: with sign vectors in place of Gaussians, JLT ranks better than UST on "
        f"{ahead} of {len(taus)} graphs{' (from older code)' * _older(_both(pairs))}: "
        + _listed({g: f"{jlt:.3f} against {ust:.3f}" for g, (jlt, ust) in taus.items()})
    )


def unsteady_networkit(runs: pd.DataFrame) -> str | None:
    """How far a busy machine may have moved the verdicts on the speed of the authors' code.

    A tree is the same work at any epsilon. The set-up weighs more in a coarser run, so it cannot
    be why that run is quicker for each tree.
    """
    pairs = _against_jlt(runs, "networkit")
    own = metrics.sequential(runs[runs["method"] == "networkit"])
    slowdowns = {}
    for graph, (best, _) in pairs.items():
        coarser = own[(own["graph"] == graph) & (own["eps"] >= best["eps"])]
        quickest = (coarser["seconds"] / coarser["samples"]).min()
        slowdowns[graph] = best["seconds"] / best["samples"] / quickest
    if not any(slowdown > _UNSTEADY for slowdown in slowdowns.values()):
        return None
    worst = max(slowdowns, key=slowdowns.__getitem__)
    steady = {graph: ratio * slowdowns[graph] for graph, ratio in _speedups(pairs).items()}
    return (
        f"NetworKit's times are unsteady: on {worst}, its best run took "
        f"{significant(slowdowns[worst])}x as long for each tree as a coarser one. At its quickest "
        f"for each tree, it would be {significant(geometric_mean(steady.values()))}x as fast as "
        "JLT (geometric mean): " + _listed({g: f"{significant(x)}x" for g, x in steady.items()})
    )
