"""The same forests as `ust`, with an estimator of far lower variance.

It joins Sun and Zhang's neighbour step (WWW 2024) with the average over a tree's possible roots
of Pilavci et al. A directed graph allows only the first.
docs/guarantees.md proves the (epsilon, delta) guarantee.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..contract import Accuracy, Estimate, Parameters
from ..graph import Graph
from ..registry import register
from ..rounding import rounded_up
from ..runtime import mpi
from ..runtime.jit import Array
from ..runtime.threads import share
from ..sampling.estimator import UNIT, Estimator, bernstein
from ..sampling.forests import ForestSampler
from ..sampling.samples import add_directed_samples, add_samples
from ..system import System

# A task draws about this many arrows: a few milliseconds, which hides the cost of claiming it.
_ARROWS_PER_TASK = 1 << 18


@register("ust-vr", distributed=True, uses=["epsilon", "rtol", "delta"], directed=True)
def ust_vr(graph: Graph, parameters: Parameters) -> Estimate:
    """The mean of (1 + alpha w(v, T) / |T|) / (1 + alpha d_v), T being the tree that holds v.

    With directions, the weight of the arc from T's root to v takes the place of w(v, T) / |T|.
    """
    own, comm = Estimator(System(graph, parameters.alpha), parameters), parameters.comm
    sampler, plan = ForestSampler(graph, parameters.alpha, parameters.seed), own.schedule
    moments, drawn, ranges = np.zeros((graph.n, 2), np.int64), 0, own.stretched[sampler.order]
    for count in plan.counts:
        forests = mpi.own_share(range(drawn, count), comm)
        moments += mpi.add_up(_moments(graph, sampler, own, forests, parameters), comm)
        drawn = count
        mean, square = (moments / (UNIT * drawn)).T
        if count == plan.counts[-1] or bernstein(mean, square, ranges, drawn, plan) <= plan.margin:
            break
    details = {"stopped_by": "Hoeffding" if drawn == plan.counts[-1] else "empirical Bernstein"}
    diagonal = own.base + own.ranges * mean[sampler.position]
    reach = np.minimum(own.allowed, own.ranges) + own.rounding
    epsilon = own.epsilon or rounded_up(reach.max())
    accuracy = Accuracy("guaranteed", epsilon, own.delta, rtol=parameters.rtol)
    if not parameters.rtol and not graph.directed:
        return Estimate(diagonal, accuracy, drawn, details)
    lower, upper = np.maximum(diagonal - reach, 0), np.minimum(diagonal + reach, 1)
    return Estimate(diagonal, accuracy, drawn, details, lower=lower, upper=upper)


def _moments(
    graph: Graph, sampler: ForestSampler, own: Estimator, forests: range, parameters: Parameters
) -> Array:
    """Each vertex's sum of samples and of their squares over these forests."""
    batch = max(1, _ARROWS_PER_TASK // graph.n)
    indptr, _, weights = graph.csr
    scales, counted = own.scales[sampler.order], own.counted[sampler.order]
    first_weight = indptr[sampler.order] if graph.weighted else indptr[:0]

    def work(claimed: Iterator[int], stop: Array) -> Array:
        moments, workspace = np.zeros((graph.n, 2), np.int64), sampler.workspace()
        roots = np.empty((min(batch, len(forests)), graph.n), np.uint32)
        sizes = np.empty(graph.n, np.uint32)
        for task in claimed:
            part = forests[task * batch : (task + 1) * batch]
            sampler.find_roots(part.start, roots[: len(part)], workspace, stop)
            rows = (sampler.arrows.start, sampler.arrows.target, first_weight, weights)
            if graph.directed:
                add_directed_samples(*rows, scales, roots[: len(part)], counted, moments)
            else:
                add_samples(*rows, scales, roots[: len(part)], sizes, moments)
        return moments

    title = f"ust-vr, up to forest {forests.stop:,}" if parameters.progress else None
    first, *others = share(work, math.ceil(len(forests) / batch), parameters.threads, title)
    return sum(others, first)
