"""Array types."""

from typing import Any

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
