"""The inverse M of the augmented Laplacian without a group's rows and columns, never stored."""

import numpy as np
from scipy.linalg.blas import dtpsv

from ..runtime.jit import Array
from .forest_matrix import ForestMatrix


class GroundedInverse:
    """Vectors have n + 1 entries, the root's last, and M is zero at the group's vertices.

    With only the first vertex s in the group, F_uv = Omega_uv - Omega_us - Omega_sv + Omega_ss,
    where Omega is zero at the root. With the later vertices S, M = F - F_S (F_SS)^-1 F_S'. Only
    the Cholesky factor of F_SS is kept, so a product with M costs two with Omega.
    """

    def __init__(self, omega: ForestMatrix, first: int, capacity: int) -> None:
        self._omega, self._first = omega, first
        self.n = len(omega.diagonal)
        self._later = np.empty(capacity - 1, np.intp)
        self._cholesky = np.empty(capacity * (capacity - 1) // 2)
        self._count = 0
        self.first_column = omega.times(self.units([first])[:, :-1])[0]
        self.farness = omega.diagonal.sum() - 2 + (self.n + 1) * self.first_column[first]

    def units(self, vertices: Array | list[int]) -> Array:
        vectors = np.zeros((len(vertices), self.n + 1))
        vectors[np.arange(len(vertices)), vertices] = 1
        return vectors

    def times(self, vectors: Array) -> tuple[Array, Array]:
        """M times each row, and each row's coordinates, which `add` needs."""
        later = self._later[: self._count]
        product = self._first_times(vectors)
        coordinates = product[:, later]
        if self._count:
            currents = np.zeros(vectors.shape)
            # The factor's rows, one after another, are BLAS's packed upper triangle.
            for place, current in zip(coordinates, currents, strict=True):
                place[:] = dtpsv(self._count, self._cholesky, place, trans=1)
                current[later] = dtpsv(self._count, self._cholesky, place)
            product -= self._first_times(currents)
        return product, coordinates

    def add(self, v: int, column: Array, coordinates: Array) -> None:
        """Put v into the group, given what `times` returned for its unit vector."""
        row = self._cholesky[self._count * (self._count + 1) // 2 :]
        row[: self._count], row[self._count] = coordinates, np.sqrt(column[v])
        self._later[self._count] = v
        self._count += 1
        self.farness -= column @ column / column[v]

    def _first_times(self, vectors: Array) -> Array:
        """Draw at s the current that was put in, and measure potentials against s."""
        balanced = vectors[:, :-1].copy()
        balanced[:, self._first] -= vectors.sum(axis=1)
        potentials = self._omega.times(balanced)
        product = np.zeros(vectors.shape)
        product[:, :-1] = potentials
        product -= potentials[:, self._first, None]
        return product
