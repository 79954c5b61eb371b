"""One HTML page that needs no network and no other file."""

import base64
from pathlib import Path

import jinja2
import pandas as pd

from . import claims, labels, machines, metrics
from .dataset import Dataset
from .figures.canvas import Drawn
from .notation import HOW_TO_READ
from .summary import tally
from .tables.rendering import Table, header

_ORIGIN = ["date", "commit", "machine", "versions"]


def provenance(runs: pd.DataFrame) -> Table:
    """One row for each combination of commit, machine and versions that produced a result."""
    done = runs[runs["status"] == "ok"]
    rows = done.groupby(_ORIGIN).size().rename("runs").reset_index().to_dict("records")
    tools = sorted(set(done["tools"]) - {""})
    notes = [f"Competitors: {', '.join(tools)}."] if tools else []
    caption = "Each run's record, under output/, has the same facts for that run."
    return Table("provenance", "Provenance", caption, rows, {"runs": str}, notes)


def _coverage(data: Dataset, runs: pd.DataFrame) -> dict[str, object]:
    """What was run and what was not."""
    done, undone = runs[runs["status"] == "ok"], runs[runs["status"] != "ok"]
    roles = pd.Series([labels.origin(graph, runs) for graph in metrics.graphs_of(done)])
    gaps = [
        (status, len(own), ", ".join(map(labels.name, labels.in_order(own["method"]))))
        for status, own in undone.groupby("status")
    ]
    reasons = undone.groupby(["status", "method", "reason"]).size()
    return {
        "done": len(done),
        "total": len(runs),
        "roles": roles.value_counts().to_dict(),
        "machines": [
            (name, *machines.steadiness(part.runs())) for name, part in data.by_machine().items()
        ],
        "gaps": gaps,
        "reasons": [(n, s, labels.name(method), why) for (s, method, why), n in reasons.items()],
        "missing": data.missing,
        "older": int(done["older"].sum()),
    }


def write(folder: Path, data: Dataset, tables: list[Table], figures: list[Drawn]) -> None:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = Path(__file__).with_name("report.html.jinja").read_text(encoding="utf-8")
    images = {
        item.name: base64.b64encode((folder / f"{item.name}.png").read_bytes()).decode()
        for item in figures
    }
    runs, by_name = data.runs(), {table.name: table for table in tables}
    verdicts = by_name.pop("claims")
    by_name.pop("runs", None)
    page = environment.from_string(template).render(
        data=data,
        coverage=_coverage(data, runs),
        tally=tally(verdicts),
        claims=verdicts,
        kind_of=claims.kind_of,
        header=header,
        how_to_read=HOW_TO_READ,
        comparisons=[by_name.pop(n) for n in ("comparison", "group-variants") if n in by_name],
        tables=by_name.values(),
        pareto=[item for item in figures if item.name.startswith("pareto")],
        figures=[item for item in figures if not item.name.startswith("pareto")],
        images=images,
        provenance=provenance(runs),
    )
    (folder / "report.html").write_text(page + "\n", encoding="utf-8")
