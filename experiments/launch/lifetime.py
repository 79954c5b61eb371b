"""Tie processes' lives together, so that no kill, however hard, leaves one running.

This module imports nothing heavy: it must take effect as soon as a process starts.
"""

import ctypes
import os
import resource
import signal
import sys

_PR_SET_PDEATHSIG = 1


def die_with_parent() -> None:
    """Have the kernel kill this process when its parent ends. Only Linux can."""
    if sys.platform == "linux":
        parent = os.getppid()
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)


def take_children_along() -> None:
    """Kill all that this process starts once it ends, in whatever way it ends.

    A watcher waits for the end of a pipe that only this process holds open, and then kills the
    process group. SimExPal's timeout signals only its direct child.
    """
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # That signal, SIGXCPU, would dump core.
    if os.getpgrp() != os.getpid():
        os.setpgid(0, 0)
    watched, held = os.pipe()
    if os.fork() == 0:
        os.close(held)
        os.read(watched, 1)
        os.killpg(0, signal.SIGKILL)
    os.close(watched)
    kept_open = [held]

    def release() -> None:
        while kept_open:
            os.close(kept_open.pop())

    os.register_at_fork(after_in_child=release)
