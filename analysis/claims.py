"""The paper's claims, each beside our measurement and a verdict computed from the runs.

A verdict rests on the paper's own graphs alone. What other graphs show is given as that.
"""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from instances.catalogue import catalogue

from . import evidence, metrics, published
from .evidence import Finding
from .tables.rendering import Table

VERDICTS = ("reproduced", "partly reproduced", "not reproduced", "undecided", "not run")
_IMPLEMENTATIONS = {"networkit": "With the authors' code", "ust": "With our code"}
_KINDS = ("complex", "road")
_NEARLY = 0.02
Claim = tuple[str, pd.DataFrame, Callable[[pd.DataFrame], Finding | None]]


def table(runs: pd.DataFrame, accuracy: pd.DataFrame) -> Table:
    """The paper's alpha is 1, so other runs say nothing of its claims."""
    runs = runs[runs["alpha"] == 1]
    rows = []
    for claim, chosen, test in _claims(runs, accuracy):
        theirs, others = (chosen[(chosen["role"] == "paper's") == flag] for flag in (True, False))
        finding = test(theirs) if len(theirs) else None
        texts = [finding.text] if finding else []
        for role, own in others[others["role"] != "own"].groupby("role"):
            if elsewhere := test(own):
                texts.append(f"On {role} graphs, which do not count: {elsewhere.text}")
        text = " ".join(texts) or "The runs that this needs are not among the results."
        verdict = _verdict(finding) if finding else "not run"
        rows.append({"the paper's claim": claim, "verdict": verdict, "our measurement": text})
    caption = (
        "A verdict rests on the paper's own graphs alone. A claim on speed is judged twice: with "
        "the authors' code (NetworKit) and with ours. Theirs has no MPI, so those claims are "
        "judged with ours only. JLT is the paper's, as inferred from its Kendall taus."
    )
    papers = runs[runs["role"] == "paper's"]
    notes = filter(None, [evidence.unsteady_networkit(papers), evidence.stronger_jlt(papers)])
    return Table("claims", "Claims", caption, rows, notes=list(notes))


def kind_of(verdict: str) -> str:
    return verdict.partition(" (")[0]


def _verdict(finding: Finding) -> str:
    if finding.open:
        return finding.open
    holds_on = [graph for graph, holds in finding.by_graph.items() if holds]
    count = len(finding.by_graph)
    older = "; from older code" * finding.older
    if len(holds_on) == count if finding.overall is None else finding.overall:
        return f"reproduced (on {count} of the paper's graphs{older})"
    if holds_on and len(holds_on) < count:
        return f"partly reproduced (on {', '.join(holds_on)}: {len(holds_on)} of {count}{older})"
    return f"not reproduced (on {count} of the paper's graphs{older})"


def _claims(runs: pd.DataFrame, accuracy: pd.DataFrame) -> Iterator[Claim]:
    gridded = metrics.within_the_papers_grid(runs)
    of_kind = {kind: gridded[gridded["kind"] == kind] for kind in _KINDS}
    yield "UST reaches the Kendall tau of Table 1 (to two decimals).", gridded, evidence.ust_tau
    yield "JLT has the Kendall tau of Table 1 (within 0.01).", gridded, evidence.jlt_tau
    for kind, own in of_kind.items():
        yield f"On {kind} networks, UST ranks better than JLT.", own, evidence.ranks_better
        factor = published.SPEEDUP_OVER_JLT[kind]
        yield from _twice(
            f"on {kind} networks, UST's best run is faster than JLT's", own, evidence.faster
        )
        yield from _twice(
            f"on {kind} networks, it is on average {factor}x as fast",
            own,
            partial(evidence.mean_speedup, kind),
        )
    yield (
        f"On complex networks, UST at epsilon 0.4 has a lower max error "
        f"({published.UST_MAX_ERROR}) than JLT at 0.1 ({published.JLT_MAX_ERROR}).",
        of_kind["complex"],
        evidence.lower_max_error,
    )
    yield from _twice(
        f"UST at epsilon 0.4 is {published.SPEEDUP_AT_THAT_ERROR}x as fast as JLT-Julia at 0.1",
        of_kind["complex"],
        evidence.coarse_speedup,
    )
    for kind, own in of_kind.items():
        factor = published.SPEEDUP_ON_24_CORES[kind]
        claim = f"24 threads make UST {factor}x as fast on {kind} networks"
        yield from _twice(claim, own, partial(evidence.scales, "threads", 24, factor))
        factor = published.SPEEDUP_ON_16_NODES[kind]
        claim = f"16 MPI ranks make UST {factor}x as fast on large {kind} networks."
        yield claim, own, partial(evidence.scales, "ranks", 16, factor, "ust")
    for graph, minutes in published.LARGEST_IN_MINUTES.items():
        claim = f"UST ranks {graph} at epsilon 0.1 in under {minutes} minutes."
        yield claim, gridded[gridded["graph"] == graph], partial(evidence.in_time, minutes)
    yield from _on_classification(runs[runs["method"] == "classify"], accuracy)


def _twice(
    claim: str, runs: pd.DataFrame, test: Callable[[str, pd.DataFrame], Finding | None]
) -> Iterator[Claim]:
    for method, whose in _IMPLEMENTATIONS.items():
        yield f"{whose}: {claim}.", runs, partial(test, method)


def _on_classification(runs: pd.DataFrame, accuracy: pd.DataFrame) -> Iterator[Claim]:
    parts = runs["graph"].isin([n for n, e in catalogue().items() if e.largest_component_of])
    claim = (
        "On disconnected graphs, group forest closeness consistently gives the most accurate "
        "training set of a moderate size (taken as 200 to 600)."
    )
    yield claim, runs[~parts], partial(evidence.classifies, accuracy, 0.0)
    claim = (
        f"On their largest components it is nearly the most accurate (taken as within {_NEARLY})."
    )
    yield claim, runs[parts], partial(evidence.classifies, accuracy, _NEARLY)
