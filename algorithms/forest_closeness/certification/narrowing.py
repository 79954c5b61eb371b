"""The intervals of some forms, on their way from sure bounds to proven ones."""

import math
from typing import Any

import numpy as np

from ..contract import Parameters
from ..rounding import Intervals
from ..runtime.jit import Array
from ..solver.block import Solver
from .forms import Forms
from .refinement import WIDTH

# The share of a width to aim for, which leaves room for rounding.
AIM = 0.99


class Narrowing:
    """`goals` are as in `refinement.py`. The `leaders` are to be solved for, and the `wanted`
    need a local solution."""

    def __init__(self, forms: Forms, parameters: Parameters) -> None:
        self.forms, self._parameters = forms, parameters
        widths = AIM * self._allowed(forms.floors)
        self.goals = np.c_[forms.floors, widths, widths]
        self.leaders = forms.find_leaders()
        hoped = forms.hoped(widths)
        wanted = np.r_[np.flatnonzero(~self._is_proven(hoped)), forms.core]
        self.wanted = wanted[~np.isin(wanted, self.leaders)]
        self.found, self.solved = forms.sure(), np.zeros(len(self.goals), bool)

    def unproven(self) -> Array:
        return ~self._is_proven(self.found)

    def narrow(self, items: Array, new: Intervals) -> None:
        found = self.found
        lower = found.lower[items] = np.maximum(found.lower[items], new.lower)
        # Bounds cross only by rounding, or if an interval has missed.
        upper = found.upper[items] = np.minimum(found.upper[items], new.upper).clip(lower)
        found.values[items] = new.values.clip(lower, upper)
        self.forms.follow(found)

    def solve(self, solver: Solver, items: Array, share: float, *sharing: Any) -> None:
        """In full, to this share of their widths."""
        if len(items := items[~self.solved[items]]):
            widths = share * self.goals[items, WIDTH]
            self.narrow(items, self.forms.solve(solver, items, widths, *sharing))
            self.solved[items] = True

    def _allowed(self, forms: Array) -> Array:
        """How far a value may be from these forms."""
        rtol, epsilon = self._parameters.rtol, self._parameters.epsilon or math.inf
        values = np.maximum(self.forms.offsets + forms, 0)
        return np.minimum(rtol * values if rtol else np.inf, epsilon / self.forms.scales)

    def _is_proven(self, found: Intervals) -> Array:
        """Whether the value is near enough to both ends of its interval."""
        lower, values, upper = found
        near = (upper - values <= self._allowed(upper)) & (values - lower <= self._allowed(lower))
        return near & np.isfinite(upper)
