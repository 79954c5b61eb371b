"""From the figures of a local solution and its probes to an interval."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammainccinv, gammaincinv

from ..rounding import Intervals
from ..runtime.jit import Array
from ..runtime.lanes import LANES
from .probes import SOLVER_ERROR, Rounding
from .refinement import BASE, LEVELS, OTHER_SQUARES, PRODUCTS, SIZES, SMOOTH, SPREAD, SQUARES

# The numbers of blocks of probes that may be chosen.
BLOCK_COUNTS = (2, 4, 6, 8, 12, 16, 32)
# For the sums of a local solution, which are in double.
_LOCAL_ROUNDING = 1e-14
# The standard deviations by which an estimate is clearly above a floor.
_CLEARLY = 2.5


class Factors(NamedTuple):
    """A remainder lies between `low` and `high` times its sum of squares over `probes` probes."""

    probes: int
    low: float
    high: float

    def middle(self) -> float:
        """The factor that is clearly below the estimate's. No value is lower."""
        return max(self.low, (1 - _CLEARLY * (2 / self.probes) ** 0.5) / self.probes)


def factors(blocks: int, vertices: int, delta: float) -> Factors:
    """That sum is the remainder times chi-squared, but for the solver's error.

    delta is shared among the vertices, the levels, the numbers of blocks, and the two sides.
    """
    probes, tail = LANES * blocks, delta / (2 * vertices * LEVELS * len(BLOCK_COUNTS))
    least, most = (
        np.sqrt(2 * quantile(probes / 2, tail)) for quantile in (gammaincinv, gammainccinv)
    )
    error = SOLVER_ERROR * np.sqrt(probes)
    return Factors(probes, (most + error) ** -2, (least - error) ** -2 if least > error else np.inf)


def intervals(found: Array, floors: Array, scale: Factors, rounding: Rounding) -> Intervals:
    """For the rows of `found`, whose forms are at least `floors`.

    Most floors are far closer than the probes can tell. So the value stays at the floor unless the
    estimate is clearly above that, and reaches the estimate at twice the distance.
    """
    base, spread = found[:, BASE], found[:, SPREAD]
    smooth, length = np.sqrt(found[:, SMOOTH]), np.sqrt(found[:, SQUARES])
    sizes = np.sqrt(found[:, SIZES])
    smooth_error = rounding.unit * (smooth + sizes + rounding.smooth_peak * spread)
    error = rounding.unit * (length + sizes + rounding.peak * spread)
    error += rounding.drift * (smooth + smooth_error) + rounding.carried * sizes
    slack = _LOCAL_ROUNDING * spread**2
    lower = base - slack + (1 - rounding.skew) * np.maximum(smooth - smooth_error, 0) ** 2
    upper = base + slack + (1 + rounding.skew) * (smooth + smooth_error) ** 2
    lower += scale.low * np.maximum(length - error, 0) ** 2
    gaps = base + smooth**2 + length**2 / scale.probes - floors
    clear = gaps - (1 / scale.probes - scale.middle()) * length**2
    values = floors + np.maximum(np.minimum(2 * clear, gaps), 0)
    return Intervals(lower, values, upper + scale.high * (length + error) ** 2)


def directed_intervals(found: Array, scale: Factors, rounding: Rounding) -> Intervals:
    """The remainder is at most the geometric mean of its two sides' own, in size. Its estimate is
    what it would be without directions."""
    spread, lengths = found[:, SPREAD], np.sqrt(found[:, [SQUARES, OTHER_SQUARES]].T)
    lengths += rounding.unit * (lengths + rounding.peak * spread)
    base, error = found[:, BASE], scale.high * lengths.prod(axis=0) + _LOCAL_ROUNDING * spread**2
    return Intervals(base - error, base + found[:, PRODUCTS] / scale.probes, base + error)
