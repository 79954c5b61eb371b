"""Runs one program and answers for it: supervisor.py LIFELINE REPORT THREADS COMMAND...

LIFELINE and REPORT are file descriptors. When the first closes, the program is killed. However it
ends, all that it started is killed too, and REPORT gets its status, seconds and peak bytes.

A process starts with the peak memory of the one that made it, so this one imports next to nothing.
"""

import contextlib
import ctypes
import os
import signal
import sys
import threading
import time

_PR_SET_CHILD_SUBREAPER = 36


def _read(path: str) -> str:
    try:
        with open(path) as file:
            return file.read()
    except OSError:
        return ""


def _status(pid: str) -> list[str]:
    """From its third field on."""
    return _read(f"/proc/{pid}/stat").rpartition(")")[2].split()


def _cores(count: int) -> list[int]:
    """The one that the scheduler has just chosen, and then others. Hyperthreads come last."""
    current, ranked = int(_status("self")[36]), []
    seen: list[str] = []
    for core in sorted(os.sched_getaffinity(0), key=lambda core: (core < current, core)):
        siblings = _read(f"/sys/devices/system/cpu/cpu{core}/topology/thread_siblings_list")
        ranked.append((seen.count(siblings) if siblings else 0, len(seen), core))
        seen.append(siblings)
    return [core for *_, core in sorted(ranked)[:count]]


def _kill_descendants() -> None:
    """Orphans become this process's children, even if they have left its session."""
    with contextlib.suppress(ChildProcessError):
        while True:
            if not os.waitpid(-1, os.WNOHANG)[0]:
                for pid in filter(str.isdigit, os.listdir("/proc")):
                    if _status(pid)[1:2] == [str(os.getpid())]:
                        os.kill(int(pid), signal.SIGKILL)
                time.sleep(0.01)


def main(lifeline: int, report: int, threads: int, command: list[str]) -> None:
    for descriptor in (lifeline, report):
        os.set_inheritable(descriptor, False)
    ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)
    os.sched_setaffinity(0, _cores(threads))
    start = time.perf_counter()
    try:
        ignored = (signal.SIGPIPE, signal.SIGXFSZ)  # Python ignores them, and would pass that on.
        program = os.posix_spawnp(command[0], command, os.environ, setsigdef=ignored)
    except OSError as error:
        sys.exit(f"{command[0]}: {error.strerror}")

    def end_with_the_caller() -> None:
        os.read(lifeline, 1)
        with contextlib.suppress(ProcessLookupError):
            os.kill(program, signal.SIGKILL)

    threading.Thread(target=end_with_the_caller, daemon=True).start()
    _, status, usage = os.wait4(program, 0)
    seconds = time.perf_counter() - start
    _kill_descendants()
    with contextlib.suppress(BrokenPipeError):
        ending = os.waitstatus_to_exitcode(status), seconds, 1024 * usage.ru_maxrss
        os.write(report, " ".join(map(str, ending)).encode())


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), sys.argv[4:])
