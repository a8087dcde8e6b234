"""OFDM and FBMC modems: from cells [symbol, usable subcarrier] to samples and back."""

from typing import Protocol

import numpy as np
import scipy.fft

from ..air_interface.numerology import FbmcNumerology, Numerology, OfdmNumerology
from ..arrays import ComplexArray, FloatArray, IntArray
from ..compiling import compiled


class Modem(Protocol):
    """A cell of power P gives a subcarrier of power P, and comes back with a gain of 1."""

    size: int  # of the FFT

    def modulate(self, cells: ComplexArray) -> ComplexArray:
        """The samples that carry `cells`."""

    def demodulate(self, samples: ComplexArray) -> ComplexArray:
        """[slot, subcarrier]. An OFDM slot holds a cell; an FBMC slot's real part is one axis."""

    def axes(self, slots: ComplexArray) -> FloatArray:
        """The two axes of each cell in `slots`: [symbol, subcarrier, 2]."""

    def centres(self, slots: int) -> IntArray:
        """The sample at the middle of each slot's receive window."""

    def average(self, per_sample: FloatArray) -> FloatArray:
        """The mean of `per_sample` over each slot, weighted by the receive window's power."""


def _fft_size(grid: Numerology, sample_rate_hz: float) -> int:
    size = round(sample_rate_hz / grid.spacing_hz)
    if size % 2 or size < grid.fft_size or abs(size * grid.spacing_hz - sample_rate_hz) > 1e-3:
        raise ValueError(
            f"The sample rate must be {grid.fft_size} or a larger even number times "
            f"{grid.spacing_hz} Hz. 2.5e6 and its multiples suit every waveform."
        )
    return size


def _runs(grid: Numerology) -> list[tuple[slice, slice]]:
    """Each run of neighbouring subcarriers: its place among the usable ones, and in the FFT."""
    starts = np.flatnonzero(np.diff(grid.indices, prepend=-grid.fft_size) > 1).tolist()
    return [
        (slice(start, stop), slice(grid.indices[start], grid.indices[stop - 1] + 1 or None))
        for start, stop in zip(starts, [*starts[1:], grid.size], strict=True)
    ]


def _synthesise(cells: ComplexArray, runs: list[tuple[slice, slice]], size: int) -> ComplexArray:
    bins = np.zeros((len(cells), size), np.complex64)
    for usable, in_fft in runs:
        bins[:, in_fft] = cells[:, usable]
    return np.asarray(scipy.fft.ifft(bins, norm="forward", overwrite_x=True))


def _analyse(periods: ComplexArray, runs: list[tuple[slice, slice]]) -> ComplexArray:
    bins = scipy.fft.fft(periods, norm="forward")
    return np.hstack([bins[:, in_fft] for _, in_fft in runs])


class OfdmModem:
    """OFDM with a cyclic prefix, rounded to whole samples, and LDACS's raised-cosine window."""

    def __init__(self, grid: OfdmNumerology, sample_rate_hz: float) -> None:
        size = _fft_size(grid, sample_rate_hz)
        self.size = size
        self._runs = _runs(grid)
        per_s = size * grid.spacing_hz
        self._prefix = round(grid.prefix_s * per_s)
        ramp = round(grid.ramp_s * per_s)
        self._start = self._prefix - round(grid.margin_s * per_s)
        self._rise = (0.5 - 0.5 * np.cos(np.pi * np.arange(ramp) / max(ramp, 1))).astype(np.float32)
        early = (self._prefix - self._start) / size
        self._turn_back = np.exp(2j * np.pi * grid.indices * early).astype(np.complex64)

    def modulate(self, cells: ComplexArray) -> ComplexArray:
        body = _synthesise(cells, self._runs, self.size)
        symbols = np.hstack([body[:, np.arange(-self._prefix, 0) % self.size], body])
        if ramp := len(self._rise):
            symbols[:, :ramp] *= self._rise
            symbols[1:, :ramp] += body[:-1, :ramp] * (1 - self._rise)
        return symbols.ravel()

    def demodulate(self, samples: ComplexArray) -> ComplexArray:
        return _analyse(self._windows(samples), self._runs) * self._turn_back

    def axes(self, slots: ComplexArray) -> FloatArray:
        return np.ascontiguousarray(slots).view(np.float32).reshape(len(slots), -1, 2)

    def centres(self, slots: int) -> IntArray:
        return np.arange(slots) * (self._prefix + self.size) + self._start + self.size // 2

    def average(self, per_sample: FloatArray) -> FloatArray:
        return np.asarray(self._windows(per_sample).mean(axis=1))

    def _windows(self, samples: np.ndarray) -> np.ndarray:
        return samples.reshape(-1, self._prefix + self.size)[
            :, self._start : self._start + self.size
        ]


class FbmcModem:
    """Staggered multitone: offset QAM on a polyphase filter bank with the PHYDYAS prototype."""

    def __init__(self, grid: FbmcNumerology, sample_rate_hz: float) -> None:
        size = _fft_size(grid, sample_rate_hz)
        self.size = size
        self._runs = _runs(grid)
        self._hop = size // 2
        length = grid.overlap * size
        time_s = (np.arange(length) / length - 0.5) * grid.window_s
        self._prototype = grid.envelope(time_s).astype(np.float32)
        self._paired = np.repeat(self._prototype, 2)  # for samples seen as pairs of reals
        self._turns = (1j ** (np.arange(4)[:, None] + grid.indices)).astype(np.complex64)

    def modulate(self, cells: ComplexArray) -> ComplexArray:
        reals = np.stack([cells.real, cells.imag], axis=1).reshape(2 * len(cells), -1)
        periods = _synthesise(reals * self._turns[np.arange(len(reals)) % 4], self._runs, self.size)
        return _overlap_add(periods.view(np.float32), self._paired).view(np.complex64)

    def demodulate(self, samples: ComplexArray) -> ComplexArray:
        periods = _fold(samples.view(np.float32), self._paired, 2 * self.size).view(np.complex64)
        return _analyse(periods, self._runs) * self._turns.conj()[np.arange(len(periods)) % 4]

    def axes(self, slots: ComplexArray) -> FloatArray:
        return np.stack([slots.real[0::2], slots.real[1::2]], axis=-1)

    def centres(self, slots: int) -> IntArray:
        return np.arange(slots) * self._hop + len(self._prototype) // 2

    def average(self, per_sample: FloatArray) -> FloatArray:
        return np.asarray(_fold(per_sample, self._prototype**2, self.size).mean(axis=1))


@compiled
def _overlap_add(periods: FloatArray, prototype: FloatArray) -> FloatArray:
    """Repeat each period under the prototype, and add them up half a period apart."""
    slots, size = periods.shape
    samples = np.zeros((slots - 1) * size // 2 + len(prototype), np.float32)
    for slot in range(slots):
        period = periods[slot]
        for lap in range(0, len(prototype), size):
            target = samples[slot * size // 2 + lap :]
            taps = prototype[lap:]
            for n in range(size):
                target[n] += period[n] * taps[n]
    return samples


@compiled
def _fold(samples: FloatArray, prototype: FloatArray, size: int) -> FloatArray:
    """The transpose of `_overlap_add`."""
    slots = (len(samples) - len(prototype)) // (size // 2) + 1
    periods = np.zeros((slots, size), np.float32)
    for slot in range(slots):
        period = periods[slot]
        for lap in range(0, len(prototype), size):
            source = samples[slot * size // 2 + lap :]
            taps = prototype[lap:]
            for n in range(size):
                period[n] += source[n] * taps[n]
    return periods
