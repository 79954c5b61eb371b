"""How many forests the paper's estimator draws."""

import math

from ..errors import InputError
from ..graph import Graph

# Roots are counted in 32 bits.
_MAX_FORESTS = 2**32 - 4


def forest_count(graph: Graph, epsilon: float, delta: float | None = None) -> int:
    """tau = 4 ceil(ln(2M / delta) / (2 epsilon^2)), M = m + n, by default delta = 1 / (n + 1).

    This is Algorithm 1 at kappa = 1/2 on the augmented graph, the count behind the paper's figures.
    Two arcs count as one edge.
    """
    delta = delta or 1 / (graph.n + 1)
    quarter = (
        (math.log(2 * (len(graph.indices) // 2 + graph.n)) - math.log(delta))
        / 2
        / epsilon
        / epsilon
    )
    if 4 * quarter > _MAX_FORESTS:
        raise InputError(f"epsilon {epsilon:g} needs over 4 billion forests; use the method exact")
    return 4 * math.ceil(quarter)
