"""What each subcommand does."""

import argparse
import json
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from ..contract import DEFAULT_RTOL, Parameters, check_integer
from ..errors import WARNING, InputError, InputWarning
from ..graph import SMALL, Graph
from ..measures.closeness import closeness
from ..measures.distances import distance, resistance
from ..measures.edges import edge_distances, edge_resistances
from ..measures.electrical import electrical_closeness
from ..measures.group import group_closeness
from ..readers import read_graph
from ..readers.files import read_pairs
from ..registry import get_method
from ..runtime import mpi
from ..runtime.cores import thread_count
from .output import check_destination, tell, tell_top, write_table
from .precompile import compile_everything
from .saving import check_outputs, save_graph, save_plot
from .scaffold import create_suite


@contextmanager
def _reading(given: argparse.Namespace, quiet: bool = False) -> Iterator[Graph]:
    """What was read is told before long work, so that a wrong reading can be stopped. After short
    work, so that an error stands alone."""
    names = ("weighted", "format", "encoding", "header", "columns", "separator", "bipartite")
    options = {name: vars(given)[name] for name in (*names, "directed")}
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        graph = read_graph(given.graph, **options)
    notes = () if quiet else graph.notes
    _tell_notes(notes if graph.n > SMALL else ())
    yield graph
    _tell_notes(() if graph.n > SMALL else notes)


def _tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(note if note.startswith(WARNING) else f"note: {note}")


def _alpha(given: argparse.Namespace) -> dict[str, Any]:
    """As a keyword, unless it was left out."""
    return {} if given.alpha is None else {"alpha": given.alpha}


def _check_electrical(given: argparse.Namespace) -> None:
    """Refuse the options that `--electrical` has no use for."""
    if not given.electrical:
        return
    for name in ("alpha", "tol", "mpi", "directed"):
        value = vars(given).get(name)
        if value is not None and value is not False:
            raise InputError(f"--{name} does not apply to --electrical")


def rank(given: argparse.Namespace) -> None:
    _check_electrical(given)
    method = given.method or "auto"
    options = _alpha(given) | {
        name: vars(given)[name] for name in ("epsilon", "rtol", "delta", "seed")
    }
    options |= {} if given.electrical else {"tol": given.tol}
    if given.bounds and method == "truncated":
        raise InputError("truncated gives no intervals; use certified or auto")
    if given.bounds and method == "auto" and not (given.epsilon or given.rtol):
        options["rtol"] = DEFAULT_RTOL
    threads = thread_count(given.threads)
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
            check_outputs(given.output, given.plot, given.save_graph, given.graph)
        if comm is not None and given.threads is None:
            threads = mpi.threads_per_rank(comm)
        options |= {"threads": threads, "top": given.top, "progress": leads}
        with _reading(given, quiet=not leads) as graph:
            measure: Any = (
                electrical_closeness if given.electrical else partial(closeness, comm=comm)
            )
            result = measure(graph, method, **options)
    if not leads:
        return
    _tell_notes(result.notes[len(graph.notes) :])
    drawn = "probes" if result.method == "certified" else "forests"
    samples = f", {result.samples:,} {drawn}" if result.samples else ""
    tell(f"method: {result.method}{samples}\naccuracy: {result.accuracy}")
    if result.kirchhoff_index is not None:
        rough = "about " * (result.accuracy.kind != "exact")
        tell(f"Kirchhoff index: {rough}{result.kirchhoff_index:.{4 if rough else 12}g}")
    if result.top:
        tell_top(result.top, result.accuracy.kind == "exact")
    write_table(result.columns(given.bounds), given.output)
    if given.save_graph:
        save_graph(graph, result, given.save_graph)
    if given.plot:
        save_plot(result, given.plot)


def group(given: argparse.Namespace) -> None:
    Parameters(threads=1 if given.threads is None else given.threads, **_alpha(given))
    check_destination(given.output, given.graph)
    options = _alpha(given) | {"method": given.method, "threads": given.threads}
    with _reading(given) as graph:
        chosen = group_closeness(graph, given.k, progress=True, **options)
    _tell_notes(chosen.notes[len(graph.notes) :])
    tell(f"method: {chosen.method}\naccuracy: {chosen.accuracy}")
    write_table(chosen.columns(), given.output)


def distances(given: argparse.Namespace) -> None:
    if len(given.ends) + 2 * (bool(given.pairs) + given.edges) != 2:
        raise InputError("distance takes two vertices, U V, or --pairs FILE, or --edges")
    if not given.edges and (given.bounds or given.rtol is not None):
        raise InputError("--rtol and --bounds apply to --edges; pairs always get about ten digits")
    if given.pairs == given.graph == "-":
        raise InputError("the graph and the pairs cannot both come from standard input")
    _check_electrical(given)
    options = _alpha(given) | ({} if given.rtol is None else {"rtol": given.rtol})
    Parameters(threads=1 if given.threads is None else given.threads, **options)
    check_destination(given.output, given.graph)
    options |= {"threads": given.threads, "progress": True}
    (_of_edges if given.edges else _of_pairs)(given, options)


def _of_edges(given: argparse.Namespace, options: dict[str, Any]) -> None:
    with _reading(given) as graph:
        measure: Any = edge_resistances if given.electrical else edge_distances
        found = measure(graph, **options)
    tell(f"method: {found.method}\naccuracy: {found.accuracy}")
    write_table(found.columns(given.bounds), given.output)


def _of_pairs(given: argparse.Namespace, options: dict[str, Any]) -> None:
    if given.pairs:
        check_destination(given.output, given.pairs, "the list of pairs")
    names, notes = read_pairs(given.pairs) if given.pairs else ([given.ends], [])
    with _reading(given) as graph:
        labels = {str(label): label for label in graph.labels.tolist()}
        pairs = [[labels.get(name, name) for name in pair] for pair in names]
        measure: Any = resistance if given.electrical else distance
        values = measure(graph, pairs, **options)
    _tell_notes(notes)
    sources, targets = np.array(pairs, object).reshape(-1, 2).T
    write_table({"source": sources, "target": targets, "distance": values}, given.output)


def info(given: argparse.Namespace) -> None:
    with _reading(given) as graph:
        pattern = graph.undirected()
        sizes, degrees = np.bincount(pattern.components()), pattern.degrees()
    facts = {
        "vertices": graph.n,
        "edges": pattern.m,
        "components": len(sizes),
        "largest_component": int(sizes.max()),
        "isolated_vertices": int((degrees == 0).sum()),
        "max_degree": int(degrees.max()),
        "weighted": graph.weighted,
    }
    if graph.directed:
        strong = np.bincount(graph.strong_components())
        facts |= {"arcs": graph.m, "strong_components": len(strong)}
        facts["largest_strong_component"] = int(strong.max())
    print(json.dumps(facts))


def compile_ahead(_: argparse.Namespace) -> None:
    tell(f"compiled for this kind of processor, in {compile_everything(tell)}")


def init(given: argparse.Namespace) -> None:
    create_suite(given.folder)
    tell(f"the suite is in {given.folder}; try `make reproduce PROFILE=smoke` there")
