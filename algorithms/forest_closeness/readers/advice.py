"""Turn a reader's doubt into an error that names only the options that work on the file's start."""

import warnings
from collections.abc import Callable, Iterator

from ..errors import ForestClosenessError, InputError
from .assembly.edges import Edges
from .request import Request, Undecided, Way

# An option may lead to another question, whose answer is then advised with it. The ways around
# a faulty row are guesses, and lead no further.
_MOST_OPTIONS = 2
# Reads the start of the file, as it is asked to. None if only its shape could be tried.
Attempt = Callable[[Request], Edges | None]


def advised(doubt: Undecided, request: Request, attempt: Attempt) -> InputError:
    with warnings.catch_warnings(action="ignore"):
        ways = _working(doubt, Way(), request, attempt, _MOST_OPTIONS)
        advice = " or ".join(dict.fromkeys(map(str, ways)))
    return InputError(f"{doubt}; choose with {advice}" if advice else str(doubt))


def _working(
    doubt: Undecided,
    before: Way,
    request: Request,
    attempt: Attempt,
    depth: int,
) -> Iterator[Way]:
    for way in doubt.ways:
        if way.options.keys() & before.options.keys():
            continue
        both = Way(way.purpose or before.purpose, **before.options, **way.options)
        try:
            edges = attempt(both.applied_to(request))
        except Undecided as further:
            if depth > 1 and not doubt.row and not further.row:
                yield from _working(further, both, request, attempt, depth - 1)
        except ForestClosenessError:
            continue
        else:
            if edges is None or (edges.tails != edges.heads).any():
                yield both
