"""Receive filters, and what they do to the wanted signal and to noise."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..air_interface.numerology import Numerology
from ..arrays import FloatArray


@dataclass(frozen=True)
class Passband:
    """A zero-phase filter: flat from `low_hz` to `high_hz`, then a raised cosine down to zero."""

    low_hz: float
    high_hz: float
    transition_hz: float

    @property
    def ringing_s(self) -> float:
        """How far the impulse response reaches to each side before it is below -75 dB."""
        return 4 / self.transition_hz

    @property
    def reach_hz(self) -> float:
        """The offset from which it passes nothing, on either side."""
        return max(-self.low_hz, self.high_hz) + self.transition_hz

    def gain(self, frequency_hz: FloatArray) -> FloatArray:
        """The amplitude response.

        >>> Passband(-250e3, 250e3, 30e3).gain(np.array([0, 265e3, 280e3])).round(3)
        array([1. , 0.5, 0. ])
        """
        outside_hz = np.maximum(self.low_hz - frequency_hz, frequency_hz - self.high_hz)
        return np.asarray(np.cos(np.pi / 2 * np.clip(outside_hz / self.transition_hz, 0, 1)) ** 2)


@dataclass(frozen=True)
class FilterResponse:
    """What a receiver makes of its own waveform, in power, for each usable subcarrier."""

    signal_gain: FloatArray  # [subcarrier]
    noise_gain: FloatArray  # [subcarrier]
    leakage: FloatArray  # [sent on, received on]: crosstalk from all other symbols


@lru_cache(maxsize=2048)
def filter_response(grid: Numerology, passband: Passband | None) -> FilterResponse:
    """The gains and the self-interference of `grid` behind `passband`.

    A filter that rings for longer than the prefix breaks the orthogonality of OFDM. FBMC is
    nearly untouched by a filter but has the small leakage of its prototype.
    """
    if passband is None and grid.orthogonal:
        return FilterResponse(
            np.ones(grid.size), np.ones(grid.size), np.zeros((grid.size, grid.size))
        )
    ringing_s = passband.ringing_s if passband else 0.0
    reach = int(np.ceil((grid.window_s + ringing_s) / grid.symbol_s))
    frequency_hz, sent, heard, step_hz = _spectra(grid, reach)
    gain = passband.gain(frequency_hz) if passband else np.ones_like(frequency_hz)
    heard = heard * gain

    wanted = (sent * heard).sum(axis=1) * step_hz
    power = np.zeros((grid.size, grid.size))
    for slot in range(reach * grid.slots + 1):
        turn = 2 * np.pi * frequency_hz * slot * grid.symbol_s / grid.slots
        real, imaginary = (sent * np.cos(turn)) @ heard.T, (sent * np.sin(turn)) @ heard.T
        power += grid.crosstalk(real, imaginary, slot) * step_hz**2 * (2 if slot else 1)
    leakage = np.maximum(power - np.diag(wanted**2), 0)
    return FilterResponse(wanted**2, (heard**2).sum(axis=1) * step_hz / grid.spacing_hz, leakage)


@lru_cache(maxsize=16)
def _spectra(grid: Numerology, reach: int) -> tuple[FloatArray, FloatArray, FloatArray, float]:
    step_hz = 1 / ((2 * reach + 1) * grid.symbol_s)
    count = int(
        (max(400e3, grid.reach_hz + 150e3) + (0 if grid.orthogonal else 8 * grid.spacing_hz))
        / step_hz
    )
    frequency_hz = np.arange(-count, count + 1) * step_hz
    detuning_hz = frequency_hz - grid.frequencies_hz[:, None]
    return (
        frequency_hz,
        grid.symbol_spectrum(detuning_hz),
        grid.window_spectrum(detuning_hz),
        step_hz,
    )
