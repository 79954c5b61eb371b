"""Rough running times, from which methods are chosen.

They come from the graph and the parameters, never from a clock, so the same call makes the
same choice. They are seconds on one core; only their ratios matter.
"""

import math

from ..certification.proof import SWEEP_SECONDS
from ..contract import Parameters
from ..elimination import symbolic
from ..errors import TooLargeError
from ..graph import SMALL, Graph
from ..runtime.lanes import LANES
from .exact import plan_within_memory

SMALL_SECONDS = 1.0
# The default gives no proof that would take longer.
PATIENCE_SECONDS = 60.0


def is_small(graph: Graph) -> bool:
    """Whether a dense inverse takes less time than loading compiled code would."""
    return graph.n <= SMALL


def _iterations(graph: Graph, alpha: float) -> float:
    """Of conjugate gradients. Uneven weights spoil their number far more than alpha alone can."""
    strength = alpha * float(graph.strengths().mean())
    return min(1000 if graph.weighted else 60, 7 + 1.2 * math.sqrt(strength))


def solve_seconds(graph: Graph, alpha: float) -> float:
    """One vertex's share of a block of solves."""
    return SWEEP_SECONDS * (graph.n + graph.m) * _iterations(graph, alpha) / LANES


def certified_seconds(graph: Graph, parameters: Parameters, alpha: float) -> float:
    """Before anything is known of the graph but its size: its probes, and a typical ladder."""
    tightness = max(0.01 / (parameters.rtol or math.inf), 0.002 / (parameters.epsilon or math.inf))
    ladder = (4e-6 * graph.n + 8e-7 * graph.m) * (tightness or 1) ** 0.6
    return 3e-7 * (graph.n + graph.m) + 6 * LANES * solve_seconds(graph, alpha) + ladder


def exact_plan(graph: Graph, seconds: float) -> symbolic.Plan | None:
    """The plan for `exact`, if it fits in memory and in `seconds`.

    The search gives up after a tenth of that time. It is not begun if the vertices alone would
    take half, since the fill of any graph but a tree then passes the limit.
    """
    if 2 * graph.n * symbolic.SECONDS_PER_VERTEX > seconds:
        return None
    try:
        plan = plan_within_memory(graph, seconds / 10)
    except TooLargeError:
        return None
    return plan if plan.seconds() <= seconds else None
