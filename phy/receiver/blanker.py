"""The pulse blanker, which works on samples ahead of the receive filter."""

import numpy as np

from ..arrays import ComplexArray, FloatArray
from ..units import from_db
from .filters import Passband

# A receiver that blanks or weights samples at this rate, and so sees ±1 MHz. Assumed.
CONVERTER_HZ = 2.5e6


def front_end(sample_rate_hz: float) -> Passband:
    """The filter ahead of the converter, which lets nothing alias."""
    return Passband(-0.4 * sample_rate_hz, 0.4 * sample_rate_hz, 0.1 * sample_rate_hz)


def blanker_gain(
    samples: ComplexArray, clean_w: float, threshold_db: float, clip: bool
) -> FloatArray:
    """What to multiply each sample by; `clean_w` is the mean power of signal and noise.

    >>> blanker_gain(np.array([1, 20j]), 1.0, threshold_db=20, clip=True)
    array([1. , 0.5], dtype=float32)
    """
    limit = np.float32(np.sqrt(clean_w * from_db(threshold_db)))
    size = np.abs(samples)
    return np.asarray(limit / np.maximum(size, limit) if clip else size <= limit, np.float32)
