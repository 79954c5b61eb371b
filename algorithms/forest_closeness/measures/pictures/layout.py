"""Places in the plane for the vertices of a small graph."""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from ...graph import Graph
from ...runtime.jit import Array

_STEPS = 200


def positions(graph: Graph) -> Array:
    """An edge is about 1 long. The components stand in rows, the largest first."""
    hops = shortest_path(graph.adjacency(), directed=False, unweighted=True)
    component = graph.components()
    members = [
        np.flatnonzero(component == c) for c in np.argsort(-np.bincount(component), kind="stable")
    ]
    drawn = [_least_stress(hops[np.ix_(own, own)]) for own in members]
    sizes = [own.max(axis=0) + 1 for own in drawn]
    width = max(sizes[0][0], 1.2 * np.sqrt(sum(size.prod() for size in sizes)))
    found, x, y, height = np.zeros((graph.n, 2)), 0.0, 0.0, 0.0
    for own, places, size in zip(members, drawn, sizes, strict=True):
        if x + size[0] > width:
            x, y, height = 0.0, y + height, 0.0
        found[own] = (places + np.array([x, y])) * [1, -1]
        x, height = x + size[0], max(height, size[1])
    return found


def _least_stress(hops: Array) -> Array:
    """Classical scaling, and then majorisation of the sum of (distance / hops - 1)^2."""
    if (n := len(hops)) < 3:
        return np.c_[np.arange(n), np.zeros(n)]
    centring = np.eye(n) - 1 / n
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    # Vertices with the same neighbours would start at one point, and never part.
    places = vectors[:, :-3:-1] * np.abs(values[:-3:-1]) ** 0.5
    places += 0.01 * np.random.default_rng(0).standard_normal((n, 2))
    near = np.divide(1, hops, out=np.zeros((n, n)), where=hops > 0)
    inverse = np.linalg.inv(np.diag((near**2).sum(axis=1)) - near**2 + 1 / n)
    for _ in range(_STEPS):
        pulls = near / np.hypot(*(places[:, None] - places).T).clip(1e-9)
        places = inverse @ (pulls.sum(axis=1)[:, None] * places - pulls @ places)
    return places - places.min(axis=0)
