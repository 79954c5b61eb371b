"""What each subcommand does."""

import argparse
import json

import numpy as np

from ..api import closeness
from ..contract import Parameters, check_integer
from ..errors import InputError
from ..graph import Graph
from ..group import group_closeness
from ..readers import read_graph
from ..registry import get_method
from ..runtime import mpi
from ..runtime.threads import available_threads
from .output import check_destination, tell, tell_top, write_table
from .scaffold import create_suite


def _read(given: argparse.Namespace) -> Graph:
    options = {name: vars(given)[name] for name in ("weighted", "format", "encoding", "header")}
    return read_graph(given.graph, **options)


def _tell_notes(graph: Graph) -> None:
    for note in graph.notes:
        tell(f"note: {note}")


def rank(given: argparse.Namespace) -> None:
    # Of the methods that draw samples, ust-vr is the one that auto would choose.
    method = given.method or "auto"
    method = "ust-vr" if given.mpi and method == "auto" else method
    options = {name: vars(given)[name] for name in ("alpha", "epsilon", "delta", "seed", "tol")}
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
        graph = _read(given)
        result = closeness(
            graph, method, threads=threads, top=given.top, progress=leads, comm=comm, **options
        )
    if not leads:
        return
    _tell_notes(graph)
    if method == "truncated" and given.epsilon:
        tell("note: truncated does not use --epsilon; the method auto would guarantee it")
    samples = f", {result.samples:,} forests" if result.samples else ""
    tell(f"method: {result.method}{samples}\naccuracy: {result.accuracy}")
    if result.top:
        tell_top(result.top, result.accuracy.kind == "exact")
    write_table(result.columns(), given.output)


def group(given: argparse.Namespace) -> None:
    Parameters(alpha=given.alpha, threads=1 if given.threads is None else given.threads)
    check_destination(given.output, given.graph)
    graph = _read(given)
    options = {name: vars(given)[name] for name in ("method", "alpha", "threads")}
    chosen = group_closeness(graph, given.k, progress=True, **options)
    _tell_notes(graph)
    tell(f"method: {chosen.method}\naccuracy: {chosen.accuracy}")
    write_table(chosen.columns(), given.output)


def info(given: argparse.Namespace) -> None:
    graph = _read(given)
    _tell_notes(graph)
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
