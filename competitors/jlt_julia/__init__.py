"""JLT-Julia: jlt.jl, in a `julia` process that stays up between calls.

A plain process works with every Julia. Embedding depends on its C interface, which 1.12 changed.
"""

import atexit
import json
import os
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path
from typing import Any

from forest_closeness import Estimate, Graph, Parameters, register
from forest_closeness.runtime import memory

from .. import jlt

_HERE = Path(__file__).parent
# Where install.sh unpacks Debian's Julia.
_LOCAL = _HERE.parents[1] / "build" / "julia"
_servers: dict[int, subprocess.Popen[str]] = {}
_START_SECONDS = 300


def revision() -> str:
    return "".join(path.read_text() for path in sorted(_HERE.glob("*.jl")))


def find_julia() -> str | None:
    """The `julia` on the PATH, or else the one from `make julia`."""
    return shutil.which("julia") or shutil.which(_LOCAL / "usr" / "bin" / "julia")


def _invocation(julia: str, threads: int) -> dict[str, Any]:
    environment = {**os.environ, "JULIA_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
    if Path(julia).is_relative_to(_LOCAL):
        patterns = ["usr/lib/*-gnu", "usr/lib/*-gnu/openblas-pthread", "lib/*-gnu"]
        folders = [str(folder) for pattern in patterns for folder in _LOCAL.glob(pattern)]
        environment["LD_LIBRARY_PATH"] = os.pathsep.join(folders)
    command = [julia, "--startup-file=no", "--color=no", str(_HERE / "jlt.jl")]
    return {"args": command, "env": environment, "encoding": "utf-8", "errors": "replace"}


@cache
def _failure_to_start(julia: str) -> str | None:
    """Without a request, the program loads, says that it is ready, and ends."""
    try:
        done = subprocess.run(
            **_invocation(julia, 1), input="", capture_output=True, timeout=_START_SECONDS
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return str(error)
    if not done.returncode and "ready" in done.stdout.split():
        return None
    first_line = re.search(r"\S.*", done.stderr)
    return first_line[0] if first_line else f"it ended with status {done.returncode}"


def _obstacle() -> str | None:
    if not (julia := find_julia()):
        return "Julia is not installed; put it on the PATH or `make julia`"
    failure = _failure_to_start(julia)
    return failure and f"Julia cannot start: {failure}"


def _server(threads: int) -> subprocess.Popen[str]:
    if threads not in _servers or _servers[threads].poll() is not None:
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        _servers[threads] = subprocess.Popen(**_invocation(str(find_julia()), threads), **pipes)
        atexit.register(_servers[threads].kill)
    return _servers[threads]


def _estimate(graph: Graph, parameters: Parameters, setting: jlt.Setting) -> Estimate:
    """Julia compiles during the first call, so time only later ones."""

    def program(arguments: list[str]) -> dict[str, Any]:
        server = _server(parameters.threads)
        assert server.stdin and server.stdout
        try:
            print(*(os.fsencode(word).hex() for word in arguments), file=server.stdin, flush=True)
            reply = next((line for line in server.stdout if line.startswith("{")), None)
        except KeyboardInterrupt:
            # Its late answer would be taken for that of the next call.
            _servers.pop(parameters.threads).kill()
            raise
        if not reply:
            raise RuntimeError(f"Julia ended with status {server.wait()}; its message is above")
        return {**json.loads(reply), "peak_bytes": memory.peak_bytes(server.pid)}

    return jlt.estimate(graph, parameters, setting, program)


@register("jlt-julia", obstacle=_obstacle, uses=["epsilon"])
def jlt_julia(graph: Graph, parameters: Parameters) -> Estimate:
    """The paper's JLT, on conjugate gradients with the approximate Cholesky preconditioner."""
    return _estimate(graph, parameters, jlt.PAPER)


@register("jlt-julia-signs", obstacle=_obstacle, uses=["epsilon"])
def jlt_julia_signs(graph: Graph, parameters: Parameters) -> Estimate:
    """The same with sign vectors: a stronger baseline than the paper's."""
    return _estimate(graph, parameters, jlt.SIGNS)
