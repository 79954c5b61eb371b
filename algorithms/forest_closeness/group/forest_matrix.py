"""What the greedy algorithm needs of Omega: products with it, its diagonal, and its square's.

diag(Omega^2) is minus the derivative of diag((sI + alpha L)^-1) at s = 1. One inversion at the
complex shift 1 + ih gives both diagonals, with no difference taken and so no digits lost.
"""

from typing import Protocol

import numpy as np

from ..contract import Accuracy, Estimate, Parameters
from ..elimination.factor import Factor
from ..elimination.small import dense_inverse
from ..elimination.symbolic import Plan
from ..graph import Graph
from ..methods.top import find_top
from ..methods.truncated import Truncation, default_tol
from ..runtime.jit import Array
from ..runtime.lanes import LANES
from ..runtime.threads import interruptible

BlockSolver = None

_STEP = 1e-20
_TOLERANCE = 1e-9


class ForestMatrix(Protocol):
    """`doubt` is the relative error to expect of the diagonals, and `width` the number of
    vectors that `times` takes for the price of one."""

    diagonal: Array
    squares: Array
    doubt: float
    width: int

    def times(self, vectors: Array) -> Array:
        """Omega times each row."""

    def most_central(self) -> int: ...


def _split(diagonal: Array) -> tuple[Array, Array]:
    return diagonal.real.copy(), diagonal.imag / -_STEP


def _first_of_least(diagonal: Array) -> int:
    return int(np.argmax(diagonal <= diagonal.min() * (1 + 1e-11)))


class Dense:
    """Exact, with the whole of Omega. For small graphs."""

    doubt, width = 0.0, 1

    def __init__(self, graph: Graph, parameters: Parameters) -> None:
        self._omega = dense_inverse(graph, parameters).square()
        self.diagonal = self._omega.diagonal().copy()
        self.squares = np.einsum("ij,ij->i", self._omega, self._omega)

    def times(self, vectors: Array) -> Array:
        used = np.flatnonzero(vectors.any(axis=0))
        if 4 * len(used) < len(self._omega):
            return vectors[:, used] @ self._omega[used]
        return vectors @ self._omega

    def most_central(self) -> int:
        return _first_of_least(self.diagonal)


class Factored:
    """Exact, from the sparse factorisation."""

    doubt, width = 0.0, 1

    def __init__(self, plan: Plan, parameters: Parameters, with_squares: bool) -> None:
        shift = complex(1, _STEP) if with_squares else 1.0
        self.diagonal, self.squares = _split(
            Factor(plan, parameters, shift).into_inverse_diagonal()
        )
        self._factor = Factor(plan, parameters)

    def times(self, vectors: Array) -> Array:
        return np.array([self._factor.solve(vector) for vector in vectors])

    def most_central(self) -> int:
        return _first_of_least(self.diagonal)


class Truncated:
    """Diagonals from incomplete elimination, and products by conjugate gradients."""

    doubt, width = 0.01, LANES

    def __init__(self, graph: Graph, parameters: Parameters) -> None:
        self._graph, self._parameters = graph, parameters
        # The sum of the diagonal enters every farness, so it is worth a tighter tolerance.
        tol = default_tol(graph, parameters.alpha) / 8
        bounds = Truncation(graph, parameters).lower_bounds(tol, complex(1, _STEP))
        self.diagonal, self.squares = _split(bounds)
        self._solver = BlockSolver(graph, parameters)
        self._workspace = self._solver.workspace()

    def times(self, vectors: Array) -> Array:
        solution, residual = self._workspace[:2]
        residual[:] = 0
        residual[:, : len(vectors)] = vectors.T
        tolerances = _TOLERANCE * np.resize(np.linalg.norm(vectors, axis=1), LANES)
        interruptible(self._solver.solve, self._workspace, tolerances)
        return solution[:, : len(vectors)].T.copy()

    def most_central(self) -> int:
        bounds = Estimate(self.diagonal, Accuracy("lower-bound"))
        return int(find_top(self._graph, self._parameters, bounds, 1, True)[1].indices[0])
