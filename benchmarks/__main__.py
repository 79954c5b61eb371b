"""`make bench [BENCH="name ..."] [REPETITIONS=R]`: run benchmarks, and write their tables."""

import argparse
import sys
from collections.abc import Callable

from experiments.store.job import ROOT
from forest_closeness import ForestClosenessError

from . import (
    accuracy,
    certified,
    costs,
    default,
    directed,
    edges,
    electrical,
    exact,
    first_run,
    groups,
    rankings,
    readers,
    regimes,
    scale,
    speed,
)
from .findings import ROUNDS, Findings

BENCHMARKS: dict[str, Callable[[], Findings]] = {
    "rankings": rankings.rankings,
    "ust": speed.same_trees,
    "parallel": speed.parallel,
    "julia": speed.julia_bridges,
    "methods": speed.beyond_the_paper,
    "exact": exact.beside_selinv,
    "exact-threads": exact.on_two_threads,
    "default": default.default,
    "regimes": regimes.regimes,
    "certified": certified.beside_sampling,
    "certified-threads": certified.on_two_threads,
    "intervals": accuracy.intervals,
    "auto": certified.choice,
    "costs": costs.cost_model,
    "top": accuracy.certified_top,
    "groups": groups.groups,
    "groups-threads": groups.on_two_threads,
    "directed": directed.directed,
    "electrical": electrical.electrical,
    "edges": edges.beside_networkit,
    "edges-exact": edges.exact_edges,
    "edges-large": edges.ten_million,
    "grounds": edges.any_ground,
    "readers": readers.readers,
    "first-run": first_run.first_run,
    "scale": scale.growth,
    "proofs": scale.proofs,
    "overflow": scale.largest,
}
FOLDER = ROOT / "plots" / "benchmarks"


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="make bench")
    parser.add_argument("names", nargs="*")
    parser.add_argument("--repetitions", type=int)
    given = parser.parse_args(words)
    names = given.names
    if given.repetitions is not None and given.repetitions < 1:
        parser.error("REPETITIONS must be at least 1")
    ROUNDS.set(given.repetitions)
    if unknown := [name for name in names if name not in BENCHMARKS]:
        known = ", ".join(BENCHMARKS)
        print(f"error: unknown benchmark {unknown[0]!r}; choose from {known}", file=sys.stderr)
        return 2
    FOLDER.mkdir(parents=True, exist_ok=True)
    status = 0
    for name in names or BENCHMARKS:
        print(f"running {name}", file=sys.stderr, flush=True)
        try:
            table = BENCHMARKS[name]().table(name)
        except ForestClosenessError as error:
            print(f"not run: {name}: {error}", file=sys.stderr)
            status = 1
            continue
        table.write(FOLDER, ("csv", "md"))
        print(table.markdown(), flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
