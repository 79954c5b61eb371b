"""The one registry of methods: the library's, the competitors' and researchers' variants."""

import re
import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from .contract import OPTIONAL, GroupMethod, Method
from .errors import InputError

_methods: dict[str, Method | GroupMethod] = {}
_Function = TypeVar("_Function", bound=Callable[..., Any])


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
    return _adder(Method, name, obstacle, uses, distributed=distributed, directed=directed)


def register_group(
    name: str,
    *,
    obstacle: Callable[[], str | None] | None = None,
    uses: Iterable[str] | None = None,
) -> Callable[[_Function], _Function]:
    """Decorate a function (graph, k, parameters) to enter it in the suite as a group method.

    It returns k distinct vertex indices, in order of choice. The rest is as for `register`.
    """
    return _adder(GroupMethod, name, obstacle, uses)


def _adder(
    kind: type[Method | GroupMethod],
    name: str,
    obstacle: Callable[[], str | None] | None,
    uses: Iterable[str] | None,
    **traits: bool,
) -> Callable[[_Function], _Function]:
    heeded = (uses,) if isinstance(uses, str) else None if uses is None else tuple(uses)
    if unknown := set(heeded or ()) - set(OPTIONAL):
        raise InputError(f"uses may name {', '.join(OPTIONAL)}, but not {unknown.pop()!r}")
    check_name(name)

    def add(function: _Function) -> _Function:
        if name in _methods and _file(_methods[name].function) != _file(function):
            owner = _methods[name].function.__module__
            raise InputError(f"the method name {name!r} is taken by {owner}")
        _methods[name] = kind(name, function, obstacle, uses=heeded, **traits)
        return function

    return add


def check_name(name: str) -> None:
    if not isinstance(name, str):
        raise InputError('a method needs a name, as in @fc.register("mine")')
    if not re.fullmatch(r"[A-Za-z0-9][\w-]*", name, re.ASCII):
        raise InputError(f"the method name {name!r} may hold only letters, digits, - and _")


def _file(function: Callable[..., Any]) -> str:
    """One file may be imported under two names."""
    return getattr(sys.modules.get(function.__module__), "__file__", None) or function.__module__


def registered(name: str) -> Method | GroupMethod | None:
    return _methods.get(name)


def get_method(name: str) -> Method:
    if not isinstance(method := _methods.get(name), Method):
        raise InputError(f"unknown method {name!r}; choose from {', '.join(method_names())}")
    return method


def method_names() -> list[str]:
    """Those for the diagonal."""
    return sorted(name for name, method in _methods.items() if isinstance(method, Method))
