"""One HTML page that needs no network and no other file."""

import base64
from collections import Counter
from pathlib import Path

import jinja2

from experiments.store.outcomes import Outcome
from forest_closeness.runtime.files import atomic_write

from .figures.plots import Drawn
from .tables.rendering import Table


def provenance(outcomes: list[Outcome]) -> Table:
    """One row for each combination of commit, machine and versions that produced a result."""
    counts: Counter[tuple[str, ...]] = Counter()
    for record in (o.record for o in outcomes if o.status == "ok" and o.record):
        facts = record["provenance"]
        commit = facts["commit"][:12] if facts["commit"] else "not a git checkout"
        versions = {"Python": facts["python"], **facts["libraries"]}
        counts[
            facts["date"][:10],
            commit + " with uncommitted changes" * bool(facts["uncommitted_changes"]),
            f"{facts['cpu']}, {facts['cores']} cores, {facts['system']}",
            ", ".join(f"{name} {version}" for name, version in versions.items()),
        ] += 1
    names = ("date", "commit", "machine", "versions")
    rows = [{"runs": n, **dict(zip(names, key, strict=True))} for key, n in sorted(counts.items())]
    tools = {
        f"{name} {o.record['details'][name]}"
        for o in outcomes
        if o.status == "ok" and o.record
        for name in ("julia", "eigen", "compiler")
        if name in o.record["details"]
    }
    notes = ["Competitors: " + ", ".join(sorted(tools)) + "."] if tools else []
    if len({row["machine"] for row in rows}) > 1:
        notes.append("These runs come from different machines, so their times do not compare.")
    caption = "Each run's record, under output/, has the same facts for that run."
    return Table("provenance", "Provenance", caption, rows, {"runs": str}, notes)


def write(
    folder: Path,
    profile: str,
    claims: Table,
    tables: list[Table],
    figures: list[Drawn],
    outcomes: list[Outcome],
) -> None:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = Path(__file__).with_name("report.html.jinja").read_text(encoding="utf-8")
    images = {
        item.name: base64.b64encode((folder / f"{item.name}.png").read_bytes()).decode()
        for item in figures
    }
    page = environment.from_string(template).render(
        profile=profile,
        statuses=Counter(outcome.status for outcome in outcomes).most_common(),
        claims=claims,
        tables=tables,
        figures=figures,
        images=images,
        provenance=provenance(outcomes),
    )
    with atomic_write(folder / "report.html") as file:
        file.write(page + "\n")
