"""M by exact products with Omega: from its dense matrix, or from the sparse factorisation."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.blas import dtpsv

from ..contract import Parameters
from ..elimination.factor import Factor
from ..elimination.small import inverse_factors
from ..elimination.symbolic import Plan
from ..graph import Graph
from ..runtime.jit import Array
from .grounded import SHIFT, split_diagonal

# Beyond this many entries, filling the memory takes as long as the solves that it saves.
_MOST_KEPT = 1 << 22


class Direct:
    """With F the inverse for the first vertex alone, and the later vertices S,
    M = F - F_S (F_SS)^-1 F_S'. Only the Cholesky factor of F_SS is kept, so a product with M costs
    two with Omega. If the vectors u fit, they are kept too, and a column costs one."""

    exact, width, dtype = True, 1, np.float64

    def __init__(self, diagonal: Array, squares: Array, omega: Callable[[Array], Array]) -> None:
        self.diagonal, self.squares, self._omega = diagonal, squares, omega
        self._later = np.empty(0, np.intp)
        # For each vertex that may be chosen next: its row of the Cholesky factor.
        self._rows: dict[int, Array] = {}

    @classmethod
    def dense(cls, graph: Graph, parameters: Parameters) -> "Direct":
        factor, _ = inverse_factors(graph, parameters.alpha, np.ones(graph.n), parameters.threads)
        omega = factor.T @ factor

        def times(vector: Array) -> Array:
            used = np.flatnonzero(vector)
            return vector[used] @ omega[used] if 4 * len(used) < graph.n else omega @ vector

        return cls(omega.diagonal().copy(), np.einsum("ij,ij->i", omega, omega), times)

    @classmethod
    def factored(cls, plan: Plan, parameters: Parameters, with_squares: bool) -> "Direct":
        diagonal = Factor(plan, parameters, SHIFT if with_squares else 1.0).into_inverse_diagonal()
        return cls(*split_diagonal(diagonal), Factor(plan, parameters).solve)

    def most_central(self) -> int:
        return int(np.argmax(self.diagonal <= self.diagonal.min() * (1 + 1e-11)))

    def ground_first(self, v: int, capacity: int) -> tuple[Array, Array]:
        self._first, self._cholesky = v, np.empty(capacity * (capacity - 1) // 2)
        fits = capacity * len(self.diagonal) <= _MOST_KEPT
        self._kept = np.empty((capacity * fits, len(self.diagonal) + 1))
        column = self._omega(self._unit(v)[:-1])
        return column, self._omega(column)

    def columns(self, vertices: list[int], out: list[Array]) -> None:
        for v, target in zip(vertices, out, strict=True):
            unit, count = self._unit(v), len(self._later)
            if not count or not len(self._kept):
                self._rows[v] = self._times(unit, target)
                continue
            self._rows[v] = self._kept[:count, v].copy()
            unit[self._later] -= dtpsv(count, self._cholesky, self._rows[v])
            target[:] = self._first_times(unit)

    def times(self, vectors: list[Array], out: list[Array]) -> None:
        for vector, target in zip(vectors, out, strict=True):
            self._times(vector, target)

    def update(self, changes: list[tuple[Array, float, float]], chosen: Array) -> None:
        for pair, a, b in changes:
            pair -= np.array([[a, 0], [b, a]]) @ chosen

    def ground(self, v: int, u: Array, others: list[int]) -> None:
        count = len(self._later)
        self._cholesky[count * (count + 1) // 2 :][: count + 1] = np.r_[self._rows[v], u[v]]
        self._later = np.append(self._later, v)
        self._kept[count : count + 1] = u
        self._rows = {other: np.r_[self._rows[other], u[other]] for other in others}

    def _unit(self, v: int) -> Array:
        unit = np.zeros(len(self.diagonal) + 1)
        unit[v] = 1
        return unit

    def _times(self, vector: Array, product: Array) -> Array:
        """Returns the vector's coordinates in the Cholesky factor."""
        product[:] = self._first_times(vector)
        coordinates, count = product[self._later], len(self._later)
        if count:
            # The factor's rows, one after another, are BLAS's packed upper triangle.
            coordinates, currents = dtpsv(count, self._cholesky, coordinates, trans=1), 0 * vector
            currents[self._later] = dtpsv(count, self._cholesky, coordinates)
            product -= self._first_times(currents)
        return coordinates

    def _first_times(self, vector: Array) -> Array:
        """Draw the current off at the first vertex, and measure potentials against that."""
        balanced = vector[:-1].copy()
        balanced[self._first] -= vector.sum()
        potentials = np.append(self._omega(balanced), 0)
        potentials -= potentials[self._first]
        return potentials
