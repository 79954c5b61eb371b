"""Differences of the inverse's entries, without the cancellation that a large alpha brings.

Omega then tends to a matrix with equal rows on each component, and a distance is what is left of
it. To *pin* a vertex r is to tie it firmly to the ground. With G the inverse of the pinned matrix,
g = G1, and q the row r of Omega,

    Omega = G + (1 - g) q'

on r's component. G and g come without a subtraction, and are small where the distances are. So the
large part, 1q', can be taken out by hand.
"""

from typing import Any

import numpy as np

from ..contract import Parameters
from ..errors import UnavailableError
from ..rounding import EPS
from ..runtime.jit import Array
from ..system import System
from .dense import DenseFactor
from .factor import Factor
from .factorisation import factorise
from .symbolic import Symbolic

# This leaves a pair's distance about ten digits.
MOST_PAIR_LOSS = 1e4
# Elimination drops conductances below 1e-110, which must be nothing beside those that count.
_MOST_RESISTANCE = 1e90


def best_in_each(components: Array, scores: Array) -> Array:
    """Each component's first vertex of the highest score."""
    highest, first = np.full(components.max() + 1, -np.inf), np.empty(components.max() + 1, np.intp)
    np.maximum.at(highest, components, scores)
    best = np.flatnonzero(scores == highest[components])[::-1]
    first[components[best]] = best
    return first


def central_guesses(system: System) -> Array:
    """The strongest vertices but for their heaviest edge, whose ends may only hold each other."""
    return best_in_each(system.components, system.graph.strengths() - system.graph.heaviest_edges())


def row_sums(inverse: Factor | DenseFactor, n: int) -> Array:
    """g. Refuses weights that are too small for the elimination."""
    with np.errstate(all="ignore"):
        return check_resistances(inverse.solve(np.ones(n)))


def check_resistances(found: Array) -> Array:
    if not found.max() < _MOST_RESISTANCE:
        raise UnavailableError(
            f"the weights are so small that resistances near {_MOST_RESISTANCE:g}; scale them up"
        )
    return found


def pair_distances(
    system: System, symbolic: Symbolic | None, parameters: Parameters, pairs: Array
) -> Array:
    """Forest distances, or with no ground the resistances within components.

    A pair that loses too much is tried again with one of its ends pinned, which also mends the
    pairs near it. With the end pinned that has the larger entry of Omega, nothing cancels.
    """
    pins = np.empty(0, np.intp) if system.ground else central_guesses(system)
    forms, left, tries = np.empty(len(pairs)), np.arange(len(pairs)), np.zeros(len(pairs), int)
    while True:
        forms[left], terms = _pinned_forms(system, symbolic, parameters, pins, pairs[left])
        left = left[~(terms <= MOST_PAIR_LOSS * forms[left])]
        if not len(left):
            return forms
        components = system.components
        wanted, first = np.unique(components[pairs[left, 0]], return_index=True)
        if (tries[left[first]] == 2).any():
            raise UnavailableError("alpha and the weights put a distance beyond double precision")
        pins = np.r_[
            pins[~np.isin(components[pins], wanted)], pairs[left[first], tries[left[first]]]
        ]
        tries[left[first]] += 1


def _pinned_forms(
    system: System, symbolic: Symbolic | None, parameters: Parameters, pins: Array, pairs: Array
) -> tuple[Array, Array]:
    """b'Gb less the pins' part, for b = e_u - e_v, and the size of its terms."""
    graph, (u, v) = system.graph, pairs.T
    inverse = factorise(system.pinned(pins), symbolic, parameters)
    sums = row_sums(inverse, graph.n) if len(pins) else np.ones(graph.n)
    forms = inverse.pair_forms(pairs)
    # G_uu is at most g_u. That bound spares nearly all pairs a second pass.
    terms = 2 * (sums[u] + sums[v])
    if not graph.directed:
        terms = 2 * np.sqrt(terms * forms) + EPS * terms
    if (doubtful := ~(terms <= MOST_PAIR_LOSS * forms)).any():
        terms[doubtful] = inverse.pair_forms(pairs[doubtful], sized=True)
    taken, more = pins_part(system, inverse, pins, sums, pairs)
    return forms - taken, terms + more


def pins_part(
    system: System, inverse: Factor | DenseFactor, pins: Array, sums: Array, pairs: Array
) -> tuple[Any, Any]:
    """(g_u - g_v)(q_u - q_v) for each pair, and the size of its terms."""
    if not (system.ground and len(pins)):
        return 0.0, 0.0
    (u, v), held = pairs.T, system.pinned(pins).finite_ground - system.ground
    components, rows = system.components, inverse.solve(held, transposed=True)
    rows /= np.maximum(np.bincount(components, rows)[components], 1)
    steps, sizes = ([side[u] + sign * side[v] for side in (sums, rows)] for sign in (-1, 1))
    terms = np.abs(steps[0]) * sizes[1] + sizes[0] * (np.abs(steps[1]) + EPS * sizes[1])
    return steps[0] * steps[1], terms
