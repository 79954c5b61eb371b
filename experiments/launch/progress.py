"""Say which run is going, how each one ended, and about how long the rest will take."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable
from functools import cache

from instances import cache as instances

from ..store.job import Job

_SILENCE_SECONDS = 20.0
_STARTING_SECONDS = 1.5
# A first guess at the seconds for each vertex and edge, at epsilon 1 where there is one.
# The runs that have finished correct it.
_RATES = {"ust": 5e-8, "ust-vr": 5e-9, "networkit": 5e-7, "jlt-julia": 2e-6, "jlt-cpp": 4e-6}
_RATES |= {"jlt-julia-signs": 7e-7, "jlt-cpp-signs": 1.5e-6, "truth": 1e-5, "exact": 1e-5}
_RATES |= dict.fromkeys(["group-dense", "classify", "cg"], 5e-4)


def spoken(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


class Progress:
    """Prints plain lines, and breaks any long silence from a thread of its own."""

    def __init__(self, jobs: list[Job], describe: Callable[[Job], str]) -> None:
        size = cache(_size)
        self._left = {job: _guess(job, size(job.instance)) for job in jobs}
        self._total, self._describe = len(jobs), describe
        self._running: Job | None = None
        # By experiment: the seconds that its finished runs took, and the guess at them.
        self._spent: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        self._since = self._spoke = self._began = time.monotonic()
        self._finished_guess = 0.0
        self._over, self._lock = threading.Event(), threading.RLock()

    def __enter__(self) -> "Progress":
        threading.Thread(target=self._break_silences, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def start(self, job: Job | None) -> None:
        """Runs on this machine take turns, so the start of one is the end of the last."""
        with self._lock:
            ended, self._running, began = self._running, None, self._since
            self._since = time.monotonic()
            if ended:
                self._spent[ended.experiment][0] += self._since - began
                self._spent[ended.experiment][1] += self._left[ended]
                self.finish(ended)
            self._running = job
            if job:
                self._say(f"{self._place()} running {job}; {self._time_left()}")

    def finish(self, job: Job) -> None:
        with self._lock:
            self._say(f"{self._place()} {job}: {self._describe(job)}")
            self._finished_guess += self._left.pop(job)

    def _place(self) -> str:
        return f"[{self._total - len(self._left) + 1}/{self._total}]"

    def _time_left(self) -> str:
        def expected(job: Job) -> float:
            took, guessed = self._spent.get(job.experiment, (1, 1))
            return self._left[job] * took / guessed

        now = time.monotonic()
        if self._running:
            seconds = sum(map(expected, self._left)) - min(
                now - self._since, expected(self._running)
            )
        elif self._finished_guess:  # Slurm's runs overlap, so only the pace so far tells.
            seconds = sum(self._left.values()) * (now - self._began) / self._finished_guess
        else:
            return "the time left is not known yet"
        return f"about {spoken(max(seconds, 1))} left"

    def _break_silences(self) -> None:
        while not self._over.wait(_SILENCE_SECONDS / 4):
            with self._lock:
                now = time.monotonic()
                if not self._left or now - self._spoke < _SILENCE_SECONDS:
                    continue
                state = f"waiting for {len(self._left)} runs"
                if self._running:
                    state = f"{self._running} has run for {spoken(now - self._since)}"
                self._say(f"{self._place()} {state}; {self._time_left()}")

    def _say(self, line: str) -> None:
        self._spoke = time.monotonic()
        print(line, flush=True)


def _size(instance: str) -> int:
    about = instances.describe(instance) or {}
    return about.get("vertices", 0) + about.get("edges", 0)


def _guess(job: Job, size: int) -> float:
    settings = job.settings
    rate = _RATES.get(job.experiment, 1e-7 if settings["eps"] else 2e-6)
    work = rate * size / (settings["eps"] or 1) ** 2
    return _STARTING_SECONDS + work / (settings["threads"] * settings["ranks"])
