"""Every registered method, competitor and variant against the dense definition."""

import numpy as np
import pytest

import forest_closeness as fc
import oracle
from experiments.tasks import contract, methods
from forest_closeness.contract import Method

CASES = list(contract.cases())
NAMES = sorted({*fc.method_names(), *methods.variant_names()})


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
@pytest.mark.parametrize("name", NAMES)
def test_method_meets_the_contract(name, case):
    method = methods.find_method(name)
    if method.obstacle and (reason := method.obstacle()):
        pytest.skip(reason)
    if name == "networkit" and (case.alpha != 1 or case.graph.weighted):
        with pytest.raises(fc.UnavailableError, match="no alpha, weights"):
            contract.violation(method, case)
    else:
        assert contract.violation(method, case) is None


def test_the_contracts_oracle_is_the_definition():
    graph, adjacency = oracle.random_sample(1, n=15, orders=2)
    assert contract.dense_diagonal(graph, 3) == pytest.approx(oracle.diagonal(adjacency, 3))


@pytest.mark.parametrize(
    ("offset", "kind", "complaint"),
    [(0.2, "estimate", "error is 0.2"), (1e-6, "exact", "error"), (1e-3, "lower-bound", "exceeds")],
)
def test_the_contract_catches_a_wrong_method(offset, kind, complaint):
    def wrong(graph, parameters):
        diagonal = contract.dense_diagonal(graph, parameters.alpha) + offset
        return fc.Estimate(diagonal, fc.Accuracy(kind))

    assert complaint in contract.violation(Method("wrong", wrong), CASES[3])


def test_a_method_must_return_one_finite_value_for_each_vertex():
    for answer in (np.zeros(2), np.full(5, np.nan)):
        with pytest.raises(fc.InputError, match="5 finite"):
            Method("wrong", lambda *_, answer=answer: answer)(CASES[1].graph, fc.Parameters())
