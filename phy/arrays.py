"""Array types, and the decorator for loops that NumPy cannot batch."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
ComplexArray = NDArray[np.complexfloating[Any, Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]
ByteArray = NDArray[np.uint8]

# Once glibc has seen a block this large freed, it keeps smaller ones for reuse instead of mapping
# fresh pages for every temporary array. That saves a quarter of the time, and costs nothing.
np.empty(30 << 20, np.uint8)

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile `function` with numba at its first call, and keep the result on disk.

    Sums may be reordered so that they vectorise; infinities and NaN keep their meaning. numba
    notices edits to the function's own file only, so a compiled function never calls one in
    another file.
    """
    jit = numba.njit(
        cache=True, error_model="numpy", forceinline=True, fastmath={"reassoc", "contract", "nsz"}
    )
    return cast(_Function, jit(function))
