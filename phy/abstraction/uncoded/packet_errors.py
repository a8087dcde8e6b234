"""From errors on subcarriers to lost packets: the errors that one pulse makes come together.

Let h_c(τ) be -ln P(cell c is right), for the part of its errors that a pulse arriving at τ is to
blame for. The pulse destroys the packet that holds those cells with the chance 1 - exp(-Σ_c h_c),
and the integral of that over τ is its *fatal span*. A burst of errors thus counts once.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from ...arrays import FloatArray, IntArray
from ...caching import stored
from ...compiling import compiled
from ..calibration import SUBCARRIERS_PER_PULSE
from ..pulse_response import BINS
from .amplitude_histogram import HIT_POWER, LEVELS
from .characteristic_function import Histogram

_SIGMA_STEP, _SIGMAS = 0.005, 300


@stored
def crossings() -> FloatArray:
    """P(|X| > d) for one hit in Gaussian noise: [level, σ]."""
    amplitude = np.sqrt(HIT_POWER)[:, None]
    sigma = np.maximum(np.arange(_SIGMAS + 1) * _SIGMA_STEP, 0.02)[:, None]
    along = amplitude[:, None] * np.cos(np.pi * (np.arange(24) + 0.5) / 24)
    crossing = erfc((1 - along) / (sigma * np.sqrt(2))).mean(axis=-1)
    return np.asarray(np.minimum(crossing, 1.0))


@compiled
def apportion(
    harm: FloatArray, histogram: Histogram, beyond: float, inner: float, crossing: FloatArray
) -> float:
    """Split a subcarrier's errors between noise and hits, as -ln P(an axis is right).

    Fills `harm` with the part of a hit on each level and returns the part of the noise. An error
    is blamed on the strongest hit in its symbol, the weaker ones counting as noise, and the
    result is scaled to the exact error rate `beyond`.
    """
    hits, first, stop, variance = histogram
    steady = math.erfc(1 / math.sqrt(2 * variance))
    blamed = 0.0
    harm[:] = 0
    for level in range(first, stop):
        if hits[level] == 0:
            harm[level] = harm[level - 1] if level else 0.0
            continue
        added = hits[level] * HIT_POWER[level] / 2
        at = min(math.sqrt(variance + added / 2) / _SIGMA_STEP, _SIGMAS - 1)
        lower = crossing[level, int(at)]
        upper = crossing[level, int(at) + 1]
        harm[level] = max(lower + (upper - lower) * (at - int(at)) - steady, 0.0)
        variance += added
        strongest = hits[level] / (1 + hits[level] / 2)
        blamed += strongest * (harm[level] - blamed)
    scale = max(beyond - steady, 0) / blamed if blamed > 1e-100 else 0.0
    visible = 1.0
    for level in range(stop - 1, first - 1, -1):
        wrong = inner * min(harm[level] * scale / max(1 - steady, 1e-9), 1.0)
        harm[level] = visible * wrong / (1 - wrong / 2)
        # A stronger hit hides this one only where the packet lives through it.
        visible /= 1 + hits[level] * (1 - wrong) ** SUBCARRIERS_PER_PULSE
    return -math.log1p(-inner * min(steady, 1))


class Packet(NamedTuple):
    """Where one lies."""

    active: IntArray  # its subcarriers
    slots: int  # in a symbol
    length: float  # in symbols


@compiled
def fatal_span_s(
    arrival_s: FloatArray,
    pattern: IntArray,
    top: IntArray,
    harm: FloatArray,
    packet: Packet,
) -> float:
    """The span of arrival times at which one pulse destroys a `packet`."""
    active, slots, length = packet
    parts = min(6, len(active))
    symbols = (pattern.shape[1] + slots - 1) // slots
    burst = np.empty(symbols * parts)
    part = np.arange(len(active)) * parts // len(active)
    fatal_s = 0.0
    for arrival in range(len(arrival_s)):
        burst[:] = 0
        for slot in range(pattern.shape[1]):
            row = pattern[arrival, slot]
            offset = slot // slots * parts
            for n, k in enumerate(active):
                level = top[k] - np.int64(row[k])
                if level >= 0 and row[k] < BINS:
                    burst[offset + part[n]] += harm[k, min(level, LEVELS - 1)]
        burst *= 2 / slots
        total = burst.sum()
        # A burst that straddles the end of a packet can destroy the next one too.
        straddling, before = 0.0, 0.0
        for each in burst:
            middle = before + each / 2
            if 0.01 < middle < total - 0.01:
                straddling += math.expm1(-middle) * math.expm1(middle - total) / parts
            before += each
        fatal_s += arrival_s[arrival] * (-length * math.expm1(-total) + straddling)
    return fatal_s
