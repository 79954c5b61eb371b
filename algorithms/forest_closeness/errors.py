"""The errors and warnings that the library gives on purpose. Each message names the cause."""

import inspect
import warnings
from collections.abc import Iterable

WARNING = "warning: "


class ForestClosenessError(Exception):
    """Base class. The command prints these as one line and exits with status 2."""

    # Whether all MPI ranks have raised it.
    everywhere = False


class InputError(ForestClosenessError, ValueError):
    """A graph, file or parameter is not valid."""


class TooLargeError(ForestClosenessError, MemoryError):
    """The work would need more memory than is free, and was not started."""


class UnavailableError(ForestClosenessError):
    """A method cannot run on this machine, or does not support this input."""


class StalledError(UnavailableError):
    """An iteration cannot reach the accuracy that was asked for."""


class UnsuitedError(InputError, UnavailableError):
    """The method does not hold for this kind of graph."""


class InputWarning(UserWarning):
    """The graph was read, but may not be the one that was meant."""


def emit_warnings(notes: Iterable[str]) -> None:
    """Pass the notes that start with `WARNING` to Python, from the line that called the library."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("forest_closeness."):
        level, frame = level + 1, frame.f_back
    for note in notes:
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), InputWarning, level)
