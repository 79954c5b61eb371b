"""A hash of the code behind a method, so that a change makes exactly its runs stale."""

import ast
import hashlib
import importlib
import importlib.util
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType

_OURS = ("forest_closeness", "competitors", "experiments", "instances", "variant_")
# These carry values or errors about and compute nothing. What they do to a graph shows in its
# checksum.
_NEUTRAL = {
    *(
        f"forest_closeness.{name}"
        for name in ("contract", "errors", "graph.folding", "runtime.memory", "registry")
    ),
    "experiments.tasks.measure",
    "experiments.store.job",
    "instances.cache",
}


@cache
def fingerprint(module_name: str) -> str:
    """Covers the module and all of the project that it uses, without comments and docstrings.

    A module adds other sources, such as C++, through a function `revision`.
    """
    sources: dict[str, str] = {}
    pending = [module_name]
    while pending:
        name = pending.pop()
        if name in sources or name in _NEUTRAL or not name.startswith(_OURS):
            continue
        module = sys.modules[name]
        tree = ast.parse(Path(str(module.__file__)).read_bytes())
        pending += _used_modules(module, tree)
        sources[name] = _without_prose(tree) + getattr(module, "revision", str)()
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


def _used_modules(module: ModuleType, tree: ast.AST) -> Iterator[str]:
    """A name taken from a package counts for the module that defines it, not the whole package."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            written = "." * node.level + (node.module or "")
            base = importlib.util.resolve_name(written, module.__package__)
            if base.startswith(_OURS):
                yield from (_owner(importlib.import_module(base), a.name) for a in node.names)
        elif isinstance(node, ast.Import):
            names = [alias.name for alias in node.names if alias.name.startswith(_OURS)]
            yield from (n for n in names if not hasattr(importlib.import_module(n), "__path__"))
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            holder = vars(module).get(node.value.id)
            if isinstance(holder, ModuleType) and holder.__name__.startswith(_OURS):
                yield _owner(holder, node.attr)
    # Looking a method up by name hides it from the imports.
    called = {getattr(node, "attr", getattr(node, "id", "")) for node in ast.walk(tree)}
    if called & {"closeness", "get_method"} and module.__name__.startswith("variant_"):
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
