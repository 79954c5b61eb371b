"""How benchmarks take times and peak memory. Ours and the peers' are taken alike."""

import multiprocessing
import statistics
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, TypeVar

from analysis import metrics, times
from experiments.tasks import conditions
from experiments.tasks.measure import measure_method, watched_by
from experiments.tasks.methods import find_method
from forest_closeness import Graph, Parameters
from forest_closeness.runtime.jit import Array

Key = TypeVar("Key", bound=Hashable)
# As `timed` returns it: the answer, its seconds and its peak bytes.
Run = tuple[Any, float, int]


class Stopped(NamedTuple):
    """A run that had no answer after this many timed seconds."""

    seconds: float


# It is given the seed, which is the round's number.
Task = Callable[[int], Run | Stopped]


@dataclass
class Runs:
    """The repetitions of one task."""

    done: list[Run] = field(default_factory=list)
    stopped: list[float] = field(default_factory=list)

    @property
    def seconds(self) -> list[float]:
        return [seconds for _, seconds, _ in self.done]

    @property
    def time(self) -> times.Median:
        return times.median(self.seconds, self.stopped)

    @property
    def answers(self) -> list[Any]:
        return [answer for answer, _, _ in self.done]

    @property
    def peak_bytes(self) -> float:
        return statistics.median(peak for _, _, peak in self.done)

    @property
    def facts(self) -> dict[str, Any]:
        """What the first run of a `method` reported."""
        return self.answers[0].facts

    def errors(self, truth: Array) -> dict[str, float]:
        """Of a `method`, as medians over the seeds."""
        found = [metrics.errors(truth, answer.values) for answer in self.answers]
        return {name: statistics.median(each[name] for each in found) for name in metrics.ERRORS}

    def speedup_over(self, other: "Runs") -> times.Median | None:
        return times.ratio(other.time, self.time)


def in_rounds(tasks: Mapping[Key, Task], count: int, probes: list[float]) -> dict[Key, Runs]:
    """Each round runs every task, so that a slow spell of the machine falls on all of them.

    A task that is stopped in the first round is not tried again. `probes` gets the memory's
    latency before each run.
    """
    found = {key: Runs() for key in tasks}
    for seed in range(1, count + 1):
        for key, task in tasks.items():
            if found[key].done or not found[key].stopped:
                probes.append(conditions.memory_latency())
                if isinstance(run := task(seed), Stopped):
                    found[key].stopped.append(run.seconds)
                else:
                    found[key].done.append(run)
    return found


def measure(name: str, graph: Graph, seed: int = 1, **parameters: Any) -> Run:
    """As the suite does: after a warm-up, from the loaded graph, on one thread by default."""
    run = measure_method(find_method(name), graph, Parameters(seed=seed, **parameters))
    return run, run.seconds, run.peak_bytes


def method(name: str, graph: Graph, **parameters: Any) -> Task:
    return lambda seed: measure(name, graph, seed, **parameters)


def in_new_process(function: Callable[..., Run], *arguments: Any, limit: float = 0) -> Task:
    """`function` gets the arguments and the seed. Its peak of memory owes nothing to earlier work.

    It is stopped once its clock has run for `limit` seconds, if there is one.
    """

    def task(seed: int) -> Run | Stopped:
        context = multiprocessing.get_context("spawn")
        receiver, sender = context.Pipe(duplex=False)
        child = context.Process(target=_serve, args=(sender, function, (*arguments, seed)))
        child.start()
        sender.close()
        try:
            while isinstance(message := receiver.recv(), str):
                if message == "started" and limit and not receiver.poll(limit):
                    return Stopped(limit)
        except EOFError:
            child.join()
            raise RuntimeError(f"a run's process ended with status {child.exitcode}") from None
        finally:
            child.kill()
            child.join()
        if isinstance(message, Exception):
            raise message
        return message

    return task


def _serve(sender: Connection, function: Callable[..., Run], arguments: tuple[Any, ...]) -> None:
    @contextmanager
    def announced() -> Iterator[None]:
        sender.send("started")
        yield
        sender.send("ended")

    try:
        with watched_by(announced):
            sender.send(function(*arguments))
    except Exception as error:
        sender.send(error)
