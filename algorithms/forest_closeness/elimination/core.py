"""The dense core: block elimination and inversion on BLAS, in half a matrix's memory.

LAPACK's Cholesky routines are not used: they subtract, cannot be interrupted, need the whole
square, and OpenBLAS's threaded one crashes near order 26,000.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg.blas import get_blas_funcs
from scipy.linalg.lapack import get_lapack_funcs

from ..runtime.jit import Array

PANEL = 192


class DenseCore:
    """The lower triangle of a symmetric matrix, as row-major panels of `PANEL` columns.

    Entry (i, j), i >= j, is values[offset[j] + i * PANEL]. The order is padded to whole panels
    with isolated vertices. It holds conductances, then the block factor, then the inverse.
    """

    def __init__(self, order: int, dtype: Any) -> None:
        self.order = order
        self.padded = -(-order // PANEL) * PANEL
        heights = np.arange(self.padded, 0, -PANEL, dtype=np.int64)
        ends = np.cumsum(heights * PANEL)
        self.values = np.zeros(heights.sum() * PANEL, dtype)
        self.panels = [
            self.values[end - height * PANEL : end].reshape(height, PANEL)
            for end, height in zip(ends, heights, strict=True)
        ]
        self._unpadded = [
            (first, panel[: order - first, : order - first])
            for first, panel in zip(range(0, order, PANEL), self.panels, strict=True)
        ]
        self.offset = ((ends - self.padded * PANEL)[:, None] + np.arange(PANEL)).ravel()
        self._gemm = get_blas_funcs("gemm", (self.values,))

    @staticmethod
    def entries(order: int) -> int:
        """The numbers held at the peak: the panels, and two more as scratch."""
        panels = -(-order // PANEL)
        return (panels * (panels + 1) // 2 + 2 * panels) * PANEL * PANEL

    def factor(self, excess: Array, advance: Callable[[float], None]) -> None:
        """Turn each panel [B; C] into [G; CG], G being the inverse of its block pivot."""
        excess = np.concatenate([excess, np.ones(self.padded - self.order)])
        for k, panel in enumerate(self.panels):
            block, below = panel[:PANEL], panel[PANEL:]
            own, later = excess[k * PANEL : (k + 1) * PANEL], excess[(k + 1) * PANEL :]
            size = min(PANEL, self.order - k * PANEL)
            _invert_block(block[:size, :size], (own + below.sum(axis=0))[:size])
            if len(below):
                multipliers = np.zeros_like(below)
                self._add_product(multipliers, below, block)
                later += np.einsum("ij,j->i", multipliers, own)
                for j, target in enumerate(self.panels[k + 1 :]):
                    rows = below[j * PANEL : (j + 1) * PANEL]
                    self._add_product(target, multipliers[j * PANEL :], rows.T)
                below[:] = multipliers
            advance(PANEL * len(panel) ** 2)

    def invert(self, advance: Callable[[float], None]) -> None:
        """Turn each panel [G; Y] into the inverse's [G + Y'ZY; ZY], Z being the later panels."""
        for k in reversed(range(len(self.panels) - 1)):
            block, multipliers = self.panels[k][:PANEL], self.panels[k][PANEL:]
            product = np.zeros_like(multipliers)
            for j, inverse in enumerate(self.panels[k + 1 :]):
                top, bottom = j * PANEL, (j + 1) * PANEL
                self._add_product(product[top:], inverse, multipliers[top:bottom])
                if bottom < len(product):
                    self._add_product(product[top:bottom], inverse[PANEL:].T, multipliers[bottom:])
            self._add_product(block, multipliers.T, product)
            multipliers[:] = product
            advance(2 * PANEL * len(product) ** 2)

    def diagonal(self) -> Array:
        index = np.arange(self.order)
        return self.values[self.offset[index] + index * PANEL]

    def square(self) -> Array:
        """The whole symmetric matrix."""
        matrix = np.empty((self.order, self.order), self.values.dtype)
        for first, panel in self._unpadded:
            matrix[first:, first : first + PANEL] = panel
            matrix[first : first + PANEL, first:] = panel.T
        return matrix

    def solve(self, vector: Array) -> None:
        """Overwrite `vector` with the solution of the factored system."""
        for first, panel in self._unpadded[:-1]:
            vector[first + PANEL :] += panel[PANEL:] @ vector[first : first + PANEL]
        for first, panel in reversed(self._unpadded):
            vector[first : first + PANEL] = vector[first:] @ panel

    def _add_product(self, target: Array, left: Array, right: Array) -> None:
        """target += left @ right, in place. BLAS is column-major, so it sees the transposes."""
        flip_left, flip_right = not left.flags.c_contiguous, not right.flags.c_contiguous
        self._gemm(
            1,
            right if flip_right else right.T,
            left if flip_left else left.T,
            beta=1,
            c=target.T,
            trans_a=flip_right,
            trans_b=flip_left,
            overwrite_c=True,
        )


def _invert_block(block: Array, excess: Array) -> None:
    """Overwrite the conductances in `block`'s lower triangle with their matrix's full inverse.

    With the factor (I - Y) D (I - Y)', the inverse of I - Y is a sum of non-negative terms.
    """
    size = len(excess)
    # Row j holds the conductances to later vertices, and then its excess.
    rows = np.zeros((size, size + 1), block.dtype)
    rows[:, :size], rows[:, size] = block.T, excess
    multipliers, pivots = np.zeros_like(block), np.empty_like(excess)
    for j in range(size):
        row = rows[j, j + 1 :]
        row += multipliers[j, :j] @ rows[:j, j + 1 :]
        pivots[j] = row.sum()
        multipliers[j + 1 :, j] = row[:-1] / pivots[j]
    spread, _ = get_lapack_funcs("trtri", (block,))(-multipliers, lower=True, unitdiag=True)
    np.fill_diagonal(spread, 1)
    block[:] = spread.T @ (spread / pivots[:, None])
