"""The table from which a random walk draws its next step."""

from typing import NamedTuple

import numpy as np

from ..graph import Graph
from ..runtime.jit import Array, kernel


class Arrows(NamedTuple):
    """Vertex v steps to a neighbour with weight alpha w, and to the root (n) with weight 1.

    v owns the slots start[v]..start[v+1] of `target`. Where all those weights are equal, a
    uniform slot is the draw, and `threshold` and `alias` are empty. Otherwise they form
    Walker's alias table: a slot yields its target if a random 64-bit number is below its
    threshold, and its alias if not.
    """

    start: Array
    target: Array
    threshold: Array
    alias: Array


def arrow_table(graph: Graph, alpha: float, order: Array, position: Array) -> Arrows:
    """The table of `graph`, with vertex order[i] renamed i."""
    indptr, indices, weights = graph.csr
    start, target = _targets(indptr, indices, order, position)
    if np.all(alpha * weights == 1) if graph.weighted else alpha == 1:
        return Arrows(start, target, np.empty(0, np.uint64), np.empty(0, np.uint32))
    return Arrows(start, target, *_alias_tables(indptr, weights, alpha, order, start, target))


@kernel
def _targets(indptr: Array, indices: Array, order: Array, position: Array) -> tuple[Array, Array]:
    n = len(order)
    start = np.empty(n + 1, np.uint64)
    target = np.empty(len(indices) + n, np.uint32)
    slot = 0
    for i, v in enumerate(order):
        start[i] = slot
        for u in indices[indptr[v] : indptr[v + 1]]:
            target[slot] = position[u]
            slot += 1
        target[slot] = n
        slot += 1
    start[n] = slot
    return start, target


@kernel
def _alias_tables(
    indptr: Array, weights: Array, alpha: float, order: Array, start: Array, target: Array
) -> tuple[Array, Array]:
    """Vose's construction: each slot with less than the mean mass is topped up by a larger one."""
    threshold = np.zeros(len(target), np.uint64)
    alias = target.copy()
    widest = np.diff(indptr).max() + 1
    mass = np.empty(widest)
    light = np.empty(widest, np.int64)
    heavy = np.empty(widest, np.int64)
    for i, v in enumerate(order):
        first, degree = np.int64(start[i]), indptr[v + 1] - indptr[v]
        total = mass[degree] = 1.0
        for k in range(degree):
            mass[k] = alpha * weights[indptr[v] + k] if len(weights) else alpha
            total += mass[k]
        lights = heavies = 0
        for k in range(degree + 1):
            mass[k] *= (degree + 1) / total
            if mass[k] < 1:
                light[lights] = k
                lights += 1
            else:
                heavy[heavies] = k
                heavies += 1
        while lights and heavies:
            taker, giver = light[lights - 1], heavy[heavies - 1]
            threshold[first + taker] = np.uint64(mass[taker] * 2.0**64)
            alias[first + taker] = target[first + giver]
            mass[giver] = (mass[giver] - 1) + mass[taker]
            if mass[giver] < 1:
                light[lights - 1] = giver
                heavies -= 1
            else:
                lights -= 1
    return threshold, alias
