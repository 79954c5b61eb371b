"""Carry out one job and leave its record, whatever the outcome."""

import subprocess
import sys
import traceback
from pathlib import Path
from typing import Any

from forest_closeness import InputError, TooLargeError, UnavailableError
from forest_closeness.runtime import mpi
from instances import cache

from ..store.job import Job
from ..store.record import Record, new_record, write_record
from ..tasks import dispatch as tasks
from . import locks
from .lifetime import die_with_parent


def execute(record_path: Path, is_rank: bool) -> int:
    """Returns the exit status. A job that cannot run here is recorded so, and is no failure."""
    if not (job := Job.from_record_path(record_path)):
        raise InputError(f"{record_path} is not the path of a record")
    record = new_record(job)
    if is_rank:
        comm = mpi.world()
        with mpi.abort_on_error(comm):
            _measure(job, record, comm)
        return 0
    with locks.running():
        try:
            return _run(job, record)
        except (UnavailableError, TooLargeError) as refusal:
            record |= {"status": "not run", "reason": str(refusal)}
        except Exception as error:
            traceback.print_exc()
            status = "out of memory" if isinstance(error, MemoryError) else "failed"
            record |= {"status": status, "reason": f"{type(error).__name__}: {error}"}
        write_record(job, record)
    return 0 if record["status"] == "not run" else 1


def _identify(job: Job, record: Record) -> None:
    record["code"] = tasks.code_fingerprint(job.experiment)
    record["instance"] = cache.ensure(job.instance)


def _run(job: Job, record: Record) -> int:
    tasks.validate(job)
    _identify(job, record)
    if reason := tasks.obstacle(job):
        raise UnavailableError(reason)
    # Written first, so that a run that is cut off still says which code and graph it had.
    write_record(job, record)
    if job.settings["ranks"] == 1:
        _measure(job, record)
        return 0
    command = [str(tasks.mpiexec()), "-n", str(job.settings["ranks"]), sys.executable]
    command += ["-m", "experiments.run", str(job.output("json")), "--rank"]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, preexec_fn=die_with_parent)
    return 1 if done.returncode else 0


def _measure(job: Job, record: Record, comm: Any = None) -> None:
    if comm is not None:
        if comm.size != job.settings["ranks"]:
            raise RuntimeError("mpiexec and mpi4py belong to different MPI libraries")
        _identify(job, record)
    measured = tasks.perform(job, cache.load(job.instance), comm)
    if comm is None or comm.rank == 0:
        record |= {"status": "ok", "seconds": measured.seconds, "peak_bytes": measured.peak_bytes}
        write_record(job, record | measured.facts, measured.values)
