"""Rough running times, from which methods are chosen.

They come from the graph and the parameters, never from a clock, so the same call makes the
same choice. They are seconds on one core; only their ratios matter.
"""

import math

from ..elimination import symbolic
from ..errors import TooLargeError
from ..graph import SMALL, Graph
from .exact import plan_within_memory

# Below this, nothing is gained by giving up exactness.
SMALL_SECONDS = 1.0
_ORDERING_STEPS_PER_SECOND = 3e8


def is_small(graph: Graph) -> bool:
    """Whether a dense inverse takes less time than loading compiled code would."""
    return graph.n <= SMALL


def truncated_seconds(graph: Graph) -> float:
    return 2e-7 * (graph.n + graph.m)


def solve_seconds(graph: Graph, alpha: float) -> float:
    """One vertex's share of a block of conjugate-gradient solves."""
    strength = alpha * float(graph.strengths().mean())
    # Uneven weights spoil the condition number far more than alpha alone can.
    iterations = min(2500 if graph.weighted else 200, 10 + 5 * math.sqrt(strength))
    return 4e-10 * (graph.n + graph.m) * iterations


def exact_plan(graph: Graph, seconds: float) -> symbolic.Plan | None:
    """The plan for `exact`, if it fits in memory and in `seconds`.

    The search gives up after a tenth of that time. It is not begun if the vertices alone would
    take half, since the fill of any graph but a tree then passes the limit.
    """
    if 2 * graph.n * symbolic.SECONDS_PER_VERTEX > seconds:
        return None
    try:
        plan = plan_within_memory(graph, seconds / 10 * _ORDERING_STEPS_PER_SECOND)
    except TooLargeError:
        return None
    return plan if plan.seconds() <= seconds else None
