"""Start a program on a given number of threads, and say how it ended."""

import contextlib
import math
import os
import select
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from forest_closeness import ForestClosenessError, UnavailableError
from forest_closeness.runtime import memory

from . import supervisor

# The exit status by which a program declines its input. Automake's tests skip with the same.
DECLINED = 77
_THREAD_COUNTS = [f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "JULIA", "RAYON")]
_KEPT_BYTES = 1 << 16
_limit: ContextVar[float] = ContextVar("limit", default=math.inf)


class ProgramError(ForestClosenessError):
    """A program gave no answer. `status` is that of its run, and `stderr` the end of its own."""

    def __init__(self, cause: str, stderr: str = "", status: str = "failed") -> None:
        lines = [line.strip() for line in stderr.splitlines() if line.strip()]
        telling = [line for line in lines if "error" in line.lower()][:1] or lines[-1:]
        super().__init__(": ".join([cause, *(line[:300] for line in telling)]))
        self.stderr, self.status = stderr, status


class Ended(NamedTuple):
    stdout: str
    stderr: str
    seconds: float
    peak_bytes: int


class Started:
    """A program under the supervisor, held to `threads` cores. It ends when this process does."""

    def __init__(
        self, command: list[str], threads: int, environment: Mapping[str, str], **popen: Any
    ) -> None:
        (watched, lifeline), (report, reported) = os.pipe(), os.pipe()
        self._lifeline, self._report = os.fdopen(lifeline, "wb"), os.fdopen(report)
        words = [supervisor.__file__, *map(str, (watched, reported, threads)), *command]
        try:
            # In a session of its own, it outlives a kill of our group, and can clean up.
            self.process = subprocess.Popen(
                [sys.executable, "-I", "-S", *words],
                env={**os.environ, **dict.fromkeys(_THREAD_COUNTS, str(threads)), **environment},
                pass_fds=(watched, reported),
                start_new_session=True,
                **popen,
            )
        finally:
            os.close(watched)
            os.close(reported)

    def peak_bytes(self) -> int:
        """Of a program that is still running."""
        children = psutil.Process(self.process.pid).children(recursive=True)
        return max(memory.peak_bytes(child.pid) for child in children)

    def stop(self) -> tuple[int, float, int] | None:
        """Kill it if it still runs. Its status, seconds and peak bytes, unless it never started."""
        self._lifeline.close()
        with self._report as report, self.process:
            words = report.read().split()
            if not words:  # The supervisor itself may have been killed.
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(self.process.pid, signal.SIGKILL)
        return (int(words[0]), float(words[1]), int(words[2])) if words else None


@contextlib.contextmanager
def limited_to(seconds: float) -> Iterator[None]:
    """For programs that run outside SimExPal, which has time limits of its own."""
    token = _limit.set(seconds)
    try:
        yield
    finally:
        _limit.reset(token)


def run(
    name: str,
    command: list[str],
    threads: int,
    folder: Path | None = None,
    environment: Mapping[str, str] | None = None,
    all_to_stderr: bool = False,
) -> Ended:
    """Run it to its end, or raise `ProgramError`. `name` is what the error calls it.

    Its stderr is passed on as it comes, so that a run that is cut off still has it.
    """
    with tempfile.TemporaryFile("w+", errors="replace") as printed:
        pipes = {"stdin": subprocess.DEVNULL, "stdout": printed, "stderr": subprocess.PIPE}
        if all_to_stderr:
            pipes |= {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        started = Started(command, threads, environment or {}, cwd=folder, **pipes)
        try:
            stderr = _pass_on(name, started.process.stderr or started.process.stdout)
        finally:
            ending = started.stop()
        printed.seek(0)
        text = printed.read()
    if not ending:
        raise ProgramError(f"{name} could not start", stderr)
    status, seconds, peak_bytes = ending
    if status == DECLINED:
        raise UnavailableError(str(ProgramError(f"{name} declined", stderr)))
    if status == -signal.SIGKILL:
        raise ProgramError(f"{name} was killed, perhaps for lack of memory", stderr, "killed")
    if status < 0:
        raise ProgramError(f"{name} crashed ({signal.strsignal(-status)})", stderr, "crashed")
    if status:
        raise ProgramError(f"{name} ended with status {status}", stderr)
    return Ended(text, stderr, seconds, peak_bytes)


def _pass_on(name: str, stream: Any) -> str:
    """Until the supervisor has ended. Returns the end of the stream."""
    kept, deadline, poller = b"", time.monotonic() + _limit.get(), select.poll()
    poller.register(stream)
    while (left := deadline - time.monotonic()) > 0:
        if poller.poll(1000 * min(left, 3600)):
            if not (chunk := os.read(stream.fileno(), _KEPT_BYTES)):
                return kept.decode(errors="replace")
            print(chunk.decode(errors="replace"), end="", file=sys.stderr, flush=True)
            kept = (kept + chunk)[-_KEPT_BYTES:]
    cause = f"{name} was stopped after {_limit.get():g} s"
    raise ProgramError(cause, kept.decode(errors="replace"), "timed out")
