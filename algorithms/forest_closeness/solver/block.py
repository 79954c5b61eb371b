"""Conjugate gradients for sixteen right-hand sides at once, with a proven bound on the error.

The iteration runs in single precision where that suffices. Its result is then judged by the true
residual e, in double: the error's energy is e' M^-1 e, whatever happened on the way.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..errors import StalledError
from ..rounding import EPS
from ..runtime import memory
from ..runtime.jit import Array
from ..runtime.lanes import LANES, aligned_zeros
from . import sweeps
from .matrix import Matrix
from .preconditioner import factorise, pin
from .tree import Tree

_T = TypeVar("_T")
# Single precision is not tried beyond this ratio of a conductance to a diagonal entry, or below
# this accuracy.
_SINGLE_RANGE, _SINGLE_ACCURACY = 1e5, 1e-9
# A sum of this many squares in single precision is off by less than that factor.
_ROWS_AT_ONCE, _ROUNDED_UP = 1 << 13, 1.01
# The residual is itself rounded, by about 2 eps of the currents at each vertex. Times the tree's
# condition and the solution's energy, this bounds what that can hide from a block's errors.
_UNSEEN = 200 * LANES * (2 * EPS) ** 2
# A round has gained if its error is below this share of the best so far. The next aims for these
# shares of the energy that would just do: after no gain, and after one.
_GAIN, _NEXT_AIMS = 0.9, (0.1, 0.5)
# Blocks that take less than this, together, are not worth a look at the free memory.
_FEW_BYTES = 1 << 26


class Solver:
    """What all blocks of one system share. `dtype` is the precision of the iteration."""

    def __init__(self, matrix: Matrix, dtype: Any) -> None:
        self.matrix, self.dtype = matrix, dtype
        self.triangle = factorise(matrix, dtype)
        # 1 for each component whose constant part is taken out of a solve.
        self.floating = np.ones((len(matrix.sizes), 1))
        self._idle: list[Block] = []

    def pin(self, j: int) -> None:
        """Ground row j for all later solves. Only `Block.approximate` allows for that."""
        pin(self.triangle, j)
        self.floating[self.matrix.components[j]] = 0

    @cached_property
    def tree(self) -> Tree:
        return Tree(self.matrix)

    @contextmanager
    def block(self) -> Iterator["Block"]:
        """Blocks are used again, since fresh memory is slow."""
        try:
            block = self._idle.pop()
        except IndexError:
            block = Block(self)
        yield block
        self._idle.append(block)

    def block_bytes(self) -> int:
        n = self.matrix.n
        return block_bytes(n, n - self.matrix.outer, np.dtype(self.dtype).itemsize)

    def affordable(self, threads: int) -> int:
        """How many of these threads can have a block."""
        each = self.block_bytes()
        if not self._idle:
            memory.require(each, "conjugate gradients", "use the method truncated or ust-vr")
        if threads == 1 or each * threads < _FEW_BYTES:
            return threads
        return max(1, min(threads, len(self._idle) + memory.available_bytes() // 2 // each))


def block_bytes(n: int, core: int = 0, itemsize: int = 4) -> int:
    """By default the least for n vertices."""
    return LANES * (itemsize * (3 * n + sweeps.CORE_VECTORS * core) + 8 * n)


class Solvers:
    """A system's solvers, each made when it is first needed."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix, weights = matrix, matrix.rows.weights
        self._made: dict[Any, Solver] = {}
        weakest = matrix.diagonal.min(initial=np.inf)
        self._single = weights.max(initial=0) <= _SINGLE_RANGE * weakest

    def attempt(self, work: Callable[[Solver], _T], accuracy: float) -> _T:
        """In single precision if that may do. `accuracy` is the error's relative energy."""
        if self._single and accuracy >= _SINGLE_ACCURACY:
            try:
                return work(self._solver(np.float32))
            except StalledError:
                self._single = False
                self._made.clear()
        return work(self._solver(np.float64))

    def _solver(self, dtype: Any) -> Solver:
        if dtype not in self._made:
            self._made[dtype] = Solver(self._matrix, dtype)
        return self._made[dtype]


