"""Hold a variant to the contract, and say how it did."""

import contextlib
import io
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from competitors import programs
from forest_closeness import UnavailableError
from forest_closeness.contract import GroupMethod, Method

from ..store.job import Job
from ..tasks import contract
from ..tasks.methods import describe_error, find
from ..tasks.program_variant import Program
from ..tasks.settings import options_of

# For a program on a graph of some twenty vertices, unless TIMEOUT says otherwise.
_CASE_SECONDS = 120.0


def meets_contract(job: Job, timeout: float | None) -> bool:
    method, options = find(job.experiment), options_of(job)
    name = " ".join([job.experiment, *(f"{key}={value}" for key, value in options.items())])
    if method.obstacle and (reason := method.obstacle()):
        print(f"not run: {name}: {reason}", file=sys.stderr)
        return False
    errors, broken = [], 0
    for case in contract.cases(method.directed):
        try:
            with _guarded(method, timeout):
                fault, signed_error = _examine(method, case, options)
        except UnavailableError as refusal:
            print(f"contract, {case.name}: declined ({refusal})")
            continue
        except programs.ProgramError as error:
            # It would most likely fail in the same way in every other case.
            own = f"\nits stderr:\n{error.stderr.rstrip()}" * bool(error.stderr.strip())
            print(f"contract, {case.name}: FAILED, {error}{own}", file=sys.stderr)
            return False
        except Exception as error:
            fault, signed_error = f"it raised: {describe_error(error)}", 0.0
        if fault:
            print(f"contract, {case.name}: FAILED, {fault}", file=sys.stderr)
            broken += 1
        else:
            errors.append(signed_error)
    has_errors = errors and isinstance(method, Method)
    bias = f"; its mean signed error is {np.mean(errors):+.2g}" if has_errors else ""
    print(f"{name} meets the contract in {len(errors)} cases and breaks it in {broken}{bias}")
    return bool(errors) and not broken


def _examine(
    method: Method | GroupMethod, case: contract.Case, options: dict[str, Any]
) -> tuple[str | None, float]:
    if isinstance(method, GroupMethod):
        return contract.examine_group(method, case, options), 0.0
    return contract.examine(method, case, options)


@contextlib.contextmanager
def _guarded(method: Method | GroupMethod, timeout: float | None) -> Iterator[None]:
    """A program has a time limit, and its stderr is shown only if it fails."""
    if not isinstance(method.function, Program):
        yield
        return
    with programs.limited_to(timeout or _CASE_SECONDS), contextlib.redirect_stderr(io.StringIO()):
        yield
