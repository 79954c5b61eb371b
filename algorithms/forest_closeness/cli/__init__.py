"""The `forest-closeness` command."""

import errno
import os
import sys
from collections.abc import Sequence

from ..errors import ForestClosenessError
from .output import tell
from .parsing import parse


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0, or 2 after one line on stderr that names the cause."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        given = parse(arguments)
        given.command(given)
        sys.stdout.flush()
    except KeyboardInterrupt:
        tell("interrupted")
        return 130
    except (ForestClosenessError, MemoryError) as error:
        tell(f"error: {' '.join(str(error).splitlines()) or 'out of memory'}")
        return 2
    except OSError as error:
        if not error.filename:
            # Python would flush standard output once more on exit, and complain again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno == errno.EPIPE:
            return 0
        tell(f"error: cannot write {error.filename or 'the output'}: {error.strerror}")
        return 2
    return 0
