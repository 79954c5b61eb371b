"""A graph in an order of elimination, with each edge at its earlier end."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..runtime.jit import Array, kernel, unsigned
from ..runtime.prefetch import prefetch
from ..runtime.threads import share
from .csr import Graph

_ROWS_PER_TASK = 1 << 16


class Upper(NamedTuple):
    """The graph in elimination order: j's later neighbours are rows[start[j]:][:length[j]]."""

    start: Array
    length: Array
    rows: Array
    weights: Array


def upper_triangle(graph: Graph, order: Array, position: Array, threads: int) -> Upper:
    """Each row gets the room of all its neighbours, so threads need no counting pass."""
    indptr, indices, weights = graph.csr
    start = np.zeros(graph.n + 1, np.int64)
    np.cumsum(graph.degrees()[order], out=start[1:])
    upper = Upper(
        start, np.empty(graph.n, np.int32), np.empty_like(indices), np.empty_like(weights)
    )

    def work(claimed: Iterator[int], _: Array) -> None:
        for task in claimed:
            first, last = task * _ROWS_PER_TASK, min(graph.n, (task + 1) * _ROWS_PER_TASK)
            _gather(indptr, indices, weights, order, position, first, last, upper)

    share(work, -(-graph.n // _ROWS_PER_TASK), threads)
    return upper


@kernel
def _gather(
    indptr: Array,
    indices: Array,
    weights: Array,
    order: Array,
    position: Array,
    first: int,
    last: int,
    upper: Upper,
) -> None:
    start, count, rows, values = upper
    for j in range(first, last):
        prefetch(indptr, order[min(j + 8, last - 1)])
        soon = order[min(j + 4, last - 1)]
        for slot in range(indptr[soon], min(indptr[soon + 1], indptr[soon] + 64), 16):
            prefetch(indices, slot)
        kept = unsigned(start[j])
        for slot in range(unsigned(indptr[order[j]]), unsigned(indptr[order[j] + 1])):
            i = position[unsigned(indices[slot])]
            rows[kept] = i
            if len(weights):
                values[kept] = weights[slot]
            kept += unsigned(i > j)
        count[j] = kept - unsigned(start[j])


@kernel
def add_laplacian_product(upper: Upper, alpha: float, x: Array, product: Array) -> Array:
    """Add alpha L x to `product`."""
    start, count, rows, weights = upper
    for j in range(len(x)):
        own, total = x[j], product[j]
        for slot in range(unsigned(start[j]), unsigned(start[j] + count[j])):
            i = unsigned(rows[slot])
            flow = (alpha * weights[slot] if len(weights) else alpha) * (own - x[i])
            total += flow
            product[i] -= flow
        product[j] = total
    return product
