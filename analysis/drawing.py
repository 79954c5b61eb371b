"""Write a dataset's tables, figures and report into a folder: all of them, or nothing."""

import re
import tempfile
from pathlib import Path

import matplotlib
import seaborn as sns

from . import claims, dataset, report
from .dataset import Dataset
from .figures import groups, pareto
from .figures import reproduced as paper_figures
from .figures.canvas import Drawn
from .tables import beyond, comparison, group_comparison, reproduced
from .tables.rendering import Table
from .tables.stacking import for_each_machine

_OURS = {*reproduced.NAMES, *beyond.NAMES, *comparison.NAMES, *paper_figures.NAMES, pareto.NAME}
_OURS |= {group_comparison.NAME, groups.NAME}


def draw(data: Dataset, folder: Path) -> None:
    """Tables and figures that these runs no longer allow are removed. Other files stay."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".drawing-", dir=folder) as staging:
        _write(data, Path(staging))
        new = {path.replace(folder / path.name) for path in sorted(Path(staging).iterdir())}
    for old in set(folder.iterdir()) - new:
        name = re.sub(r"-machine\d+$", "", old.stem)
        if name in _OURS and old.suffix in (".csv", ".md", ".tex", ".pdf", ".png"):
            old.unlink()


def figures(data: Dataset) -> list[Drawn]:
    """Each machine has its own. The first of a name keeps it, and the others add their machine."""
    found: dict[str, Drawn] = {}
    parts = data.by_machine()
    for number, part in enumerate(parts.values(), 1):
        runs = part.runs()
        about = [f"alpha = {data.alpha:g}"] * (data.alpha != 1)
        about += (machine := [f"machine {number}"] * (len(parts) > 1))
        theirs = paper_figures.all_figures(runs, part.accuracy())
        for item in [*pareto.pareto(runs), *theirs, *groups.by_k(runs)]:
            if about:
                item.figure.supylabel(", ".join(about), fontsize="medium")
            name = item.name + f"-machine{number}" * (item.name in found)
            found[name] = item._replace(name=name, title=", ".join([item.title, *machine]))
    return sorted(found.values(), key=lambda item: item.name)


def all_tables(data: Dataset) -> list[Table]:
    def of_one_machine(part: Dataset) -> list[Table]:
        runs = part.runs()
        return [
            comparison.summary(runs),
            group_comparison.table(runs),
            *reproduced.all_tables(runs, part.accuracy()),
            comparison.by_graph(runs),
            beyond.beyond_the_paper(runs),
            beyond.certified_on_ranks(runs),
        ]

    runs = data.runs()
    tables = [
        claims.table(data),
        *for_each_machine(data, of_one_machine),
        beyond.instances(runs, data.missing),
        beyond.all_runs(runs, list(data.by_machine())),
    ]
    return [table for table in tables if table.rows]


def _write(data: Dataset, folder: Path) -> None:
    (folder / dataset.FILE).write_text(data.text(), encoding="utf-8")
    tables = all_tables(data)
    for table in tables:
        table.title += f" (alpha = {data.alpha:g})" * (data.alpha != 1)
        table.write(folder)
    theme = {**sns.axes_style("whitegrid"), **sns.plotting_context("paper", font_scale=1.1)}
    with matplotlib.rc_context(
        theme | {"text.parse_math": False, "pdf.fonttype": 42, "axes.titley": 1}
    ):
        drawn = figures(data)
        for item in drawn:
            item.figure.savefig(folder / f"{item.name}.pdf", metadata={"CreationDate": None})
            item.figure.set_layout_engine("none")  # It is laid out now, which is most of the work.
            item.figure.savefig(folder / f"{item.name}.png", dpi=130)
    report.write(folder, data, tables, drawn)
