"""From stored runs to data frames: errors, Kendall's tau and speedups."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import kendalltau

from experiments.store.outcomes import Outcome
from experiments.tasks.methods import TASKS
from forest_closeness.runtime.jit import Array
from instances.catalogue import catalogue

SETTINGS = ["eps", "alpha", "tol", "k", "threads", "ranks"]
MEASURES = ["seconds", "max_error", "mean_error", "max_relative_error", "kendall_tau", "peak_mb"]


def kendall_tau(truth: Array, estimate: Array) -> float:
    """Tau-b. Many true values tie, so both sides are rounded to 1e-9 first."""
    return float(kendalltau(truth.round(9), estimate.round(9)).statistic)


def errors(truth: Array, estimate: Array) -> dict[str, float]:
    absolute = np.abs(estimate - truth)
    return {
        "max_error": float(absolute.max()),
        "mean_error": float(absolute.mean()),
        "max_relative_error": float((absolute / truth).max()),
        "kendall_tau": kendall_tau(truth, estimate),
    }


def geometric_mean(values: Iterable[float]) -> float:
    logs = [math.log(value) for value in values]
    return math.exp(sum(logs) / len(logs)) if logs else math.nan


def run_frame(outcomes: list[Outcome]) -> pd.DataFrame:
    """One row for each job. Errors need a ground truth of the same graph and alpha."""
    truths = {
        (o.record["instance"]["checksum"], o.job.settings["alpha"]): o
        for o in outcomes
        if o.job.experiment == "truth" and o.status == "ok" and o.record
    }
    rows = []
    for outcome in outcomes:
        row = _row(outcome)
        truth = truths.get((row.get("checksum"), row["alpha"]))
        if truth and outcome.job.experiment not in TASKS:
            row |= errors(truth.values(), outcome.values())
        rows.append(row)
    frame = pd.DataFrame(rows)
    for column in (*SETTINGS, *MEASURES, "vertices", "edges", "samples", "farness", "cg_seconds"):
        frame[column] = frame[column].astype(float) if column in frame else math.nan
    return frame


def _row(outcome: Outcome) -> dict[str, Any]:
    job, entry = outcome.job, catalogue()[outcome.job.instance]
    row: dict[str, Any] = {
        "method": job.experiment,
        "graph": job.instance,
        "kind": entry.kind,
        "role": entry.role(),
    }
    row |= {**job.settings, "status": outcome.status, "reason": outcome.reason}
    record = outcome.record or {}
    about = record.get("instance", {})
    row |= {"vertices": about.get("vertices"), "edges": about.get("edges")}
    row |= {"used": None, "accuracy": None}
    if outcome.status != "ok":
        return row
    details = record["details"]
    row |= {
        "checksum": about["checksum"],
        "seconds": record["seconds"],
        "peak_mb": record["peak_bytes"] / 1e6,
        "samples": record.get("samples"),
        "used": record.get("method"),
        "accuracy": record.get("accuracy", {}).get("kind"),
        "commit": record["provenance"]["commit"],
        "cpu": record["provenance"]["cpu"],
    }
    if job.experiment in ("group", "group-dense"):
        row["farness"] = details["farness"][-1]
    if job.experiment == "truth" and "cg_seconds_per_vertex" in details:
        row["cg_seconds"] = details["cg_seconds_per_vertex"] * about["vertices"]
    return row


def classification_frame(outcomes: list[Outcome]) -> pd.DataFrame:
    """Accuracy by graph, strategy and k: the mean and deviation over a strategy's trials."""
    rows = [
        {"graph": o.job.instance, **row}
        for o in outcomes
        if o.job.experiment == "classify" and o.status == "ok" and o.record
        if o.job.settings["alpha"] == 1
        for row in o.record["details"]["accuracy"]
    ]
    frame = pd.DataFrame(rows, columns=["graph", "strategy", "k", "accuracy"])
    grouped = frame.groupby(["graph", "strategy", "k"], sort=False)["accuracy"]
    return grouped.agg(accuracy="mean", deviation="std").reset_index()


def in_paper_setting(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs at alpha = 1, with repetitions reduced to their medians.

    A setting counts as measured if one of its repetitions is.
    """
    keys = ["method", "graph", *SETTINGS]
    chosen = runs[runs["alpha"] == 1].sort_values("status", key=lambda s: s != "ok", kind="stable")
    numbers = {column: "median" for column in (*MEASURES, "farness", "cg_seconds", "samples")}
    others = {column: "first" for column in runs if column not in (*keys, *numbers)}
    return chosen.groupby(keys, dropna=False, as_index=False).agg(others | numbers)


def sequential(runs: pd.DataFrame) -> pd.DataFrame:
    """`in_paper_setting`, on one core, and without the runs that are not a diagonal method's."""
    runs = in_paper_setting(runs)
    return runs[(runs["threads"] == 1) & (runs["ranks"] == 1) & ~runs["method"].isin(TASKS)]


def graphs_of(runs: pd.DataFrame) -> list[str]:
    """In the catalogue's order, complex networks first."""
    present = [entry for entry in catalogue().values() if entry.name in set(runs["graph"])]
    return [entry.name for entry in sorted(present, key=lambda entry: entry.kind != "complex")]


def best_run(runs: pd.DataFrame) -> pd.Series | None:
    """The paper's rule: the highest Kendall tau to two decimals, then the shortest time."""
    scored = runs.dropna(subset="kendall_tau")
    if scored.empty:
        return None
    rounded = scored["kendall_tau"].round(2)
    return scored[rounded == rounded.max()].sort_values("seconds").iloc[0]


def over_graphs(runs: pd.DataFrame) -> pd.DataFrame:
    """By kind of graph, method and epsilon: the geometric mean time, the largest max error and
    the mean of the mean errors. `complete` says that no graph of the kind is left out."""
    scored = sequential(runs).dropna(subset=["max_error", "eps"])
    summary = scored.groupby(["kind", "method", "eps"], as_index=False).agg(
        graphs=("graph", "nunique"),
        seconds=("seconds", geometric_mean),
        max_error=("max_error", "max"),
        mean_error=("mean_error", "mean"),
    )
    everything = summary["kind"].map(scored.groupby("kind")["graph"].nunique())
    return summary.assign(complete=summary["graphs"] == everything)


def parallel_speedups(runs: pd.DataFrame, axis: str) -> pd.DataFrame:
    """`ust` on several threads or ranks against the same run on one."""
    ust = in_paper_setting(runs[runs["method"] == "ust"])
    keys = ["graph", "eps", "ranks" if axis == "threads" else "threads"]
    alone = ust.loc[ust[axis] == 1, [*keys, "seconds"]].rename(columns={"seconds": "alone"})
    paired = ust[ust[axis] > 1].merge(alone, on=keys, how="left")
    if axis == "threads":
        paired = paired[paired["ranks"] == 1]
    return paired.assign(speedup=paired["alone"] / paired["seconds"])


def seconds_at_error(curve: pd.DataFrame, error: float) -> float:
    """A method's time at this mean error, interpolated in logarithms. NaN outside its runs."""
    curve = curve.dropna(subset="mean_error").sort_values("mean_error")
    curve = curve[curve["mean_error"] > 0]
    if len(curve) < 2 or not error > 0:
        return math.nan
    xs, ys = np.log(curve["mean_error"]), np.log(curve["seconds"])
    return float(np.exp(np.interp(math.log(error), xs, ys, left=math.nan, right=math.nan)))
