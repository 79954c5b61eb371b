"""Packed runs: one archive that carries runs from one store to another. docs/formats.md has it."""

import hashlib
import io
import json
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from forest_closeness import InputError
from forest_closeness.runtime.files import atomic_write

from .job import OUTPUT, Job
from .outcomes import Outcome
from .record import Record

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
# Higher levels take ten times as long, and gain little on floats.
_COMPRESSIONS: dict[str, tuple[Any, dict[str, Any]]] = {
    ".tar.xz": ("w:xz", {"preset": 0}),
    ".tar.gz": ("w:gz", {"compresslevel": 3}),
    ".tar": ("w", {}),
}


def name_in_store(job: Job, record: Record) -> str:
    """FOLDER/KEY/FILE. The key follows from the record, so no other run can take its place."""
    folder, file = job.output("json").relative_to(OUTPUT).parts
    return f"{folder}/{hashlib.sha256(as_bytes(record)).hexdigest()[:16]}/{file}"


def values_name(name: str) -> str:
    folder, _, file = name.rpartition("/")
    return f"{folder}/{file.replace('.json', '.npy')}"


def as_bytes(record: Record) -> bytes:
    return (json.dumps(_printable(record), indent=1) + "\n").encode()


def _printable(value: Any) -> Any:
    """Control characters, which a terminal would obey, become blanks."""
    if isinstance(value, dict):
        return {_printable(key): _printable(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_printable, value))
    if isinstance(value, str) and not value.isprintable():
        return "".join(character if character.isprintable() else " " for character in value)
    return value


def record_of(outcome: Outcome) -> Record:
    """A record that needs no other file to say how its run ended."""
    ending = {} if outcome.result else {"status": outcome.status, "reason": outcome.reason}
    record = outcome.record | ending | {"experiment": outcome.job.experiment}
    return record | {"provenance": {"host": None} | record["provenance"]}


def write(path: Path, outcomes: list[Outcome], profile: str | None) -> None:
    """Ground truths go first, so that a merge that is cut short can score what it has."""
    chosen = [how for suffix, how in _COMPRESSIONS.items() if path.name.endswith(suffix)]
    if not chosen:
        raise InputError(f"the name of FILE must end in one of {', '.join(_COMPRESSIONS)}")
    if path.exists() and not _is_packed_runs(path):
        raise InputError(f"{path} exists and holds no packed runs, so it is not overwritten")
    files = dict(_files(sorted(outcomes, key=lambda each: each.job.experiment != "truth")))
    checksums = {name: checksum for name, (_, checksum) in files.items()}
    manifest = {"format": FORMAT_VERSION, "profile": profile, "files": checksums}
    contents = {MANIFEST: as_bytes(manifest)} | {name: own for name, (own, _) in files.items()}
    mode, level = chosen[0]
    with atomic_write(path, "wb") as file, tarfile.open(None, mode, file, **level) as archive:
        for name, content in contents.items():
            with content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as source:
                member = tarfile.TarInfo(name)
                member.size = source.seek(0, io.SEEK_END)
                source.seek(0)
                archive.addfile(member, source)


def _files(outcomes: list[Outcome]) -> Iterator[tuple[str, tuple[bytes | Path, str]]]:
    """Each name with its content and checksum. Values go before their record, as in the store."""
    for outcome in outcomes:
        record = record_of(outcome)
        name, text = f"runs/{name_in_store(outcome.job, record)}", as_bytes(record)
        if outcome.result:
            yield values_name(name), (outcome.result.values_path, record["values_sha256"])
        yield name, (text, hashlib.sha256(text).hexdigest())


def _is_packed_runs(path: Path) -> bool:
    try:
        with tarfile.open(path) as archive:
            first = archive.next()
    except (OSError, EOFError, tarfile.TarError):
        return False
    return first is not None and first.name == MANIFEST
