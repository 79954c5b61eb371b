"""A system's factor: dense, sparse, or sparse within the strong components alone."""

import numpy as np

from ..contract import Parameters
from ..runtime.jit import Array
from ..solver.directed import DirectedSolver
from ..system import System
from .dense import DenseFactor
from .factor import Factor
from .symbolic import Symbolic

# A round that raises no entry by more than this, relatively, has only rounded.
_SETTLED = 1e-15


def factorise(
    system: System, symbolic: Symbolic | None, parameters: Parameters
) -> Factor | DenseFactor:
    if not symbolic:
        return DenseFactor(system, parameters)
    return (_Condensed if symbolic.between else Factor)(system, symbolic, parameters)


class _Condensed(Factor):
    """For solves and the diagonal. Omega_vv depends only on v's strong component, for which the
    arcs that leave it are a ground."""

    def __init__(self, system: System, symbolic: Symbolic, parameters: Parameters) -> None:
        assert symbolic.between
        self._whole, self._between = system, symbolic.between
        ground = system.finite_ground + system.alpha * self._between.strengths()
        super().__init__(System(symbolic.graph, system.alpha, ground), symbolic, parameters)

    def solve(self, vector: Array, transposed: bool = False) -> Array:
        """For a vector that is not negative. Each round settles at least one more level of strong
        components, and the sweep all the single vertices below it. The solution only grows, and
        nothing is subtracted."""
        solver = DirectedSolver(self._whole, transposed)
        arcs, x = self._between.adjacency(), np.zeros(len(vector))
        while True:
            entering = (arcs.T if transposed else arcs) @ solver.sweep(vector, x.copy())
            found = super().solve(vector + self._whole.alpha * entering, transposed)
            if (found <= x * (1 + _SETTLED)).all():
                return x
            x = np.maximum(x, found)
