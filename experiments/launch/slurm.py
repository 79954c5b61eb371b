"""What Slurm says about its nodes and about the jobs that SimExPal gave it."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from functools import cache
from pathlib import Path

import yaml

from forest_closeness import UnavailableError

from ..store.job import AUX, Job
from ..store.record import new_record, read_attempt, write_attempt
from . import sbatch

# Where SimExPal has Slurm write each job's log.
_LOGS = AUX / "_slurm"
# The pauses before a command that failed is tried again. A busy controller times out at times.
_PAUSES = (1, 2, 4, 8, 15, 30, 60)
_ANSWER_SECONDS = 120
_LIMIT = re.compile(r"submit.{0,12}limit|MaxSubmit|GrpSubmit|temporarily un", re.I)


class RefusedError(UnavailableError):
    """sbatch did not take a job."""

    @property
    def is_limit(self) -> bool:
        """Whether it may take it once fewer jobs are queued."""
        return bool(_LIMIT.search(str(self)))


def guard_sbatch(folder: Path) -> dict[str, str]:
    """An environment in which `sbatch` is sbatch.py, by way of a script in `folder`."""
    _LOGS.mkdir(parents=True, exist_ok=True)
    (_LOGS / sbatch.REFUSAL).unlink(missing_ok=True)
    folder.mkdir(exist_ok=True)
    words = [sys.executable, "-I", sbatch.__file__, str(shutil.which("sbatch")), str(_LOGS)]
    (folder / "sbatch").write_text(f'#!/bin/sh\nexec {shlex.join(words)} "$@"\n')
    (folder / "sbatch").chmod(0o755)
    return {**os.environ, "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def check_refusal() -> None:
    if (_LOGS / sbatch.REFUSAL).exists():
        raise RefusedError(f"sbatch refused a job: {(_LOGS / sbatch.REFUSAL).read_text()}")


def job_id(job: Job) -> str | None:
    if not job.aux("run").exists():
        return None
    return (yaml.safe_load(job.aux("run").read_text()) or {}).get("slurm_jobid")


def queued(jobs: list[Job]) -> set[Job]:
    """The jobs that Slurm still holds in any state, from this launch or an earlier one.

    SimExPal's own status will not do: it splits squeue's lines at spaces, so it takes every run
    with a name such as `ust ~ eps:0.1` for broken.
    """
    by_cluster: dict[tuple[str, ...], dict[str, Job]] = defaultdict(dict)
    for job in jobs:
        if not job.output("status").exists() and (number := job_id(job)):
            by_cluster[_cluster_options(number)][number] = job
    held = set()
    for cluster, unfinished in by_cluster.items() if shutil.which("squeue") else ():
        options = ["--all", "--array", f"--user={os.getuid()}", "--format=%i", *cluster]
        listed = _insist("squeue", options, "submitted runs go on, so launch again later")
        held |= {unfinished[number] for number in listed.split() if number in unfinished}
    return held


def note_time_limit(job: Job) -> None:
    """Record a job that has left the queue as timed out, if Slurm cut it off."""
    attempt, number = read_attempt(job), job_id(job)
    if not number or (attempt and attempt["status"] != "started"):
        return
    log = _LOGS / f"{number.replace('_', '-')}.err"
    cut_off = log.exists() and "DUE TO TIME LIMIT" in log.read_text(errors="replace")
    if not cut_off and shutil.which("sacct"):
        options = [f"--jobs={number}", "--format=State", *_cluster_options(number)]
        cut_off = "TIMEOUT" in _ask("sacct", options).stdout
    if cut_off:
        reason = "Slurm cut it off at its time limit; raise that with --time in slurm_args"
        write_attempt(job, (attempt or new_record(job)) | {"status": "timed out", "reason": reason})


def too_wide(job: Job, queue: str | None, slurm_args: list[str]) -> str | None:
    """A job runs within one partition, so the nodes of others do not count."""
    partition = _option(slurm_args, "-p", "--partition") or queue or os.getenv("SBATCH_PARTITION")
    clusters = _option(slurm_args, "-M", "--clusters?") or os.getenv("SBATCH_CLUSTERS")
    partitions = _partitions(partition, clusters)
    ranks, threads = job.settings["ranks"], job.settings["threads"]
    if all(sum(cores // threads for cores in nodes) < ranks for nodes in partitions):
        return f"it needs {ranks} x {threads} cores, which the Slurm partition does not have"
    return None


def _option(slurm_args: list[str], short: str, long: str) -> str | None:
    named = re.findall(rf"(?:^| )(?:{short} ?|{long}[= ])(\S+)", " ".join(slurm_args))
    return named[-1] if named else None


@cache
def _partitions(chosen: str | None, clusters: str | None) -> list[list[int]]:
    """The cores of each node, for the chosen partitions or else each cluster's default one."""
    options = ["--Node", "--format=%N %c %P", *(["-p", chosen] if chosen else [])]
    options += [f"--clusters={clusters}"] if clusters else []
    found: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    cluster = ""
    for line in _insist("sinfo", options, "launch again later").splitlines():
        if line.startswith("CLUSTER:"):
            cluster = line
        elif row := re.fullmatch(r"\s*(\S+)\s+(\d+)\S*\s*(\S*)\s*", line):
            found[cluster, row[3]][row[1]] = int(row[2])
    if not found:
        raise UnavailableError("Slurm lists no nodes; check QUEUE")
    default = [key for key in found if key[1].endswith("*") and not chosen]
    return [list(found[key].values()) for key in default or found]


def _cluster_options(number: str) -> tuple[str, ...]:
    note = _LOGS / f"{number.partition('_')[0]}.cluster"
    return (f"--clusters={note.read_text()}",) if note.exists() else ()


def _insist(tool: str, options: list[str], advice: str) -> str:
    for pause in (*_PAUSES, None):
        done = _ask(tool, options)
        if not done.returncode:
            return done.stdout
        failure = f"{tool} failed: {done.stderr.strip()}"
        if pause is not None:
            print(f"{failure}; asking again in {pause} s", file=sys.stderr, flush=True)
            time.sleep(pause)
    raise UnavailableError(f"{failure}; {advice}")


def _ask(tool: str, options: list[str]) -> subprocess.CompletedProcess[str]:
    """Run it without the user's display defaults, such as SQUEUE_STATES, which hide lines."""
    prefix = tool.upper() + "_"
    environment = {name: text for name, text in os.environ.items() if not name.startswith(prefix)}
    command = [tool, "--noheader", *options]
    try:
        return subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=_ANSWER_SECONDS
        )
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(command, 1, "", "it gave no answer")
