"""Decide which jobs are due, and see them through, on this machine or on Slurm."""

import itertools
import shutil
import time
from collections.abc import Callable
from dataclasses import dataclass

from forest_closeness import InputError, UnavailableError

from ..store import outcomes
from ..store.job import Job
from ..store.record import new_record, write_attempt
from ..tasks import dispatch
from . import plan, slurm
from .progress import Progress

_POLL_SECONDS = 3.0
# The most jobs in Slurm at one time. A submit limit lowers it.
_WINDOW = 100
# How often a single job is offered in vain, while none of ours is queued, before giving up.
_OFFERS = 40


@dataclass(frozen=True)
class Launcher:
    """`timeout`, in seconds, replaces those of experiments.yml. `queue` is a Slurm partition."""

    name: str = "fork"
    queue: str | None = None
    timeout: float | None = None

    def __post_init__(self) -> None:
        if self.name not in ("fork", "slurm"):
            raise InputError(f"unknown launcher {self.name!r}; choose fork or slurm")
        if self.name == "slurm" and not shutil.which("sbatch"):
            raise UnavailableError("LAUNCHER=slurm needs sbatch on the PATH")
        if self.timeout is not None and not self.timeout > 0:
            raise InputError("the timeout must be a positive number of seconds")

    def launch(self, jobs: list[Job], describe: Callable[[Job], str] = lambda _: "ended") -> None:
        """Run the jobs that have no current result, and return when they have all ended.

        Ground truths go first, so that `describe` can score each later result as it arrives.
        """
        for job in jobs:
            dispatch.validate(job)
        queued = slurm.queued(jobs)
        due = [job for job in jobs if job not in queued and self._is_due(dispatch.outcome(job))]
        print(f"{len(jobs) - len(due) - len(queued)} of {len(jobs)} runs are done", flush=True)
        for job in due:
            outcomes.reset(job)
        possible = [job for job in due if not self._skip(job)]
        possible.sort(key=lambda job: (job.experiment != "truth", job))
        with Progress([*queued, *possible], describe) as progress:
            if self.name == "fork":
                self._run_here(possible, progress)
            self._run_on_slurm(possible if self.name == "slurm" else [], queued, progress)

    def _run_here(self, jobs: list[Job], progress: Progress) -> None:
        size = plan.batch_size()
        for _, stage in itertools.groupby(jobs, lambda job: job.experiment == "truth"):
            alike = list(stage)
            for first in range(0, len(alike), size):
                plan.run_here(alike[first : first + size], self.timeout, progress.start)
                progress.start(None)

    def _run_on_slurm(self, waiting: list[Job], queued: set[Job], progress: Progress) -> None:
        """Keep a window of jobs in the queue until all have left it."""
        window, offers = _WINDOW, 0
        while waiting or queued:
            room = waiting[: max(0, window - len(queued))]
            batch = [job for job in room if job.experiment == room[0].experiment]
            if not batch:
                time.sleep(_POLL_SECONDS)
            elif refusal := self._submit(batch):
                taken = len(queued) + sum(map(bool, map(slurm.job_id, batch)))
                window = max(1, taken, (len(queued) + len(batch)) // 2)
                offers = 0 if taken or len(batch) > 1 else offers + 1
                if offers >= _OFFERS:
                    raise refusal
                print(f"Slurm's submit limit is reached; keeping {window} queued", flush=True)
                time.sleep(_POLL_SECONDS * min(offers, 10))
            submitted = {job for job in batch if slurm.job_id(job)}
            waiting, queued = [job for job in waiting if job not in submitted], queued | submitted
            if not batch:
                ended, queued = queued, slurm.queued(sorted(queued))
                for job in sorted(ended - queued):
                    if dispatch.outcome(job).status != "ok":
                        slurm.note_time_limit(job)
                    progress.finish(job)

    def _submit(self, batch: list[Job]) -> slurm.RefusedError | None:
        """Returns the refusal if a submit limit stopped it."""
        try:
            plan.submit(batch, self.timeout, self.queue)
        except slurm.RefusedError as refusal:
            for job in itertools.filterfalse(slurm.job_id, batch):
                outcomes.reset(job)
            if not refusal.is_limit:
                raise
            return refusal
        if lost := [job for job in batch if not slurm.job_id(job)]:
            raise UnavailableError(f"SimExPal did not submit {lost[0]}")
        return None

    def _is_due(self, outcome: outcomes.Outcome) -> bool:
        if outcome.status == "ok" and outcome.result:
            outcomes.mark_finished(outcome.job, outcome.result)
            return False
        ending = outcomes.simexpal_status(outcome.job) or {}
        if outcome.status == "timed out" and ending.get("timeout"):
            limit = plan.stanza(outcome.job.experiment, self.timeout).get("timeout", 1e300)
            return limit > ending["walltime"]
        return True

    def _skip(self, job: Job) -> bool:
        """Record a job as not run if it cannot start. Slurm would refuse the whole launch."""
        if self.name == "fork":
            reason = dispatch.obstacle(job)
        else:
            reason = slurm.too_wide(
                job, self.queue, plan.stanza(job.experiment, None)["slurm_args"]
            )
        if reason:
            write_attempt(job, new_record(job) | {"status": "not run", "reason": reason})
        return bool(reason)
