"""Write a dataset's tables, figures and report into a folder: all of them, or nothing."""

import tempfile
from pathlib import Path

import matplotlib
import seaborn as sns

from . import claims, dataset, report
from .dataset import Dataset
from .figures import pareto
from .figures import reproduced as paper_figures
from .figures.canvas import Drawn
from .tables import beyond, comparison, reproduced

_OURS = {*reproduced.NAMES, *beyond.NAMES, *comparison.NAMES, *paper_figures.NAMES, pareto.NAME}


def draw(data: Dataset, folder: Path) -> None:
    """Tables and figures that these runs no longer allow are removed. Other files stay."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".drawing-", dir=folder) as staging:
        _write(data, Path(staging))
        new = {path.replace(folder / path.name) for path in sorted(Path(staging).iterdir())}
    for old in set(folder.iterdir()) - new:
        if old.stem in _OURS and old.suffix in (".csv", ".md", ".tex", ".pdf", ".png"):
            old.unlink()


def figures(data: Dataset) -> list[Drawn]:
    runs = data.runs()
    drawn = [*pareto.pareto(runs), *paper_figures.all_figures(runs, data.accuracy())]
    for item in drawn if data.alpha != 1 else ():
        item.figure.supylabel(f"alpha = {data.alpha:g}", fontsize="medium")
    return drawn


def _write(data: Dataset, folder: Path) -> None:
    (folder / dataset.FILE).write_text(data.text(), encoding="utf-8")
    runs, accuracy = data.runs(), data.accuracy()
    tables = [
        claims.table(runs, accuracy),
        comparison.summary(runs),
        *reproduced.all_tables(runs, accuracy),
        comparison.by_graph(runs),
        *beyond.all_tables(runs, data.missing),
    ]
    tables = [table for table in tables if table.rows]
    for table in tables:
        table.title += f" (alpha = {data.alpha:g})" * (data.alpha != 1)
        table.write(folder)
    theme = {**sns.axes_style("whitegrid"), **sns.plotting_context("paper", font_scale=1.1)}
    with matplotlib.rc_context(theme | {"text.parse_math": False, "pdf.fonttype": 42}):
        drawn = figures(data)
        for item in drawn:
            item.figure.savefig(folder / f"{item.name}.pdf", metadata={"CreationDate": None})
            item.figure.savefig(folder / f"{item.name}.png", dpi=130)
    report.write(folder, data, tables, drawn)
