"""Carry out one job and leave its record, whatever the outcome."""

import os
import socket
import subprocess
import sys
import traceback
from collections import defaultdict
from pathlib import Path
from typing import Any

from competitors.programs import ProgramError
from forest_closeness import InputError, TooLargeError, UnavailableError
from forest_closeness.runtime import mpi
from instances import cache

from ..store import results
from ..store.job import ROOT, Job
from ..store.record import Record, new_record, write_attempt, write_result
from ..tasks import conditions, dispatch
from ..tasks.measure import watched_by
from ..tasks.methods import describe_error, is_group_variant
from ..tasks.settings import options_of
from . import locks
from .lifetime import die_with_parent


def execute(path: Path, is_rank: bool) -> int:
    """Returns the exit status. A job that cannot run here is recorded so, and is no failure."""
    if not (job := Job.from_path(path)):
        raise InputError(f"{path} is not the path of a record")
    record = new_record(job)
    if is_rank:
        comm = mpi.world()
        with mpi.abort_on_error(comm):
            _run_rank(job, record, comm)
        return 0
    with locks.running():
        try:
            return _run(job, record)
        except (UnavailableError, TooLargeError) as refusal:
            record |= {"status": "not run", "reason": str(refusal)}
        except ProgramError as error:
            record |= {"status": error.status, "reason": str(error)}
        except Exception as error:
            traceback.print_exc()
            status = "out of memory" if isinstance(error, MemoryError) else "failed"
            record |= {"status": status, "reason": describe_error(error)}
        write_attempt(job, record)
    return 0 if record["status"] == "not run" else 1


def core_shortage(allowed: list[tuple[str, set[int]]], threads: int) -> str | None:
    """`allowed` has each rank's host and cores. A launcher may bind ranks to fewer cores than
    were asked for, or several ranks to the same ones."""
    by_host = defaultdict(list)
    for rank, (host, cores) in enumerate(allowed):
        if len(cores) < threads:
            return f"rank {rank} needs {threads} cores, and was bound to {len(cores)}"
        by_host[host].append(cores)
    for masks in by_host.values():
        for pool in {frozenset(cores) for cores in (*masks, set().union(*masks))}:
            sharing = sum(cores <= pool for cores in masks)
            if sharing * threads > len(pool):
                return f"{sharing} ranks need {sharing * threads} cores, and share {len(pool)}"
    return None


def _identify(job: Job, record: Record) -> None:
    record["code"] = dispatch.code_fingerprint(job.experiment)
    record["options"] = options_of(job)
    record |= {"task": "group"} if is_group_variant(job.experiment) else {}
    record["instance"] = cache.ensure(job.instance)


def _run(job: Job, record: Record) -> int:
    dispatch.validate(job)
    _identify(job, record)
    if reason := dispatch.obstacle(job):
        raise UnavailableError(reason)
    # Written first, so that a run that is cut off still says which code and graph it had.
    write_attempt(job, record)
    if job.settings["ranks"] == 1:
        _measure(job, record)
        return 0
    command = [str(dispatch.mpiexec()), "-n", str(job.settings["ranks"]), sys.executable]
    command += ["-m", "experiments.run", str(job.output("json")), "--rank"]
    # Since Slurm 22.05, the srun behind mpiexec does not inherit the job's cores per task.
    environment = {"SRUN_CPUS_PER_TASK": str(job.settings["threads"]), **os.environ}
    done = subprocess.run(
        command, cwd=ROOT, env=environment, stdin=subprocess.DEVNULL, preexec_fn=die_with_parent
    )
    return 1 if done.returncode else 0


def _run_rank(job: Job, record: Record, comm: Any) -> None:
    if comm.size != job.settings["ranks"]:
        raise RuntimeError("mpiexec and mpi4py belong to different MPI libraries")
    _identify(job, record)
    allowed = comm.allgather((socket.gethostname(), os.sched_getaffinity(0)))
    if not (reason := core_shortage(allowed, job.settings["threads"])):
        _measure(job, record, comm)
    elif comm.rank == 0:
        write_attempt(job, record | {"status": "not run", "reason": reason})


def _measure(job: Job, record: Record, comm: Any = None) -> None:
    if comm is not None and comm.rank:
        dispatch.perform(job, cache.load(job.instance), comm)
        return
    # A run that is cut off then says when its clock started, which bounds its time.
    with watched_by(lambda: conditions.recorded(record, lambda: write_attempt(job, record))):
        measured = dispatch.perform(job, cache.load(job.instance), comm)
    timing = {"status": "ok", "seconds": measured.seconds, "peak_bytes": measured.peak_bytes}
    results.keep(job)
    write_result(job, record | timing | measured.facts, measured.values)
