"""The paper's estimator: how often each vertex is a root of a random spanning forest.

van der Grinten, Angriman, Predari and Meyerhenke, "New Approximation Algorithms for Forest
Closeness Centrality - for Individual Vertices and Vertex Groups", SDM 2021, Algorithm 1.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..contract import DEFAULT_EPSILON, Accuracy, Estimate, Parameters
from ..graph import Graph
from ..registry import register
from ..runtime import mpi
from ..runtime.jit import Array
from ..runtime.threads import share
from ..sampling.forest_count import forest_count
from ..sampling.forests import ForestSampler

# A task draws about this many arrows: a few milliseconds, which hides the cost of claiming it.
_ARROWS_PER_TASK = 1 << 20


@register("ust", distributed=True, uses=["epsilon", "delta"], directed=True)
def ust(graph: Graph, parameters: Parameters) -> Estimate:
    """Omega_vv = P(v is a root), estimated by its frequency in `forest_count` forests.

    The frequency is returned as it is: Algorithm 1's last step would shift it by
    -(n+2)/(n+1)^2. Integer counts make the result independent of threads and ranks.
    """
    epsilon = parameters.epsilon or DEFAULT_EPSILON
    delta = parameters.delta or 1 / (graph.n + 1)
    total = forest_count(graph, epsilon, delta)
    sampler = ForestSampler(graph, parameters.alpha, parameters.seed)
    forests = mpi.own_share(range(total), parameters.comm)
    batch = max(1, _ARROWS_PER_TASK // graph.n)

    def count(claimed: Iterator[int], stop: Array) -> Array:
        counts, workspace = np.zeros(graph.n, np.uint32), sampler.workspace()
        for task in claimed:
            sampler.count_roots(forests[task * batch : (task + 1) * batch], counts, workspace, stop)
        return counts

    title = f"ust, {total:,} forests" if parameters.progress else None
    first, *others = share(count, math.ceil(len(forests) / batch), parameters.threads, title)
    counts = mpi.add_up(sum(others, first), parameters.comm)
    return Estimate(counts[sampler.position] / total, Accuracy("guaranteed", epsilon, delta), total)
