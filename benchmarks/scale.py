"""The default method on generated graphs as large as the paper's largest."""

from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import numpy as np

import forest_closeness as fc
from analysis import published
from forest_closeness.runtime import memory
from instances.catalogue import lookup
from instances.generators import power_law, road_like

from .findings import FEW, Findings
from .timing import Run, Runs, in_new_process, measure

# A graph at a given scale, and the paper's network that is nearest to it at scale 10.
_KINDS: dict[str, tuple[Callable[[int], partial[fc.Graph]], str]] = {
    "power law": (
        lambda s: partial(power_law, 500_000 * s, 10_100_000 * s, 1),
        "wikipedia_link_fr",
    ),
    "road-like": (lambda s: partial(road_like, 2_400_000 * s, 1), "africa"),
}
_RING, _OFFSETS = 13_400_000, 25


def _row(runs: Runs) -> dict[str, Any]:
    """Each answer has the graph's sizes, and then any errors."""
    sizes, found = runs.answers[0][0], [errors for _, errors in runs.answers]
    errors = {name: median(each[name] for each in found if name in each) for name in found[0]}
    return sizes | {"seconds": runs.time, "peak GB": runs.peak_bytes / 1e9} | errors


def _sizes(graph: fc.Graph, used: str) -> dict[str, Any]:
    return {"vertices": graph.n, "edges": graph.m, "used": used}


def _rank(generate: Callable[[], fc.Graph], rtol: float | None, seed: int) -> Run:
    graph = generate()
    run, seconds, peak = measure("auto", graph, seed, rtol=rtol)
    check = run.facts["accuracy"]["check"]
    errors = {"sampled relative error": check["max_relative_error"]} if check else {}
    return (_sizes(graph, run.facts["method"]), errors), seconds, peak


def growth() -> Findings:
    findings = Findings(
        "auto on large generated graphs",
        "One thread, from a loaded graph. Peak memory is the whole process's, graph included. The "
        "paper's column is its UST at epsilon 0.1 on 16 x 24 cores, on its real network of the "
        "nearest size: the machines, the graphs and the kind of accuracy all differ.",
        rounds=FEW,
    )
    tasks = {
        kind: {scale: in_new_process(_rank, at_scale(scale), None) for scale in (1, 10)}
        for kind, (at_scale, _) in _KINDS.items()
    }
    for kind, runs in findings.run_on_each(tasks).items():
        nearest = _KINDS[kind][1]
        n, m = lookup(nearest).paper_size or []
        theirs = {
            "paper's graph": f"{nearest} ({n:,}; {m:,})",
            "paper s": published.LARGE[nearest][0],
        }
        name = {"generated graph": kind}
        findings.rows += [name | _row(runs[1]), name | _row(runs[10]) | theirs]
    return findings


def proofs() -> Findings:
    findings = Findings(
        "A proof of 5% on large generated graphs",
        "auto with rtol 0.05 on power-law graphs, on one thread. Peak memory is the whole "
        "process's, graph included.",
        rounds=FEW,
    )
    tasks = {s: in_new_process(_rank, _KINDS["power law"][0](s), 0.05) for s in (1, 10)}
    findings.rows += map(_row, findings.run(tasks).values())
    return findings


def _circulant() -> tuple[fc.Graph, float]:
    """Each vertex of a ring is joined to those at 25 fixed distances. The Fourier transform gives
    the eigenvalues, and by symmetry each diagonal entry is the mean of 1 / (1 + eigenvalue)."""
    offsets = 1 + np.random.default_rng(1).choice(_RING // 2 - 1, _OFFSETS, replace=False)
    ring = np.arange(_RING, dtype=np.int32)
    heads = np.concatenate([np.roll(ring, offset) for offset in offsets])
    row = np.zeros(_RING)
    row[offsets] = row[-offsets] = 1
    entry = float(np.mean(1 / (1 + 2 * _OFFSETS - np.fft.fft(row).real)))
    return fc.Graph.from_edges(np.tile(ring, _OFFSETS), heads), entry


def _rank_circulant(method: str, epsilon: float | None, seed: int) -> Run:
    graph, entry = _circulant()
    run, seconds, peak = measure(method, graph, seed, epsilon=epsilon)
    errors = {"max error": float(np.abs(run.values - entry).max())}
    return (_sizes(graph, method), errors), seconds, peak


def largest() -> Findings:
    memory.require(18e9, "a graph of the paper's largest size")
    findings = Findings(
        "No overflow at the paper's largest size",
        "A generated circulant graph, whose diagonal is known in closed form. One thread; "
        "ust-vr at epsilon 0.02.",
        rounds=1,
    )
    settings = {"truncated": None, "ust-vr": 0.02}
    tasks = {name: in_new_process(_rank_circulant, name, eps) for name, eps in settings.items()}
    findings.rows += map(_row, findings.run(tasks).values())
    return findings
