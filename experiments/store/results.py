"""Finished results: the one in a job's own place, and those that it has replaced.

A replaced result is kept as output/.kept/FOLDER/KEY/FILE, with one key for each code and graph.
So it counts again as soon as an edit is reverted.
"""

import glob
import json
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from forest_closeness.runtime.files import atomic_write, file_checksum
from forest_closeness.runtime.jit import Array

from .job import AUX, OUTPUT, Job
from .record import Record, read_record

_KEPT = OUTPUT / ".kept"
# The first release moved results to .stale, in the same layout.
_ARCHIVES = (_KEPT, OUTPUT / ".stale")
_SIGNS = "-signs"


@dataclass(frozen=True)
class Result:
    path: Path
    record: Record

    @property
    def values_path(self) -> Path:
        return self.path.with_name(self.path.name.replace(".json", ".npy"))

    @property
    def experiment(self) -> str:
        """The first release called JLT with sign vectors by the names of the paper's JLT."""
        name = self.record["experiment"]
        renamed = name in ("jlt-cpp", "jlt-julia") and "vectors" not in self.record["details"]
        return name + _SIGNS * renamed

    def values(self) -> Array:
        return np.load(self.values_path)

    def is_whole(self) -> bool:
        path = self.values_path
        return path.exists() and file_checksum(path) == self.record["values_sha256"]

    def copy_to(self, path: Path) -> None:
        """The values go first, as when a run writes them."""
        path.parent.mkdir(parents=True, exist_ok=True)
        copy = Result(path, self.record | {"experiment": self.experiment})
        with self.values_path.open("rb") as source, atomic_write(copy.values_path, "wb") as file:
            shutil.copyfileobj(source, file)
        with atomic_write(path) as file:
            file.write(json.dumps(copy.record, indent=1) + "\n")

    def remove(self) -> None:
        self.path.unlink()
        self.values_path.unlink(missing_ok=True)


def in_place(job: Job) -> Result | None:
    return _read(job.output("json"))


def of(job: Job) -> list[Result]:
    """Every stored result of the job, the newest first."""
    names = {job.experiment}
    if job.experiment.startswith("jlt-"):
        names.add(job.experiment.removesuffix(_SIGNS))
    paths = []
    for place in (replace(job, experiment=name).output("json") for name in sorted(names)):
        pattern = f"{glob.escape(place.parent.name)}/*/{glob.escape(place.name)}"
        paths += [place, *(path for archive in _ARCHIVES for path in archive.glob(pattern))]
    found = [result for result in map(_read, paths) if result and _is_of(job, result)]
    return sorted(found, key=lambda result: result.record["provenance"]["date"], reverse=True)


def stored_jobs() -> list[Job]:
    """Those with a result or a launch."""
    places = [(path.parent, path) for path in OUTPUT.glob("[!.]*/*.json*")]
    places += [(p.parents[1], p) for archive in _ARCHIVES for p in archive.glob("*/*/*.json*")]
    jobs = set(map(Job.from_path, OUTPUT.glob("[!.]*/*.out*")))
    for folder, path in places:
        job, result = Job.from_path(folder / path.name), _read(path)
        jobs.add(job)
        if job and result:
            jobs.add(replace(job, experiment=result.experiment))
    return sorted(filter(None, jobs))


def keep(job: Job) -> None:
    """Copy the result in the job's place to where replacing it does no harm."""
    result = in_place(job)
    if result and result.is_whole():
        key = f"{result.record.get('code')}-{result.record['instance']['checksum'][:16]}"
        place = replace(job, experiment=result.experiment).output("json")
        result.copy_to(_KEPT / place.parent.name / key / place.name)


def restore(job: Job, result: Result) -> None:
    if result.path != job.output("json"):
        keep(job)
        result.copy_to(job.output("json"))


def prune_folders() -> None:
    for folder in sorted([*OUTPUT.glob("**/"), *AUX.glob("*/")], reverse=True):
        if folder != OUTPUT and folder.name != "_slurm" and not any(folder.iterdir()):
            folder.rmdir()


def _read(path: Path) -> Result | None:
    record = read_record(path)
    return Result(path, record) if record and record["status"] == "ok" else None


def _is_of(job: Job, result: Result) -> bool:
    """A file that was copied or renamed by hand must not pass for another run."""
    settings, record = job.settings, result.record
    return (
        (result.experiment, record["instance"]["name"]) == (job.experiment, job.instance)
        and all(settings.get(name) == value for name, value in record["parameters"].items())
        and all(str(record.get("options", {}).get(k)) == text for k, text in job.options.items())
    )
