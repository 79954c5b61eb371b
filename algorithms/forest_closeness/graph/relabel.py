"""Renumber vertices, for orders that kernels depend on."""

import numpy as np

from ..runtime.jit import Array, kernel


@kernel
def by_degree(indptr: Array) -> Array:
    """The vertices in ascending order of degree, ties in their own order (a counting sort)."""
    degrees = np.diff(indptr)
    start = np.zeros(degrees.max() + 2, np.int64)
    for degree in degrees:
        start[degree + 1] += 1
    start = np.cumsum(start)
    order = np.empty(len(degrees), np.int32)
    for v, degree in enumerate(degrees):
        order[start[degree]] = v
        start[degree] += 1
    return order


def positions(order: Array) -> Array:
    """The inverse of a permutation: where each vertex stands in `order`."""
    position = np.empty(len(order), np.int32)
    position[order] = np.arange(len(order), dtype=np.int32)
    return position
