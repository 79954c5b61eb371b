"""The same forests as `ust`, with an estimator of far lower variance.

It joins Sun and Zhang's neighbour step (WWW 2024) with the average over a tree's possible roots
of Pilavci et al. docs/guarantees.md proves the (epsilon, delta) guarantee.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..contract import DEFAULT_EPSILON, Accuracy, Estimate, Parameters
from ..errors import InputError
from ..graph import Graph
from ..registry import register
from ..runtime import mpi
from ..runtime.jit import ONE, Array, kernel, unsigned
from ..runtime.threads import share
from ..sampling.forests import ForestSampler

# Samples are summed as integers in these units, so no order of summing changes a bit.
_UNIT = 2.0**31
_MAX_FORESTS = 2**31
_ARROWS_PER_TASK = 1 << 18
_GROWTH = 1.25


@dataclass(frozen=True)
class Schedule:
    """Forest counts at which to look. The last suffices by Hoeffding's bound alone."""

    counts: list[int]
    bernstein_log: float
    margin: float


def sample_ranges(graph: Graph, alpha: float) -> Array:
    """b_v = alpha d w / ((d + w)(1 + alpha d)), with w the heaviest edge at v. Always below 1/2."""
    strengths, heaviest = graph.strengths(), np.ones(graph.n)
    if graph.weights is not None and graph.m:
        joined = graph.degrees() > 0
        heaviest[joined] = np.maximum.reduceat(graph.weights, graph.indptr[:-1][joined])
    return heaviest / (strengths + heaviest) * (alpha * strengths / (1 + alpha * strengths))


def schedule(n: int, widest: float, epsilon: float, delta: float) -> Schedule:
    """Half of delta is spent on early looks, unless none of them could succeed."""
    margin = epsilon - 1 / _UNIT

    def hoeffding(failure: float) -> int:
        count = (widest / margin) ** 2 * (math.log(2 * n) - math.log(failure)) / 2
        return max(1, math.ceil(count)) if margin > 0 else _MAX_FORESTS + 1

    if hoeffding(delta / 2) > _MAX_FORESTS:
        raise InputError(f"epsilon {epsilon:g} needs over 2 billion forests; use the method exact")
    # Bernstein's range term must leave room for the variance term before a look is worth it.
    count, early = 2 + 3.5 * widest * (math.log(8 * n) - math.log(delta)) / margin, []
    while count < hoeffding(delta) / _GROWTH:
        early.append(math.ceil(count))
        count *= _GROWTH
    if not early:
        return Schedule([hoeffding(delta)], math.inf, margin)
    log = math.log(8 * n * len(early)) - math.log(delta)
    return Schedule([*sorted(set(early)), hoeffding(delta / 2)], log, margin)


@register("ust-vr", distributed=True, uses=["epsilon", "delta"])
def ust_vr(graph: Graph, parameters: Parameters) -> Estimate:
    """The mean of (1 + alpha w(v, T) / |T|) / (1 + alpha d_v), T being the tree that holds v."""
    alpha, comm = parameters.alpha, parameters.comm
    epsilon, delta = parameters.epsilon or DEFAULT_EPSILON, parameters.delta or 1 / max(2, graph.n)
    sampler = ForestSampler(graph, alpha, parameters.seed)
    ranges = sample_ranges(graph, alpha)[sampler.order]
    base = 1 / (1 + alpha * graph.strengths()[sampler.order])
    plan = schedule(graph.n, float(ranges.max()), epsilon, delta)
    # Turns w(v, T) / |T| into units of b_v / 2^31.
    scales = _UNIT * np.divide(alpha * base, ranges, out=np.zeros(graph.n), where=ranges > 1e-200)

    moments, drawn = np.zeros((graph.n, 2), np.int64), 0
    for count in plan.counts:
        forests = mpi.own_share(range(drawn, count), comm)
        moments += mpi.add_up(_moments(graph, sampler, scales, forests, parameters), comm)
        drawn = count
        mean, square = (moments / (_UNIT * drawn)).T
        if count == plan.counts[-1] or _bernstein(mean, square, ranges, drawn, plan) <= plan.margin:
            break
    details = {"stopped_by": "Hoeffding" if drawn == plan.counts[-1] else "empirical Bernstein"}
    diagonal = (base + ranges * mean)[sampler.position]
    return Estimate(diagonal, Accuracy("guaranteed", epsilon, delta), drawn, details)


def _bernstein(mean: Array, square: Array, ranges: Array, count: int, plan: Schedule) -> float:
    """The widest of Maurer and Pontil's intervals."""
    variance = np.maximum(square - mean * mean, 0) * count / (count - 1)
    log = plan.bernstein_log
    return float(
        (ranges * (np.sqrt(2 * variance * log / count) + 7 * log / (3 * (count - 1)))).max()
    )


def _moments(
    graph: Graph, sampler: ForestSampler, scales: Array, forests: range, parameters: Parameters
) -> Array:
    """Each vertex's sum of samples and of their squares over these forests."""
    batch = max(1, _ARROWS_PER_TASK // graph.n)
    indptr, _, weights = graph.csr
    first_weight = indptr[sampler.order] if graph.weighted else indptr[:0]

    def work(claimed: Iterator[int], stop: Array) -> Array:
        moments, workspace = np.zeros((graph.n, 2), np.int64), sampler.workspace()
        roots = np.empty((min(batch, len(forests)), graph.n), np.uint32)
        sizes = np.empty(graph.n, np.uint32)
        for task in claimed:
            part = forests[task * batch : (task + 1) * batch]
            sampler.find_roots(part.start, roots[: len(part)], workspace, stop)
            rows = (sampler.arrows.start, sampler.arrows.target, first_weight, weights)
            _accumulate(*rows, scales, roots[: len(part)], sizes, moments)
        return moments

    title = f"ust-vr, up to forest {forests.stop:,}" if parameters.progress else None
    first, *others = share(work, math.ceil(len(forests) / batch), parameters.threads, title)
    return sum(others, first)


@kernel
def _accumulate(
    start: Array,
    target: Array,
    first_weight: Array,
    weights: Array,
    scales: Array,
    roots: Array,
    sizes: Array,
    moments: Array,
) -> None:
    """Samples are rounded to the nearest unit, and their squares upwards."""
    n = unsigned(len(sizes))
    for root in roots:
        sizes[:] = 0
        for v in range(n):
            sizes[root[v]] += np.uint32(1)
        for v in range(n):
            own, first, last = root[v], start[v], start[v + ONE] - ONE
            if len(weights):
                inside, offset = 0.0, unsigned(first_weight[v]) - first
                for slot in range(first, last):
                    inside += weights[slot + offset] * (root[target[slot]] == own)
            else:
                neighbours, slot = 0, first
                while slot < last:
                    neighbours += root[target[slot]] == own
                    slot += ONE
                inside = float(neighbours)
            sample = np.int64(inside * scales[v] / sizes[own] + 0.5)
            moments[v, 0] += sample
            moments[v, 1] += ((sample * sample) >> 31) + 1
