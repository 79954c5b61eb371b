"""From the figures of a local solution and its probes to an interval."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammainccinv, gammaincinv

from ..runtime.jit import Array
from ..runtime.lanes import LANES
from .probes import SOLVER_ERROR, Rounding
from .refinement import BASE, LEVELS, SMOOTH, SPREAD, SQUARES

# The numbers of blocks of probes that may be chosen.
BLOCK_COUNTS = (2, 4, 6, 8, 12, 16, 32)
# For the sums of a local solution, which are in double.
_LOCAL_ROUNDING = 1e-14


class Factors(NamedTuple):
    """A remainder lies between `low` and `high` times its sum of squares over `probes` probes."""

    probes: int
    low: float
    high: float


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


def intervals(found: Array, scale: Factors, rounding: Rounding) -> tuple[Array, Array, Array]:
    """The lower bounds, the estimates and the upper bounds, for the rows of `found`."""
    base, spread = found[:, BASE], found[:, SPREAD]
    smooth, length = np.sqrt(found[:, SMOOTH]), np.sqrt(found[:, SQUARES])
    smooth_error = rounding.unit * (smooth + rounding.smooth_peak * spread)
    error = rounding.unit * (length + rounding.peak * spread)
    error += rounding.drift * (smooth + smooth_error)
    slack = _LOCAL_ROUNDING * spread**2
    lower = base - slack + (1 - rounding.skew) * np.maximum(smooth - smooth_error, 0) ** 2
    upper = base + slack + (1 + rounding.skew) * (smooth + smooth_error) ** 2
    return (
        lower + scale.low * np.maximum(length - error, 0) ** 2,
        base + smooth**2 + length**2 / scale.probes,
        upper + scale.high * (length + error) ** 2,
    )
