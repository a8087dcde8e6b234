"""What one pulse leaves in each cell, by its time of arrival, for the receiver and its model alike.

A pulse with the spectrum P(f) that arrives τ from the middle of a symbol leaves the amplitude

    a_k(τ) = ∫ P(f)·G(f)·W(f - f_k)·exp(-j2πfτ) df

on subcarrier k, where G is the receive filter and W the spectrum of the receive window. This is
a *hit*. The random chips of a modulated burst add in power, so its mean |a_k|² is a moving sum
of one chip's.
"""

from functools import lru_cache

import numpy as np
import scipy.fft
from scipy.ndimage import convolve1d

from ..air_interface.numerology import Numerology
from ..arrays import FloatArray
from ..channel.pulses import Pulse
from .filters import Passband


def hit_power(grid: Numerology, pulse: Pulse, passband: Passband | None) -> FloatArray:
    """The mean of |a(τ)|² per watt of peak power: [symbol period, step within it, subcarrier].

    The arrival time τ runs evenly through whole symbol periods, with τ = 0 at the middle.
    """
    ringing_s = passband.ringing_s if passband else 0.0

    def periods_for(duration_s: float) -> int:
        # Rounding the duration up lets pulses of any usual spacing share one set of spectra.
        return int(
            np.ceil((grid.window_s + max(duration_s, 60e-6) + 2 * ringing_s) / grid.symbol_s)
        )

    periods = periods_for(pulse.duration_s)
    steps = 256 if grid.hard_edged else 64
    if not pulse.chips_per_s:
        return _coherent(grid, pulse, passband, periods, steps).reshape(periods, steps, grid.size)
    # `Pulse.spectrum` is one chip's, with the energy of them all.
    power = _coherent(grid, pulse, passband, periods_for(2 / pulse.chips_per_s), steps)
    power = np.pad(power, (((periods * steps - len(power)) // 2,) * 2, (0, 0)))
    half = pulse.width_s / grid.symbol_s * steps / 2
    gate = np.clip(half + 0.5 - np.abs(np.arange(-int(half) - 1, int(half) + 2)), 0, 1)
    return np.asarray(_moving_mean(power, gate / gate.sum()).reshape(periods, steps, grid.size))


def _moving_mean(power: FloatArray, gate: FloatArray) -> FloatArray:
    if len(gate) < 64:
        return np.asarray(convolve1d(power, gate, axis=0, mode="constant"))
    # A long gate is flat. Summing from the faint end keeps the tails exact, and they are symmetric.
    summed = np.cumsum(power, axis=0)
    reach = round(0.5 / gate.max())
    rows = np.arange(len(power) // 2 + 1)
    last = len(power) - 1
    rising = summed[np.minimum(rows + reach, last)] - summed[(rows - reach).clip(0)]
    return np.asarray(np.vstack([rising, rising[-2:0:-1]]) / (2 * reach))


def _coherent(
    grid: Numerology, pulse: Pulse, passband: Passband | None, periods: int, steps: int
) -> FloatArray:
    """|a(τ)|² for the spectrum of `pulse`: [arrival, subcarrier]."""
    reach_hz = max(4.5e6, abs(pulse.offset_hz) + 2e6)
    if passband:
        reach_hz = max(400e3, grid.reach_hz + 150e3, passband.reach_hz)
    frequency_hz, window = _window_spectra(grid, periods, steps, reach_hz)

    spectrum = pulse.spectrum(frequency_hz) * (passband.gain(frequency_hz) if passband else 1.0)
    # Sampling in time is folding in frequency, so a coarse time step loses nothing.
    folded = (window * spectrum).reshape(grid.size, -1, periods * steps).sum(axis=1)
    half = np.abs(scipy.fft.rfft(folded) / (periods * grid.symbol_s)) ** 2
    # Pulse and window are symmetric in time, and so is the hit.
    return np.asarray(np.hstack([half[:, :0:-1], half[:, :-1]]).T)


@lru_cache(maxsize=8)
def _window_spectra(
    grid: Numerology, periods: int, steps: int, reach_hz: float
) -> tuple[FloatArray, FloatArray]:
    folds = int(np.ceil(2 * reach_hz * grid.symbol_s / steps))
    count = folds * periods * steps
    frequency_hz = (np.arange(count) - count // 2) / (periods * grid.symbol_s)
    return frequency_hz, grid.window_spectrum(frequency_hz - grid.frequencies_hz[:, None])
