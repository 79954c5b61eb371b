"""What a benchmark found: its rows, and the figures that follow from them."""

from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from analysis import machines, times
from analysis.notation import as_printed, decimals, in_full
from analysis.tables.rendering import COUNTS, Table
from experiments.store.record import provenance

from .timing import Key, Runs, Task, in_rounds

# What `make bench REPETITIONS=` asks for, in place of each benchmark's own number of rounds.
ROUNDS: ContextVar[int | None] = ContextVar("rounds", default=None)
# For a benchmark whose round takes many minutes.
FEW = 3
_FORMATS = {
    **COUNTS,
    **dict.fromkeys(["trees", "forests", "solved", "ties", "places", "misses"], decimals(0)),
    **dict.fromkeys(["misplaced", "truncated misplaced"], decimals(0)),
    **dict.fromkeys(["alpha", "rtol"], as_printed),
    "KT": decimals(4),
}


@dataclass
class Findings:
    title: str
    method: str
    rows: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    rounds: int = times.ENOUGH
    probes: list[float] = field(default_factory=list)

    def run(self, tasks: Mapping[Key, Task]) -> dict[Key, Runs]:
        return in_rounds(tasks, ROUNDS.get() or self.rounds, self.probes)

    def run_on_each(self, tasks: Mapping[str, Mapping[Key, Task]]) -> dict[str, dict[Key, Runs]]:
        """`tasks` has those of each graph. A round goes over all graphs."""
        found = self.run({(g, key): task for g, own in tasks.items() for key, task in own.items()})
        return {graph: {key: found[graph, key] for key in own} for graph, own in tasks.items()}

    def compare_threads(self, tasks: Mapping[str, Mapping[int, Task]], **columns: Any) -> None:
        """A row for each graph, from its task on one thread and on two."""
        for graph, runs in self.run_on_each(tasks).items():
            row = {"graph": graph, **columns, "one thread s": runs[1].time}
            row |= {"two threads s": runs[2].time, "speedup": runs[2].speedup_over(runs[1])}
            self.rows.append(row)

    def column(self, name: str) -> list[Any]:
        return [row[name] for row in self.rows if name in row]

    def state(self, what: str, figure: int | times.Median | None) -> None:
        if figure is not None:
            shown = f"{figure:,}" if isinstance(figure, int) else in_full(figure)
            self.notes.append(f"{what}: {shown}.")

    def state_mean(self, what: str, column: str) -> None:
        self.state(f"{what}, geometric mean", times.geometric_mean(self.column(column)))

    def table(self, name: str) -> Table:
        facts = provenance()
        commit = f", commit {facts['commit'][:12]}" if facts["commit"] else ""
        cores = f"{facts['cores']} core" + "s" * (facts["cores"] > 1)
        origin = (
            f"From `make bench BENCH={name}` on {facts['cpu']}, {cores}, "
            f"{facts['date'][:10]}{commit}"
            f"{' with uncommitted changes' * bool(facts['uncommitted_changes'])}."
        )
        unsteady, evidence = machines.latency_swings(self.probes)
        steadiness = ["The machine was unsteady. " * unsteady + evidence] * bool(self.probes)
        notes = [*self.notes, *steadiness, origin]
        return Table(name, self.title, self.method, self.rows, _FORMATS, notes)
