"""Finished results: the one in a job's own place, those that it has replaced, and merged ones.

A replaced result is kept as output/.kept/FOLDER/KEY/FILE, with one key for each code, graph and
machine. So it counts again as soon as an edit is reverted. Runs from `make merge` lie in
output/.merged, in the same layout.
"""

import glob
import hashlib
import json
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from forest_closeness.runtime.files import atomic_write, file_checksum
from forest_closeness.runtime.jit import Array

from .job import AUX, OUTPUT, Job
from .machine import Machine, machine_of, this_machine
from .record import Record, read_record

_KEPT = OUTPUT / ".kept"
MERGED = OUTPUT / ".merged"
# The first release moved results to .stale, in the same layout.
_ARCHIVES = (_KEPT, OUTPUT / ".stale", MERGED)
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
        return _experiment_of(self.record)

    @property
    def machine(self) -> Machine:
        return machine_of(self.record)

    @property
    def is_merged(self) -> bool:
        return self.path.is_relative_to(MERGED)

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
    """Every stored result of the job: this machine's first, merged ones last, then by date."""
    names = {job.experiment}
    if job.experiment.startswith("jlt-"):
        names.add(job.experiment.removesuffix(_SIGNS))
    paths = []
    for place in (replace(job, experiment=name).output("json") for name in sorted(names)):
        paths += [place, *(path for archive in _ARCHIVES for path in _within(archive, place))]
    found = [result for result in map(_read, paths) if result and is_of(job, result.record)]
    found.sort(key=lambda result: result.record["provenance"]["date"], reverse=True)
    return sorted(found, key=lambda result: (result.machine != this_machine(), result.is_merged))


def merged_attempts(job: Job) -> dict[Path, Record]:
    """The records of its merged runs that ended without a result, the newest last."""
    records = ((path, read_record(path)) for path in _within(MERGED, job.output("json")))
    ended = [(path, record) for path, record in records if record and record["status"] != "ok"]
    return dict(sorted(ended, key=lambda item: item[1]["provenance"]["date"]))


def everything() -> Iterator[tuple[Job, Result]]:
    """Every stored result, whatever its code, graph and machine."""
    for job, path in _records():
        if result := _read(path):
            yield replace(job, experiment=result.experiment), result


def stored_jobs() -> list[Job]:
    """Those with a result or a launch."""
    launched = filter(None, map(Job.from_path, OUTPUT.glob("[!.]*/*.out*")))
    return sorted({*launched, *(job for job, _ in (*_records(), *everything()))})


def _records() -> list[tuple[Job, Path]]:
    places = [(path.parent, path) for path in OUTPUT.glob("[!.]*/*.json*")]
    places += [(p.parents[1], p) for archive in _ARCHIVES for p in archive.glob("*/*/*.json*")]
    return [(job, path) for folder, path in places if (job := Job.from_path(folder / path.name))]


def _within(archive: Path, place: Path) -> list[Path]:
    return sorted(archive.glob(f"{glob.escape(place.parent.name)}/*/{glob.escape(place.name)}"))


def keep(job: Job) -> None:
    """Copy the result in the job's place to where replacing it does no harm."""
    result = in_place(job)
    if result and result.is_whole():
        key = f"{result.record.get('code')}-{result.record['instance']['checksum'][:16]}"
        key += "-" + hashlib.sha256(ascii(result.machine).encode()).hexdigest()[:8]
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


def _experiment_of(record: Record) -> str:
    """The first release called JLT with sign vectors by the names of the paper's JLT."""
    name, finished = record["experiment"], record["status"] == "ok"
    renamed = name in ("jlt-cpp", "jlt-julia") and finished and "vectors" not in record["details"]
    return name + _SIGNS * renamed


def is_of(job: Job, record: Record) -> bool:
    """A file that was copied or renamed by hand must not pass for another run.

    A run that could not start has recorded neither its graph nor its options.
    """
    settings, started = job.settings, "instance" in record
    options = {name: str(value) for name, value in record.get("options", {}).items()}
    return (
        _experiment_of(record) == job.experiment
        and all(settings.get(name) == value for name, value in record["parameters"].items())
        and (not started or record["instance"]["name"] == job.instance)
        and (not started or job.options.items() <= options.items())
    )
