"""What Slurm says about its nodes and about the jobs that SimExPal gave it."""

import os
import shutil
import subprocess
from functools import cache

import yaml

from forest_closeness import UnavailableError

from ..store.job import Job


def queued(jobs: list[Job]) -> set[Job]:
    """The jobs that Slurm still holds in any state, from this launch or an earlier one.

    SimExPal's own status will not do: it splits squeue's lines at spaces, so it takes every run
    with a name such as `ust ~ eps:0.1` for broken.
    """
    unfinished = {number: job for job in jobs if (number := _unfinished_job_id(job))}
    if not unfinished or not shutil.which("squeue"):
        return set()
    done = _ask("squeue", "--all", "--array", f"--user={os.getuid()}", "--format=%i")
    if done.returncode:
        raise UnavailableError(
            f"squeue failed: {done.stderr.strip()}; submitted runs go on, so launch again later"
        )
    return {unfinished[number] for number in done.stdout.split() if number in unfinished}


def too_wide(job: Job, queue: str | None) -> str | None:
    ranks, threads = job.settings["ranks"], job.settings["threads"]
    if sum(cores // threads for cores in _node_cores(queue)) < ranks:
        return f"it needs {ranks} x {threads} cores, which the Slurm nodes do not have"
    return None


def _unfinished_job_id(job: Job) -> str | None:
    if job.output("status").exists() or not job.aux("run").exists():
        return None
    return (yaml.safe_load(job.aux("run").read_text()) or {}).get("slurm_jobid")


@cache
def _node_cores(queue: str | None) -> list[int]:
    done = _ask("sinfo", "--Node", "--format=%N %c", *(["-p", queue] if queue else []))
    if done.returncode or not done.stdout.strip():
        raise UnavailableError(f"Slurm lists no nodes: {done.stderr.strip() or 'check QUEUE'}")
    return [int(line.split()[1]) for line in set(done.stdout.strip().splitlines())]


def _ask(tool: str, *options: str) -> subprocess.CompletedProcess[str]:
    """Run it without the user's display defaults, such as SQUEUE_STATES, which hide lines."""
    prefix = tool.upper() + "_"
    environment = {name: text for name, text in os.environ.items() if not name.startswith(prefix)}
    command = [tool, "--noheader", *options]
    return subprocess.run(command, env=environment, capture_output=True, text=True)
