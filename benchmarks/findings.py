"""What a benchmark found: its rows, and each target beside the figure measured for it."""

from dataclasses import dataclass, field
from typing import Any

from analysis.tables.rendering import COUNTS, Table, as_printed, decimals
from experiments.store.record import provenance

_FORMATS = {
    **COUNTS,
    **dict.fromkeys(["trees", "forests", "solved", "ties", "places", "misses"], decimals(0)),
    "alpha": as_printed,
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

    def at_least(self, what: str, measured: float, target: float) -> None:
        self._judge(what, measured, f"at least {target:,g}", measured >= target)

    def at_most(self, what: str, measured: float, target: float) -> None:
        self._judge(what, measured, f"at most {target:,g}", measured <= target)

    def _judge(self, what: str, measured: float, target: str, met: bool) -> None:
        shown = f"{measured:,.0f}" if measured >= 1000 else f"{measured:.4g}"
        self.notes.append(f"{what}: {shown} (target: {target}; {'met' if met else 'MISSED'}).")

    def table(self, name: str) -> Table:
        facts = provenance()
        commit = f", commit {facts['commit'][:12]}" if facts["commit"] else ""
        origin = (
            f"From `make bench BENCH={name}` on {facts['cpu']}, {facts['cores']} cores, "
            f"{facts['date'][:10]}{commit}"
            f"{' with uncommitted changes' * bool(facts['uncommitted_changes'])}."
        )
        return Table(name, self.title, self.method, self.rows, _FORMATS, [*self.notes, origin])
