"""A proof in two steps, so that its caller can think again once it knows the cost."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..contract import DEFAULT_RTOL, Accuracy, Estimate, Parameters
from ..errors import InputError
from ..rounding import FEW_ULPS, Centred, Intervals, rounded_up
from ..runtime.cores import blas_threads
from ..runtime.lanes import LANES
from ..solver.block import Solver, Solvers
from ..system import System
from .attempt import Attempt
from .balanced import BalancedForms
from .forms import Forms

# A tolerance is aimed for this much more tightly, to leave room for the last rounding.
_MARGIN = 0.999
# The shares of delta for the first attempt, and for a second one in double precision.
_CHANCES = (7 / 8, 1 / 8)
# The shares of a smaller one would underflow.
_LEAST_DELTA = 1e-280


class Proof:
    """For the diagonal of a system's inverse, or with no ground its pseudoinverse; or for the
    values of another `kind` of forms.

    Both steps hold BLAS to one thread: each of ours makes small products of its own, whose bits
    must not depend on BLAS's threads.
    """

    def __init__(self, system: System, asked: Parameters, kind: type[Forms] = Forms) -> None:
        self._asked = asked = (
            asked if asked.epsilon else replace(asked, rtol=asked.rtol or DEFAULT_RTOL)
        )
        if asked.delta and asked.delta < _LEAST_DELTA:
            raise InputError(f"a delta below {_LEAST_DELTA:g} cannot be shared out; use exact")
        self._forms = (BalancedForms if system.graph.directed else kind)(system, asked.threads)
        self.delta, self._chances = asked.delta or 1 / max(2, system.graph.n), iter(_CHANCES)
        self._solvers = Solvers(self._forms.matrix)
        self._energy = min(asked.rtol or 1, asked.epsilon or 1) ** 2
        self._attempt: Attempt | None = None

    def pilot(self) -> tuple[float, float]:
        """Begin. Returns the predicted seconds that are left, and those of the probes so far."""
        if not self._forms.matrix.n:
            return 0, 0
        with blas_threads(1):
            begun = self._solvers.attempt(self._begun, self._energy)
        return begun.seconds_left, begun.seconds_spent

    def intervals(self) -> Intervals:
        """Finish. The values come without their shares."""
        forms = self._forms
        if forms.matrix.n:
            with blas_threads(1):
                found = self._solvers.attempt(lambda s: self._begun(s).finish(), self._energy)
        else:
            parts = [own.values(Intervals(*np.zeros((3, own.count)))) for own in forms.parts()]
            found = Intervals(*np.hstack(parts))
        return found.widened(FEW_ULPS)

    def facts(self) -> tuple[int, dict[str, Any]]:
        """The number of probes, and other details."""
        if not (done := self._attempt):
            return 0, {}
        precision = np.dtype(done.solver.dtype).name
        return LANES * done.blocks, {"solved_vertices": done.solved, "precision": precision}

    def finish(self) -> Estimate:
        """The statement is read off the final intervals, so it holds whatever was asked for."""
        asked, centred = self._asked, Centred(self._forms.shares, self.intervals())
        error, relative = centred.diagonal().error(), centred.rest.relative_error() + 2 * FEW_ULPS
        missed = error > (asked.epsilon or math.inf), relative > (asked.rtol or math.inf)
        epsilon = rounded_up(error) if missed[0] or not asked.epsilon else asked.epsilon
        rtol = rounded_up(relative) if missed[1] else asked.rtol
        note = "rounding allows no proof of the tolerance that was asked for" * any(missed)
        accuracy = Accuracy("guaranteed", epsilon, self.delta, note=note, rtol=rtol)
        samples, details = self.facts()
        return Estimate.of(centred, accuracy, samples=samples, details=details)

    def _begun(self, solver: Solver) -> Attempt:
        if not self._attempt or self._attempt.solver is not solver:
            asked, self._attempt = self._asked, None
            rtol, epsilon = (value and _MARGIN * value for value in (asked.rtol, asked.epsilon))
            aim = replace(asked, rtol=rtol, epsilon=epsilon)
            self._attempt = Attempt(self._forms, solver, aim, next(self._chances) * self.delta)
        return self._attempt
