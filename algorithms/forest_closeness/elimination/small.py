"""The whole inverse for a small graph, in NumPy alone, so that nothing needs compiling."""

from contextlib import nullcontext

import numpy as np
from threadpoolctl import threadpool_limits

from ..graph import Graph
from ..runtime.jit import Array

_LEAF = 64
# Below this, finding the BLAS libraries takes longer than the work.
_THREADED_FROM = 200


def inverse_factors(graph: Graph, alpha: float, excess: Array, threads: int) -> tuple[Array, Array]:
    """Triangular matrices with (diag(excess) + alpha L)^-1 = left' right. Unless the graph is
    directed, they are one."""
    conductances = alpha * graph.adjacency().toarray()
    left = right = np.zeros_like(conductances)
    if graph.directed:
        left = np.zeros_like(conductances)
    with threadpool_limits(threads, "blas") if graph.n > _THREADED_FROM else nullcontext():
        _invert(conductances, excess.copy(), left, right, not graph.directed)
    return left, right


def diagonal_and_sums(
    graph: Graph, alpha: float, excess: Array, threads: int
) -> tuple[Array, Array]:
    """The diagonal and the column sums of that inverse."""
    left, right = inverse_factors(graph, alpha, excess, threads)
    return np.einsum("ij,ij->j", left, right), left.sum(axis=1) @ right


def _invert(conductances: Array, excess: Array, left: Array, right: Array, symmetric: bool) -> None:
    """By halves: the second is eliminated after the first has passed on its fill and excess."""
    if len(excess) <= _LEAF:
        return _invert_leaf(conductances, excess, left, right)
    a, b = slice(len(excess) // 2), slice(len(excess) // 2, None)
    own = excess[a] + conductances[a, b].sum(axis=1)
    _invert(conductances[a, a], own, left[a, a], right[a, a], symmetric)
    inward = conductances[b, a] @ left[a, a].T
    outward = inward if symmetric else conductances[a, b].T @ right[a, a].T
    conductances[b, b] += inward @ outward.T
    passed = excess[b] + inward @ (right[a, a] @ excess[a])
    _invert(conductances[b, b], passed, left[b, b], right[b, b], symmetric)
    right[b, a] = right[b, b] @ (inward @ right[a, a])
    if not symmetric:
        left[b, a] = left[b, b] @ (outward @ left[a, a])


def _invert_leaf(conductances: Array, excess: Array, left: Array, right: Array) -> None:
    size = len(excess)
    # A row holds its conductances, its excess, and then its row of the inverse factor.
    rows = np.hstack([conductances, excess[:, None], np.eye(size)])
    other, roots = np.eye(size), np.empty((size, 1))
    for j in range(size):
        pivot = rows[j, j + 1 : size + 1].sum()
        rows[j + 1 :, j + 1 :] += rows[j + 1 :, j, None] / pivot * rows[j, j + 1 :]
        other[j + 1 :] += rows[j, j + 1 : size, None] / pivot * other[j]
        roots[j] = pivot**0.5
    left[:], right[:] = other / roots, rows[:, size + 1 :] / roots
