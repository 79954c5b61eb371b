"""The choice among methods, from made-up costs; and what a user is told of it."""

import json
import math

import networkx as nx
import pytest

import forest_closeness as fc
import oracle
from forest_closeness.errors import StalledError
from forest_closeness.planning import costs, planner, requests
from forest_closeness.planning.costs import Candidate
from forest_closeness.runtime import memory
from forest_closeness.system import System
from instances.generators import power_law, road_like

PATH = System(fc.as_graph(nx.path_graph(9)))


def planning(exact, rivals, fallbacks=(), method="auto"):
    """Each cost is seconds, or seconds and bytes."""

    def candidate(name, cost):
        return Candidate(name, *(cost if isinstance(cost, tuple) else (cost, 0)))

    class MadeUp(requests.Diagonal):
        def is_dense(self):
            return False

        def rivals(self):
            return [candidate(*each) for each in rivals.items()]

        def fallbacks(self):
            return [candidate(*each) for each in dict(fallbacks).items()]

        def elimination(self, symbolic):
            return candidate("exact", exact)

    return planner.Planner(MadeUp(PATH, fc.Parameters(), method))


HUGE = 1e18


@pytest.mark.parametrize(
    ("exact", "rivals", "fallbacks", "chosen"),
    [
        (2, {"a": 3, "b": 4}, {}, "exact"),
        (5, {"a": 4, "b": 3}, {}, "b"),
        ((2, HUGE), {"a": 3}, {}, "a"),
        (5, {"a": (3, HUGE), "b": 4}, {}, "b"),
        (500, {"a": (3, HUGE)}, {}, "exact"),
        (500, {"a": (3, HUGE)}, {"weak": 1}, "weak"),
        (500, {"a": 400}, {}, "a"),
        (500, {"a": 59}, {"weak": 1}, "a"),
        (59, {"a": 400}, {"weak": 1}, "exact"),
        (61, {"a": 400}, {"weak": 1}, "weak"),
        (500, {"a": 249}, {"slow": 100, "weak": 25, "weaker": 1}, "a"),
        (500, {"a": 251}, {"slow": 100, "weak": 25, "weaker": 1}, "weak"),
        (8999, {"a": 1e5}, {"slow": 1e4, "last": 900}, "exact"),
        (9001, {"a": 1e5}, {"slow": 1e4, "last": 900}, "last"),
    ],
)
def test_the_quickest_that_fits_is_chosen(exact, rivals, fallbacks, chosen):
    assert planning(exact, rivals, fallbacks).plan().method == chosen


@pytest.mark.parametrize(
    ("method", "exact", "learnt", "goes_on"),
    [
        ("auto", 12, 14, True),
        ("auto", 12, 16, False),
        ("auto", 17, 16, True),
        ("a", 1, 59, True),
        ("a", 1, 61, False),
    ],
)
def test_what_a_pilot_learns_may_change_the_plan(method, exact, learnt, goes_on):
    made = planning(exact, {"a": 10}, method=method)
    assert made.plan().method == "a" and made.confirms(learnt) == goes_on
    assert made.plan().method == ("a" if goes_on else "exact")
    assert made.plan().candidates[0].seconds == learnt


def tried(made, **failures):
    methods = []
    while True:
        with made.attempt() as plan:
            methods.append(plan.method)
            if plan.method not in failures:
                return methods
            raise failures[plan.method]


def test_a_method_that_fails_is_struck_off():
    stall, full = StalledError("stuck"), fc.TooLargeError("it needs more; buy some")
    assert tried(planning(500, {"a": 1, "b": 2}), a=stall) == ["a", "b"]
    assert tried(planning(500, {"a": 1}, {"weak": 1}), a=stall) == ["a", "exact"]
    assert tried(planning(500, {"a": 1}, {"weak": 1}), a=full) == ["a", "weak"]
    made = planning(1, {"a": 2}, {"weak": 1})
    assert tried(made, exact=full, a=stall) == ["exact", "a", "weak"]
    assert [each.obstacle for each in made.plan().candidates] == ["stuck", None, "it needs more"]
    with pytest.raises(fc.TooLargeError, match=r"^it needs more; use the method truncated"):
        tried(planning((1, HUGE), {"a": 2}), a=full)
    with pytest.raises(fc.TooLargeError, match=r"ill-conditioned.*exact needs about"):
        tried(planning((1, HUGE), {"a": 2}), a=stall)
    with pytest.raises(fc.InputError):
        tried(planning(5, {"a": 2}), a=fc.InputError("not the planner's business"))


def test_an_order_is_searched_for_once(monkeypatch):
    searches, find_order = [], planner.find_order
    monkeypatch.setattr(planner, "find_order", lambda *x: searches.append(x) or find_order(*x))
    made = planning(100, {"a": 1})
    assert [made.confirms(seconds) for seconds in (2, 20, 200)] == [True, True, False]
    assert len(searches) == 1


def test_a_result_shows_the_plan_as_plain_data():
    graph = road_like(40_000, 1)
    result = fc.closeness(graph, epsilon=0.01)
    plan = json.loads(json.dumps(result.details["plan"], allow_nan=False))
    seconds = {each["method"]: each["seconds"] for each in plan["candidates"]}
    assert list(seconds) == ["certified", "ust-vr", "exact"]
    assert plan["method"] == result.method == min(seconds, key=seconds.get) == "exact"
    assert plan["candidates"][-1]["bytes"] <= result.details["predicted_bytes"]
    assert fc.group_closeness(graph, 2).details["plan"]["method"] == "exact"
    assert fc.closeness(nx.path_graph(3)).details["plan"]["reason"] == "the graph is small"


def test_the_plan_is_the_same_on_any_number_of_threads():
    graph = power_law(30_000, 150_000, 1)
    one, three = (fc.closeness(graph, top=3, threads=threads).details for threads in (1, 3))
    assert one["plan"] == three["plan"] and one["top_plan"] == three["top_plan"]
    assert (one["plan"]["method"], one["top_plan"]["method"]) == ("certified", "solves")


def test_a_default_without_the_memory_for_a_proof_says_so(monkeypatch):
    graph = power_law(50_000, 200_000, seed=1)
    monkeypatch.setattr(memory, "available_bytes", lambda: 18_000_000)
    result = fc.closeness(graph)
    assert result.method == "truncated" and "needs more memory" in str(result.accuracy)
    assert "certified needs about" in result.details["plan"]["candidates"][0]["obstacle"]


def test_electrical_closeness_is_advised_no_method_that_it_lacks(monkeypatch):
    graph = fc.as_graph(nx.random_regular_graph(6, 9000, seed=1))
    monkeypatch.setattr(memory, "available_bytes", lambda: 5_000_000)
    with pytest.raises(fc.TooLargeError, match=r"exact needs .*; use the method auto$"):
        fc.electrical_closeness(graph, "exact")


def test_a_forests_steps_are_counted_where_edges_are_heavy():
    graph, adjacency = oracle.random_sample(1, n=300, degree=4, orders=2)
    system, asked = System(graph, 5.0), fc.Parameters(5.0, epsilon=0.1)
    steps = oracle.diagonal(adjacency, 5) @ (1 + 5 * adjacency.sum(axis=1))
    forests = fc.closeness(graph, "ust-vr", alpha=5, epsilon=0.1).samples
    predicted = costs.sampling(system, asked).seconds
    assert math.isclose(predicted, forests * (1e-8 * steps + 2e-9 * graph.m), rel_tol=0.3)
