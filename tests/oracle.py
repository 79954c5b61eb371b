"""The definitions, in dense matrices built from plain edge lists. No library code is used."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

import forest_closeness as fc


class Sample(NamedTuple):
    graph: fc.Graph
    adjacency: np.ndarray


def from_adjacency(adjacency, weighted=True):
    tails, heads = np.nonzero(np.triu(adjacency, 1))
    weights = adjacency[tails, heads] if weighted else None
    return Sample(fc.Graph.from_edges(tails, heads, weights, n=len(adjacency)), adjacency)


def random_sample(seed, n=None, degree=None, orders=None):
    """A random graph, often disconnected. Its weights span `orders` orders of magnitude."""
    random = np.random.default_rng(seed)
    n = n or int(random.integers(1, 40))
    degree = degree or random.choice([0.8, 2, 4, 12])
    orders = random.choice([0, 0, 1, 6]) if orders is None else orders
    weights = 10 ** random.uniform(-orders / 2, orders / 2, (n, n))
    upper = np.triu(weights * (random.random((n, n)) < degree / n), 1)
    return from_adjacency(upper + upper.T, orders > 0)


def random_arcs(seed, n=None, degree=None):
    """The same with directions. Every fourth one is acyclic."""
    random = np.random.default_rng(seed)
    n, orders = n or int(random.integers(1, 40)), random.choice([0, 0, 3])
    present = random.random((n, n)) < (degree or random.choice([0.8, 2, 6])) / n
    adjacency = 10 ** random.uniform(-orders / 2, orders / 2, (n, n)) * present * (1 - np.eye(n))
    adjacency = adjacency if seed % 4 != 3 else np.triu(adjacency)
    weights = adjacency[adjacency > 0] if orders else None
    return Sample(
        fc.Graph.from_edges(*np.nonzero(adjacency), weights, n=n, directed=True), adjacency
    )


def from_networkx(graph):
    import networkx as nx

    return from_adjacency(nx.to_numpy_array(graph, weight=None), weighted=False)


def laplacian(adjacency):
    return np.diag(adjacency.sum(axis=1)) - adjacency


def forest_matrix(adjacency, alpha=1.0):
    return np.linalg.inv(np.eye(len(adjacency)) + alpha * laplacian(adjacency))


def diagonal(adjacency, alpha=1.0):
    return forest_matrix(adjacency, alpha).diagonal()


def distances(inverse):
    return inverse.diagonal() + inverse.diagonal()[:, None] - inverse - inverse.T


def pseudoinverse(adjacency):
    """Of a connected graph's Laplacian."""
    return np.linalg.inv(laplacian(adjacency) + 1 / len(adjacency)) - 1 / len(adjacency)


def rational(values):
    """What follows from these has no rounding, for alphas at which a float inverse is useless."""
    return np.vectorize(Fraction, otypes=[object])(values)


def rational_inverse(matrix):
    n = len(matrix)
    rows = np.hstack([matrix, rational(np.eye(n))])
    for j in range(n):
        rows[j] = rows[j] / rows[j, j]
        for i in np.flatnonzero(rows[:, j]):
            rows[i] = rows[i] - rows[i, j] * rows[j] * int(i != j)
    return rows[:, n:]


def rational_forest_matrix(adjacency, alpha):
    identity = rational(np.eye(len(adjacency)))
    return rational_inverse(identity + Fraction(alpha) * laplacian(rational(adjacency)))


def rational_diagonal(adjacency, alpha):
    return rational_forest_matrix(adjacency, alpha).diagonal().astype(float)


def rational_pseudoinverse(adjacency):
    share = Fraction(1, len(adjacency))
    return rational_inverse(laplacian(rational(adjacency)) + share) - share


def grounded_inverse(adjacency, ground, alpha=1.0, exactly=False):
    """(diag(ground) + alpha L)^+, with zeros at the pins. A component without a ground has the
    projection onto its constant vector added before the inversion, and taken off after it."""
    n, number = len(adjacency), rational if exactly else np.asarray
    ground, labels = np.broadcast_to(ground, n), connected_components(adjacency > 0)[1]
    floating = (labels[:, None] == labels) & ~np.isin(labels, labels[ground > 0])
    constant = number(1.0 * floating) / number(1.0 * np.bincount(labels)[labels])
    matrix = number(alpha) * laplacian(number(adjacency)) + constant
    matrix = matrix + number(np.diag(np.nan_to_num(ground, posinf=0)))
    free, inverse = np.ix_(ground < np.inf, ground < np.inf), number(np.zeros((n, n)))
    inverse[free] = (rational_inverse if exactly else np.linalg.inv)(matrix[free])
    return inverse - constant


def rational_group_farnesses(adjacency, alpha, group):
    """For each step, the farness with each vertex in its place that was not yet in the group."""
    n = len(adjacency)
    omega = np.pad(rational_forest_matrix(adjacency, alpha), (0, 1)) + rational(np.zeros(n + 1))
    steps, first = [dict(enumerate(distances(omega).sum(axis=1)[:n]))], group[0]
    inverse = omega - omega[first] - omega[:, [first]] + omega[first, first]
    for v in group[1:]:
        left = np.flatnonzero(inverse.diagonal()[:n])
        steps.append({u: inverse.trace() - inverse[u] @ inverse[u] / inverse[u, u] for u in left})
        inverse = inverse - np.outer(inverse[v], inverse[v] / inverse[v, v])
    return steps


def group_farness(adjacency, group, alpha=1.0):
    n = len(adjacency)
    augmented = np.ones((n + 1, n + 1))
    augmented[:n, :n], augmented[n, n] = alpha * adjacency, 0
    kept = np.setdiff1d(np.arange(n + 1), group)
    return np.linalg.inv(laplacian(augmented)[np.ix_(kept, kept)]).trace()
