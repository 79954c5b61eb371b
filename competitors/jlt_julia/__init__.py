"""JLT-Julia: jlt.jl, in a process that stays up between calls.

That is Python with Julia embedded through pyjulia wherever that starts, and else plain `julia`.
"""

import json
import os
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import IO, Any, NamedTuple

from forest_closeness import Estimate, Graph, InputError, Parameters, UnavailableError, register

from .. import jlt
from ..programs import ProgramError, Started
from ..programs.julia import environment_of, find_julia

_HERE = Path(__file__).parent
_BRIDGES = ("pyjulia", "process")
_START_SECONDS = 300


class _Server(NamedTuple):
    """`facts` say which bridge it uses, and why not the first."""

    program: Started
    log: IO[str]
    facts: dict[str, str]

    def reply(self, start: str) -> str:
        """Its next line that starts so."""
        lines = self.program.process.stdout or ()
        if line := next((line for line in lines if line.startswith(start)), None):
            return line
        status, *_ = self.program.stop() or ["unknown"]
        self.log.seek(0)
        raise ProgramError(f"Julia ended with status {status}", self.log.read())


_servers: dict[tuple[Any, ...], _Server] = {}


def revision() -> str:
    paths = [*sorted(_HERE.glob("*.jl")), _HERE / "embedded.py"]
    return "".join(path.read_text() for path in paths)


@cache
def _failure_to_start(julia: str) -> str | None:
    command, environment = [julia, "--startup-file=no", "-e", "0"], environment_of(julia)
    pipes: dict[str, Any] = {"capture_output": True, "text": True, "errors": "replace"}
    try:
        done = subprocess.run(
            command, env=os.environ | environment, timeout=_START_SECONDS, **pipes
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"Julia cannot start: {error}"
    return str(ProgramError("Julia cannot start", done.stderr)) if done.returncode else None


def _obstacle() -> str | None:
    if not (julia := find_julia()):
        return "Julia is not installed; put it on the PATH or `make julia`"
    return _failure_to_start(julia)


def _start(julia: str, threads: int, bridges: tuple[str, ...]) -> _Server:
    commands = {
        "pyjulia": [sys.executable, "-P", str(_HERE / "embedded.py"), julia],
        "process": [julia, "--startup-file=no", "--color=no", str(_HERE / "jlt.jl")],
    }
    environment = environment_of(julia) | {"OPENBLAS_NUM_THREADS": "1"}
    failures: dict[str, str] = {}
    for bridge in bridges:
        log = tempfile.TemporaryFile("w+", errors="replace")  # noqa: SIM115  (the server keeps it)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": log, "text": True}
        program = Started(commands[bridge], threads, environment, **pipes)
        server = _Server(program, log, {"bridge": bridge, **failures})
        try:
            server.reply("ready")
            return server
        except ProgramError as error:
            failures[f"{bridge}_failure"] = str(error)
    raise UnavailableError(f"JLT-Julia cannot start: {'; '.join(failures.values())}")


def _estimate(graph: Graph, parameters: Parameters, setting: jlt.Setting) -> Estimate:
    """Julia compiles during the first call, so time only later ones."""
    chosen = os.environ.get("FOREST_CLOSENESS_JULIA")
    if chosen and chosen not in _BRIDGES:
        raise InputError(f"FOREST_CLOSENESS_JULIA must be {' or '.join(_BRIDGES)}, not {chosen!r}")
    key = str(find_julia()), parameters.threads, (chosen,) if chosen else _BRIDGES

    def program(arguments: list[str]) -> dict[str, Any]:
        # One that was interrupted is not put back: its late answer would pass for the next one's.
        server = _servers.pop(key, None) or _start(*key)
        words = (os.fsencode(word).hex() for word in arguments)
        print(*words, file=server.program.process.stdin, flush=True)
        try:
            report = json.loads(server.reply("{"))
        except ProgramError as error:
            print(error.stderr, file=sys.stderr)
            raise
        _servers[key] = server
        return report | server.facts | {"peak_bytes": server.program.peak_bytes()}

    return jlt.estimate(graph, parameters, setting, program)


@register("jlt-julia", obstacle=_obstacle, uses=["epsilon"])
def jlt_julia(graph: Graph, parameters: Parameters) -> Estimate:
    """The paper's JLT, on conjugate gradients with the approximate Cholesky preconditioner."""
    return _estimate(graph, parameters, jlt.PAPER)


@register("jlt-julia-signs", obstacle=_obstacle, uses=["epsilon"])
def jlt_julia_signs(graph: Graph, parameters: Parameters) -> Estimate:
    """The same with sign vectors: a stronger baseline than the paper's."""
    return _estimate(graph, parameters, jlt.SIGNS)
