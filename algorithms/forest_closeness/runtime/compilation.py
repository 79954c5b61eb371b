"""Keep compiled code on disk, renew it when its sources change, and say when it is being made."""

import contextlib
import hashlib
import inspect
import logging
import re
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, event

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.M)
_COMPILED = re.compile(r"^\s*@(kernel|phase|inline|intrinsic)\b|\bnjit\(", re.M)
_ONCE = "compiling for this machine, which takes some seconds and happens once"
_EVERY_TIME = (
    "compiling for this machine, which takes some seconds. No cache folder is writable, so it "
    "happens in every run; set NUMBA_CACHE_DIR to a writable folder to keep the result"
)
# A warning, since Python shows those on stderr even if logging has not been set up.
_log = logging.getLogger("forest_closeness")
_kept: set[Any] = set()


def keep_on_disk(dispatcher: Any) -> Any:
    # Numba raises RuntimeError if it finds no writable folder.
    with contextlib.suppress(RuntimeError):
        dispatcher._cache = _Cache(dispatcher.py_func)
    _kept.add(dispatcher)
    return dispatcher


class _Cache(caching.FunctionCache):
    """Numba's own looks only at a kernel's file, not at the files whose code is built into it."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return *super()._index_key(signature, codegen), _digest(inspect.getfile(self._py_func))

    def save_overload(self, signature: Any, data: Any) -> None:
        try:
            super().save_overload(signature, data)
        except OSError:
            _announce(_EVERY_TIME)


@cache
def _digest(file: str) -> str:
    """A hash of every file with compiled code that this one imports, at whatever remove."""
    sources, pending = {}, [Path(file)]
    while pending:
        if (path := pending.pop()) not in sources:
            sources[path] = _read(path)
            pending += _imported(path)
    compiled = sorted(text for text in sources.values() if _COMPILED.search(text))
    return hashlib.sha256("".join(compiled).encode()).hexdigest()


@cache
def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


@cache
def _imported(path: Path) -> list[Path]:
    found = []
    for dots, module, names in _IMPORT.findall(_read(path)):
        base = path.parents[len(dots) - 1].joinpath(*module.split("."))
        candidates = [base.with_suffix(".py"), base / "__init__.py"] if module else []
        found += [*candidates, *(base / f"{name}.py" for name in re.findall(r"\w+", names))]
    return [file for file in found if file.is_relative_to(_PACKAGE) and file.is_file()]


@cache
def _announce(message: str) -> None:
    _log.warning(message)


class _Announcer(event.Listener):
    """Numba sends this event only when the cache has nothing to offer."""

    def on_start(self, started: Any) -> None:
        if (dispatcher := started.data["dispatcher"]) in _kept:
            _announce(_ONCE if isinstance(dispatcher._cache, _Cache) else _EVERY_TIME)

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
