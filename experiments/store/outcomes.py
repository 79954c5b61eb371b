"""What became of each job, judged from its records and SimExPal's status file."""

from dataclasses import dataclass
from typing import Any

import yaml

from forest_closeness.runtime.files import atomic_write
from instances import cache as instance_cache

from . import results
from .job import Job
from .record import Record, read_attempt
from .results import Result

FAILURES = ("failed", "crashed", "killed", "out of memory")


@dataclass(frozen=True)
class Outcome:
    """`status` is "ok", "older", "stale", "pending", "not run", "timed out" or one of `FAILURES`.

    `result` is the best one stored. Unless the status is "ok", it comes from older code.
    """

    job: Job
    status: str
    reason: str = ""
    result: Result | None = None
    attempt: Record | None = None


def judge(job: Job, code: str | None) -> Outcome:
    """`code` is the fingerprint of today's code. A ground truth holds whatever that is."""

    def has_todays_code(record: Record) -> bool:
        return job.experiment == "truth" or record.get("code", code) == code

    stored = results.of(job)
    whole = [result for result in stored if result.is_whole()]
    usable = [result for result in whole if _has_todays_graph(job, result.record)]
    for result in usable:
        if has_todays_code(result.record):
            return Outcome(job, "ok", result=result)
    older = usable[0] if usable else None
    attempt = read_attempt(job)
    if not attempt or (has_todays_code(attempt) and _has_todays_graph(job, attempt)):
        ending = _ending(job, attempt)
        if ending:
            return Outcome(job, *ending, older, attempt)
    if older:
        return Outcome(job, "older", "its code has changed since it ran", older)
    if stored:
        fault = "its graph has changed since it ran" if whole else "its stored values are damaged"
        return Outcome(job, "stale", fault)
    return Outcome(job, "pending", "it has not been run to the end")


def _has_todays_graph(job: Job, record: Record) -> bool:
    """If today's graph cannot be had, nothing speaks against the record's."""
    if "instance" not in record:
        return True
    return instance_cache.checksum(job.instance) in (None, record["instance"]["checksum"])


def _ending(job: Job, attempt: Record | None) -> tuple[str, str] | None:
    """The status and reason of the last launch, if it ended without a result."""
    if attempt and attempt["status"] != "started":
        return attempt["status"], attempt.get("reason", "")
    ending = simexpal_status(job)
    if not ending or (not attempt and ending["status"] == 0):
        return None
    if ending["timeout"]:
        return "timed out", f"stopped after {ending['walltime']:.0f} s"
    if ending["signal"] == "SIGKILL":
        return "killed", "by an interrupt, or by the system for lack of memory"
    if ending["signal"]:
        return "crashed", ending["signal"]
    log = job.aux("stderr")
    lines = log.read_text(errors="replace").strip().splitlines() if log.exists() else []
    return "failed", lines[-1] if lines else "it left no result"


def simexpal_status(job: Job) -> dict[str, Any] | None:
    path = job.output("status")
    return yaml.safe_load(path.read_text()) if path.exists() else None


def reset(job: Job) -> None:
    """Let SimExPal launch the job again. A finished result stays until another replaces it."""
    results.keep(job)
    if not results.in_place(job):
        for extension in ("json", "npy"):
            job.output(extension).unlink(missing_ok=True)
    for extension in ("status", "status.tmp", "out"):
        job.output(extension).unlink(missing_ok=True)
    for partial in job.output("json").parent.glob(f".{job.instance}.*.partial"):
        partial.unlink()
    for extension in ("attempt", "run", "run.tmp", "stderr", "stdout", "lock"):
        job.aux(extension).unlink(missing_ok=True)


def mark_finished(job: Job, result: Result) -> None:
    """Put a current result in its place, and complete SimExPal's files for it.

    It may have been kept from before an edit, or have finished just as SimExPal was killed.
    """
    results.restore(job, result)
    job.aux("attempt").unlink(missing_ok=True)
    job.aux("lock").parent.mkdir(parents=True, exist_ok=True)
    job.aux("lock").touch()
    if (simexpal_status(job) or {}).get("status") != 0:
        status = {"timeout": False, "walltime": 0, "status": 0, "signal": None, "error": None}
        with atomic_write(job.output("status")) as file:
            yaml.safe_dump(status, file)


def forget(job: Job) -> None:
    """Remove every result of the job, and all trace of its launches."""
    for result in results.of(job):
        result.remove()
    # A result that is filed here but belongs to another job is kept by `reset`.
    reset(job)
    for extension in ("json", "npy"):
        job.output(extension).unlink(missing_ok=True)
    results.prune_folders()
