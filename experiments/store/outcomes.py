"""What became of each job, judged from its record and SimExPal's status file."""

import shutil
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import yaml

from forest_closeness import ForestClosenessError
from forest_closeness.runtime.files import atomic_write
from forest_closeness.runtime.jit import Array
from instances import cache as instance_cache

from ..tasks import dispatch as tasks
from .job import OUTPUT, Job
from .record import Record, read_record, values_are_whole

FAILURES = ("failed", "crashed", "killed", "out of memory")


@dataclass(frozen=True)
class Outcome:
    """`status` is "ok", "not run", "timed out", "stale", "pending" or one of `FAILURES`."""

    job: Job
    status: str
    reason: str = ""
    record: Record | None = None

    def values(self) -> Array:
        return np.load(self.job.output("npy"))


def stored_jobs() -> list[Job]:
    return sorted(filter(None, map(Job.from_record_path, OUTPUT.glob("*/*.json*"))))


def outcome(job: Job) -> Outcome:
    record = read_record(job)
    if record and (change := _change_since(job, record)):
        return Outcome(job, "stale", f"{change} since it ran")
    if record and record["status"] == "ok" and not values_are_whole(job, record):
        return Outcome(job, "stale", "its stored values are damaged")
    if record and record["status"] != "started":
        return Outcome(job, record["status"], record.get("reason", ""), record)
    ending = simexpal_status(job)
    if not ending:
        return Outcome(job, "pending", "it has not been run to the end")
    if ending["timeout"]:
        return Outcome(job, "timed out", f"stopped after {ending['walltime']:.0f} s", record)
    if ending["signal"] == "SIGKILL":
        return Outcome(
            job, "killed", "by an interrupt, or by the system for lack of memory", record
        )
    if ending["signal"]:
        return Outcome(job, "crashed", ending["signal"], record)
    log = job.aux("stderr")
    lines = log.read_text(errors="replace").strip().splitlines() if log.exists() else []
    return Outcome(job, "failed", lines[-1] if lines else "it left no result", record)


def simexpal_status(job: Job) -> dict[str, Any] | None:
    path = job.output("status")
    return yaml.safe_load(path.read_text()) if path.exists() else None


def _change_since(job: Job, record: Record) -> str | None:
    if record["experiment"] != job.experiment or any(
        job.settings.get(name) != value for name, value in record["parameters"].items()
    ):
        return "its parameters have changed"
    if "code" in record and record["code"] != _current_code(job.experiment):
        return "its code has changed"
    if "instance" in record and not instance_cache.is_current(job.instance, record["instance"]):
        return "its graph has changed"
    return None


@cache
def _current_code(experiment: str) -> str | None:
    try:
        return tasks.code_fingerprint(experiment)
    except ForestClosenessError:  # A variant whose file is gone or broken.
        return None


def retire(job: Job) -> None:
    """Clear the way for a job to be launched again. A finished result moves to output/.stale."""
    record = read_record(job)
    if record and record["status"] == "ok":
        stamp = record["provenance"]["date"].replace(":", "")
        attic = OUTPUT / ".stale" / job.output("json").parent.name / stamp
        attic.mkdir(parents=True, exist_ok=True)
        for path in (job.output("json"), job.output("npy")):
            if path.exists():
                shutil.move(path, attic / path.name)
    for extension in ("json", "status", "status.tmp", "npy", "out"):
        job.output(extension).unlink(missing_ok=True)
    for partial in job.output("json").parent.glob(f".{job.instance}.*.partial"):
        partial.unlink()
    for extension in ("run", "run.tmp", "stderr", "stdout", "lock"):
        job.aux(extension).unlink(missing_ok=True)


def mark_finished(job: Job) -> None:
    """Complete SimExPal's files for a run that finished just as SimExPal was killed."""
    status = {"timeout": False, "walltime": 0, "status": 0, "signal": None, "error": None}
    with atomic_write(job.output("status")) as file:
        yaml.safe_dump(status, file)
