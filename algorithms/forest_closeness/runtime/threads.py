"""Run kernels on threads while the main thread shows progress and listens for Ctrl-C."""

import itertools
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from .jit import Array

_T = TypeVar("_T")
# Progress shows only after this long. Without a terminal, its lines are at least that far apart.
_QUIET_SECONDS = 2.0
_LINE_SECONDS = 15.0


class Progress:
    """Shows on stderr once the work has lasted a while: a bar on a terminal, and otherwise a plain
    line now and then."""

    def __init__(self, title: str | None, total: int) -> None:
        self._title, self._total = title, total
        self._start = time.monotonic()
        self._next_line = _QUIET_SECONDS
        self._bar: Any = None

    def show(self, done: int) -> None:
        elapsed = time.monotonic() - self._start
        if self._title is None or elapsed < _QUIET_SECONDS:
            return
        if sys.stderr.isatty():
            self._draw(done)
        elif elapsed >= self._next_line:
            self._next_line = elapsed + max(_LINE_SECONDS, elapsed / 10)
            state = f"{100 * done // max(1, self._total)}% after {elapsed:.0f} s"
            state += f", about {elapsed * (self._total - done) / done:.0f} s left" if done else ""
            print(f"{self._title}: {state}", file=sys.stderr, flush=True)

    def _draw(self, done: int) -> None:
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(
                desc=self._title,
                total=self._total,
                initial=done,
                leave=False,
                miniters=0,
                mininterval=0.2,
                bar_format="{desc}: {percentage:3.0f}% |{bar:20}| {remaining} left",
            )
        self._bar.update(done - self._bar.n)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()


def share(
    work: Callable[[Iterator[int], Array], _T], tasks: int, threads: int, title: str | None = None
) -> list[_T]:
    """Call `work(claimed, stop)` on each thread and return what the calls return.

    `claimed` yields the task numbers that this thread wins, so each thread can keep its own
    accumulators. `stop[0]` turns non-zero on Ctrl-C or an error; a long kernel polls it.
    """
    stop = np.zeros(1, np.uint8)
    tickets = itertools.count()
    finished = [0] * max(1, min(threads, tasks))
    results: list[_T] = []
    errors: list[BaseException] = []

    def claim(worker: int) -> Iterator[int]:
        while not stop[0] and (task := next(tickets)) < tasks:
            yield task
            finished[worker] += 1

    def run(worker: int) -> None:
        try:
            results.append(work(claim(worker), stop))
        except BaseException as error:
            errors.append(error)
            stop[0] = 1

    workers = [threading.Thread(target=run, args=(w,), daemon=True) for w in range(len(finished))]
    try:
        for thread in workers:
            thread.start()
        with Progress(title, tasks) as progress:
            for thread in workers:
                while thread.is_alive():
                    thread.join(0.1)
                    progress.show(sum(finished))
    finally:
        stop[0] = 1
    if errors:
        raise errors[0]
    return results


def interruptible(function: Callable[..., _T], *arguments: Any) -> _T:
    """Call `function(*arguments, stop)` so that Ctrl-C is heard while it runs."""
    return share(lambda _, stop: function(*arguments, stop), 1, 1)[0]
