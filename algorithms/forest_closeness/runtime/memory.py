"""How much memory this process may still take, and how much it has taken."""

import contextlib
import resource
import sys
from pathlib import Path

import psutil

from ..errors import TooLargeError


def available_bytes() -> int:
    """Free memory under the tightest of the machine's, the cgroups' and `ulimit -v`'s limits."""
    limits = [psutil.virtual_memory().available, *_cgroup_headroom()]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        limits.append(address_space - psutil.Process().memory_info().vms)
    return max(0, min(limits))


def _cgroup_headroom() -> list[int]:
    """Containers and Slurm jobs are limited by a cgroup, which the machine's figure ignores."""
    try:
        entries = Path("/proc/self/cgroup").read_text().splitlines()
    except OSError:
        return []
    headroom = []
    for entry in entries:
        _, controller, name = entry.split(":", 2)
        if controller not in ("", "memory"):
            continue
        limit_file = "memory.limit_in_bytes" if controller else "memory.max"
        group = Path(name.lstrip("/"))
        for ancestor in (group, *group.parents):
            folder = Path("/sys/fs/cgroup", controller, ancestor)
            with contextlib.suppress(OSError, ValueError, KeyError):
                limit = int((folder / limit_file).read_text())
                stat = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                headroom.append(limit - int(stat["total_rss" if controller else "anon"]))
    return headroom


def require(needed: float, purpose: str, remedy: str = "") -> None:
    """Raise `TooLargeError` unless `needed` bytes fit, with a tenth of the free memory to spare."""
    if needed < 1 << 20:
        return
    free = available_bytes()
    if needed > 0.9 * free:
        message = f"{purpose} needs about {needed / 1e9:,.2f} GB, and {free / 1e9:,.2f} GB is free"
        raise TooLargeError(f"{message}; {remedy}" if remedy else message)


def reset_peak() -> None:
    """Start `peak_bytes` afresh, where the system allows it (Linux)."""
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def peak_bytes(pid: int | str = "self") -> int:
    """The highest resident memory of a process. Without /proc, that of this process."""
    with contextlib.suppress(OSError):
        for line in Path(f"/proc/{pid}/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                return int(line.split()[1]) * 1024
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
