"""The pulse blanker, which works on samples ahead of the receive filter."""

import numpy as np

from ..arrays import ComplexArray, FloatArray
from ..units import from_db
from .filters import Passband

# A receiver that blanks or weights samples at this rate, and so sees ±1 MHz. Assumed.
CONVERTER_HZ = 2.5e6
_TRACKING_S = 200e-6  # assumed: long for a pulse, and short for a fade


def front_end(sample_rate_hz: float) -> Passband:
    """The filter ahead of the converter, which lets nothing alias."""
    return Passband(-0.4 * sample_rate_hz, 0.4 * sample_rate_hz, 0.1 * sample_rate_hz)


def tracked_power(samples: ComplexArray, sample_rate_hz: float) -> FloatArray:
    """The power of signal and noise around each sample, as a gain control follows it in fading.

    It is read from the lower quartile of each stretch of _TRACKING_S, which pulses hardly move.
    """
    length = round(_TRACKING_S * sample_rate_hz)
    power = np.abs(np.pad(samples, (0, -len(samples) % length), "reflect")).reshape(-1, length) ** 2
    quartile = np.partition(power, length // 4, axis=1)[:, length // 4]
    return np.repeat(quartile / np.float32(np.log(4 / 3)), length)[: len(samples)]


def blanker_gain(
    samples: ComplexArray, clean_w: FloatArray | float, threshold_db: float, clip: bool
) -> FloatArray:
    """What to multiply each sample by; `clean_w` is the mean power of signal and noise.

    >>> blanker_gain(np.array([1, 20j]), 1.0, threshold_db=20, clip=True)
    array([1. , 0.5], dtype=float32)
    """
    limit = np.sqrt(clean_w * from_db(threshold_db)).astype(np.float32)
    size = np.abs(samples)
    return np.asarray(limit / np.maximum(size, limit) if clip else size <= limit, np.float32)
