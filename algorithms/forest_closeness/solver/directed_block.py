"""Diagonal entries of a directed system, sixteen at once, by BiCGSTAB with a Gauss-Seidel sweep.

Row v of the inverse, times the ground, sums to one. So an entry is off by at most the largest
residual over its vertex's ground.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..contract import Parameters
from ..errors import StalledError
from ..rounding import FEW_ULPS, Intervals
from ..runtime import memory, mpi
from ..runtime.cores import blas_threads
from ..runtime.jit import Array, kernel, unsigned
from ..runtime.lanes import LANES, aligned_zeros, load, store, wide
from ..system import System
from .directed import bound_residual

# A round begins afresh from the true residual. It has at most this many steps, and the iteration
# has stalled after this many rounds.
_STEPS, _ROUNDS = 40, 10
# Rounding allows no smaller bound on a residual.
_NARROWEST = 64 * FEW_ULPS
# Those of the iteration, each of sixteen lanes.
_VECTORS = 6


class DirectedEntries(NamedTuple):
    """As `Entries`, but without shares."""

    system: System
    parameters: Parameters

    def rests(self, vertices: Array, relative: Array, title: str) -> Intervals:
        asked, least = self.parameters, 1 / (1 + self.system.pulls[vertices])
        sharing = (asked.threads, title if asked.progress else None, asked.comm)
        return entry_bounds(self.system, vertices, relative * least, *sharing)


def entry_bounds(
    system: System, vertices: Array, widths: Array, threads: int, title: str | None, comm: Any
) -> Intervals:
    """Within these absolute widths, as far as rounding allows."""
    n, found = system.graph.n, np.zeros((2, len(vertices)))
    each = _VECTORS * LANES * 8 * n
    memory.require(each, "the directed solver", "use the method ust-vr")
    threads = max(1, min(threads, memory.available_bytes() // 2 // each))

    def work(claimed: Iterator[int], stop: Array) -> None:
        vectors = aligned_zeros((_VECTORS, n), np.float64)
        for task in claimed:
            part = slice(task * LANES, (task + 1) * LANES)
            errors = np.maximum(widths[part] / 2, _NARROWEST)
            with np.errstate(all="ignore"):
                found[:, part] = _solve(system, vertices[part], errors, vectors, stop)

    with blas_threads(1):
        mpi.share(work, -(-len(vertices) // LANES), threads, title, comm)
    return Intervals.around(*mpi.add_up(found, comm))


def _solve(system: System, vertices: Array, allowed: Array, vectors: Array, stop: Array) -> Array:
    """Returns the entries and their errors. The sweep is the right preconditioner."""
    x, r, p, v, t, swept = vectors
    diagonal, lanes = system.finite_ground + system.pulls, range(len(vertices))
    rows = (*system.graph.csr, system.alpha, diagonal)
    shadow = 1 + np.random.default_rng(0).random(len(diagonal))
    found, aims = np.zeros((2, len(vertices))), np.resize(allowed, LANES) ** 2
    x[:] = r[:] = 0
    r[vertices, lanes] = 1

    def ratio(above: Array, below: Array) -> Array:
        return np.nan_to_num(above / below, nan=0, posinf=0, neginf=0) * active

    for _ in range(_ROUNDS):
        p[:], active, rho = r, True, shadow @ r
        for _ in range(_STEPS):
            _sweep(*rows, p, swept, v)
            step = ratio(rho, shadow @ v)
            _advance(x, r, swept, v, step)
            omega = ratio(*_sweep(*rows, r, swept, t))
            active = _advance(x, r, swept, t, omega) > aims
            if stop[0] or not active.any():
                break
            old, rho = rho, shadow @ r
            _turn(p, r, v, omega, ratio(rho * step, old * omega))
        for lane, vertex in enumerate(vertices):
            b, own, residual = np.zeros(len(x)), x[:, lane].copy(), np.empty(len(x))
            b[vertex] = 1
            bound_residual(*rows, b, own, residual)
            found[:, lane] = own[vertex], (residual / system.finite_ground).max()
        if stop[0] or (found[1] <= allowed).all():
            return found
        r[:] = system.alpha * (system.graph.adjacency() @ x) - diagonal[:, None] * x
        r[vertices, lanes] += 1
        aims /= 4
    raise StalledError("BiCGSTAB did not converge, because of alpha or the weights; use exact")


@kernel
def _sweep(
    indptr: Array,
    indices: Array,
    weights: Array,
    alpha: float,
    diagonal: Array,
    b: Array,
    x: Array,
    product: Array,
) -> tuple[Array, Array]:
    """Solve the lower triangle for x, and then product = Mx, which only the upper one adds to.
    Returns product.b and product.product."""
    for j in range(len(diagonal)):
        pulled = wide(0.0)
        for slot in range(unsigned(indptr[j]), unsigned(indptr[j + 1])):
            if indices[slot] > j:
                break
            pulled = pulled + load(x, indices[slot]) * (weights[slot] if len(weights) else 1.0)
        store(x, j, (load(b, j) + pulled * alpha) * (1 / diagonal[j]))
    mixed, squares = wide(0.0), wide(0.0)
    for j in range(len(diagonal)):
        pulled = wide(0.0)
        for slot in range(indptr[j + 1] - 1, indptr[j] - 1, -1):
            if indices[slot] < j:
                break
            pulled = pulled + load(x, indices[slot]) * (weights[slot] if len(weights) else 1.0)
        value = load(b, j) - pulled * alpha
        store(product, j, value)
        mixed, squares = mixed + value * load(b, j), squares + value * value
    sums = np.empty((2, LANES))
    store(sums, 0, mixed)
    store(sums, 1, squares)
    return sums[0], sums[1]


@kernel
def _advance(x: Array, r: Array, direction: Array, product: Array, steps: Array) -> Array:
    """Returns r.r."""
    step, squares, sums = load(steps, 0), wide(0.0), np.empty(LANES)
    for j in range(len(x)):
        store(x, j, load(x, j) + step * load(direction, j))
        residual = load(r, j) - step * load(product, j)
        store(r, j, residual)
        squares = squares + residual * residual
    store(sums, 0, squares)
    return sums


@kernel
def _turn(p: Array, r: Array, v: Array, omega: Array, beta: Array) -> None:
    for j in range(len(p)):
        store(p, j, load(r, j) + load(beta, 0) * (load(p, j) - load(omega, 0) * load(v, j)))
