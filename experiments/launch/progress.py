"""Say which run is going, how each one ended, and about how long the rest will take."""

import threading
import time
from collections.abc import Callable

from ..store import results
from ..store.job import Job
from .forecast import Forecast

_SILENCE_SECONDS = 20.0
# A run that has passed its forecast is taken to need this share of its time so far again.
_OVERRUN = 0.25


def spoken(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    if seconds < 1200:
        return f"{seconds / 60:.1f} min"
    return f"{seconds / 60:.0f} min" if seconds < 36000 else f"{seconds / 3600:.1f} h"


def left_of(expected: float, elapsed: float) -> float:
    return expected - elapsed if elapsed < expected else _OVERRUN * elapsed


class Progress:
    """Prints plain lines, and breaks any long silence from a thread of its own."""

    def __init__(self, jobs: list[Job], describe: Callable[[Job], str], forecast: Forecast) -> None:
        self._forecast = forecast
        self._left = dict(zip(jobs, forecast.seconds(jobs), strict=True))
        self._total, self._describe = len(jobs), describe
        self._running: Job | None = None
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
            if ended := self._running:
                elapsed, self._since = time.monotonic() - self._since, time.monotonic()
                self.finish(ended)
                if (result := results.in_place(ended)) and result.record["seconds"] < elapsed:
                    self._forecast.learn(ended, result.record, elapsed)
                rest = list(self._left)
                self._left = dict(zip(rest, self._forecast.seconds(rest), strict=True))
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
        now = time.monotonic()
        if self._running:
            elapsed, expected = now - self._since, self._left[self._running]
            seconds = sum(self._left.values()) - expected + left_of(expected, elapsed)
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
                    state += f" ({spoken(self._left[self._running])} expected)"
                self._say(f"{self._place()} {state}; {self._time_left()}")

    def _say(self, line: str) -> None:
        self._spoke = time.monotonic()
        print(line, flush=True)
