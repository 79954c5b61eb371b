"""Find a Julia: the one on the PATH, or else the one that `make julia` has unpacked."""

import os
import shutil
from pathlib import Path

_LOCAL = Path(__file__).parents[2] / "build" / "julia"
_LIBRARIES = ["usr/lib/*-gnu", "usr/lib/*-gnu/openblas-pthread", "lib/*-gnu"]


def find_julia() -> str | None:
    return shutil.which("julia") or shutil.which(_LOCAL / "usr" / "bin" / "julia")


def environment_of(program: str) -> dict[str, str]:
    """What the unpacked Julia needs to find its libraries. Any other program needs nothing."""
    if not Path(program).is_relative_to(_LOCAL):
        return {}
    folders = [str(folder) for pattern in _LIBRARIES for folder in _LOCAL.glob(pattern)]
    return {"LD_LIBRARY_PATH": os.pathsep.join(folders)}
