"""Add up the samples of `ust-vr` and their squares, as integers in units of 2^-31."""

import numpy as np

from ..runtime.jit import ONE, Array, kernel, unsigned


@kernel
def add_samples(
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


@kernel
def add_directed_samples(
    start: Array,
    target: Array,
    first_weight: Array,
    weights: Array,
    scales: Array,
    roots: Array,
    counted: Array,
    moments: Array,
) -> None:
    """Only the heads of a root's arcs can have a sample above zero."""
    for root in roots:
        for u in range(unsigned(len(root))):
            if root[u] != u:
                continue
            if counted[u]:
                moments[u, 0] += 1 << 31
                moments[u, 1] += 1 << 31
            for slot in range(start[u], start[u + ONE] - ONE):
                v = target[slot]
                if root[v] == u:
                    at = unsigned(first_weight[u]) + slot - start[u] if len(weights) else ONE
                    sample = np.int64((weights[at] if len(weights) else 1.0) * scales[v] + 0.5)
                    moments[v, 0] += sample
                    moments[v, 1] += ((sample * sample) >> 31) + 1
