"""The core and what is known of the periphery, against the dense definition."""

import networkx as nx
import numpy as np
import pytest

import oracle
from forest_closeness.elimination.reduction import reduce
from forest_closeness.system import System


def rests(system):
    """By the formula of the module, with the core's forms from a dense pseudoinverse."""
    found = reduce(system)
    core, masses = found.core, found.masses
    together = core.components[:, None] == core.components
    less_mean = np.eye(len(masses)) - together * masses[:, None] / (together @ masses)
    matrix = core.alpha * oracle.laplacian(core.graph.adjacency().toarray())
    inverse = np.linalg.pinv(matrix + system.ground * np.diag(masses), hermitian=True)
    walks = np.zeros((len(masses) + 1, system.graph.n))
    walks[found.entries, np.arange(system.graph.n)[:, None]] = found.chances
    sides = less_mean @ walks[:-1]
    return found.offsets + np.einsum("uv,uw,wv->v", sides, inverse, sides, optimize=True), found


@pytest.mark.parametrize("seed", range(30))
def test_the_rest_is_an_offset_and_a_form_of_the_core(seed):
    graph, adjacency = oracle.random_sample(
        seed, n=150, degree=[1.5, 3, 7][seed % 3], orders=seed % 4
    )
    system = System(graph, [0.1, 1, 100][seed // 10])
    values, found = rests(system)
    assert values == pytest.approx(
        oracle.diagonal(adjacency, system.alpha) - system.shares(), abs=1e-10
    )
    assert len(found.vertices) < 120
    conductances = found.core.graph.adjacency()
    assert (conductances != conductances.T).nnz == 0


def test_without_a_ground_it_is_the_pseudoinverse():
    graph, adjacency = oracle.from_networkx(nx.powerlaw_cluster_graph(300, 3, 0.5, seed=1))
    true = oracle.pseudoinverse(adjacency).diagonal()
    assert rests(System(graph, ground=0.0))[0] == pytest.approx(true, rel=1e-9)


def test_a_dense_graph_loses_only_its_trees_and_gains_no_weights():
    graph = oracle.from_networkx(nx.lollipop_graph(60, 5)).graph
    core = reduce(System(graph, 2.0)).core
    assert (core.graph.n, core.graph.weighted, core.alpha) == (60, False, 2)


def test_the_centre_of_a_heavy_cluster_stays_so_that_nothing_cancels():
    """The last vertex hangs on a star by a thread, and would be the last to go."""
    adjacency = nx.to_numpy_array(nx.star_graph(500))
    adjacency = np.pad(adjacency, (0, 9)) + np.pad(1 - np.eye(9), (501, 0))
    adjacency[0, -1] = adjacency[-1, 0] = 1e-12
    found = reduce(System(oracle.from_adjacency(adjacency, True).graph, ground=0.0))
    assert 0 in found.vertices
