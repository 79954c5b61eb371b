"""What each subcommand does."""

import argparse
import json
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from ..api import closeness
from ..contract import DEFAULT_RTOL, Parameters, check_integer
from ..errors import WARNING, InputError, InputWarning
from ..graph import SMALL, Graph
from ..group import group_closeness
from ..readers import read_graph
from ..registry import get_method
from ..runtime import mpi
from ..runtime.threads import available_threads
from .output import check_destination, tell, tell_top, write_table
from .scaffold import create_suite


@contextmanager
def _reading(given: argparse.Namespace, quiet: bool = False) -> Iterator[Graph]:
    """What was read is told before long work, so that a wrong reading can be stopped. After short
    work, so that an error stands alone."""
    names = ("weighted", "format", "encoding", "header", "columns", "separator", "bipartite")
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        graph = read_graph(given.graph, **{name: vars(given)[name] for name in names})
    notes = () if quiet else graph.notes
    _tell_notes(notes if graph.n > SMALL else ())
    yield graph
    _tell_notes(() if graph.n > SMALL else notes)


def _tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(note if note.startswith(WARNING) else f"note: {note}")


def rank(given: argparse.Namespace) -> None:
    # Of the methods that draw samples, ust-vr is the one that auto would choose.
    method = given.method or "auto"
    method = "ust-vr" if given.mpi and method == "auto" else method
    options = {
        name: vars(given)[name] for name in ("alpha", "epsilon", "rtol", "delta", "seed", "tol")
    }
    if given.bounds and method == "truncated":
        raise InputError("truncated gives no intervals; use certified or auto")
    if given.bounds and method == "auto" and not (given.epsilon or given.rtol):
        options["rtol"] = DEFAULT_RTOL
    threads = given.threads if given.threads is not None else available_threads()
    Parameters(threads=threads, **options)
    get_method(method)
    if given.top is not None:
        check_integer("--top", given.top, 1, 2**63 - 1)
    if given.mpi and given.graph == "-":
        raise InputError("every rank reads the graph, so --mpi needs a file, not standard input")
    comm = mpi.world() if given.mpi else None
    leads = comm is None or comm.rank == 0
    with mpi.abort_on_error(comm):
        if leads:
            check_destination(given.output, given.graph)
        if comm is not None and given.threads is None:
            threads = mpi.threads_per_rank(comm)
        options |= {"threads": threads, "top": given.top, "progress": leads, "comm": comm}
        with _reading(given, quiet=not leads) as graph:
            result = closeness(graph, method, **options)
    if not leads:
        return
    _tell_notes(result.notes[len(graph.notes) :])
    drawn = "probes" if result.method == "certified" else "forests"
    samples = f", {result.samples:,} {drawn}" if result.samples else ""
    tell(f"method: {result.method}{samples}\naccuracy: {result.accuracy}")
    if result.top:
        tell_top(result.top, result.accuracy.kind == "exact")
    write_table(result.columns(given.bounds), given.output)


def group(given: argparse.Namespace) -> None:
    Parameters(alpha=given.alpha, threads=1 if given.threads is None else given.threads)
    check_destination(given.output, given.graph)
    options = {name: vars(given)[name] for name in ("method", "alpha", "threads")}
    with _reading(given) as graph:
        chosen = group_closeness(graph, given.k, progress=True, **options)
    tell(f"method: {chosen.method}\naccuracy: {chosen.accuracy}")
    write_table(chosen.columns(), given.output)


def info(given: argparse.Namespace) -> None:
    with _reading(given) as graph:
        sizes, degrees = np.bincount(graph.components()), graph.degrees()
    facts = {
        "vertices": graph.n,
        "edges": graph.m,
        "components": len(sizes),
        "largest_component": int(sizes.max()),
        "isolated_vertices": int((degrees == 0).sum()),
        "max_degree": int(degrees.max()),
        "weighted": graph.weighted,
    }
    print(json.dumps(facts))


def init(given: argparse.Namespace) -> None:
    create_suite(given.folder)
    tell(f"the suite is in {given.folder}; try `make reproduce PROFILE=smoke` there")
