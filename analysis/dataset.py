"""All that a report is drawn from. It is saved beside the report; docs/formats.md has the form."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from forest_closeness import InputError
from forest_closeness.runtime.jit import Array
from instances.catalogue import catalogue

from . import metrics

FORMAT_VERSION = 1
FILE = "data.json"
AXES = ("eps", "alpha", "tol", "k", "threads", "ranks")
_TEXTS = ("method", "graph", "options", "status", "reason", "used", "accuracy")
_NUMBERS = (*AXES, "seed", *metrics.MEDIANS, "vertices", "edges")
_ORIGIN = ("date", "commit", "machine", "versions", "tools")
Row = dict[str, Any]


class Run(NamedTuple):
    """`values` loads its answer, if it has one. Unless `status` is "ok", older code gave it."""

    method: str
    graph: str
    settings: dict[str, Any]
    options: str
    status: str
    reason: str
    record: dict[str, Any]
    values: Callable[[], Array] | None


@dataclass(frozen=True)
class Dataset:
    """The runs of one profile at one alpha, and why each of its other graphs is missing."""

    profile: str
    alpha: float
    rows: list[Row]
    classification: list[Row] = field(default_factory=list)
    missing: dict[str, str] = field(default_factory=dict)

    def runs(self) -> pd.DataFrame:
        """One row for each run, with every column, whatever the runs were."""
        known = [row for row in self.rows if row["graph"] in catalogue()]
        frame = pd.DataFrame(known, columns=[*_TEXTS, *_NUMBERS, "older", *_ORIGIN])
        frame[list(_NUMBERS)] = frame[list(_NUMBERS)].astype(float)
        for column in (*_TEXTS, *_ORIGIN):
            frame[column] = frame[column].astype(object).fillna("").astype(str)
        entries = [catalogue()[graph] for graph in frame["graph"]]
        return frame.assign(
            older=frame["older"].eq(True),
            kind=[entry.kind for entry in entries],
            role=[entry.role() for entry in entries],
        )

    def accuracy(self) -> pd.DataFrame:
        columns = ["graph", "strategy", "k", "accuracy", "deviation"]
        return pd.DataFrame(self.classification, columns=columns).astype({"deviation": float})

    def text(self) -> str:
        """JSON, with a row on each line so that a diff shows what changed."""

        def lines(rows: list[Row]) -> str:
            finite = ({k: None if _is_nan(v) else v for k, v in row.items()} for row in rows)
            return "[\n" + ",\n".join(map(json.dumps, finite)) + "\n]"

        head = {"format": FORMAT_VERSION, "profile": self.profile, "alpha": self.alpha}
        start = json.dumps(head | {"missing": self.missing}, indent=0).removesuffix("\n}")
        return (
            f'{start},\n"rows": {lines(self.rows)},\n'
            f'"classification": {lines(self.classification)}\n}}\n'
        )


def load(folder: Path) -> Dataset | None:
    if not (folder / FILE).exists():
        return None
    try:
        stored = json.loads((folder / FILE).read_bytes())
        if stored.pop("format") <= FORMAT_VERSION:
            return Dataset(**stored)
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{folder / FILE} is damaged; restore or remove it") from None
    raise InputError(f"{folder / FILE} was written by a later version of the suite")


def from_runs(profile: str, alpha: float, runs: list[Run], missing: dict[str, str]) -> Dataset:
    """Errors need a ground truth of the same arrays."""
    truths = {
        run.record["instance"]["checksum"]: run.values
        for run in runs
        if run.method == "truth" and run.values
    }
    rows = []
    for run in runs:
        rows.append(_row(run))
        if run.values and run.method not in metrics.TASKS:
            truth = truths.get(run.record["instance"]["checksum"])
            rows[-1] |= metrics.errors(truth(), run.values()) if truth else {}
    return Dataset(profile, alpha, rows, _classification(runs), missing)


def _is_nan(value: Any) -> bool:
    return isinstance(value, float) and not math.isfinite(value)


def _row(run: Run) -> Row:
    record, about = run.record, run.record.get("instance", {})
    row = {"method": run.method, "graph": run.graph, "options": run.options, **run.settings}
    row |= {"status": "ok" if run.values else run.status, "reason": run.reason}
    row["older"] = bool(run.values) and run.status != "ok"
    row |= {"vertices": about.get("vertices"), "edges": about.get("edges")}
    if not run.values:
        return row
    details = record["details"]
    row |= {
        "seconds": record["seconds"],
        "peak_mb": record["peak_bytes"] / 1e6,
        "samples": record.get("samples"),
        "used": record.get("method"),
        "accuracy": record.get("accuracy", {}).get("kind"),
    }
    if run.method in ("group", "group-dense"):
        row["farness"] = details["farness"][-1]
    if run.method == "truth" and "cg_seconds_per_vertex" in details:
        row["cg_seconds"] = details["cg_seconds_per_vertex"] * about["vertices"]
    return row | _origin(record["provenance"], details)


def _origin(facts: dict[str, Any], details: dict[str, Any]) -> Row:
    commit = facts["commit"][:12] if facts["commit"] else "not a git checkout"
    versions = {"Python": facts["python"], **facts["libraries"]}
    tools = [name for name in ("compiler", "eigen", "julia") if name in details]
    return {
        "date": facts["date"][:10],
        "commit": commit + " with uncommitted changes" * bool(facts["uncommitted_changes"]),
        "machine": f"{facts['cpu']}, {facts['cores']} cores, {facts['system']}",
        "versions": ", ".join(f"{name} {version}" for name, version in versions.items()),
        "tools": ", ".join(f"{name} {details[name]}" for name in tools),
    }


def _classification(runs: list[Run]) -> list[Row]:
    """Accuracy by graph, strategy and k: the mean and deviation over a strategy's trials.

    Runs that differ only in their largest k or threads hold the same trials, which count once.
    """
    trials: dict[tuple[Any, ...], Row] = {}
    for run in sorted(runs, key=lambda run: run.status == "ok"):
        if run.method == "classify" and run.values:
            seen: dict[tuple[str, int], int] = {}
            for row in run.record["details"]["accuracy"]:
                place = row["strategy"], row["k"]
                seen[place] = seen.get(place, 0) + 1
                key = (run.graph, run.settings["seed"], *place, seen[place])
                trials[key] = {"graph": run.graph, **row}
    frame = pd.DataFrame(trials.values(), columns=["graph", "strategy", "k", "accuracy"])
    grouped = frame.groupby(["graph", "strategy", "k"], sort=False)["accuracy"]
    return grouped.agg(accuracy="mean", deviation="std").reset_index().to_dict("records")
