"""From a diagonal to the farness, in the form that keeps the most digits."""

import numpy as np

from ..contract import Estimate
from ..rounding import FEW_ULPS, Intervals
from ..runtime.jit import Array
from ..system import System


def forest_farness(system: System, estimate: Estimate, column_sums: Intervals | None) -> Intervals:
    """n Omega_vv + tr Omega - 1, less the sum of column v, which is 1 without directions. Each
    bound takes the sum of its own side, and so includes the error of the trace.

    That cancels only on a connected graph, whose shares add up to the 2 that is taken off.

    Sampling error could make a farness negative. No forest distance is below
    2 / (1 + 2 alpha d_max), or with directions 1 / (1 + alpha d_max), so a farness is raised to
    n - 1 times that, which only brings it closer to the truth.
    """
    graph = system.graph
    if not graph.directed and estimate.centred and estimate.centred.shares[0] == 1 / graph.n:
        found = centred_farness(estimate.centred.rest)
    else:
        found = centred_farness(estimate.intervals())
        sums = column_sums or Intervals(*np.ones((3, 1)))
        for side, column in zip(found, reversed(sums), strict=True):
            side -= 1 + column
    own = estimate.farness
    # A variant may have changed the diagonal of an estimate that it passed on.
    if own and ((own.lower <= found.upper) & (found.lower <= own.upper)).all():
        found = own
    floor = (graph.n - 1) / (system.pulls.max() + (1 if graph.directed else 0.5)) * (1 - FEW_ULPS)
    return Intervals(*(np.maximum(side, floor) if graph.n > 1 else np.zeros(1) for side in found))


def centred_farness(rest: Intervals) -> Intervals:
    """Of a connected graph, from its diagonal without the shares."""
    sides = zip(rest, (1 - FEW_ULPS, 1, 1 + FEW_ULPS), strict=True)
    return Intervals(
        *(len(side) * outward * side + outward * side.sum() for side, outward in sides)
    )


def closeness_of(farness: Array) -> Array:
    with np.errstate(divide="ignore"):
        return len(farness) / farness
