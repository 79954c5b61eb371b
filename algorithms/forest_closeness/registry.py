"""The one registry of methods: the library's, the competitors' and researchers' variants."""

import re
import sys
from collections.abc import Callable, Iterable
from typing import TypeVar

from .contract import OPTIONAL, Method, MethodFunction
from .errors import InputError

_methods: dict[str, Method] = {}
_Function = TypeVar("_Function", bound=MethodFunction)


def register(
    name: str,
    *,
    obstacle: Callable[[], str | None] | None = None,
    distributed: bool = False,
    uses: Iterable[str] | None = None,
    directed: bool = False,
) -> Callable[[_Function], _Function]:
    """Decorate a function (graph, parameters) -> diagonal or `Estimate` to make it a method.

    Further keywords with defaults are its own options. `uses` lists which of "epsilon", "rtol",
    "delta" and "tol" it heeds. Only a method that sets `directed` is given directed graphs.
    """
    heeded = (uses,) if isinstance(uses, str) else None if uses is None else tuple(uses)
    if unknown := set(heeded or ()) - set(OPTIONAL):
        raise InputError(f"uses may name {', '.join(OPTIONAL)}, but not {unknown.pop()!r}")
    if not re.fullmatch(r"[A-Za-z0-9][\w-]*", name, re.ASCII):
        raise InputError(f"the method name {name!r} may hold only letters, digits, - and _")

    def add(function: _Function) -> _Function:
        if name in _methods and _file(_methods[name].function) != _file(function):
            owner = _methods[name].function.__module__
            raise InputError(f"the method name {name!r} is taken by {owner}")
        _methods[name] = Method(name, function, obstacle, distributed, heeded, directed)
        return function

    return add


def _file(function: MethodFunction) -> str:
    """One file may be imported under two names."""
    return getattr(sys.modules.get(function.__module__), "__file__", None) or function.__module__


def get_method(name: str) -> Method:
    if name not in _methods:
        raise InputError(f"unknown method {name!r}; choose from {', '.join(method_names())}")
    return _methods[name]


def method_names() -> list[str]:
    return sorted(_methods)
