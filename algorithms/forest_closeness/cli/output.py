"""What the command writes: tables as CSV, and lines for the user on stderr."""

import csv
import os
import re
import sys
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..errors import InputError
from ..measures.top import Top
from ..runtime.files import atomic_write
from ..runtime.jit import Array

_NAMES_SHOWN = 12
_ROWS_AT_ONCE = 1 << 16
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-]\d+(\.\d+)?", re.ASCII)


def as_text(name: Any) -> Any:
    """Put an apostrophe before a name that a spreadsheet would run as a formula."""
    if isinstance(name, str) and _FORMULA.match(name) and not _SIGNED_NUMBER.fullmatch(name):
        return "'" + name
    return name


def write_csv(file: IO[str], columns: dict[str, Array], *, for_spreadsheets: bool) -> None:
    """Numbers get the shortest digits that read back to the same bits."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(columns)
    for first in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
        cells = []
        for column in columns.values():
            part = column[first : first + _ROWS_AT_ONCE].tolist()
            cells.append(
                map(as_text, part) if for_spreadsheets and column.dtype.kind in "OU" else part
            )
        writer.writerows(zip(*cells, strict=True))


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def check_destination(output: str | None, source: str, what: str = "the graph") -> None:
    """Before the work, so that hours of it are not lost to a mistyped path."""
    if output in (None, "-"):
        return
    path = Path(output)
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(
            f"cannot write {path}: " + ("a folder" if path.is_dir() else "no such folder")
        )
    if path.is_file() and os.path.exists(source) and path.samefile(source):
        raise InputError(f"cannot write {path}: it is {what} itself")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def write_table(columns: dict[str, Array], output: str | None) -> None:
    if output in (None, "-"):
        write_csv(sys.stdout, columns, for_spreadsheets=False)
        return
    with atomic_write(str(output)) as file:
        write_csv(file, columns, for_spreadsheets=True)


def tell_top(top: Top, exact: bool) -> None:
    title = f"top {len(top.indices)}"
    if not top.certified:
        tell(f"{title}: in the order of the estimates, not certified")
        return
    values = "" if exact else "; closeness and farness still rest on the other vertices' estimates"
    tell(f"{title}: the vertices and their order are certified{values}")
    members = np.split(top.vertices, np.flatnonzero(np.diff(top.rank)) + 1)
    for rank, tied in zip(np.unique(top.rank), members, strict=True):
        beyond = top.tied_beyond if rank == top.rank[-1] else top.tied_beyond[:0]
        if len(tied) + len(beyond) > 1:
            left_out = f", and left out of the {title}: {_listed(beyond)}" if len(beyond) else ""
            tell(f"tie at rank {rank}: {_listed(tied)}{left_out}")


def _listed(names: Array) -> str:
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(map(str, names[:_NAMES_SHOWN].tolist())) + more
