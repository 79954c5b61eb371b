"""Renumber vertices, for orders that kernels depend on."""

import numpy as np

from ..runtime.jit import Array, kernel


def by_degree(indptr: Array) -> Array:
    """The vertices in ascending order of degree, ties in their own order."""
    degrees = np.diff(indptr)
    start, order = np.r_[0, np.cumsum(np.bincount(degrees))], np.empty(len(degrees), np.int32)
    _counting_sort(degrees, start, order)
    return order


@kernel
def _counting_sort(keys: Array, start: Array, order: Array) -> None:
    for v in range(len(keys)):
        order[start[keys[v]]] = v
        start[keys[v]] += 1


def positions(order: Array) -> Array:
    """The inverse of a permutation: where each vertex stands in `order`."""
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order), dtype=np.int32)
    return position
