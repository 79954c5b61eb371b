"""A hash of the code behind a method, so that a change makes exactly its runs stale."""

import ast
import hashlib
import importlib
import importlib.util
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType

from .job import VARIANTS

_PACKAGES = ("forest_closeness", "competitors", "experiments", "instances", "variants")
# These carry values or errors about and compute nothing. What they do to a graph shows in its
# checksum.
_NEUTRAL = {
    *(f"forest_closeness.{name}" for name in ("errors", "graph.folding", "registry")),
    "forest_closeness.runtime.memory",
    "experiments.store.job",
    "instances.cache",
}
# Every run is timed by this module. What it imports only serves the untimed warm-up.
_TIMER = "experiments.tasks.measure"


@cache
def fingerprint(module_name: str) -> str:
    """Covers the module and all of the project that it uses, without comments and docstrings.

    A module adds other sources, such as C++, through a function `revision`.
    """
    sources: dict[str, str] = {}
    pending = [module_name, _TIMER]
    while pending:
        name = pending.pop()
        if name in sources or name in _NEUTRAL or not _is_ours(name):
            continue
        module = importlib.import_module(name)
        file = getattr(module, "__file__", None)
        tree = ast.parse(Path(file).read_bytes() if file else "")
        pending += [] if name == _TIMER else _used_modules(module, tree)
        sources[name] = _without_prose(tree) + getattr(module, "revision", str)()
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


def _is_ours(name: str) -> bool:
    return name.partition(".")[0] in _PACKAGES or _is_variant(name)


def _is_variant(name: str) -> bool:
    """A variant, or a helper beside the variants."""
    top = name.partition(".")[0]
    return top == "variants" or (VARIANTS / f"{top}.py").is_file() or (VARIANTS / top).is_dir()


def _used_modules(module: ModuleType, tree: ast.AST) -> Iterator[str]:
    """A name taken from a package counts for the module that defines it, not the whole package."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            written = "." * node.level + (node.module or "")
            base = importlib.util.resolve_name(written, module.__package__)
            if _is_ours(base):
                origin = importlib.__import__(base, fromlist=[alias.name for alias in node.names])
                yield from (_owner(origin, alias.name) for alias in node.names)
                yield from [base] * _is_variant(base)
        elif isinstance(node, ast.Import):
            for name in filter(_is_ours, (alias.name for alias in node.names)):
                if _is_variant(name) or not hasattr(importlib.import_module(name), "__path__"):
                    yield name
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            holder = vars(module).get(node.value.id)
            if isinstance(holder, ModuleType) and _is_ours(holder.__name__):
                yield _owner(holder, node.attr)
    # Looking a method up by name hides it from the imports.
    called = {getattr(node, "attr", getattr(node, "id", "")) for node in ast.walk(tree)}
    if called & {"closeness", "get_method"} and _is_variant(module.__name__):
        yield "forest_closeness.methods"


def _owner(holder: ModuleType, attribute: str) -> str:
    value = getattr(holder, attribute, None)
    if isinstance(value, ModuleType):
        return value.__name__
    is_package = hasattr(holder, "__path__")
    return getattr(value, "__module__", holder.__name__) if is_package else holder.__name__


def _without_prose(tree: ast.AST) -> str:
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.FunctionDef | ast.ClassDef) and ast.get_docstring(
            node
        ):
            del node.body[0]
    return ast.unparse(tree)
