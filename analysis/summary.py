"""What a launch prints when it ends."""

import textwrap
from collections import Counter

from . import claims, labels
from .dataset import Dataset
from .tables import comparison, reproduced
from .tables.rendering import Table

_WIDTH = 100


def tally(verdicts: Table) -> dict[str, int]:
    counts = Counter(claims.kind_of(row["verdict"]) for row in verdicts.rows)
    return {verdict: counts[verdict] for verdict in claims.VERDICTS if counts[verdict]}


def profile_summary(data: Dataset) -> str:
    """The verdicts, and the main table."""
    runs = data.runs()
    verdicts = claims.table(runs, data.accuracy())
    counted = ", ".join(f"{count} {verdict}" for verdict, count in tally(verdicts).items())
    lines = [f"Verdicts on the paper's claims: {counted}"]
    for row in verdicts.rows:
        if row["verdict"] != "not run":
            text = "{verdict}: {the paper's claim}".format(**row)
            lines.append(textwrap.fill(text, _WIDTH, initial_indent="  ", subsequent_indent="    "))
    main = reproduced.ranking(runs)
    main = main if main.rows else reproduced.large_networks(runs)
    if main.rows:
        hidden = ("vertices", "edges", "JLT", "paper UST s", "paper JLT s")
        shown = [column for column in main.columns if column not in hidden]
        lines += ["", main.title, main.text([c for c in shown if not c.endswith(" eps")])]
        lines += _epsilons(main)
    return "\n".join(lines)


def _epsilons(table: Table) -> list[str]:
    """Their columns do not fit on a terminal, but times at unlike epsilons do not compare."""
    parts = []
    for column in (name for name in table.columns if name.endswith(" eps")):
        if used := sorted({row[column] for row in table.rows} - {None}):
            parts.append(column.removesuffix("eps") + " or ".join(f"{eps:g}" for eps in used))
    return [f"Each method's best run, at epsilon: {', '.join(parts)}."] if parts else []


def comparison_summary(data: Dataset, variant: str) -> str:
    """The answer first, then a row for each setting."""
    runs = data.runs()
    table = comparison.summary(runs[~runs["method"].isin(_other_variants(data, variant))])
    shown = [column for column in table.columns if column not in ("variant", "graphs", "KT")]
    graphs = sorted({row["graphs"] for row in table.rows})
    shown += ["graphs"] * (len(graphs) > 1)
    notes = table.all_notes()
    paragraphs = [textwrap.fill(text, _WIDTH) for text in (table.caption, *notes)]
    return "\n\n".join([paragraphs[0], table.text(shown), *paragraphs[1:]])


def _other_variants(data: Dataset, variant: str) -> set[str]:
    return {row["method"] for row in data.rows if labels.is_variant(row["method"])} - {variant}
