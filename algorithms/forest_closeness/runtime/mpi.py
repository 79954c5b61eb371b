"""Share work among MPI ranks. Without a communicator there is one rank."""

import platform
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ..errors import ForestClosenessError, UnavailableError
from . import threads
from .cores import host_cores, thread_count
from .jit import Array

_T = TypeVar("_T")


def world() -> Any:
    """MPI's world communicator."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        cause = str(error).splitlines()[0]
        raise UnavailableError(
            f"MPI is not available ({cause}); install mpi4py and an MPI library such as mpich"
        ) from None
    return MPI.COMM_WORLD


def own_share(samples: range, comm: Any) -> range:
    """This rank's part of `samples`."""
    if comm is None:
        return samples
    count = len(samples)
    return samples[count * comm.rank // comm.size : count * (comm.rank + 1) // comm.size]


def share(
    work: Callable[[Iterator[int], Array], _T], tasks: int, count: int, title: str | None, comm: Any
) -> list[_T]:
    """As `threads.share` on `count` threads, for this rank's tasks, which go round the
    ranks in turn. If one rank fails, all do."""
    own = range(tasks) if comm is None else range(comm.rank, tasks, comm.size)
    with together(comm):
        return threads.share(
            lambda claimed, stop: work(map(own.__getitem__, claimed), stop), len(own), count, title
        )


def publish(comm: Any, task: int, arrays: list[Array], facts: _T) -> _T:
    """Give every rank what the owner of this task has in the arrays. Returns the owner's facts."""
    if comm is None:
        return facts
    for array in arrays:
        comm.Bcast(array, root=task % comm.size)
    return comm.bcast(facts, root=task % comm.size)


def gather(comm: Any, value: Any) -> list[Any]:
    """Every rank's value. If one has an error instead, all raise that."""
    values = [value] if comm is None else comm.allgather(value)
    for each in values:
        if isinstance(each, ForestClosenessError):
            each.everywhere = True
            raise each
    return values


@contextmanager
def together(comm: Any) -> Iterator[None]:
    """A stall or a lack of memory on one rank is one on all, so that they go on alike."""
    try:
        yield
    except ForestClosenessError as error:
        if comm is None or error.everywhere:
            raise
        gather(comm, error)
    gather(comm, None)


def add_up(values: Array, comm: Any) -> Array:
    """Sum an array over the ranks. Every rank gets the same bits, so all decide alike."""
    if comm is None:
        return values
    total = values.copy()
    comm.Reduce(values, total, root=0)
    comm.Bcast(total, root=0)
    return total


@contextmanager
def abort_on_error(comm: Any) -> Iterator[None]:
    """End every rank if this one fails. The others would wait for it for ever."""
    try:
        yield
    except BaseException as error:
        if comm is None or comm.size == 1:
            raise
        expected = isinstance(error, ForestClosenessError | OSError)
        if expected:
            print(f"error on rank {comm.rank}: {error}", file=sys.stderr, flush=True)
        elif not isinstance(error, KeyboardInterrupt):
            traceback.print_exc()
        # The launcher drops the output that it has not yet passed on when the job aborts.
        time.sleep(0.2)
        comm.Abort(2 if expected else 1)


def threads_per_rank(comm: Any) -> int:
    """The cores of this machine, divided among the ranks on it."""
    return max(1, min(thread_count(), host_cores() // ranks_here(comm)))


def ranks_here(comm: Any) -> int:
    """Those that share this machine."""
    return gather(comm, platform.node()).count(platform.node())
