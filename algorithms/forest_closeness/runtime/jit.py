"""How every kernel is compiled."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .compilation import keep_on_disk

Array = NDArray[Any]

# Numba tests each signed index for wrap-around, so hot loops index with unsigned integers.
# Both operands of a sum must then be unsigned: uint64 + int64 is a float.
unsigned: Any = np.uint64
signed: Any = np.int64
ONE: Any = np.uint64(1)


# Numba also compiles an entry for Python and one for C callers, which takes as long as a short
# kernel itself.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile, on its first call, a function that Python calls and that releases the GIL."""
    return keep_on_disk(njit(nogil=True, **_OPTIONS)(function))


def frugal_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that may not allocate, and so need not count references as it calls its phases."""
    return keep_on_disk(njit(nogil=True, _nrt=False, **_OPTIONS)(function))


def phase(function: Callable[..., Any]) -> Callable[..., Any]:
    """A part of a kernel, which only compiled code calls. It may not allocate.

    Without `_nrt=False` each call counts references to its arrays, which tripled one loop's time.
    """
    return njit(no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """A phase that is compiled into the kernels that call it."""
    return njit(forceinline=True, no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function)
