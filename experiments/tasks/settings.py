"""Which settings an experiment takes, so that one run has one name and none is ignored."""

import dataclasses
import multiprocessing
import re
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from forest_closeness import InputError, Parameters
from forest_closeness.contract import GroupMethod, Method, Option
from instances.generators import power_law

from ..store.job import AXES, Job
from .methods import TASKS, find

# The optional fields of `Parameters` that are axes of the suite.
_FIELDS = {"eps": "epsilon", "tol": "tol"}
_WATCHING_SECONDS = 120


@cache
def axes_of(experiment: str) -> set[str]:
    """The suite's own axes that make a difference to this experiment."""
    if experiment in TASKS:
        return {"alpha"} if experiment == "truth" else {"alpha", "threads", "k"}
    method = find(experiment)
    used = _fields_read(method) if method.uses is None else method.uses
    optional = {axis for axis, name in _FIELDS.items() if name in used}
    optional |= {"k"} if isinstance(method, GroupMethod) else set()
    return {"alpha", "threads", "ranks", *optional, *(set(method.options) & set(AXES))}


def options_of(job: Job) -> dict[str, Any]:
    """The value of each of the method's own options in this job."""
    given = dict(job.pairs())
    return {
        name: option.parse(given[name]) if name in given else option.default
        for name, option in _declared(job).items()
    }


def check_options(job: Job) -> None:
    declared = _declared(job)
    if unknown := [name for name in job.options if name not in declared]:
        known = f"its options are {', '.join(declared)}" if declared else "it has none"
        raise InputError(f"{job.experiment} has no option {unknown[0]!r}; {known}")
    options_of(job)


def _declared(job: Job) -> dict[str, Option]:
    return {} if job.experiment in TASKS else find(job.experiment).options


def canonical(job: Job) -> tuple[Job, list[str]]:
    """The job without options at their defaults, and without the axes that it does not use,
    which are returned too."""
    check_options(job)
    given: dict[str, Any] = dict(job.pairs())
    # Finding out what a variant uses takes a call, so it is done only for a setting in doubt.
    certain = ("alpha", "ranks") if job.experiment == "truth" else ("alpha", "ranks", "threads")
    doubtful = [axis for axis in given if axis in AXES and axis not in certain]
    unused = [axis for axis in doubtful if axis not in axes_of(job.experiment)]
    values, declared = options_of(job), _declared(job)
    for name in job.options:
        given[name] = None if values[name] == declared[name].default else values[name]
    kept = {axis: value for axis, value in given.items() if axis not in unused}
    return Job.of(job.experiment, job.instance, job.repetition, **kept), unused


def canonical_jobs(jobs: Iterable[Job]) -> tuple[list[Job], list[str]]:
    """The distinct jobs, and a line on each setting that was left out of them."""
    found = set()
    notes: dict[str, None] = {}
    for job, unused in map(canonical, jobs):
        found.add(job)
        for axis in unused:
            notes[f"{job.experiment} does not use {axis.upper()}, so it runs without"] = None
    return sorted(found), list(notes)


def _fields_read(method: Method | GroupMethod) -> set[str]:
    """For a variant that does not say: the fields that its file names, or that a call reads.

    The call is made in a process of its own, since it may crash. Then every field counts.
    """
    source = Path(str(sys.modules[method.function.__module__].__file__)).read_text("utf-8")
    named = {name for name in _FIELDS.values() if re.search(rf"\.{name}\b", source)}
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    watcher = context.Process(target=lambda: sender.send(_watch(method)), daemon=True)
    watcher.start()
    sender.close()
    try:
        return named | (
            receiver.recv() if receiver.poll(_WATCHING_SECONDS) else {*_FIELDS.values()}
        )
    except EOFError:
        return {*_FIELDS.values()}
    finally:
        watcher.kill()
        watcher.join()


def _watch(method: Method | GroupMethod) -> set[str]:
    read = set()

    class Watched(Parameters):
        def __getattribute__(self, name: str) -> Any:
            # Checking and copying the parameters reads every field, and uses none.
            caller = sys._getframe(1).f_code
            if caller.co_name != "__post_init__" and caller.co_filename != dataclasses.__file__:
                read.add(name)
            return super().__getattribute__(name)

    try:
        graph, parameters = power_law(30, 60, seed=0), Watched(epsilon=0.4)
        method(graph, 3, parameters) if isinstance(method, GroupMethod) else method(
            graph, parameters
        )
    except Exception:
        return {*_FIELDS.values()}
    return read
