"""The exact factorisation shift I + alpha L = (I - Y) D (I - Y)', with multipliers Y >= 0."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from threadpoolctl import threadpool_limits

from ..contract import Parameters
from ..runtime.jit import ONE, Array, kernel, unsigned
from ..runtime.threads import Progress, interruptible
from .core import PANEL, DenseCore
from .inversion import invert_columns
from .symbolic import Plan

# Fill decays exponentially with distance. Below this it is of no account, and would go on to
# subnormal numbers, which are slow.
_NEGLIGIBLE = 1e-120


class Factor:
    """Sparse columns followed by a dense core. `shift` may be complex."""

    def __init__(self, plan: Plan, parameters: Parameters, shift: complex = 1.0) -> None:
        self.plan, self._parameters = plan, parameters
        excess = np.full(plan.graph.n, shift)
        self.rows = plan.rows()
        self.values = np.empty(len(self.rows), excess.dtype)
        self.pivots = np.empty(plan.sparse, excess.dtype)
        self.core = DenseCore(plan.core, excess.dtype)
        matrix = (*plan.graph.csr, parameters.alpha, plan.order, plan.position)
        columns = (plan.start, self.rows, self.values, self.pivots)
        interruptible(_eliminate, *matrix, *columns, excess)
        if plan.core:
            dense = (self.core.values, self.core.offset, PANEL)
            interruptible(_assemble_core, *matrix, *columns, *dense)
            with self._dense_phase("factorising", 1) as advance:
                self.core.factor(excess[plan.sparse :], advance)

    def solve(self, vector: Array) -> Array:
        """The inverse times `vector`."""
        plan = self.plan
        x = _forward(plan.start, self.rows, self.values, plan.order, vector)
        self.core.solve(x[plan.sparse :])
        return _backward(plan.start, self.rows, self.values, self.pivots, plan.order, x)

    def into_inverse_diagonal(self) -> Array:
        """The diagonal of the inverse. Selected inversion overwrites the factor."""
        plan = self.plan
        diagonal = np.empty(plan.graph.n, self.values.dtype)
        if plan.core:
            with self._dense_phase("inverting", 2) as advance:
                self.core.invert(advance)
            diagonal[plan.sparse :] = self.core.diagonal()
        columns = (plan.start, self.rows, self.values, self.pivots)
        interruptible(invert_columns, *columns, self.core.values, self.core.offset, PANEL, diagonal)
        return diagonal[plan.position]

    @contextmanager
    def _dense_phase(self, verb: str, passes: int) -> Iterator[Callable[[float], None]]:
        """Hold BLAS to the thread count, and give a callback that takes the flops just done."""
        total = passes * self.core.padded**3 / 3
        title = f"{verb} a core of {self.plan.core:,}" if self._parameters.progress else None
        done = 0.0

        def advance(flops: float) -> None:
            nonlocal done
            done += flops
            progress.show(min(1000, int(1000 * done / total)))

        with threadpool_limits(self._parameters.threads, "blas"), Progress(title, 1000) as progress:
            yield advance


@kernel
def _eliminate(
    indptr: Array,
    indices: Array,
    weights: Array,
    alpha: float,
    order: Array,
    position: Array,
    start: Array,
    rows: Array,
    values: Array,
    pivots: Array,
    excess: Array,
    stop: Array,
) -> None:
    """Left-looking: s_ij = alpha w_ij + sum of y_ik d_k y_jk, d_j = excess_j + sum of s_ij.

    Each finished column waits in the list of the next row that it has an entry in.
    """
    sparse = len(pivots)
    column = np.zeros_like(excess)
    waiting = np.full(len(order), -1, np.int32)
    after = np.empty(sparse, np.int32)
    cursor = start[:-1].copy()
    for j in range(sparse):
        if stop[0]:
            return
        for edge in range(indptr[order[j]], indptr[order[j] + 1]):
            column[position[indices[edge]]] = alpha * weights[edge] if len(weights) else alpha
        k = waiting[j]
        while k >= 0:
            following = after[k]
            here, end = unsigned(cursor[k]), unsigned(start[k + 1])
            scale = values[here] * pivots[k]
            for slot in range(here + ONE, end):
                column[unsigned(rows[slot])] += scale * values[slot]
            cursor[k] += 1
            if here + ONE < end:
                after[k], waiting[rows[here + ONE]] = waiting[rows[here + ONE]], k
            k = following
        pivot = excess[j]
        for slot in range(start[j], start[j + 1]):
            pivot += column[rows[slot]]
        pivots[j] = pivot
        for slot in range(start[j], start[j + 1]):
            i = rows[slot]
            multiplier = column[i] / pivot
            values[slot] = multiplier if multiplier.real > _NEGLIGIBLE else 0
            excess[i] += multiplier * excess[j]
            column[i] = 0
        if start[j] < start[j + 1]:
            after[j], waiting[rows[start[j]]] = waiting[rows[start[j]]], j


@kernel
def _assemble_core(
    indptr: Array,
    indices: Array,
    weights: Array,
    alpha: float,
    order: Array,
    position: Array,
    start: Array,
    rows: Array,
    values: Array,
    pivots: Array,
    dense: Array,
    offset: Array,
    stride: int,
    stop: Array,
) -> None:
    """The core's conductances: its own edges, plus y_ik d_k y_jk from every sparse column k."""
    sparse = len(pivots)
    for i, v in enumerate(order[sparse:]):
        for edge in range(indptr[v], indptr[v + 1]):
            j = position[indices[edge]] - sparse
            if 0 <= j < i:
                dense[offset[j] + i * stride] = alpha * weights[edge] if len(weights) else alpha
    base = np.empty(len(offset), np.uint64)
    for k in range(sparse):
        if stop[0]:
            return
        first = start[k] + np.searchsorted(rows[start[k] : start[k + 1]], sparse)
        multipliers = values[first : start[k + 1]]
        for a in range(len(multipliers)):
            i = rows[first + a] - sparse
            base[a] = offset[i]
            scale, row = multipliers[a] * pivots[k], unsigned(i * stride)
            for b in range(a):
                dense[base[b] + row] += scale * multipliers[b]


@kernel
def _forward(start: Array, rows: Array, values: Array, order: Array, vector: Array) -> Array:
    """(I - Y)^-1 over the sparse columns, from vertex order into the order of elimination."""
    x = np.empty(len(order))
    for j in range(len(x)):
        x[j] = vector[unsigned(order[j])]
    for j in range(len(start) - 1):
        own = x[j]
        if own != 0:
            for slot in range(unsigned(start[j]), unsigned(start[j + 1])):
                x[unsigned(rows[slot])] += values[slot] * own
    return x


@kernel
def _backward(
    start: Array, rows: Array, values: Array, pivots: Array, order: Array, x: Array
) -> Array:
    """(I - Y')^-1 D^-1 over the sparse columns, and back into vertex order."""
    for j in range(len(pivots) - 1, -1, -1):
        total = x[j] / pivots[j]
        for slot in range(unsigned(start[j]), unsigned(start[j + 1])):
            total += values[slot] * x[unsigned(rows[slot])]
        x[j] = total if abs(total) > _NEGLIGIBLE else 0
    solution = np.empty(len(x))
    for j in range(len(x)):
        solution[unsigned(order[j])] = x[j]
    return solution
