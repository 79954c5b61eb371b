"""Find an instance's file: already downloaded, in the mirror folder, or on the network."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from forest_closeness import InputError, UnavailableError
from forest_closeness.runtime.files import atomic_write

from .catalogue import Entry, Source

_T = TypeVar("_T")
_RETRIES = 2
_TIMEOUT_SECONDS = 20
_MAGIC = {".gz": b"\x1f\x8b", ".bz2": b"BZh", ".xz": b"\xfd7zXZ", ".zip": b"PK", ".pbf": b"\0\0\0"}


def offline() -> bool:
    return os.environ.get("OFFLINE", "").lower() not in ("", "0", "false", "no")


def file_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def obtain(entry: Entry, downloads: Path, read: Callable[[Path], _T]) -> _T:
    """Return `read(file)` for the first source that is whole and readable.

    A download enters the folder `downloads` only after it has been read, so an error page or a
    cut-off file never stays. Raises `UnavailableError`, saying which file to put where.
    """
    faults = []
    for path, source in _local_files(entry, downloads):
        try:
            return _checked(path, source, downloads, read)
        except InputError as error:
            faults.append(str(error))
    remote = [source for source in entry.sources() if source.url]
    if remote and offline():
        faults.append("OFFLINE is set")
    for source in () if offline() else remote:
        downloads.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=downloads) as staging:
            try:
                path = _download(source, Path(staging))
                found = _checked(path, source, downloads, read)
            except InputError as error:
                faults.append(f"{source.url}: {str(error).removeprefix(staging + os.sep)}")
                continue
            path.replace(downloads / source.file)
            return found
    first = entry.sources()[0]
    raise UnavailableError(
        f"{'; '.join(faults) or 'no file was found'}. Put {first.file} into instances/downloads/ "
        "or into the folder that FOREST_CLOSENESS_MIRROR names"
        + (f" (from {first.url})" if first.url else "")
    )


def _local_files(entry: Entry, downloads: Path) -> Iterator[tuple[Path, Source]]:
    mirror = os.environ.get("FOREST_CLOSENESS_MIRROR")
    if mirror and not Path(mirror).expanduser().is_dir():
        raise InputError(f"FOREST_CLOSENESS_MIRROR names {mirror}, which is not a folder")
    for folder in [downloads, *([Path(mirror).expanduser()] if mirror else [])]:
        for source in {source.file: source for source in entry.sources()}.values():
            if (folder / source.file).is_file():
                yield folder / source.file, source


def _checked(path: Path, source: Source, downloads: Path, read: Callable[[Path], _T]) -> _T:
    """Read a file whose checksum is the catalogue's, or the one recorded on its first use."""
    with path.open("rb") as file:
        if not file.read(8).startswith(_MAGIC.get(path.suffix, b"")):
            raise InputError(f"{path}: not a {path.suffix} file; it may be an error page")
    recorded = downloads / f"{source.file}.sha256"
    expected = source.sha256 or (recorded.read_text().strip() if recorded.exists() else None)
    checksum = file_checksum(path)
    if expected and checksum != expected:
        where = "the catalogue" if source.sha256 else f"instances/downloads/{recorded.name}"
        raise InputError(f"{path}: its checksum is not the one in {where}")
    found = read(path)
    if not expected:
        downloads.mkdir(parents=True, exist_ok=True)
        with atomic_write(recorded) as file:
            file.write(checksum + "\n")
    return found


def _download(source: Source, folder: Path) -> Path:
    import pooch
    import requests

    def check_type(response: requests.Response, **_: object) -> None:
        if response.ok and not response.is_redirect:
            is_page = "html" in response.headers.get("Content-Type", "")
            if is_page and Path(source.file).suffix not in _MAGIC:
                raise InputError("the server sent a web page")

    print(f"downloading {source.url}", file=sys.stderr)
    pooch.get_logger().setLevel("WARNING")
    fetcher = pooch.create(
        folder,
        base_url="",
        registry={source.file: None},
        urls={source.file: source.url},
        retry_if_failed=_RETRIES,
    )
    downloader = pooch.HTTPDownloader(
        progressbar=sys.stderr.isatty(), timeout=_TIMEOUT_SECONDS, hooks={"response": check_type}
    )
    try:
        return Path(fetcher.fetch(source.file, downloader=downloader))
    except requests.HTTPError as error:
        raise InputError(f"HTTP status {getattr(error.response, 'status_code', '')}") from None
    except requests.RequestException as error:
        raise InputError(f"the transfer failed ({type(error).__name__})") from None
