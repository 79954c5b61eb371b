"""The exact diagonal of a system's inverse, in the form that keeps the farness's digits."""

from dataclasses import replace

import numpy as np

from ..contract import Accuracy, Estimate, Parameters
from ..rounding import MOST_LOSS, Centred, Intervals, rounding
from ..system import System
from .factorisation import factorise
from .pinned import best_in_each, central_guesses, check_resistances, row_sums
from .symbolic import Symbolic


def exact_diagonal(system: System, symbolic: Symbolic | None, parameters: Parameters) -> Estimate:
    """For a ground of 1, of 0 without directions, or an uneven one that reaches every component.
    Without `symbolic`, from a dense matrix."""
    accuracy = Accuracy("exact")
    if system.uneven:
        with np.errstate(all="ignore"):
            diagonal = factorise(system, symbolic, parameters).into_inverse_diagonal()
        found = Estimate(check_resistances(diagonal), accuracy)
    elif system.graph.directed:
        found = _directed(system, symbolic, parameters)
    elif cancels(system):
        found = Estimate.of(_centred(system, symbolic, parameters), accuracy)
    else:
        found = Estimate(factorise(system, symbolic, parameters).into_inverse_diagonal(), accuracy)
    return replace(found, details=symbolic.details(parameters.threads) if symbolic else {})


def cancels(system: System) -> bool:
    """Whether the shares cannot be taken off the diagonal without losing too much."""
    if not system.ground:
        return True
    # The loss is at most 1 + 2 pull, on a component of two vertices.
    if not (strong := 1 + 2 * system.pulls > MOST_LOSS).any():
        return False
    return bool((strong & (system.shares() > MOST_LOSS * system.least_rests())).any())


def _centred(system: System, symbolic: Symbolic | None, parameters: Parameters) -> Centred:
    """With s the sum of g over a component of c vertices, and p = c - ground s, the rest is
    G_vv + (s - c g_v (2 - ground g_v)) / (c p). If the pin is the most central vertex, no term is
    over four times the result. A first guess that loses too much shows which that is.
    """
    n, components, sizes = system.graph.n, system.components, system.sizes()
    pins = central_guesses(system)
    for _ in range(3):
        pinned = system.pinned(pins)
        inverse = factorise(pinned, symbolic, parameters)
        sums, diagonal = row_sums(inverse, n), inverse.into_inverse_diagonal()
        del inverse
        # p is the current that leaves through the pin.
        pivots = (pinned.finite_ground * sums)[pins][components]
        added = diagonal + np.bincount(components, sums)[components] / (sizes * pivots)
        taken = sums * (2 - system.ground * sums) / pivots
        rest, terms = (added - taken) * (sizes > 1), (added + taken) * (sizes > 1)
        if (terms <= MOST_LOSS * rest).all():
            break
        pins = best_in_each(components, -rest)
    return Centred(system.shares(), Intervals.around(rest, rounding(n) * terms))


def _directed(system: System, symbolic: Symbolic | None, parameters: Parameters) -> Estimate:
    """The farness comes from Omega's diagonal and column sums, or else with the vertex pinned in
    which most ends. Then it is n G_vv + tr G + q_v s - (G'1)_v - n q_v g_v - g.q, with s = g.1."""
    n, ones = system.graph.n, np.ones(system.graph.n)
    inverse = factorise(system, symbolic, parameters)
    column_sums, diagonal = inverse.solve(ones, transposed=True), inverse.into_inverse_diagonal()
    del inverse
    added, taken = n * diagonal + diagonal.sum(), 1 + column_sums
    if n > 1 and (added + taken > MOST_LOSS * (added - taken)).any():
        pinned = system.pinned([pin := int(column_sums.argmax())])
        inverse = factorise(pinned, symbolic, parameters)
        sums, columns = inverse.solve(ones), inverse.solve(ones, transposed=True)
        row = inverse.solve(pinned.finite_ground * (np.arange(n) == pin), transposed=True)
        row, own = row / row.sum(), inverse.into_inverse_diagonal()
        more, less = n * own + own.sum() + row * sums.sum(), columns + n * row * sums
        less += (sums * row).sum()
        added, taken = np.where(more + less < added + taken, [more, less], [added, taken])
    farness = Intervals.around((added - taken) * (n > 1), rounding(n) * (added + taken) * (n > 1))
    return Estimate(diagonal, Accuracy("exact"), column_sums=column_sums, farness=farness)
