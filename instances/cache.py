"""Instances in binary form, built once from their sources. docs/formats.md has the layout."""

import contextlib
import hashlib
import json
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from forest_closeness import ForestClosenessError, Graph, InputError, UnavailableError, read_graph
from forest_closeness.runtime.files import atomic_write, file_checksum
from forest_closeness.runtime.jit import Array

from . import generators
from .catalogue import FOLDER, Entry, lookup
from .classes import read_classes
from .download import local_files, obtain
from .labelled import in_largest_component

# Version 2 adds directed graphs. An undirected one is still written as version 1.
FORMAT_VERSION = 2
# Raised when a correction to the readers may give another graph for the same file.
_READER_REVISION = 2
CACHE = FOLDER / "cache"
DOWNLOADS = FOLDER / "downloads"


@dataclass(frozen=True)
class Instance:
    """`about` is what records say of the instance: its name, size, source file and checksum."""

    graph: Graph
    classes: Array | None
    about: dict[str, Any]


def describe(name: str) -> dict[str, Any] | None:
    """The cached instance's `about`. None if it is not cached, or must be built again."""
    entry = lookup(name)
    header = _header(entry)
    if not header or header["origin"] != _origin(entry):
        return None
    # Without its file, an instance that an earlier reader built is all there is.
    if header.get("reader", 1) != _READER_REVISION and _has_file(entry):
        return None
    return header["about"]


def checksum(name: str) -> str | None:
    """That of the arrays which the entry gives today, without any download. None if unknown."""
    entry = lookup(name)
    if about := describe(name):
        return about["checksum"]
    if not _header(entry):
        return None
    whole = entry.largest_component_of
    if entry.generator or _has_file(entry) or (whole and checksum(whole) and describe(whole)):
        with contextlib.suppress(ForestClosenessError):
            return ensure(name)["checksum"]
    return None


def ensure(name: str) -> dict[str, Any]:
    """Bring an instance into the cache, or raise `UnavailableError`. Returns its `about`."""
    entry = lookup(name)
    if about := describe(name):
        return about
    CACHE.mkdir(exist_ok=True)
    try:
        graph, classes, source = _build(entry)
    except (UnavailableError, MemoryError) as error:
        cause = str(error) or "reading it ran out of memory"
        _path(entry).with_suffix(".missing").write_text(cause, encoding="utf-8")
        raise UnavailableError(cause) from None
    arrays: dict[str, Any] = dict(zip(("indptr", "indices", "weights"), graph.csr, strict=True))
    arrays["classes"] = np.empty(0, np.int64) if classes is None else classes.astype(np.int64)
    digest = hashlib.sha256(b"directed" * graph.directed)
    for array in arrays.values():
        digest.update(array.data)
    about = {"name": entry.name, "vertices": graph.n, "edges": graph.m, "weighted": graph.weighted}
    about |= {"checksum": digest.hexdigest(), "source": source}
    about |= {"directed": True} if graph.directed else {}
    header: dict[str, Any] = {
        "format": FORMAT_VERSION if graph.directed else 1,
        "reader": _READER_REVISION,
    }
    header |= {"about": about, "origin": _origin(entry)}
    labels = graph.labels.astype(str) if graph.labels.dtype == object else graph.labels
    with atomic_write(_path(entry), "wb") as file:
        np.savez(file, header=json.dumps(header), labels=labels, **arrays)
    _path(entry).with_suffix(".missing").unlink(missing_ok=True)
    return about


def load(name: str) -> Instance:
    about = ensure(name)
    with np.load(_path(lookup(name))) as stored:
        weights = stored["weights"] if about["weighted"] else None
        arrays = stored["indptr"], stored["indices"], weights, stored["labels"]
        graph = Graph(*arrays, directed=about.get("directed", False))
        return Instance(graph, stored["classes"] if stored["classes"].size else None, about)


def why_missing(name: str) -> str:
    """Why the last attempt to get an instance failed."""
    note = _path(lookup(name)).with_suffix(".missing")
    return note.read_text(encoding="utf-8") if note.exists() else "it has not been fetched"


def _path(entry: Entry) -> Path:
    return CACHE / f"{entry.name}.npz"


def _header(entry: Entry) -> dict[str, Any] | None:
    try:
        with np.load(_path(entry)) as stored:
            header = json.loads(stored["header"].item())
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        return None
    if header["format"] > FORMAT_VERSION:
        raise InputError(f"{_path(entry)} was written by a later version of the suite")
    return header


def _has_file(entry: Entry) -> bool:
    return _own_file(entry).is_file() if entry.path else any(local_files(entry, DOWNLOADS))


def _own_file(entry: Entry) -> Path:
    return FOLDER.parent / Path(entry.path or "").expanduser()


def _origin(entry: Entry) -> dict[str, Any]:
    """All that the graph is made from. When it changes, the instance is built again."""
    origin = entry.definition()
    if entry.path and _own_file(entry).is_file():
        status = _own_file(entry).stat()
        origin["file"] = [status.st_size, status.st_mtime_ns]
    if entry.generator:
        origin["code"] = file_checksum(Path(generators.__file__))
    if entry.largest_component_of:
        origin["whole"] = (describe(entry.largest_component_of) or {}).get("checksum")
    return origin


def _build(entry: Entry) -> tuple[Graph, Array | None, str]:
    def read(path: Path) -> tuple[Graph, Array | None, str]:
        graph = read_graph(
            path, weighted=entry.weighted, format=entry.format, directed=entry.directed
        )
        for note in graph.notes:
            print(f"{entry.name}: {note}")
        return graph, read_classes(path, graph) if entry.kind == "labelled" else None, path.name

    if entry.largest_component_of:
        whole = load(entry.largest_component_of)
        kept = in_largest_component(whole.graph)
        classes = None if whole.classes is None else whole.classes[kept]
        return whole.graph.induced(kept), classes, whole.about["source"]
    if entry.generator:
        settings = dict(entry.generator)
        made = getattr(generators, settings.pop("model"))(**settings)
        graph, classes = made if isinstance(made, tuple) else (made, None)
        return graph, classes, "generated"
    return read(_own_file(entry)) if entry.path else obtain(entry, DOWNLOADS, read)
