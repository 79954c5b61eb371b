"""The exact distances of edges, from the selected inverse."""

import numpy as np

from ..contract import Parameters
from ..rounding import Intervals, rounding
from ..runtime.jit import Array
from ..system import System
from .diagonal import cancels
from .factorisation import factorise
from .pinned import MOST_PAIR_LOSS, central_guesses, pair_distances, pins_part, row_sums
from .symbolic import Symbolic

# An edge with a greater loss is computed again, as a pair. The errors of neighbouring entries are
# alike, so this leaves it about ten digits.
MOST_EDGE_LOSS = 1e5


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
