"""File locks, which the system releases however their holder ends."""

import fcntl
import time
from collections.abc import Iterator
from contextlib import contextmanager

from forest_closeness import UnavailableError

from ..store.job import AUX

# The processes of a launch that was just killed need a moment to go.
_PATIENCE_SECONDS = 2.0


@contextmanager
def _locked(name: str, mode: int, refusal: str) -> Iterator[None]:
    AUX.mkdir(exist_ok=True)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    with (AUX / name).open("a+") as file:
        while True:
            try:
                fcntl.flock(file, mode | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() > deadline:
                    raise UnavailableError(refusal) from None
                time.sleep(0.05)
        yield


@contextmanager
def sole_launch(local: bool) -> Iterator[None]:
    """Held by a launch. A local one also refuses while runs from `simex e launch` are going."""
    refusal = "another launch is running in this folder; wait for it, or stop it first"
    with _locked("launch.lock", fcntl.LOCK_EX, refusal):
        if local:
            with _locked("runs.lock", fcntl.LOCK_EX, refusal):
                pass
        yield


@contextmanager
def running() -> Iterator[None]:
    """Held by every run."""
    with _locked("runs.lock", fcntl.LOCK_SH, "the run store is locked"):
        yield
