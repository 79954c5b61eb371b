"""The choice of method, the accuracy statement and the certified top k."""

import networkx as nx
import numpy as np
import pytest

import forest_closeness as fc
import oracle
from analysis.metrics import kendall_tau
from forest_closeness.methods import auto, costs


@pytest.fixture
def no_exact(monkeypatch):
    """Makes a small graph take the path of one that is too large for exact."""
    monkeypatch.setattr(costs, "exact_plan", lambda *_: None)
    monkeypatch.setattr(costs, "is_small", lambda _: False)


def test_a_cheap_graph_is_exact():
    graph = oracle.random_sample(1).graph
    for epsilon in (None, 0.1):
        result = fc.closeness(graph, epsilon=epsilon)
        assert (result.method, result.accuracy.kind) == ("exact", "exact")


@pytest.mark.parametrize("alpha", [0.1, 1, 10, 1000])
@pytest.mark.parametrize("orders", [0, 6])
def test_checked_bounds_are_within_two_percent(no_exact, alpha, orders):
    adjacency = nx.to_numpy_array(nx.powerlaw_cluster_graph(1200, 5, 0.7, seed=1))
    upper = np.triu(adjacency) * 10 ** (
        orders * (np.random.default_rng(0).random((1200, 1200)) - 0.5)
    )
    graph, adjacency = oracle.from_adjacency(upper + upper.T, orders > 0)
    result, truth = fc.closeness(graph, alpha=alpha), oracle.diagonal(adjacency, alpha)
    assert (result.method, result.accuracy.kind) == ("truncated", "lower-bound")
    assert "not guaranteed" in str(result.accuracy) and "sampled" in str(result.accuracy)
    assert np.abs(result.diagonal / truth - 1).max() < 0.02
    assert kendall_tau(truth, result.diagonal) > 0.99


def test_a_poor_check_leads_to_a_better_result(no_exact):
    graph, adjacency = oracle.from_networkx(nx.grid_2d_graph(30, 30))
    truth = oracle.diagonal(adjacency, 10)
    assert (fc.closeness(graph, "truncated", alpha=10, tol=0.3).diagonal / truth).min() < 0.9
    assert (fc.closeness(graph, alpha=10, tol=0.3).diagonal / truth).min() > 0.98


def test_a_check_that_stays_poor_is_reported(no_exact, monkeypatch):
    monkeypatch.setattr(auto, "_TIGHTENINGS", 0)
    monkeypatch.setattr(costs, "solve_seconds", lambda *_: 1e6)
    result = fc.closeness(oracle.from_networkx(nx.grid_2d_graph(20, 20)).graph, alpha=10, tol=0.3)
    assert "the check is poor" in str(result.accuracy)
    assert result.accuracy.check.max_relative_error > 0.05


def test_epsilon_gets_the_cheapest_guarantee(no_exact):
    graph, adjacency = oracle.random_sample(1, n=1500, degree=6, orders=0)
    for epsilon, method in [(0.1, "ust-vr"), (1e-8, "cg")]:
        result = fc.closeness(graph, epsilon=epsilon)
        assert result.method == method
        assert np.abs(result.diagonal - oracle.diagonal(adjacency)).max() <= epsilon


def test_epsilon_does_not_send_walks_along_huge_weights():
    graph = oracle.random_sample(1, n=300, degree=4, orders=1).graph
    assert fc.closeness(graph, epsilon=0.1, alpha=1e12).method == "exact"


@pytest.mark.parametrize("seed", range(24))
def test_the_certified_top_is_the_true_top(no_exact, seed):
    graph, adjacency = oracle.random_sample(seed, n=None if seed % 2 else 300)
    k, alpha = [1, 5, 40][seed % 3], [0.1, 1, 50][seed // 8]
    result = fc.closeness(
        graph, alpha=alpha, top=k, tol=0.2, epsilon=0.2 if seed % 5 == 0 else None
    )
    truth = oracle.diagonal(adjacency, alpha)
    assert result.top.certified
    assert truth[result.top.indices] == pytest.approx(np.sort(truth)[:k], rel=1e-9)
    assert result.columns()["diagonal"] == pytest.approx(np.sort(truth)[:k], rel=1e-4)


@pytest.mark.parametrize("exact", [True, False])
def test_ties_are_reported_as_ties(request, exact):
    if not exact:
        request.getfixturevalue("no_exact")
    # The middle of a path, then two vertices on either side of it at each distance.
    top = fc.closeness(oracle.from_networkx(nx.path_graph(9)).graph, top=4, tol=0.3).top
    assert top.vertices.tolist() == [4, 3, 5, 2]
    assert top.rank.tolist() == [1, 2, 2, 4]
    assert top.tied_beyond.tolist() == [6]


def test_sampling_methods_do_not_claim_a_certified_top():
    assert not fc.closeness(oracle.random_sample(1).graph, "ust", top=3).top.certified
