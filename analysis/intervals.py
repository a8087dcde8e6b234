"""95 % intervals of means, over seeds and over routes."""

import math

import numpy as np
from scipy.special import stdtrit

from ..phy.arrays import FloatArray


def half_width(samples: FloatArray) -> float:
    """Half of Student's 95 % interval for the mean, or NaN where the samples show no spread.

    >>> round(half_width(np.array([1.0, 2.0, 3.0])), 3), half_width(np.array([2.0, 2.0]))
    (2.484, nan)
    """
    if np.ptp(samples) == 0:
        return math.nan
    count = len(samples)
    return float(stdtrit(count - 1, 0.975) * samples.std(ddof=1) / math.sqrt(count))


def ratio_half_width(above: FloatArray, below: FloatArray) -> float:
    """The same for R = Σ above / Σ below, where each route has one of both.

    This is the ratio estimator of a cluster sample: R varies as the mean of
    (above - R·below) / mean(below). Flights of one route are no new evidence, so they are summed.
    """
    if not below.any():
        return math.nan
    residuals = above - below * above.sum() / below.sum()
    return half_width(residuals / below.mean())
