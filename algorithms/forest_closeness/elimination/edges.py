"""The distances of edges: exact, from the selected inverse, and sure bounds from the two ends."""

import numpy as np

from ..contract import Parameters
from ..rounding import FEW_ULPS, Intervals, rounding
from ..runtime.jit import Array
from ..system import System
from .diagonal import cancels
from .factorisation import factorise
from .pinned import MOST_PAIR_LOSS, central_guesses, pair_distances, pins_part, row_sums
from .symbolic import Symbolic

# An edge with a greater loss is computed again, as a pair. The errors of neighbouring entries are
# alike, so this leaves it about ten digits.
MOST_EDGE_LOSS = 1e5


class SureBounds:
    """By Rayleigh's law, in an undirected system. With all other edges cut, an edge and its ends'
    grounds are left. With all other vertices joined to the ground, so are its ends' other edges."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._diagonal = (system.ground + system.pulls) * (1 + rounding(system.graph.n))

    def of(self, u: Array, v: Array, weights: Array | None) -> tuple[Array, Array]:
        system = self._system
        own = system.alpha * (np.ones(len(u)) if weights is None else weights)
        with np.errstate(divide="ignore", over="ignore"):
            around = 1 / (1 / (self._diagonal[u] - own) + 1 / (self._diagonal[v] - own))
            return (1 - FEW_ULPS) / (own + around), (1 + FEW_ULPS) / (own + system.ground / 2)


def edge_distances(
    system: System, symbolic: Symbolic | None, parameters: Parameters, pairs: Array, most: float
) -> Intervals:
    """For pairs that are joined, and so on the factor's pattern. `most` is the loss allowed."""
    n, (u, v) = system.graph.n, pairs.T
    pins = central_guesses(system) if cancels(system) else np.empty(0, np.intp)
    inverse = factorise(system.pinned(pins), symbolic, parameters)
    sums = row_sums(inverse, n) if len(pins) else np.ones(n)
    taken, terms = pins_part(system, inverse, pins, sums, pairs)
    diagonal, crossed = inverse.into_inverse_entries(pairs)
    del inverse
    own = diagonal[u] + diagonal[v]
    forms, terms = own - crossed - taken, own + crossed + terms
    if (lost := ~(terms <= most * forms)).any():
        forms[lost] = pair_distances(system, symbolic, parameters, pairs[lost])
        terms[lost] = MOST_PAIR_LOSS * forms[lost]
    return Intervals.around(forms, rounding(n) * terms)
