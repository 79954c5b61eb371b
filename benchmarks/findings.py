"""What a benchmark found: its rows, and the figures that follow from them."""

from dataclasses import dataclass, field
from typing import Any

from analysis.metrics import geometric_mean
from analysis.tables.rendering import COUNTS, Table, as_printed, decimals, significant
from experiments.store.record import provenance

_FORMATS = {
    **COUNTS,
    **dict.fromkeys(["trees", "forests", "solved", "ties", "places", "misses"], decimals(0)),
    **dict.fromkeys(["alpha", "rtol"], as_printed),
    "KT": decimals(4),
}


@dataclass
class Findings:
    title: str
    method: str
    rows: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def column(self, name: str) -> list[float]:
        return [row[name] for row in self.rows if name in row]

    def state(self, what: str, figure: float) -> None:
        shown = f"{figure:,}" if isinstance(figure, int) else significant(figure)
        self.notes.append(f"{what}: {shown}.")

    def state_mean(self, what: str, column: str) -> None:
        if values := self.column(column):
            self.state(f"{what}, geometric mean", geometric_mean(values))

    def table(self, name: str) -> Table:
        facts = provenance()
        commit = f", commit {facts['commit'][:12]}" if facts["commit"] else ""
        cores = f"{facts['cores']} core" + "s" * (facts["cores"] > 1)
        origin = (
            f"From `make bench BENCH={name}` on {facts['cpu']}, {cores}, "
            f"{facts['date'][:10]}{commit}"
            f"{' with uncommitted changes' * bool(facts['uncommitted_changes'])}."
        )
        return Table(name, self.title, self.method, self.rows, _FORMATS, [*self.notes, origin])
