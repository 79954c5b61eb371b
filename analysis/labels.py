"""How methods and graphs are named and drawn, the same in every table and figure."""

from typing import Any, NamedTuple

import pandas as pd

from experiments.tasks.methods import variant_names
from instances.catalogue import catalogue

from .tables.rendering import Gap


class Style(NamedTuple):
    label: str
    colour: str
    marker: str


# Okabe and Ito's palette, with Paul Tol's where that runs out. Markers differ too.
_STYLES = {
    "ust": Style("UST", "#0072B2", "o"),
    "networkit": Style("NetworKit", "#56B4E9", "s"),
    "jlt-cpp": Style("JLT-CPP", "#D55E00", "^"),
    "jlt-julia": Style("JLT-Julia", "#E69F00", "v"),
    "ust-vr": Style("ust-vr", "#009E73", "D"),
    "truncated": Style("truncated", "#CC79A7", "P"),
    "auto": Style("auto", "#332288", "X"),
    "exact": Style("exact", "#000000", "*"),
    "cg": Style("cg", "#777777", "h"),
}
_VARIANT_STYLES = [("#882255", "<"), ("#999933", ">"), ("#44AA99", "p"), ("#661100", "d")]
STRATEGIES = {
    "group forest closeness": ("#0072B2", "o"),
    "top-k forest closeness": ("#56B4E9", "s"),
    "degree": ("#D55E00", "^"),
    "betweenness": ("#E69F00", "v"),
    "personalised PageRank": ("#009E73", "D"),
    "random": ("#777777", "x"),
}
JLT = ["jlt-cpp", "jlt-julia"]
PAPER_METHODS = ["ust", "networkit", *JLT]
KINDS = {"complex": "Complex networks", "road": "Road networks"}


def is_variant(method: str) -> bool:
    return method not in _STYLES


def style(method: str) -> Style:
    if not is_variant(method):
        return _STYLES[method]
    place = sorted({*variant_names(), method}).index(method)
    return Style(f"{method} (variant)", *_VARIANT_STYLES[place % len(_VARIANT_STYLES)])


def in_order(methods: Any) -> list[str]:
    return [m for m in _STYLES if m in set(methods)] + sorted(set(methods) - set(_STYLES))


def origin(graph: str, runs: pd.DataFrame) -> str:
    """Whether a graph is the paper's, and if so whether it has the paper's size."""
    entry, sizes = catalogue()[graph], size(graph, runs)
    if pd.notna(sizes["vertices"]) and entry.differs_from_paper(*map(int, sizes.values())):
        return "paper's, other size"
    return entry.role()


def size(graph: str, runs: pd.DataFrame) -> dict[str, float]:
    return runs.loc[runs["graph"] == graph, ["vertices", "edges"]].max().to_dict()


def titled(graph: str, runs: pd.DataFrame) -> str:
    role = origin(graph, runs)
    return graph if role == "paper's" else f"{graph} ({role})"


def gap(run: pd.Series) -> Gap:
    return Gap(run["status"], f"{run_name(run)}: {run['reason']}")


def run_name(run: pd.Series) -> str:
    """A skip's reason is the same on every graph, so its note need not name one."""
    name = _STYLES[run["method"]].label if run["method"] in _STYLES else run["method"]
    if run["status"] in ("not run", "pending", "stale"):
        return name
    return f"{name} on {run['graph']}" + (f" at epsilon {run['eps']:g}" if run["eps"] > 0 else "")


def measured(runs: pd.DataFrame, column: str) -> Any:
    """The value of the one run in `runs`, a gap if it did not finish, None if there is no run."""
    if runs.empty:
        return None
    run = runs.iloc[0]
    return run[column] if run["status"] == "ok" else gap(run)
