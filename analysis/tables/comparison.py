"""A variant beside the baselines, at equal mean absolute error."""

import math
from typing import Any

import pandas as pd

from .. import labels, metrics, times
from ..notation import as_printed, centre, decimals, signed, significant, spread
from .rendering import COUNTS, Gap, Table

NAMES = ("comparison", "variants")
_BASELINES = {"UST": ["ust"], "NetworKit": ["networkit"], "JLT": metrics.JLT, "ust-vr": ["ust-vr"]}
_FORMATS = {"eps": as_printed, "KT": decimals(3), "signed error": signed, **COUNTS}
_RIVAL, _OVER_RIVAL = "fastest as accurate", "speedup over it"
_COUNTED = ("runs", "range of seconds")
_METHOD = (
    "A speedup is the baseline's time at the variant's mean absolute error, interpolated between "
    "the baseline's runs, over the variant's time. Nothing is extrapolated: > and < mark a bound, "
    "where the variant's error is beyond those runs. A signed error far from 0 is a bias."
)
# Errors below this are rounding.
_EXACT = 1e-12


def by_graph(runs: pd.DataFrame) -> Table:
    caption = f"Medians over the repetitions, on one core. {_METHOD}"
    notes = labels.whole_processes(metrics.on_one_core(runs))
    title = "Variants on each graph"
    return Table("variants", title, caption, _rows(runs), _FORMATS, notes, _COUNTED)


def summary(runs: pd.DataFrame) -> Table:
    """One row for each setting of each variant, under one sentence for each variant."""
    settings: dict[tuple[str, str, str], list[dict[str, Any]]] = {}
    for row in _rows(runs):
        settings.setdefault((row["variant"], row["options"], str(row["eps"])), []).append(row)
    rows = [_over_graphs(alike) for alike in settings.values()]
    answers = [_answer(name, rows) for name in dict.fromkeys(row["variant"] for row in rows)]
    notes = [f"Times and speedups are geometric means over the graphs. {_METHOD}"]
    notes += labels.whole_processes(metrics.on_one_core(runs))
    return Table("comparison", "Variants at equal error", " ".join(answers), rows, _FORMATS, notes)


def _rows(runs: pd.DataFrame) -> list[dict[str, Any]]:
    single = labels.with_series(metrics.sequential(runs))
    is_variant = single["method"].map(labels.is_variant).astype(bool)
    others = single[~is_variant].dropna(subset="mean_error")
    tries = labels.with_series(metrics.best_repetitions(metrics.on_one_core(runs)))
    rows = []
    for graph in metrics.graphs_of(single[is_variant]):
        rivals = others[others["graph"] == graph]
        for _, run in single[is_variant & (single["graph"] == graph)].iterrows():
            same = (tries["series"] == run["series"]) & (tries["eps"].fillna(0) == _eps(run))
            seconds = tries.loc[same & (tries["graph"] == graph), "seconds"].dropna()
            options = run["series"].partition(", ")[2]
            row = {"variant": run["method"], "options": options, "eps": run["eps"]}
            row |= labels.graph_columns(graph, runs) | {"runs": len(seconds)}
            rows.append(row | _measures(run, seconds, rivals))
    return rows


def _eps(run: pd.Series) -> float:
    return 0.0 if math.isnan(run["eps"]) else run["eps"]


def _measures(run: pd.Series, seconds: pd.Series, rivals: pd.DataFrame) -> dict[str, Any]:
    if run["status"] != "ok" or not run["time"]:
        return {"seconds": labels.gap(run)}
    row = {"seconds": run["time"]}
    row["range of seconds"] = f"{significant(seconds.min())} to {significant(seconds.max())}"
    row |= {"mean error": run["mean_error"], "mean signed error": run["signed_error"]}
    row["KT"] = run["kendall_tau"]
    for title, methods in _BASELINES.items():
        curves = [rivals[rivals["series"] == labels.name(method)] for method in methods]
        if found := [t for c in curves if (t := metrics.time_at_error(c, run["mean_error"]))]:
            row[f"speedup over {title}"] = times.ratio(min(found, key=float), run["time"])
    as_good = rivals[(rivals["mean_error"] <= max(run["mean_error"], _EXACT))]
    if len(as_good := as_good.dropna(subset="seconds")):
        rival = metrics.fastest(as_good)
        row |= {_RIVAL: rival["series"], _OVER_RIVAL: times.ratio(rival["time"], run["time"])}
    return row | labels.age(pd.concat([rivals, run.to_frame().T]).astype({"older": bool}))


def _over_graphs(rows: list[dict[str, Any]]) -> dict[str, Any]:
    row = {key: rows[0][key] for key in ("variant", "options", "eps")}
    done = [each for each in rows if not isinstance(each["seconds"], Gap)]
    row["graphs"] = len(done)
    if not done:
        return row | {"seconds": rows[0]["seconds"]}
    frame = pd.DataFrame(done)
    row["seconds"] = times.geometric_mean(frame["seconds"])
    row |= frame[["mean error", "mean signed error", "KT"]].mean().to_dict()
    # A mean over fewer graphs than the row names would not compare with its neighbours.
    for column in (f"speedup over {title}" for title in _BASELINES):
        if all(column in each for each in done):
            row[column] = times.geometric_mean(each[column] for each in done)
    if all(_RIVAL in each for each in done):
        row[_RIVAL] = " or ".join(dict.fromkeys(frame[_RIVAL]))
        row[_OVER_RIVAL] = times.geometric_mean(frame[_OVER_RIVAL])
    older = dict.fromkeys(", ".join(each.get(labels.OLDER, "") for each in done).split(", "))
    return row | ({labels.OLDER: ", ".join(filter(None, older))} if any(older) else {})


def _answer(variant: str, rows: list[dict[str, Any]]) -> str:
    own = [row for row in rows if row["variant"] == variant]
    scored = [row for row in own if row.get("speedup over UST") is not None]
    raced = [row for row in own if _OVER_RIVAL in row]
    sentences = []
    if scored:
        best = max(scored, key=lambda row: float(row["speedup over UST"]))
        speedup, setting = best["speedup over UST"], _setting(best)
        at_best = f" at its best setting ({setting})" if len(own) > 1 else ""
        sentences.append(f"{variant} is {_as_fast(speedup, f' as UST at equal error{at_best}')}.")
    if raced:
        best = max(raced, key=lambda row: float(row[_OVER_RIVAL]))
        sentences.append(
            f"Against the fastest other run that is as accurate ({best[_RIVAL]}), {variant} is "
            f"{'at best ' * (len(own) > 1)}{_as_fast(best[_OVER_RIVAL])}."
        )
    return " ".join(sentences) or f"{variant} has no scored result beside a baseline's."


def _as_fast(speedup: times.Median, than: str = "") -> str:
    how = centre(speedup).replace(">", "over").replace("<", "under")
    return f"{how}x as fast{than} ({spread(speedup)})"


def _setting(row: dict[str, Any]) -> str:
    epsilon = "" if math.isnan(row["eps"]) else f"epsilon {row['eps']:g}"
    return ", ".join(filter(None, [row["options"], epsilon])) or "the defaults"
