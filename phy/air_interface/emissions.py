"""What a transmitter puts outside its channel: its waveform's spectrum, regrowth and noise."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.fft

from ..arrays import FloatArray
from ..caching import stored
from .amplifier import bins, distorted_correlation
from .numerology import CHANNEL_WIDTH_HZ, Numerology


@stored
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


@dataclass(frozen=True)
class Bands:
    """Bands of one width, at offsets from a transmitter's carrier."""

    offsets_hz: tuple[float, ...]
    width_hz: float
    floor: float = 0.0  # the transmitter's noise, against its power's density over 500 kHz

    def leakage(self, grid: Numerology) -> FloatArray:
        """What each band gets of each subcarrier's power, noise included: [band, subcarrier]."""
        shares = [band_shares(grid, each, self.width_hz) for each in self.offsets_hz]
        return np.reshape(shares, (-1, grid.size)) + self.floor * self.width_hz / CHANNEL_WIDTH_HZ

    def regrowth(self, grid: Numerology, backoff_db: float | None, power: FloatArray) -> FloatArray:
        """What an amplifier adds [link, band] to the `power` [link, subcarrier] that it sends."""
        if backoff_db is None:
            return np.zeros((len(power), len(self.offsets_hz)))
        correlation = distorted_correlation(grid, backoff_db, power).view(np.float32)
        part = np.maximum(correlation @ self.by_lag(grid).T, 0)
        return np.asarray(part * power.sum(axis=1, keepdims=True))

    def by_lag(self, grid: Numerology) -> FloatArray:
        """From an autocorrelation, as pairs of reals, to the power in each band: [band, 2·lag]."""
        return _by_lag(self, grid)

    def power(self, grid: Numerology, backoff_db: float | None, power: FloatArray) -> FloatArray:
        """All that falls into each band: [link, band]."""
        return np.asarray(power @ self.leakage(grid).T + self.regrowth(grid, backoff_db, power))


@lru_cache(maxsize=256)
def _by_lag(bands: Bands, grid: Numerology) -> FloatArray:
    """By Parseval's theorem, the transform of the part of each bin that lies in each band."""
    size = bins(grid)
    frequency_hz = scipy.fft.fftfreq(size, 1 / (size * grid.spacing_hz))
    inside_hz = bands.width_hz / 2 - np.abs(frequency_hz - np.array(bands.offsets_hz)[:, None])
    weights = scipy.fft.rfft(np.clip(inside_hz / grid.spacing_hz + 0.5, 0, 1)) / size
    weights[:, 1 : (size + 1) // 2] *= 2  # for the negative lags
    return np.asarray(weights.view(float))
