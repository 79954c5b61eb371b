"""The errors of lower bounds, on a sample of vertices."""

import numpy as np

from ..contract import Estimate, Parameters, SampledCheck
from ..errors import StalledError, TooLargeError
from ..solver.entries import Entries
from ..system import System

# Relative errors are largest among the most central vertices, so this many are spread evenly over
# the logarithm of the rank. A few more are uniform, which fills two blocks.
_BY_RANK, _UNIFORM = 24, 8
# Of each solve, relatively: far below any error that is worth stating.
_WIDTH = 1e-4


def spot_check(system: System, parameters: Parameters, bounds: Estimate) -> SampledCheck | None:
    """None if the vertices cannot be solved for."""
    n, spread = system.graph.n, np.arange(_BY_RANK)
    logarithmic = np.maximum(spread, np.geomspace(1, n, _BY_RANK).astype(int) - 1)
    uniform = np.random.default_rng(parameters.seed).integers(n, size=_UNIFORM)
    ranks = np.unique(np.r_[logarithmic, uniform].clip(max=n - 1))
    # Where the shares swamp the diagonal, an error is set against the rest of it.
    values = bounds.centred.rest.values if bounds.centred else bounds.diagonal
    sample = (np.lexsort((values, bounds.diagonal)) if bounds.centred else values.argsort())[ranks]
    try:
        upper = Entries(system, parameters).rests(sample, _WIDTH, "checking").upper
    except (StalledError, TooLargeError):
        return None
    upper += 0 if bounds.centred else system.shares()[sample]
    errors = np.maximum(upper - values[sample], 0)
    relative = np.divide(errors, upper, out=0 * errors, where=upper > 0)
    return SampledCheck(len(sample), float(errors.max()), float(relative.max()))
