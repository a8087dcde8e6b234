"""Wiener estimation of a fading channel from a frame's pilots.

With the gains y seen at the pilots, whose noise has the covariance N, the gain of any cell is

    ĥ = r·(R + N)⁻¹·y

where R is the channel's covariance among the pilots, and r that from the cell to them (Hoeher,
Kaiser and Robertson, ICASSP 1997). Both follow from the flight phase's profile: the estimator
knows its K factor and Doppler spectra, and only the range in which the echoes' delays lie.
"""

from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg.lapack import zposv

from ..air_interface.framing import Frame
from ..arrays import ComplexArray, FloatArray, IntArray
from ..channel.fading import Fading

LEAST_NOISE = 1e-6  # of the signal; it keeps R + N well conditioned


class Covariance:
    """The channel's covariance between a frame's places: slot × subcarriers + subcarrier."""

    def __init__(self, frame: Frame, fading: Fading, expected: bool) -> None:
        grid = self._grid = frame.grid
        slots = len(frame.known) * grid.slots
        span = 2 * grid.edge
        by_lag = (1 - fading.scattered) + fading.covariance(
            np.arange(1 - slots, slots) * grid.symbol_s / grid.slots,
            np.arange(-span, span + 1) * grid.spacing_hz,
            expected,
        )
        self._by_lag = by_lag.ravel()
        self._stride = 2 * span + 1

    def between(self, one: IntArray, other: IntArray) -> ComplexArray:
        """E[h(one)·conj(h(other))]: [one, other]."""
        lag = self._position(one)[:, None] - self._position(other)
        return np.asarray(self._by_lag[lag + len(self._by_lag) // 2])

    def _position(self, place: IntArray) -> IntArray:
        slot, subcarrier = np.divmod(place, self._grid.size)
        return np.asarray(slot * self._stride + self._grid.indices[subcarrier])


def places(frame: Frame, cells: IntArray) -> IntArray:
    """The places of the first slots of `cells`, which count symbol × subcarriers + subcarrier."""
    symbol, subcarrier = np.divmod(cells, frame.grid.size)
    return np.asarray(symbol * frame.grid.slots * frame.grid.size + subcarrier)


class Estimator:
    def __init__(self, frame: Frame, fading: Fading) -> None:
        self._frame = frame
        self.expected = Covariance(frame, fading, expected=True)
        self.pilots = places(frame, np.flatnonzero(frame.is_pilot))
        self._among = self.expected.between(self.pilots, self.pilots)
        strengths, self.modes = np.linalg.eigh(self._among)
        self.strengths: FloatArray = np.maximum(strengths, 0)  # R = modes · strengths · modesᴴ

    @cached_property
    def _to_pilots(self) -> ComplexArray:
        everywhere = np.arange(self._frame.known.size * self._frame.grid.slots)
        return self.expected.between(everywhere, self.pilots).astype(np.complex64)

    @cached_property
    def _to_modes(self) -> FloatArray:
        return np.asarray(np.abs(self._to_pilots @ self.modes.astype(np.complex64)) ** 2)

    def gains(self, seen: ComplexArray, noise: FloatArray) -> ComplexArray:
        """ĥ [slot, subcarrier], from the gains `seen` [frame, pilot] with their `noise`."""
        noise = np.maximum(noise, LEAST_NOISE)
        if (noise == noise[0]).all():
            weights = zposv(self._among + np.diag(noise[0]), seen.T)[1].T
        else:
            pairs = zip(noise, seen, strict=True)
            weights = np.array([zposv(self._among + np.diag(n), y)[1] for n, y in pairs])
        gains = weights.astype(np.complex64) @ self._to_pilots.T
        return np.asarray(gains).reshape(-1, self._frame.grid.size)

    def errors(self, noise: float) -> FloatArray:
        """The mean square error that it expects, 1 - r·(R + N)⁻¹·rᴴ: [slot, subcarrier]."""
        explained = self._to_modes @ np.float32(1 / (self.strengths + max(noise, LEAST_NOISE)))
        return np.asarray(np.maximum(1 - explained, 0)).reshape(-1, self._frame.grid.size)


@lru_cache(maxsize=4)
def estimator(frame: Frame, fading: Fading) -> Estimator:
    return Estimator(frame, fading)
