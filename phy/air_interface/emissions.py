"""What a waveform puts outside its channel."""

import numpy as np

from ..arrays import FloatArray
from .numerology import Numerology


def band_shares(grid: Numerology, offset_hz: float, width_hz: float) -> FloatArray:
    """The part of each usable subcarrier's power that falls into a band around `offset_hz`.

    It is the modem's own spectrum, with no amplifier's distortion.

    >>> from ..waveforms.ldacs import LDACS
    >>> round(float(band_shares(LDACS, 0.0, 2e6).mean()), 3)
    1.0
    """
    steps = int(12 * width_hz * max(grid.window_s, grid.symbol_s))
    frequency_hz = offset_hz + ((np.arange(steps) + 0.5) / steps - 0.5) * width_hz
    density = grid.symbol_spectrum(frequency_hz - grid.frequencies_hz[:, None]) ** 2
    return np.asarray(density.mean(axis=1) * width_hz / grid.envelope_energy_s)
