"""Compare the planner's predicted times with measured ones, and fit its rates afresh.

A *rate* is the time for one unit of some kind of work, such as one floating-point operation. Every
prediction of the planner is a sum of such rates, each multiplied by a number of units.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from scipy.optimize import nnls

from analysis import times
from experiments.tasks.parts.measure import timed
from forest_closeness import Graph, Parameters, edge_distances, get_method
from forest_closeness.certification.proof import Proof
from forest_closeness.elimination import dissection, symbolic
from forest_closeness.elimination.diagonal import exact_diagonal
from forest_closeness.elimination.factor import Factor
from forest_closeness.planning import costs
from forest_closeness.runtime import rates
from forest_closeness.runtime.lanes import LANES
from forest_closeness.solver.entries import Entries
from forest_closeness.system import System
from instances.generators import mesh, nearest_neighbours

from .findings import Findings

RATES = [name for name in vars(rates) if name.isupper()]
_ASKED = Parameters()
_PAIRS, _SOLVES, _EPSILON = 256, 4 * LANES, 0.05


class Work(NamedTuple):
    """A piece of work whose time is both predicted and measured.

    `predict` returns the predicted seconds. `begin` does any preparation that is not to be timed,
    and returns the function that is to be timed.
    """

    predict: Callable[[], float]
    begin: Callable[[], Callable[[], Any]]


def units(predict: Callable[[], float]) -> list[float]:
    """Return how many units of each kind of work a prediction counts.

    A prediction is linear in the rates. So with one rate set to 1 and all others to 0, it returns
    the number of units for that rate.
    """
    found = []
    for name in RATES:
        with mock.patch.dict(vars(rates), {each: float(each == name) for each in RATES}):
            found.append(predict())
    return found


def fit(counted: list[list[float]], seconds: list[float]) -> dict[str, float]:
    """Return the non-negative rates that predict these times with the least squared relative error.

    `counted` has the result of `units` for each time. A rate that none of them uses is left out.
    """
    matrix = np.array(counted) / np.array(seconds)[:, None]
    scales = np.linalg.norm(matrix, axis=0)
    used = np.flatnonzero(scales)
    found = nnls(matrix[:, used] / scales[used], np.ones(len(seconds)))[0] / scales[used]
    return {RATES[at]: float(rate) for at, rate in zip(used, found, strict=True)}


def _piloted(system: System) -> tuple[Proof, float]:
    """Return a proof whose pilot has run, and the seconds that it predicts for the rest."""
    return (proof := Proof(system, _ASKED)), proof.pilot()[0]


def _works(graph: Graph) -> Iterator[tuple[str, Work]]:
    """Yield each piece of work that the planner predicts for this graph, with its title."""
    system, sampled = System(graph), replace(_ASKED, epsilon=_EPSILON)
    vertices = np.random.default_rng(0).integers(graph.n, size=(_PAIRS, 2))

    def whole(function: Callable[..., Any], *given: Any) -> Callable[[], Callable[[], Any]]:
        return lambda: partial(function, *given)

    for name, asked, predict in [
        ("truncated", _ASKED, partial(costs.truncated, system)),
        ("certified", _ASKED, partial(costs.certified, system, _ASKED)),
        ("ust-vr", sampled, partial(costs.sampling, system, sampled)),
    ]:
        yield name, Work(partial(_seconds, predict), whole(get_method(name), graph, asked))
    predict = partial(costs.certified_edges, system, _ASKED)
    proof = partial(edge_distances, graph, method="certified", threads=1)
    yield "certified, for edges", Work(partial(_seconds, predict), whole(proof))
    steps = _piloted(system)[1] / rates.REFINING_STEP
    yield (
        "certified, after its pilot",
        Work(lambda: steps * rates.REFINING_STEP, lambda: _piloted(system)[0].finish),
    )
    solve = whole(Entries(system, _ASKED).rests, vertices[:_SOLVES, 0], 1e-5, "")
    yield f"{_SOLVES} solves", Work(lambda: costs.solves(system, _SOLVES).seconds, solve)
    if dissection.suits_dissection(graph):
        predict_order = partial(dissection.dissection_seconds, graph)
        yield "dissection", Work(predict_order, whole(dissection.nested_dissection, graph))
    if shape := symbolic.analyse(graph):
        eliminate = whole(exact_diagonal, system, shape, _ASKED)
        # A copy has no cached times.
        yield "exact, after its order", Work(lambda: replace(shape).seconds(), eliminate)
    if shape and shape.core > 10 * LANES:
        yield (
            f"{_PAIRS} pairs, after the factor",
            Work(
                lambda: _PAIRS * rates.SUBSTITUTED_ENTRY * shape.core**2,
                lambda: partial(Factor(system, shape, _ASKED).pair_forms, vertices),
            ),
        )


def _seconds(predict: Callable[[], costs.Candidate]) -> float:
    return predict().seconds


def _time(work: Work, _round: int) -> float:
    return timed(work.begin())[1]


def cost_model() -> Findings:
    findings = Findings(
        "The cost model",
        "One thread. A prediction is from the rates in `runtime/rates.py`. The refitted rates have "
        "the least squared relative error on these rows. The planner needs only their ratios.",
        rounds=3,
    )
    graphs = findings.graphs(["brightkite", "douban", "epinions", "usroads", "dimacs9-NY"])
    graphs["3-D grid"] = mesh([30, 30, 30])
    graphs["10 nearest neighbours"] = nearest_neighbours(50_000, seed=1)
    for _, work in _works(nearest_neighbours(3000, seed=1)):
        work.begin()()
    works = {(name, title): work for name, graph in graphs.items() for title, work in _works(graph)}
    seconds = findings.in_rounds({key: partial(_time, work) for key, work in works.items()})
    measured = {key: times.median(rounds) for key, rounds in seconds.items()}
    counted = {key: units(work.predict) for key, work in works.items()}
    fitted = fit(list(counted.values()), [float(measured[key]) for key in works])
    for (name, title), work in works.items():
        again = np.dot(counted[name, title], [fitted.get(rate, 0) for rate in RATES])
        row = {"graph": name, "work": title, "measured s": measured[name, title]}
        findings.rows.append(row | {"predicted s": work.predict(), "refitted s": float(again)})
    for name in RATES:
        new = f"refitted {fitted[name]:.2g}" if name in fitted else "only limits a search"
        findings.notes.append(f"{name}: {getattr(rates, name):.2g}, {new}.")
    return findings
