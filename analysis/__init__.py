"""Metrics, tables, figures and the report. It reads run records and runs no algorithm."""

from pathlib import Path

from experiments.store.outcomes import Outcome


def draw_all(profile: str, outcomes: list[Outcome], missing: dict[str, str], folder: Path) -> None:
    """Write every table and figure that these runs allow, and remove those that they do not."""
    from . import claims, metrics, report
    from .figures import plots as figures
    from .tables import beyond as tables
    from .tables import reproduced as paper_tables

    runs = metrics.run_frame(outcomes)
    accuracy = metrics.classification_frame(outcomes)
    made = [
        *paper_tables.all_tables(runs, accuracy),
        *tables.all_tables(runs, missing),
    ]
    folder.mkdir(parents=True, exist_ok=True)
    for pattern in ("*.csv", "*.md", "*.tex", "*.pdf", "*.png", "report.html"):
        for old in folder.glob(pattern):
            if old.stem in (*paper_tables.NAMES, *tables.NAMES, *figures.NAMES, "claims", "report"):
                old.unlink()
    verdicts = claims.table(runs, accuracy)
    for table in (verdicts, *made):
        table.write(folder)
    drawn = figures.draw(runs, accuracy, folder)
    report.write(folder, profile, verdicts, [t for t in made if t.name != "runs"], drawn, outcomes)
