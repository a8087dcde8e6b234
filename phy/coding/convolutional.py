"""The convolutional code of constraint length 7, with generators 171 and 133 (octal)."""

from functools import cache

import numpy as np

from ..air_interface.schemes import CodeRate
from ..arrays import ByteArray, IntArray

GENERATORS = (0o171, 0o133)  # the highest bit taps the newest input
TAIL_BITS = 6

# Which outputs are sent: a row for each generator, a column for each input bit.
_PUNCTURING = {"1/2": ("1", "1"), "2/3": ("10", "11"), "3/4": ("101", "110")}


def encode(bits: ByteArray) -> ByteArray:
    """Encode [block, bit] at rate 1/2, with a tail of zeros: [block, 2·(bit + 6)].

    >>> encode(np.array([[1]], np.uint8)).reshape(-1, 2).T
    array([[1, 1, 1, 1, 0, 0, 1],
           [1, 0, 1, 1, 0, 1, 1]], dtype=uint8)
    """
    blocks, length = bits.shape
    outputs = np.zeros((2, blocks, length + TAIL_BITS), np.uint8)
    for output, generator in zip(outputs, GENERATORS, strict=True):
        for delay in range(TAIL_BITS + 1):
            if generator >> (TAIL_BITS - delay) & 1:
                output[:, delay : delay + length] ^= bits
    return np.stack(list(outputs), axis=-1).reshape(blocks, -1)


@cache
def kept_positions(rate: CodeRate, bits: int) -> IntArray:
    """Which outputs of `encode`, for `bits` of input, are sent at `rate`."""
    pattern = np.array([list(row) for row in _PUNCTURING[rate]]).T.ravel() == "1"
    return np.flatnonzero(np.resize(pattern, 2 * (bits + TAIL_BITS)))
