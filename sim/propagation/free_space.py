"""Spreading alone."""

import numpy as np
from scipy.constants import speed_of_light

from ...phy.arrays import FloatArray


def free_space_gain(distance_m: FloatArray, frequency_hz: FloatArray) -> FloatArray:
    """Received over sent power between isotropic antennas.

    >>> round(float(-10 * np.log10(free_space_gain(np.array(370.4e3), np.array(993e6)))), 1)
    143.8
    """
    return np.asarray((speed_of_light / (4 * np.pi * distance_m * frequency_hz)) ** 2)
