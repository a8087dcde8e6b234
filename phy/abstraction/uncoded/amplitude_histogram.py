"""The mean number of hits in a cell, counted by their level: the n_i of the BER's formula.

A source of rate λ adds λ times the span of arrival times that gives each level. Powers are in
units of d², where d is half the distance between constellation points.
"""

import math
from functools import lru_cache

import numpy as np

from ...arrays import FloatArray
from ...compiling import compiled_in_place
from ..pulse_response import BIN_DB, BINS, PulseResponse

# The levels are BIN_DB apart, from 30 dB under d to 50 dB over it.
_LOWEST_DB, LEVELS = -30.0, 161
HIT_POWER = 10 ** ((_LOWEST_DB + BIN_DB * np.arange(LEVELS)) / 10)
HEADROOM = 20  # bins


@lru_cache(maxsize=1024)
def dwell_by_amplitude_s(response: PulseResponse) -> FloatArray:
    """[subcarrier, 2, bin]: `dwell_s`, and the relative energy of the hits from each bin down.

    Noise-like hits spread over Rayleigh amplitudes, and their bins begin HEADROOM higher.
    """
    dwell_s = response.dwell_s
    if response.noise_like:
        deeper = np.arange(BINS) - np.arange(BINS)[:, None] - HEADROOM
        low, high = (10 ** (-(deeper + half) * BIN_DB / 10) for half in (0.5, -0.5))
        dwell_s = dwell_s @ (np.exp(-low) - np.exp(-high))
    energy_s = dwell_s * 10 ** (-np.arange(BINS) * BIN_DB / 10)
    fainter_s = np.cumsum(energy_s[:, ::-1], axis=1)[:, ::-1]
    return np.stack([dwell_s, fainter_s], axis=1, dtype=np.float32)


@compiled_in_place
def level_of(power: float) -> float:
    return (10 / math.log(10) * math.log(power + 1e-300) - _LOWEST_DB) / BIN_DB


@compiled_in_place
def count_hits(hits: FloatArray, first: int, top: float, rate: float, dwell_s: FloatArray) -> float:
    """Add a source's mean number of hits on each level; return the power of those too faint."""
    below = math.floor(top)
    above = top - below
    strong = max(0, min(BINS, below - first + 1))
    clipped = max(0, min(strong, below - LEVELS + 2))
    for b in range(clipped):
        hits[LEVELS - 1] += rate * dwell_s[0, b]
    for b in range(clipped, strong):
        hits[below - b] += rate * (1 - above) * dwell_s[0, b]
    for b in range(clipped, strong):
        hits[below - b + 1] += rate * above * dwell_s[0, b]
    if strong == BINS:
        return 0.0
    return float(
        rate * dwell_s[1, strong] * math.exp((top * BIN_DB + _LOWEST_DB) * math.log(10) / 10)
    )