class Block:
    """Room for one solve. Fill `b`, and `solve` leaves the solution in `x`, and Mx in `product`.

    Only the part of b that sums to zero on each component is solved for, and x holds its solution
    plus `x_means`. Then each column's `forms` is a lower bound on b' M^-1 b for that part,
    and `errors` bounds both the gap to it and the energy of the error in x.
    """

    def __init__(self, solver: Solver) -> None:
        self._solver, self._matrix, n = solver, solver.matrix, solver.matrix.n
        self.x, self.b, self._whitened = aligned_zeros((3, n), solver.dtype)
        self.product = aligned_zeros((n,), np.float64)
        self._core = aligned_zeros((sweeps.CORE_VECTORS, n - solver.matrix.outer), solver.dtype)
        self._steps = np.zeros((2, LANES), solver.dtype)
        self.iterations = 0
        self.forms = self.errors = self.x_means = self.b_means = self._rho = np.zeros(LANES)
        self.gram = np.zeros((LANES, LANES))

    def solve(self, overshoot: Callable[[], Array], aims: Array | float, stop: Array) -> None:
        """Go on until `overshoot()`, the factor by which each column's error is too large, is at
        most 1. It is first asked when the estimated errors have come down to `aims`."""
        self._begin()
        worst, is_double = np.inf, self._solver.dtype == np.float64
        while True:
            before = self.iterations
            self._iterate(aims, stop)
            self._finish()
            self._judge()
            factors = np.nan_to_num(overshoot(), nan=np.inf, posinf=np.inf)
            if stop[0] or (factors <= 1).all():
                return
            # The error can rest on a plateau for many steps before it falls again. So the end has
            # come only when no step is left to take, or when double precision would do better.
            gained, steps = factors.max() < _GAIN * worst, self.iterations - before
            if not gained and not (is_double and 0 < steps < self._most_steps()):
                break
            worst = min(worst, factors.max())
            aims = _NEXT_AIMS[bool(gained)] * self._rho / np.maximum(factors, 0.5)
        raise StalledError(
            "conjugate gradients did not converge, because alpha or the weights make the system "
            "too ill-conditioned; use the method exact"
        )

    def approximate(self, reduction: float, stop: Array) -> None:
        """Iterate until the estimated energy of the error has fallen by this factor. Nothing is
        proven, and only `x`, `x_means` and `b_means` are set."""
        self._begin()
        self._iterate(reduction * self._rho, stop)
        self._finish()

    def means(self, vectors: Array, weights: Array) -> Array:
        """Each component's sums over its mass. Empty weights are all 1."""
        sums = np.zeros((len(self._matrix.sizes), LANES))
        sweeps.sum_by_component(self._matrix.components, weights, vectors, sums)
        return sums / self._matrix.sizes[:, None]

    def _begin(self) -> None:
        self.b_means = self.means(self.b, np.empty(0)) * self._solver.floating
        self._rounded_means = self.b_means.astype(self.b.dtype)
        sweeps.begin(self._solver.triangle, *self._right_side(), self._core)
        self.iterations, self._steps[:], self._old_rho = 0, 0, np.full(LANES, np.inf)
        self._advance()
        self._floor = (10 * np.finfo(self.b.dtype).eps) ** 2 * self._rho

    def _right_side(self) -> tuple[Array, ...]:
        return self._matrix.components, self._matrix.rows.masses, self._rounded_means, self.b

    def _advance(self) -> None:
        self._rho = np.empty(LANES)
        sweeps.advance(
            self._solver.triangle.pivots, self._core[1], self._core[3], self._steps, self._rho
        )

    def _most_steps(self) -> int:
        """Without rounding, n would do."""
        return 10 * self._matrix.n + 1000

    def _iterate(self, aims: Array | float, stop: Array) -> None:
        """All columns go on while one needs to, except those that rounding has caught up with."""
        steps, energy = self._steps, np.empty(LANES)
        for _ in range(self._most_steps()):
            active = (self._rho > self._floor) & (self._old_rho > 0)
            if stop[0] or not (active & (self._rho > aims)).any():
                return
            steps[1] = np.divide(self._rho, self._old_rho, out=np.zeros(LANES), where=active)
            sweeps.multiply(self._solver.triangle, self._core, steps, energy)
            active &= energy > 0
            steps[0] = np.divide(self._rho, energy, out=np.zeros(LANES), where=active)
            self._old_rho = np.where(active, self._rho, 0)
            self._advance()
            self.iterations += 1

    def _finish(self) -> None:
        sums = np.zeros((len(self._matrix.sizes), LANES))
        arguments = (*self._right_side(), self._core, self._steps, self.x, sums)
        sweeps.finish(self._solver.triangle, *arguments)
        self._steps[0], self.x_means = 0, sums / self._matrix.sizes[:, None]

    def _judge(self) -> None:
        """b' M^-1 b = 2 b.x - x'Mx + e' M^-1 e, and `gram` bounds E' M^-1 E for all residuals E."""
        matrix, tree, e = self._matrix, self._solver.tree, self._whitened
        energy, dots = np.empty(LANES), np.empty((2, LANES))
        sweeps.apply_matrix(matrix.rows, self.x, self.product, energy)
        vectors = (self.b_means, self.b, self.x_means, self.x, self.product)
        sweeps.take_residual(
            matrix.components, matrix.rows.ground, matrix.rows.masses, *vectors, e, dots
        )
        tree.whiten(e)
        parts = (e[first : first + _ROWS_AT_ONCE] for first in range(0, len(e), _ROWS_AT_ONCE))
        with np.errstate(over="ignore", invalid="ignore"):
            energy += matrix.rows.ground * dots[1]
            self.forms = 2 * dots[0] - energy
            self.gram = _ROUNDED_UP * sum((part.T @ part).astype(np.float64) for part in parts)
            self.gram += np.diag(_UNSEEN * tree.condition * energy)
        self.errors = self.gram.diagonal()
