"""The whole inverse for a small graph, in NumPy alone, so that nothing needs compiling."""

import math
from contextlib import nullcontext

import numpy as np

from ..contract import Parameters
from ..rounding import EPS
from ..runtime.cores import blas_threads
from ..runtime.jit import Array
from ..system import System

# Rows of a block that is eliminated row by row, where halving it would no longer pay.
_LEAF = 64
# This keeps the pairs' columns to a few megabytes.
_PAIRS_AT_ONCE = 1024
# Below this many vertices, setting BLAS's threads is not worth its time.
_THREADED_FROM = 200


class DenseFactor:
    """As `Factor`, from triangular matrices with M^-1 = left' right. Unless
    the graph is directed, they are one."""

    def __init__(self, system: System, parameters: Parameters) -> None:
        graph, ground = system.graph, np.full(system.graph.n, system.finite_ground)
        conductances = system.alpha * graph.adjacency().toarray()
        self._left = self._right = np.zeros_like(conductances)
        if graph.directed:
            self._left = np.zeros_like(conductances)
        with blas_threads(parameters.threads) if graph.n > _THREADED_FROM else nullcontext():
            _invert(conductances, ground, self._left, self._right, not graph.directed)

    def solve(self, vector: Array, transposed: bool = False) -> Array:
        first, second = (self._left, self._right) if transposed else (self._right, self._left)
        return (first @ vector) @ second

    def pair_forms(self, pairs: Array, sized: bool = False) -> Array:
        def of(u: Array, v: Array) -> Array:
            left, right = (side[:, u] - side[:, v] for side in (self._left, self._right))
            if not sized:
                return np.einsum("ij,ij->j", left, right)
            lefts, rights = (side[:, u] + side[:, v] for side in (self._left, self._right))
            return (np.abs(left) * rights + lefts * (np.abs(right) + EPS * rights)).sum(axis=0)

        parts = np.array_split(pairs, math.ceil(len(pairs) / _PAIRS_AT_ONCE))
        return np.concatenate([of(*part.T) for part in parts])

    def into_inverse_diagonal(self) -> Array:
        return np.einsum("ij,ij->j", self._left, self._right)

    def into_inverse_entries(self, pairs: Array) -> tuple[Array, Array]:
        inverse, (u, v) = self.inverse(), pairs.T
        return inverse.diagonal(), inverse[u, v] + inverse[v, u]

    def inverse(self) -> Array:
        return self._left.T @ self._right


def _invert(conductances: Array, ground: Array, left: Array, right: Array, symmetric: bool) -> None:
    """By halves: the second is eliminated after the first has passed on its fill and ground."""
    if len(ground) <= _LEAF:
        return _invert_leaf(conductances, ground, left, right)
    a, b = slice(len(ground) // 2), slice(len(ground) // 2, None)
    own = ground[a] + conductances[a, b].sum(axis=1)
    _invert(conductances[a, a], own, left[a, a], right[a, a], symmetric)
    inward = conductances[b, a] @ left[a, a].T
    outward = inward if symmetric else conductances[a, b].T @ right[a, a].T
    conductances[b, b] += inward @ outward.T
    passed = ground[b] + inward @ (right[a, a] @ ground[a])
    _invert(conductances[b, b], passed, left[b, b], right[b, b], symmetric)
    right[b, a] = right[b, b] @ (inward @ right[a, a])
    if not symmetric:
        left[b, a] = left[b, b] @ (outward @ left[a, a])


def _invert_leaf(conductances: Array, ground: Array, left: Array, right: Array) -> None:
    size = len(ground)
    # A row holds its conductances, its ground, and then its row of the inverse factor.
    rows = np.hstack([conductances, ground[:, None], np.eye(size)])
    other, roots = np.eye(size), np.empty((size, 1))
    for j in range(size):
        pivot = rows[j, j + 1 : size + 1].sum()
        rows[j + 1 :, j + 1 :] += rows[j + 1 :, j, None] / pivot * rows[j, j + 1 :]
        other[j + 1 :] += rows[j, j + 1 : size, None] / pivot * other[j]
        roots[j] = pivot**0.5
    left[:], right[:] = other / roots, rows[:, size + 1 :] / roots
