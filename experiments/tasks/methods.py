"""Find methods by name: the library's, the competitors and the files in algorithms/variants."""

import importlib.util
import sys
import traceback

import competitors  # noqa: F401  (registers them)
from forest_closeness import InputError, get_method, method_names
from forest_closeness.contract import Method

from ..store.job import ROOT

VARIANTS = ROOT / "algorithms" / "variants"
COMPETITORS = ("jlt-cpp", "jlt-julia", "jlt-cpp-signs", "jlt-julia-signs", "networkit")
TASKS = ("truth", "group", "group-dense", "classify")
_BUILT_IN = tuple(method_names())


def variant_names() -> list[str]:
    """A variant is called what its file is called."""
    return sorted(path.stem for path in VARIANTS.glob("*.py") if not path.stem.startswith("_"))


def find_method(name: str) -> Method:
    """A variant's file is imported only when it is asked for, so a broken one harms no other."""
    if name in variant_names():
        if name in (*_BUILT_IN, *TASKS):
            raise InputError(f"algorithms/variants/{name}.py: that name is taken; rename the file")
        if name not in method_names():
            _import_variant(name)
    elif name not in method_names():
        known = ", ".join(sorted({*method_names(), *variant_names()}))
        raise InputError(f"unknown method {name!r}; choose from {known}")
    return get_method(name)


def _import_variant(name: str) -> None:
    path = VARIANTS / f"{name}.py"
    spec = importlib.util.spec_from_file_location(f"variant_{name}", path)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename == str(path)]
        raise InputError(
            f"algorithms/variants/{path.name}{''.join(lines[-1:])}: {type(error).__name__}: {error}"
        ) from None
    if name not in method_names():
        raise InputError(f'algorithms/variants/{path.name} must use @fc.register("{name}")')
