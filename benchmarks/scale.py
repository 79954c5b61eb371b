"""The default method on generated graphs as large as the paper's largest."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import forest_closeness as fc
from analysis import published
from experiments.tasks.measure import Measurement
from forest_closeness.runtime import memory
from instances.catalogue import lookup
from instances.generators import power_law, road_like

from .findings import Findings
from .timing import in_new_process, measure

# A graph at a given scale, and the paper's network that is nearest to it at scale 10.
_KINDS: dict[str, tuple[Callable[[int], partial[fc.Graph]], str]] = {
    "power law": (
        lambda s: partial(power_law, 500_000 * s, 10_100_000 * s, 1),
        "wikipedia_link_fr",
    ),
    "road-like": (lambda s: partial(road_like, 2_400_000 * s, 1), "africa"),
}
_RING, _OFFSETS = 13_400_000, 25


def _sizes(graph: fc.Graph, run: Measurement) -> dict[str, Any]:
    row = {"vertices": graph.n, "edges": graph.m, "used": run.facts["method"]}
    return row | {"seconds": run.seconds, "peak GB": run.peak_bytes / 1e9}


def _rank(generate: Callable[[], fc.Graph]) -> dict[str, Any]:
    graph = generate()
    run = measure("auto", graph)
    check = run.facts["accuracy"]["check"] or {}
    return _sizes(graph, run) | {"sampled relative error": check.get("max_relative_error")}


def growth() -> Findings:
    findings = Findings(
        "auto on large generated graphs",
        "One thread, from a loaded graph. Peak memory is the whole process's, graph included. The "
        "paper's column is its UST at epsilon 0.1 on 16 x 24 cores, on its real network of the "
        "nearest size: the machines, the graphs and the kind of accuracy all differ.",
    )
    for kind, (at_scale, nearest) in _KINDS.items():
        small, large = (in_new_process(_rank, at_scale(scale)) for scale in (1, 10))
        n, m = lookup(nearest).paper_size or []
        theirs = {
            "paper's graph": f"{nearest} ({n:,}; {m:,})",
            "paper s": published.LARGE[nearest][0],
        }
        name = {"generated graph": kind}
        findings.rows += [name | small, name | large | theirs]
        findings.at_most(f"Peak GB, {kind}", large["peak GB"], 12)
        for column, what, target in [("seconds", "Time", 15), ("peak GB", "Memory", 11)]:
            if large["used"] == small["used"]:
                ratio = large[column] / small[column]
                findings.at_most(f"{what} for ten times the edges, {kind}", ratio, target)
    return findings


def _prove(scale: int) -> dict[str, Any]:
    graph = _KINDS["power law"][0](scale)()
    return _sizes(graph, measure("auto", graph, rtol=0.05))


def proofs() -> Findings:
    findings = Findings(
        "A proof of 5% on large generated graphs",
        "auto with rtol 0.05 on power-law graphs, on one thread. Peak memory is the whole "
        "process's, graph included.",
        [in_new_process(_prove, scale) for scale in (1, 10)],
    )
    small, large = findings.rows
    findings.at_most("Peak GB", large["peak GB"], 12)
    findings.at_most("Time for ten times the edges", large["seconds"] / small["seconds"], 15)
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


def _rank_circulant() -> list[dict[str, Any]]:
    graph, entry = _circulant()
    rows = []
    for method, epsilon in [("truncated", None), ("ust-vr", 0.02)]:
        run = measure(method, graph, epsilon=epsilon)
        rows.append(_sizes(graph, run) | {"max error": float(np.abs(run.values - entry).max())})
    return rows


def largest() -> Findings:
    memory.require(18e9, "a graph of the paper's largest size")
    findings = Findings(
        "No overflow at the paper's largest size",
        "A generated circulant graph, whose diagonal is known in closed form. One thread; "
        "ust-vr at epsilon 0.02.",
        in_new_process(_rank_circulant),
    )
    findings.at_most("Largest error", max(findings.column("max error")), 0.005)
    return findings
