"""Gray-coded square QAM of unit mean power, one real axis at a time.

A label holds an axis's bits, the first in its highest place. They are labelled as OpenLDACS labels
them. The first bit is the sign, 0 for positive. The others give the magnitude:

    16-QAM:  0 → 1,  1 → 3
    64-QAM:  01 → 1,  00 → 3,  10 → 5,  11 → 7
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..air_interface.schemes import SOFT_LIMIT
from ..arrays import ByteArray, FloatArray
from ..compiling import compiled


@cache
def levels(bits: int) -> FloatArray:
    """The amplitude of each label on one axis of QAM with `bits` a symbol.

    >>> (levels(4) * 10**0.5).round()
    array([ 1.,  3., -1., -3.], dtype=float32)
    """
    place = np.arange(2 ** (bits // 2))
    amplitude = np.empty(len(place), np.float32)
    amplitude[_label(place, bits)] = (place[-1] - 2 * place) * np.sqrt(1.5 / (2**bits - 1))
    return amplitude


def _label(place: NDArray[np.integer], bits: int) -> NDArray[np.integer]:
    """The reflected Gray code of a place from the positive end, with all but the sign inverted."""
    magnitude_bits = 2 ** (bits // 2 - 1) - 1
    return np.asarray(place ^ (place >> 1) ^ magnitude_bits)


def to_labels(channel_bits: ByteArray, bits: int) -> ByteArray:
    """Gather bits into the labels of successive axes."""
    columns = channel_bits.reshape(-1, bits // 2)
    labels = columns[:, 0]
    for column in columns.T[1:]:
        labels = labels * np.uint8(2) + column
    return labels


def decide(axes: FloatArray, bits: int) -> ByteArray:
    """The label nearest to each value."""
    last = 2 ** (bits // 2) - 1
    place = np.float32(last / 2 + 0.5) - axes * np.float32(last / 2 / levels(bits).max())
    nearest = np.clip(place, 0, last).astype(np.uint8)
    return _label(nearest, bits).astype(np.uint8, copy=False)


def soft_bits(axes: FloatArray, sinr: FloatArray, bits: int) -> NDArray[np.int8]:
    """Max-log soft bits [axis value, bit] for values received at `sinr`; positive favours 0."""
    half_distance = float(np.abs(levels(bits)).min())
    scale = np.float32(4 * half_distance**2 * 127 / SOFT_LIMIT)
    return _soft_bits(axes.ravel() / np.float32(half_distance), sinr.ravel() * scale, bits // 2)


@compiled
def _soft_bits(values: FloatArray, scales: FloatArray, bits: int) -> NDArray[np.int8]:
    soft = np.empty((len(values), bits), np.int8)
    for n in range(len(values)):
        x = values[n]
        for bit in range(bits):
            # Gray coding folds the axis about each boundary, leaving a smaller constellation.
            points = 1 << (bits - 1 - bit)
            size = np.abs(x)
            ratio = size
            for beyond in range(1, points):
                ratio += max(size - 2 * beyond, 0)
            soft[n, bit] = np.rint(np.copysign(min(ratio * scales[n], 127), x))
            x = points - size
    return soft
