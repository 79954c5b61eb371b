"""Errors, Kendall's tau, and the summaries over runs that tables, figures and claims share."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.stats import kendalltau

from forest_closeness.runtime.jit import Array
from instances.catalogue import catalogue

from . import published

# The experiments that do not estimate the diagonal.
TASKS = ("truth", "group", "group-dense", "classify")
JLT = ["jlt-cpp", "jlt-julia"]
PAPER_METHODS = ["ust", "networkit", *JLT]
SETTINGS = ["options", "eps", "alpha", "tol", "k", "threads", "ranks"]
ERRORS = ["max_error", "mean_error", "signed_error", "max_relative_error", "kendall_tau"]
MEASURES = ["seconds", *ERRORS, "peak_mb"]
MEDIANS = [*MEASURES, "farness", "cg_seconds", "samples"]


def kendall_tau(truth: Array, estimate: Array) -> float:
    """Tau-b. Many true values tie, so both sides are rounded to 1e-9 first."""
    if len(truth) < 2:
        return math.nan
    return float(kendalltau(truth.round(9), estimate.round(9)).statistic)


def errors(truth: Array, estimate: Array) -> dict[str, float]:
    absolute = np.abs(estimate - truth)
    return {
        "max_error": float(absolute.max()),
        "mean_error": float(absolute.mean()),
        "signed_error": float((estimate - truth).mean()),
        "max_relative_error": float((absolute / truth).max()),
        "kendall_tau": kendall_tau(truth, estimate),
    }


def geometric_mean(values: Iterable[float]) -> float:
    logs = [math.log(value) for value in values]
    return math.exp(sum(logs) / len(logs)) if logs else math.nan


def best_repetitions(runs: pd.DataFrame) -> pd.DataFrame:
    """Of each setting: the current results, or else the older ones, or else the runs without."""
    standing = runs["older"] + 2 * (runs["status"] != "ok")
    keys = [runs[column] for column in ("method", "graph", *SETTINGS)]
    return runs[standing == standing.groupby(keys, dropna=False).transform("min")]


def by_setting(runs: pd.DataFrame) -> pd.DataFrame:
    """One row for each setting, with its repetitions reduced to their medians."""
    keys = ["method", "graph", *SETTINGS]
    others = {column: "first" for column in runs if column not in (*keys, *MEDIANS)}
    grouped = best_repetitions(runs).groupby(keys, dropna=False, as_index=False)
    return grouped.agg(others | dict.fromkeys(MEDIANS, "median"))


def on_one_core(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of the diagonal's methods on one thread and rank."""
    return runs[(runs["threads"] == 1) & (runs["ranks"] == 1) & ~runs["method"].isin(TASKS)]


def sequential(runs: pd.DataFrame) -> pd.DataFrame:
    return by_setting(on_one_core(runs))


def of_the_paper(runs: pd.DataFrame) -> pd.DataFrame:
    """The paper's methods, with an epsilon and no setting that they ignore."""
    plain = runs["eps"].notna() & runs["tol"].isna() & runs["k"].isna()
    return runs[runs["method"].isin(PAPER_METHODS) & plain]


def within_the_papers_grid(runs: pd.DataFrame) -> pd.DataFrame:
    """A finer run than the paper's finest would always be the best, and not the paper's."""
    runs = of_the_paper(runs)
    finest = np.where(runs["method"].isin(JLT), published.JLT_EPSILON, published.UST_EPSILON)
    return runs[runs["eps"] >= finest]


def graphs_of(runs: pd.DataFrame) -> list[str]:
    """In the catalogue's order, complex networks first."""
    names = set(runs["graph"])
    present = [entry for entry in catalogue().values() if entry.name in names]
    return [entry.name for entry in sorted(present, key=lambda entry: entry.kind != "complex")]


def with_families(runs: pd.DataFrame) -> pd.DataFrame:
    """A family is what a mean may be taken over: graphs of one kind and origin. A user's own
    graph is a family of its own."""
    shared = runs["kind"].map({"complex": "Complex", "road": "Road", "labelled": "Labelled"})
    names = shared.astype(str) + " networks (" + runs["role"].astype(str) + ")"
    return runs.assign(family=names.where(runs["role"] != "own", runs["graph"] + " (own)"))


def families_of(runs: pd.DataFrame) -> list[str]:
    """The paper's first, and the user's own last."""
    order = runs.assign(late=(runs["role"] != "paper's") * 1 + (runs["role"] == "own"))
    return list(dict.fromkeys(order.sort_values(["late", "family"])["family"]))


def best_run(runs: pd.DataFrame) -> pd.Series | None:
    """The paper's rule: the highest Kendall tau to two decimals, then the shortest time."""
    scored = runs.dropna(subset="kendall_tau")
    if scored.empty:
        return None
    rounded = scored["kendall_tau"].round(2)
    return scored[rounded == rounded.max()].sort_values("seconds").iloc[0]


def over_graphs(runs: pd.DataFrame) -> pd.DataFrame:
    """By family, method of the paper and epsilon: the geometric mean time, the largest max error
    and the mean of the mean errors. `complete` says that no graph of the family is left out."""
    scored = with_families(sequential(of_the_paper(runs)).dropna(subset="max_error"))
    summary = scored.groupby(["family", "role", "method", "eps"], as_index=False).agg(
        graphs=("graph", "nunique"),
        seconds=("seconds", geometric_mean),
        max_error=("max_error", "max"),
        mean_error=("mean_error", "mean"),
        older=("older", "any"),
    )
    everything = summary["family"].map(scored.groupby("family")["graph"].nunique())
    return summary.assign(complete=summary["graphs"] == everything)


def parallel_speedups(runs: pd.DataFrame, axis: str, method: str = "ust") -> pd.DataFrame:
    """The method on several threads or ranks against the same run on one."""
    own = by_setting(of_the_paper(runs[runs["method"] == method]))
    keys = ["graph", "eps", "ranks" if axis == "threads" else "threads"]
    alone = own.loc[own[axis] == 1, [*keys, "seconds", "older"]]
    paired = own[own[axis] > 1].merge(alone, on=keys, how="left", suffixes=("", "_alone"))
    if axis == "threads":
        paired = paired[paired["ranks"] == 1]
    return paired.assign(
        speedup=paired["seconds_alone"] / paired["seconds"],
        older=paired["older"] | paired["older_alone"].eq(True),
    )


def seconds_at_error(curve: pd.DataFrame, error: float) -> tuple[float, str]:
    """A method's time at this mean error, interpolated in logarithms between its runs.

    Nothing is extrapolated. Below its errors the time is ">" that of its finest run, and above
    them "<" that of its coarsest.
    """
    curve = curve[curve["mean_error"] > 0].sort_values("mean_error")
    if curve.empty or math.isnan(error):
        return math.nan, ""
    if error < curve["mean_error"].iloc[0]:
        return float(curve["seconds"].iloc[0]), ">"
    if error > curve["mean_error"].iloc[-1]:
        return float(curve["seconds"].iloc[-1]), "<"
    xs, ys = np.log(curve["mean_error"]), np.log(curve["seconds"])
    return float(np.exp(np.interp(math.log(error), xs, ys))), ""
