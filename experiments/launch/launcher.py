"""Launch jobs through SimExPal.

The jobs that are due are written as a SimExPal suite of their own under build/, whose output and
aux folders are links to the root's. So every profile, and `simex` at the root, share one store.
"""

import errno
import resource
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from forest_closeness import InputError, UnavailableError

from ..store import outcomes as store
from ..store.job import AUX, OUTPUT, ROOT, Job
from ..store.record import new_record, write_record
from ..tasks import dispatch as tasks
from . import slurm
from .lifetime import die_with_parent
from .profile import root_suite

PLAN = ROOT / "build" / "plan"
_NEARLY_FULL_BYTES = 1 << 20
_POLL_SECONDS = 3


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

    def launch(self, jobs: list[Job]) -> None:
        """Run the jobs that have no valid outcome, and return when they have all ended."""
        for job in jobs:
            tasks.validate(job)
        queued = slurm.queued(jobs)
        due = [job for job in jobs if job not in queued and self._is_due(store.outcome(job))]
        print(f"{len(jobs) - len(due) - len(queued)} of {len(jobs)} runs are done", flush=True)
        for job in due:
            store.retire(job)
        possible, size = sorted(job for job in due if not self._skip(job)), _batch_size()
        for first in range(0, len(possible), size):
            self.submit(self.suite(possible[first : first + size]))
        waiting = 0
        while queued := slurm.queued(jobs):
            if len(queued) != waiting:
                print(f"waiting for {(waiting := len(queued))} runs in Slurm", flush=True)
            time.sleep(_POLL_SECONDS)

    def _is_due(self, outcome: store.Outcome) -> bool:
        job = outcome.job
        ending = store.simexpal_status(job) or {}
        if outcome.status == "ok":
            if ending.get("status") != 0:
                store.mark_finished(job)
            return False
        if outcome.status == "timed out":
            return self._experiment(job.experiment).get("timeout", 1e300) > ending["walltime"]
        return True

    def _skip(self, job: Job) -> bool:
        """Record a job as not run if it cannot start. Slurm would refuse the whole launch."""
        reason = tasks.obstacle(job) if self.name == "fork" else slurm.too_wide(job, self.queue)
        if reason:
            job.output("json").parent.mkdir(parents=True, exist_ok=True)
            write_record(job, new_record(job) | {"status": "not run", "reason": reason})
        return bool(reason)

    def _experiment(self, name: str) -> dict[str, Any]:
        """The stanza of experiments.yml. A variant takes the first."""
        stanzas = root_suite()["experiments"]
        stanza = next((stanza for stanza in stanzas if stanza["name"] == name), stanzas[0])
        own = {"name": name, "args": [sys.executable, *stanza["args"][1:]], "workdir": str(ROOT)}
        return stanza | own | ({"timeout": self.timeout} if self.timeout else {})

    def suite(self, jobs: list[Job]) -> dict[str, Any]:
        """A SimExPal suite of these jobs. It also holds their earlier repetitions, which SimExPal
        passes over if they have run."""
        axes: dict[str, set[str]] = defaultdict(set)
        repetitions: dict[tuple[str, str, tuple[str, ...]], int] = {}
        for job in sorted(jobs):
            repetitions[job.experiment, job.instance, job.variants] = job.repetition + 1
            for variant in job.variants:
                axes[variant.partition(":")[0]].add(variant)
        matrix = [
            {
                "experiments": [experiment],
                "instsets": [instance],
                "axes": [variant.partition(":")[0] for variant in variants],
                "variants": list(variants),
                "repetitions": count,
            }
            for (experiment, instance, variants), count in repetitions.items()
        ]
        return {
            "instances": [
                {"set": [name], "repo": "local", "items": [{"name": name, "files": []}]}
                for name in sorted({job.instance for job in jobs})
            ],
            "experiments": [self._experiment(name) for name in {job.experiment for job in jobs}],
            "variants": [
                {"axis": axis, "items": [_variant(name) for name in sorted(names)]}
                for axis, names in axes.items()
            ],
            "matrix": {"include": matrix},
        }

    def submit(self, suite: dict[str, Any]) -> None:
        _check_disk()
        PLAN.mkdir(parents=True, exist_ok=True)
        for folder in (OUTPUT, AUX):
            folder.mkdir(exist_ok=True)
            (PLAN / folder.name).unlink(missing_ok=True)
            (PLAN / folder.name).symlink_to(folder)
        # SimExPal cannot read a cache that a kill left half written.
        for leftover in PLAN.glob("*.cache"):
            leftover.unlink()
        (PLAN / "experiments.yml").write_text(yaml.safe_dump(suite))
        simex = Path(sys.executable).with_name("simex")
        command = [sys.executable, "-u", str(simex), "e", "launch"]
        command += ["--launch-through", self.name, *(["--queue", self.queue] if self.queue else [])]
        done = subprocess.run(
            command, cwd=PLAN, stderr=subprocess.PIPE, text=True, preexec_fn=die_with_parent
        )
        _check_disk(done.stderr)
        if done.returncode:
            cause = done.stderr.strip() or f"status {done.returncode}"
            raise UnavailableError(f"SimExPal stopped: {cause}")


def _batch_size() -> int:
    """SimExPal leaks up to two file descriptors for each run, so no one process launches all."""
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return max(1, min(limit, 2048) // 2 - 24) if limit > 0 else 1000


def _variant(name: str) -> dict[str, Any]:
    """Under Slurm, ranks spread over the nodes, as in the paper, and a thread gets a core."""
    axis, _, value = name.partition(":")
    if axis == "threads":
        return {"name": name, "num_threads": int(value)}
    if axis == "ranks":
        return {
            "name": name,
            "slurm_args": [f"--ntasks={value}", f"--nodes=1-{value}", "--spread-job"],
        }
    return {"name": name}


def _check_disk(messages: str = "") -> None:
    free = shutil.disk_usage(OUTPUT if OUTPUT.exists() else ROOT).free
    if free < _NEARLY_FULL_BYTES or f"[Errno {errno.ENOSPC}]" in messages:
        raise OSError(errno.ENOSPC, "No space left on device", str(OUTPUT))
