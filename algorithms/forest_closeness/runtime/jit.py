"""How every kernel is compiled."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[Any]

# Numba tests each signed index for wrap-around, so hot loops index with unsigned integers.
# Both operands of a sum must then be unsigned: uint64 + int64 is a float.
unsigned: Any = np.uint64
ONE: Any = np.uint64(1)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that releases the GIL, and cache the machine code on disk.

    Numba renews a cache entry only when the kernel's own file changes, so a kernel calls
    no kernel of another file. After a change to this file, or to the intrinsics of lanes.py or
    prefetch.py, delete the __pycache__ folders.
    """
    return njit(cache=True, nogil=True, error_model="numpy")(function)


def inline(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function into the kernels that call it. It may not allocate.

    Without `_nrt=False` each call counts references to its arrays, which tripled one loop's time.
    """
    return njit(forceinline=True, error_model="numpy", _nrt=False)(function)
