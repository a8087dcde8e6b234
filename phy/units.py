"""Conversions between the units that people write and the SI units used inside."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import FloatArray

FOOT_M = 0.3048
NAUTICAL_MILE_M = 1852.0
KNOT_M_PER_S = NAUTICAL_MILE_M / 3600
REFERENCE_TEMPERATURE_K = 290.0  # of noise figures


def from_db(level_db: ArrayLike) -> FloatArray:
    """The power ratio of a level in decibels."""
    return np.asarray(np.exp(np.asarray(level_db) * (np.log(10) / 10)))


def to_db(ratio: ArrayLike) -> FloatArray:
    """A power ratio in decibels; zero gives minus infinity."""
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(ratio))


def dbm_to_w(level_dbm: ArrayLike) -> FloatArray:
    """Watts from dBm.

    >>> float(dbm_to_w(30))
    1.0
    """
    return from_db(np.asarray(level_dbm) - 30)


def w_to_dbm(power_w: ArrayLike) -> FloatArray:
    """dBm from watts."""
    return to_db(power_w) + 30
