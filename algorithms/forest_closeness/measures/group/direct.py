"""M by exact products with Omega: from its dense matrix, or from the sparse factorisation."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.blas import dtpsv

from ...contract import Accuracy, Estimate, Parameters
from ...elimination.dense import DenseFactor
from ...elimination.diagonal import cancels, exact_diagonal
from ...elimination.factor import Factor
from ...elimination.factorisation import factorise
from ...elimination.symbolic import Symbolic
from ...runtime.jit import Array
from ...system import System
from ..top import find_top
from .grounded import Diagonals, split_diagonal, stepped

# Beyond this many entries, filling the memory takes as long as the solves that it saves.
_MOST_KEPT = 1 << 22
Product = Callable[[Array], Array]


def exact_farness(
    system: System, symbolic: Symbolic | None, parameters: Parameters, group: list[int]
) -> float:
    factor = factorise(pinned := system.pinned(group), symbolic, parameters)
    root = _through_root(factor.solve, pinned, group)
    return float(np.delete(factor.into_inverse_diagonal(), group).sum() + root @ root)


def _through_root(solve: Product, pinned: System, group: list[int]) -> Array:
    """The r with M = G + rr', where G is the inverse of the system with the group pinned.

    It is G1, and 1 at the root, over the square root of the current that leaves through the pins.
    """
    sums = solve(np.ones(pinned.graph.n))
    current = pinned.finite_ground[group] @ sums[group]
    sums[group] = 0
    return np.append(sums, 1) / np.sqrt(current)


class Direct:
    """With F the inverse for the vertices with which it began, and the later vertices S,
    M = F - F_S (F_SS)^-1 F_S'. Only the Cholesky factor of F_SS is kept, so a product with M costs
    two with F. If the vectors u fit, they are kept too, and a column costs one.

    Without `symbolic`, the matrices are dense.
    """

    exact, width, dtype = True, 1, np.float64

    def __init__(self, system: System, parameters: Parameters, symbolic: Symbolic | None) -> None:
        self._system, self._parameters, self._symbolic = system, parameters, symbolic
        self._solve: Product
        self.diagonal, self.squares = self._invert(system)
        self._later = np.empty(0, np.intp)
        # For each vertex that may be chosen next: its row of the Cholesky factor.
        self._rows: dict[int, Array] = {}
        # The vertex or vertices with which F began, and its r after a restart.
        self._held: int | Array
        self._root: Array | None = None

    def _invert(self, system: System) -> tuple[Array, Array]:
        """Set `_solve`, and return the diagonals of that inverse and of its square."""
        if symbolic := self._symbolic:
            diagonal = Factor(stepped(system), symbolic, self._parameters).into_inverse_diagonal()
            self._solve = Factor(system, symbolic, self._parameters).solve
            return split_diagonal(diagonal)
        inverse = DenseFactor(system, self._parameters).inverse()

        def times(vector: Array) -> Array:
            used = np.flatnonzero(vector)
            return vector[used] @ inverse[used] if 4 * len(used) < len(vector) else inverse @ vector

        self._solve = times
        return inverse.diagonal().copy(), np.einsum("ij,ij->i", inverse, inverse)

    def most_central(self) -> int:
        estimate = Estimate(self.diagonal, Accuracy("exact"))
        if cancels(self._system):
            estimate = exact_diagonal(self._system, self._symbolic, self._parameters)
        return int(find_top(self._system, self._parameters, estimate, 1, False)[1].indices[0])

    def ground_first(self, v: int, capacity: int) -> tuple[Array, Array]:
        self._held, self._cholesky = v, np.empty(capacity * (capacity - 1) // 2)
        fits = capacity * len(self.diagonal) <= _MOST_KEPT
        self._kept = np.empty((capacity * fits, len(self.diagonal) + 1))
        column = self._solve(self._unit(v)[:-1])
        return column, self._solve(column)

    def restart(self, group: list[int]) -> Diagonals:
        """F becomes G + rr', in which nothing is subtracted."""
        del self._solve
        entries, squares = self._invert(pinned := self._system.pinned(group))
        self._root = _through_root(self._solve, pinned, group)
        self._held, self._later, self._rows = np.array(group), self._later[:0], {}
        own, length = self._root[:-1], self._root @ self._root
        squares += own * (2 * self._solve(own) + own * length)
        entries[group] = 0
        return Diagonals(entries + own * own, squares, float(entries.sum() + length))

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
        """F times the vector. Before a restart, the current is drawn off at the first vertex, and
        potentials are measured against that."""
        given, held = vector[:-1].copy(), self._held
        if self._root is None:
            given[held] -= vector.sum()
            potentials = np.append(self._solve(given), 0)
            return np.subtract(potentials, potentials[held], out=potentials)
        given[held] = 0
        potentials = np.append(self._solve(given), 0)
        potentials[held] = 0
        return potentials + self._root * (self._root @ vector)
