"""Open a file or standard input, through any compression and archive, without touching disk."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ...errors import InputError

_MAX_LAYERS = 4
_COMPRESSIONS: list[tuple[str, bytes, Any]] = [
    ("gz", rb"\x1f\x8b", gzip.open),
    ("bz2", rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    ("xz", rb"\xfd7zXZ\x00", lzma.open),
]
_NOT_A_GRAPH = re.compile(
    r"^(\.|readme|licen[cs]e|meta\.|ent\.|rel\.)|\.(html?|md|pdf|png|node_labels|content)$", re.I
)
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)


@dataclass
class Source:
    """The innermost file: its name, its bytes and the wrappings taken off it.

    `kind` is "xlsx" or "npz" for those zip archives, which stay whole. `nodes` is the list of
    vertices that Netzschleuder packs beside its edges. If `is_text`, the caller has decoded it.
    """

    name: str
    stream: Any
    path: Path | None
    layers: list[str] = field(default_factory=list)
    kind: str = ""
    nodes: bytes | None = None
    is_text: bool = False

    def peek(self, size: int) -> bytes:
        start = self.stream.read(size)
        if self.stream.seekable():
            self.stream.seek(0)
        else:
            self.stream = io.BufferedReader(_Rejoined(start, self.stream))
        return start


class _Rejoined(io.RawIOBase):
    """Bytes already read from a pipe, followed by the rest of it. Text becomes UTF-8."""

    def __init__(self, start: bytes, rest: Any) -> None:
        self._start, self._rest = start, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        more = self._start or self._rest.read(len(buffer))
        more = more.encode(errors="replace") if isinstance(more, str) else more
        data, self._start = more[: len(buffer)], more[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def open_source(
    path: str | os.PathLike[str] | IO[Any], is_graph_name: Callable[[str], bool]
) -> Iterator[Source]:
    """Open `path`, or standard input for "-". An open file is read from where it stands, and is
    left open. Any fault in reading becomes an `InputError`."""
    try:
        with ExitStack() as stack:
            if not isinstance(path, str | os.PathLike) or path == "-":
                source = _from_stream(sys.stdin.buffer if path == "-" else path)
            else:
                file = Path(path).absolute()
                stream = stack.enter_context(file.open("rb"))
                source = Source(file.name, stream, file if file.is_file() else None)
            decompressors: list[Any] = []
            while _unwrap(source, stack, decompressors, is_graph_name):
                if len(source.layers) > _MAX_LAYERS:
                    raise InputError("the archives are nested too deeply")
            yield source
            # A checksum or a cut shows only at the end, which a tar member stops short of.
            for decompressor in reversed(decompressors):
                while decompressor.read(1 << 20):
                    pass
    except UnicodeDecodeError:
        raise InputError("the open file is not text in its encoding; open it with 'rb'") from None
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(error.strerror.lower()) from None
        raise InputError(f"the archive is cut off or damaged ({error})".split("\n")[0]) from None


def _from_stream(file: Any) -> Source:
    if not hasattr(file, "read"):
        raise InputError(f"a {type(file).__name__} is neither a path nor an open file")
    name = getattr(file, "name", "")
    name = re.sub(r"\.(gz|bz2|xz)$", "", Path(name).name) if isinstance(name, str) else ""
    stream = io.BufferedReader(_Rejoined(b"", file))
    return Source(name, stream, None, is_text=isinstance(file.read(0), str))


def _unwrap(
    source: Source, stack: ExitStack, decompressors: list[Any], is_graph_name: Callable[[str], bool]
) -> bool:
    """Take off one layer, known by its magic number. False if there is none."""
    magic = source.peek(512)
    layer, opener = next(((n, o) for n, m, o in _COMPRESSIONS if re.match(m, magic)), ("", None))
    is_zip = magic.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if not (layer or is_zip or magic[257:263] in (b"ustar\x00", b"ustar ")):
        return False
    if not source.stream.seekable():
        source.stream = io.BytesIO(source.stream.read())
    if opener:
        source.stream = stack.enter_context(opener(source.stream))
        source.name = re.sub(r"\.(gz|bz2|xz)$", "", source.name, flags=re.I)
        decompressors.append(source.stream)
    elif is_zip:
        _open_zip(source, stack, is_graph_name)
    else:
        _open_tar(source, stack, is_graph_name)
    source.layers.append(layer or "archive")
    return not source.kind


def _open_zip(source: Source, stack: ExitStack, is_graph_name: Callable[[str], bool]) -> None:
    try:
        archive = stack.enter_context(zipfile.ZipFile(source.stream))
        names = [item.filename for item in archive.infolist() if not item.is_dir()]
        if "xl/workbook.xml" in names or (names and all(n.endswith(".npy") for n in names)):
            source.kind = "xlsx" if "xl/workbook.xml" in names else "npz"
            source.stream.seek(0)
            return
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise InputError("this is an office document; save its table as xlsx or CSV")
        if {"edges.csv", "nodes.csv", "gprops.csv"} <= set(names):
            source.nodes, names = archive.read("nodes.csv"), ["edges.csv"]
        member = _choose(names, source.name, is_graph_name)
        source.stream = stack.enter_context(archive.open(member))
    except InputError:
        raise
    except (RuntimeError, ValueError, OSError) as error:
        raise InputError(f"the zip archive cannot be read ({error})") from None
    source.name = PurePosixPath(member).name


def _open_tar(source: Source, stack: ExitStack, is_graph_name: Callable[[str], bool]) -> None:
    archive = stack.enter_context(tarfile.TarFile(fileobj=source.stream))
    members = {}
    for item in archive:
        if item.isfile():
            members[item.name] = item
            # KONECT has one such file. Listing further would decompress it twice.
            if re.fullmatch(r"[^/]+/out\.[^/]+", item.name) and "download.tsv." in source.name:
                break
    member = _choose(list(members), source.name, is_graph_name)
    source.stream = archive.extractfile(members[member])
    source.name = PurePosixPath(member).name


def _choose(members: list[str], archive: str, is_graph_name: Callable[[str], bool]) -> str:
    """The one member that is a graph: by a graph format's name, then by the archive's own."""
    names = {member: PurePosixPath(member).name for member in members}
    found = [member for member, name in names.items() if not _NOT_A_GRAPH.search(name)]
    stem = archive.rpartition(".")[0]
    found = [member for member in found if is_graph_name(names[member])] or found
    found = [member for member in found if names[member].rpartition(".")[0] == stem] or found
    if not found:
        raise InputError("the archive holds no graph file")
    if len(found) > 1:
        listed = ", ".join(found[:4]) + ", ..." * (len(found) > 4)
        raise InputError(
            f"the archive holds several graph files ({listed}); unpack the one to read"
        )
    return found[0]
