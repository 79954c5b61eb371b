"""Solves in a directed system, by GMRES with a Gauss-Seidel sweep.

Omega is not negative and its rows sum to one. So a solution is off by at most the largest entry
of its residual, and the column sums are off by at most that much relatively.
"""

import numpy as np

from ..errors import StalledError
from ..rounding import FEW_ULPS, Intervals
from ..runtime.cores import blas_threads
from ..runtime.jit import Array, kernel, unsigned
from ..system import System

# The vectors that GMRES keeps, and the restarts after which it counts as stalled.
_RESTART, _CYCLES = 20, 15
# Of the column sums, relatively.
_SUMS_TOLERANCE = 1e-8
# By how much a distance's proven error may pass the tolerance, which each of its ends aims for.
_SLACK = 5
# Rounding allows no smaller residual.
_LEAST_RESIDUAL = 1e-14


def column_sums(system: System) -> Intervals:
    sums, residual = DirectedSolver(system, True).solve(np.ones(system.graph.n), _SUMS_TOLERANCE)
    error = residual.max()
    return Intervals(sums / (1 + error), sums, sums / (1 - error) if error < 1 else sums + np.inf)


def pair_forms(system: System, pairs: Array, tolerance: float) -> Array:
    """x is off by at most Omega times the size of its residual, and so by its largest entry."""
    solver, forms, diagonal = DirectedSolver(system), np.empty(len(pairs)), 1 + system.pulls
    for at, (u, v) in enumerate(pairs):
        b = np.zeros(len(diagonal))
        b[u], b[v] = 1, -1
        x, residual = solver.solve(b, max(tolerance / diagonal[[u, v]].min(), _LEAST_RESIDUAL))
        forms[at], allowed = x[u] - x[v], _SLACK * tolerance * (x[u] - x[v])
        error = 2 * residual.max()
        if error > allowed > 0:
            spread, residual = solver.solve(residual, allowed / 8)
            error = spread[u] + spread[v] + 2 * residual.max()
        if not error <= allowed:
            raise StalledError("rounding hides a distance from the iteration")
    return forms


class DirectedSolver:
    """For M, or its transpose."""

    def __init__(self, system: System, transposed: bool = False) -> None:
        graph, self._diagonal = system.graph, system.finite_ground + system.pulls
        self._rows, self._alpha = graph.reversed() if transposed else graph, system.alpha
        # SciPy numbers a strong component after all that it reaches, so one sweep in this order
        # solves an acyclic graph. Any other order would only be slower.
        order = np.argsort(graph.strong_components(), kind="stable")
        self._order = order[::-1].copy() if transposed else order

    def sweep(self, b: Array, x: Array) -> Array:
        """Improve x in place."""
        _sweep(*self._rows.csr, self._alpha, self._diagonal, self._order, b, x)
        return x

    def solve(self, b: Array, residual: float) -> tuple[Array, Array]:
        """Iterate until no entry of b - Mx seems over `residual`. Returns x, and a bound on each of
        those entries that allows for rounding."""
        from scipy.sparse.linalg import LinearOperator, gmres

        arcs, n = self._rows.adjacency(), len(b)

        def times(x: Array) -> Array:
            return self._diagonal * x - self._alpha * (arcs @ x)

        def swept(y: Array) -> Array:
            return self.sweep(np.ascontiguousarray(y), np.zeros(n))

        operator, x = LinearOperator((n, n), lambda y: times(swept(y)), dtype=float), swept(b)
        with blas_threads(1), np.errstate(all="ignore"):
            for _ in range(_CYCLES):
                left = b - times(x)
                if np.abs(left).max() <= residual:
                    bound_residual(*self._rows.csr, self._alpha, self._diagonal, b, x, left)
                    return x, left
                settings = {"atol": residual / 2, "rtol": 0, "restart": _RESTART, "maxiter": 1}
                x += swept(gmres(operator, left, **settings)[0])
        raise StalledError("GMRES did not converge, because of alpha or the weights; use exact")


@kernel
def _sweep(
    indptr: Array,
    indices: Array,
    weights: Array,
    alpha: float,
    diagonal: Array,
    order: Array,
    b: Array,
    x: Array,
) -> None:
    for v in order:
        total = 0.0
        for slot in range(unsigned(indptr[v]), unsigned(indptr[v + 1])):
            total += x[unsigned(indices[slot])] * (weights[slot] if len(weights) else 1.0)
        x[v] = (b[v] + alpha * total) / diagonal[v]


@kernel
def bound_residual(
    indptr: Array,
    indices: Array,
    weights: Array,
    alpha: float,
    diagonal: Array,
    b: Array,
    x: Array,
    bounds: Array,
) -> None:
    """|b - Mx| and its rounding. Kahan's summation keeps that to a few units even at a hub."""
    for v in range(len(x)):
        total = lost = size = 0.0
        for slot in range(unsigned(indptr[v]), unsigned(indptr[v + 1])):
            term = x[unsigned(indices[slot])] * (weights[slot] if len(weights) else 1.0)
            before, step = total, term - lost
            total += step
            lost, size = (total - before) - step, size + abs(term)
        own = diagonal[v] * x[v]
        size = abs(b[v]) + abs(own) + alpha * size
        bounds[v] = abs(b[v] - own + alpha * total) + FEW_ULPS * size
