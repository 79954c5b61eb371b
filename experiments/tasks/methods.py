"""Find methods by name: the library's, the competitors and the files in algorithms/variants."""

import importlib
import sys
import traceback
from types import ModuleType

import competitors  # noqa: F401  (registers them)
from forest_closeness import InputError, get_method, method_names
from forest_closeness.contract import Method

from ..store.job import VARIANTS

COMPETITORS = ("jlt-cpp", "jlt-julia", "jlt-cpp-signs", "jlt-julia-signs", "networkit")
TASKS = ("truth", "group", "group-dense", "classify")
_BUILT_IN = tuple(method_names())


def variant_names() -> list[str]:
    """A variant is called what its file is called. A file that registers nothing is a helper."""
    files = (path for path in VARIANTS.glob("*.py") if not path.stem.startswith("_"))
    return sorted(path.stem for path in files if b"register" in path.read_bytes())


def find_method(name: str) -> Method:
    """A variant's file is imported only when it is asked for, so a broken one harms no other."""
    if (VARIANTS / f"{name}.py").is_file():
        if name in (*_BUILT_IN, *TASKS):
            raise InputError(f"algorithms/variants/{name}.py: that name is taken; rename the file")
        if name not in method_names():
            _import_variant(name)
    elif name not in method_names():
        known = ", ".join(sorted({*method_names(), *variant_names()}))
        raise InputError(f"unknown method {name!r}; choose from {known}")
    return get_method(name)


def describe_error(error: Exception) -> str:
    """The error, after the last line of a variant's own code that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    places = [
        f"algorithms/variants{frame.filename.removeprefix(str(VARIANTS))}, line {frame.lineno}: "
        for frame in frames
        if frame.filename.startswith(str(VARIANTS))
    ]
    return f"{''.join(places[-1:])}{type(error).__name__}: {error}"


def _import_variant(name: str) -> None:
    """A helper beside it may be imported as `helper` or as `.helper`."""
    if "variants" not in sys.modules:
        package = sys.modules["variants"] = ModuleType("variants")
        package.__path__ = [str(VARIANTS)]
        sys.path.append(str(VARIANTS))
    importlib.invalidate_caches()
    try:
        importlib.import_module(f"variants.{name}")
    except Exception as error:
        raise InputError(f"the variant {name} cannot be loaded: {describe_error(error)}") from None
    if name not in method_names():
        raise InputError(f'algorithms/variants/{name}.py must use @fc.register("{name}")')
