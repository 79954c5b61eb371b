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
from .timing import REPETITION, in_new_process, measure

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
        f"nearest size: the machines, the graphs and the kind of accuracy all differ. {REPETITION}",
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
    return findings


def _prove(scale: int) -> dict[str, Any]:
    graph = _KINDS["power law"][0](scale)()
    return _sizes(graph, measure("auto", graph, rtol=0.05))


def proofs() -> Findings:
    return Findings(
        "A proof of 5% on large generated graphs",
        "auto with rtol 0.05 on power-law graphs, on one thread. Peak memory is the whole "
        f"process's, graph included. {REPETITION}",
        [in_new_process(_prove, scale) for scale in (1, 10)],
    )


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
    return Findings(
        "No overflow at the paper's largest size",
        "A generated circulant graph, whose diagonal is known in closed form. One thread; "
        "ust-vr at epsilon 0.02. A time is from one run.",
        in_new_process(_rank_circulant),
    )
