"""Intervals that allow for rounding. docs/rounding.md says where it arises, and what is done.

A difference's loss is the sum of its terms' sizes over its own size.
"""

import math
from typing import NamedTuple

import numpy as np

from .runtime.jit import Array

EPS = float(np.finfo(np.float64).eps)
# Of a few operations in a row, or of one of NumPy's pairwise sums, relatively.
FEW_ULPS = 16 * EPS
# A result with a greater loss is computed again in another form.
MOST_LOSS = 1e3


def rounding(n: int) -> float:
    """The relative error of a result that takes no differences, on n vertices.

    It grows with the length of a sum. Stars and cycles, the worst cases known, reach a fifth of it.
    """
    return (n + 512) * EPS / 2


def rounded_up(error: float) -> float:
    """To two digits, for stating it."""
    if not 0 < error < math.inf:
        return error
    digit = 10.0 ** (math.floor(math.log10(error)) - 1)
    return float(f"{math.ceil(error / digit) * digit:.2g}")


class Intervals(NamedTuple):
    lower: Array
    values: Array
    upper: Array

    @classmethod
    def around(cls, values: Array, errors: Array) -> "Intervals":
        """For values that cannot be negative."""
        return cls(np.maximum(values - errors, 0), values, values + errors)

    def widened(self, relative: float) -> "Intervals":
        return Intervals(self.lower * (1 - relative), self.values, self.upper * (1 + relative))

    def error(self) -> float:
        """The most by which a value may be off."""
        return float(np.maximum(self.upper - self.values, self.values - self.lower).max())

    def relative_error(self) -> float:
        """The same as a share of the truth."""
        with np.errstate(divide="ignore", invalid="ignore"):
            sides = [np.abs(self.values / end - 1) for end in (self.lower, self.upper)]
        return float(np.max(sides, where=self.lower < self.upper, initial=0))


class Centred(NamedTuple):
    """A diagonal as the sum of two parts: `shares`, which is 1/c on a component of c vertices, and
    the `rest`. As alpha grows, only the rest tells vertices apart, and the sum rounds it away.

    The diagonal of L^+ has no shares.
    """

    shares: Array
    rest: Intervals

    def diagonal(self) -> Intervals:
        return Intervals(*(self.shares + side for side in self.rest)).widened(2 * EPS)

    def rounded_down(self) -> Array:
        """The diagonal, for a rest that is a lower bound and must stay one."""
        return (self.shares + self.rest.values) * (1 - 2 * EPS * (self.shares < 1))
