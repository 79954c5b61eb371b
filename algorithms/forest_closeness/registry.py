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
    """Make a function a method, for `closeness` and the suite.

    The function takes a `Graph` and `Parameters`, and returns the diagonal of (I + alpha L)^-1 or
    an `Estimate`. Further keywords with defaults are its own options.

    Parameters
    ----------
    name : str
        Letters, digits, - and _.
    obstacle : callable, optional
        Returns why the method cannot run on this machine, or None if it can.
    distributed : bool
        Whether it shares its work among the ranks of `Parameters.comm`.
    uses : iterable of str, optional
        Which of "epsilon", "rtol", "delta" and "tol" it heeds.
    directed : bool
        Whether it holds for directed graphs. If not, it is given none.

    Returns
    -------
    decorator
        It leaves the function as it is.

    Raises
    ------
    InputError
        If the name is not valid or is taken, or `uses` names something else.
    """
    return _adder(Method, name, obstacle, uses, distributed=distributed, directed=directed)


def register_group(
    name: str,
    *,
    obstacle: Callable[[], str | None] | None = None,
    uses: Iterable[str] | None = None,
) -> Callable[[_Function], _Function]:
    """Enter a function in the suite as a group method.

    The function takes a `Graph`, k and `Parameters`, and returns k distinct vertex indices in order
    of choice. Further keywords with defaults are its own options.

    Parameters
    ----------
    name, obstacle, uses
        As for `register`.

    Returns
    -------
    decorator

    Raises
    ------
    InputError
        As for `register`.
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
    """Look up a method for the diagonal.

    Parameters
    ----------
    name : str
        One of `method_names()`.

    Returns
    -------
    callable
        From a `Graph`, `Parameters` and the method's own options to an `Estimate`.

    Raises
    ------
    InputError
        If there is no such method.
    """
    if not isinstance(method := _methods.get(name), Method):
        raise InputError(f"unknown method {name!r}; choose from {', '.join(method_names())}")
    return method


def method_names() -> list[str]:
    """The methods that `closeness` takes.

    Returns
    -------
    list of str
        In alphabetical order, with those that `register` has added.
    """
    return sorted(name for name, method in _methods.items() if isinstance(method, Method))
