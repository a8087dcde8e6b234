"""Where a waveform puts its symbols in time and frequency, and the shapes that carry them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray

CHANNEL_WIDTH_HZ = 500e3
SS_BANDWIDTH_HZ = 1e6  # Jamal and Matolak, table 1

# Frequency samples of the PHYDYAS prototype filter, by overlap factor.
PHYDYAS = {
    2: (1.0, 0.5**0.5),
    3: (1.0, 0.91143783, 0.41143783),
    4: (1.0, 0.97195983, 0.5**0.5, 0.23514695),
}


def shaped_grid(subcarriers: int, width_hz: float = CHANNEL_WIDTH_HZ) -> tuple[int, float, int]:
    """The FFT size, spacing and edge of the subcarriers that fit into `width_hz`.

    At 500 kHz this is constraint 3 of the paper's equation (3).

    >>> [OfdmNumerology(*shaped_grid(128, each)).size for each in (500e3, 950e3)]
    [62, 120]
    """
    spacing_hz = SS_BANDWIDTH_HZ / subcarriers
    fft_size = subcarriers if width_hz <= SS_BANDWIDTH_HZ else 2 * subcarriers
    return fft_size, spacing_hz, int((width_hz / spacing_hz - 1) / 2 + 1e-9)


@dataclass(frozen=True)
class Numerology(ABC):
    """A multicarrier grid with subcarriers ±1 to ±`edge` and an empty one at DC.

    The abstraction derives all that it knows of a waveform from the two pulse shapes here, the
    sent `envelope` and the receive `window`. Times count from the middle of that window.
    """

    fft_size: int
    spacing_hz: float
    edge: int

    slots: ClassVar[int] = 1  # decisions in one symbol period
    orthogonal: ClassVar[bool] = True  # whether symbols leak nothing where there is no filter

    @property
    def size(self) -> int:
        """The number of usable subcarriers."""
        return 2 * self.edge + 1 - len(self.empty)

    @property
    def empty(self) -> tuple[int, ...]:
        """The subcarriers within the edges that are never used."""
        return (0,)

    @cached_property
    def indices(self) -> IntArray:
        """The usable subcarriers, counted from DC."""
        return np.setdiff1d(np.arange(-self.edge, self.edge + 1), self.empty)

    @cached_property
    def core(self) -> BoolArray:
        """Which of them lie within the 500 kHz channel."""
        return np.abs(self.frequencies_hz) + self.spacing_hz / 2 <= CHANNEL_WIDTH_HZ / 2

    @cached_property
    def frequencies_hz(self) -> FloatArray:
        return self.indices * self.spacing_hz

    @property
    def reach_hz(self) -> float:
        """How far the usable subcarriers reach to each side of the carrier."""
        return (self.edge + 0.5) * self.spacing_hz

    @property
    def useful_s(self) -> float:
        return 1 / self.spacing_hz

    @property
    def symbol_s(self) -> float:
        """The time from one QAM symbol to the next on a subcarrier."""
        return self.useful_s

    @property
    def window_s(self) -> float:
        """How long the receiver listens to one symbol."""
        return self.useful_s

    @property
    def envelope_energy_s(self) -> float:
        """The integral of the square of `envelope`."""
        return self.symbol_s

    @property
    def hard_edged(self) -> bool:
        """Whether the receive window jumps at its ends, and so lets in pulses from afar."""
        return True

    @property
    def is_selective(self) -> bool:
        """Whether the window shuts out so much that a filter at the edges adds nothing."""
        return False

    def window(self, time_s: FloatArray) -> FloatArray:
        """The receive window in 1/s, scaled so that it passes noise of N0·Δf."""
        cycles = time_s / self.window_s
        shape = sum(gain * np.cos(2 * np.pi * n * cycles) for n, gain in self._harmonics())
        return np.where(np.abs(cycles) < 0.5, shape / self.window_s, 0.0)

    def window_spectrum(self, frequency_hz: FloatArray) -> FloatArray:
        """The Fourier transform of `window`."""
        x = frequency_hz * self.window_s
        return np.asarray(sum(gain * np.sinc(x - n) for n, gain in self._harmonics()))

    @abstractmethod
    def envelope(self, time_s: FloatArray) -> FloatArray:
        """The transmitted envelope that carries one symbol."""

    @abstractmethod
    def symbol_spectrum(self, frequency_hz: FloatArray) -> FloatArray:
        """The Fourier transform of `envelope`, in seconds."""

    def crosstalk(
        self, real: FloatArray, imaginary: FloatArray, slot: int, indices: IntArray
    ) -> FloatArray:
        """The power that is kept of a gain [sent on, received on] among `indices`, `slot` later."""
        return real**2 + imaginary**2

    def _harmonics(self) -> list[tuple[int, float]]:
        """The Fourier series of the receive window over its own length."""
        return [(0, 1.0)]


@dataclass(frozen=True)
class OfdmNumerology(Numerology):
    """OFDM, whose cyclic prefix begins with a raised-cosine ramp of `ramp_s`."""

    prefix_s: float = 0.0
    ramp_s: float = 0.0

    @property
    def symbol_s(self) -> float:
        return self.useful_s + self.prefix_s

    @property
    def envelope_energy_s(self) -> float:
        return self.symbol_s - self.ramp_s / 4

    @property
    def margin_s(self) -> float:
        """The flat part of the prefix on each side of the receive window, which sits midway."""
        return (self.prefix_s - self.ramp_s) / 2

    def envelope(self, time_s: FloatArray) -> FloatArray:
        inside = (self.symbol_s / 2 - np.abs(time_s)) / max(self.ramp_s, 1e-12)
        return np.asarray(0.5 + 0.5 * np.sin(np.pi * np.clip(inside, -0.5, 0.5)))

    def symbol_spectrum(self, frequency_hz: FloatArray) -> FloatArray:
        x = frequency_hz * self.ramp_s
        ramp = np.pi / 4 * (np.sinc(x - 0.5) + np.sinc(x + 0.5))
        return np.asarray(self.symbol_s * np.sinc(frequency_hz * self.symbol_s) * ramp)


@dataclass(frozen=True)
class FbmcNumerology(Numerology):
    """Offset QAM on a PHYDYAS prototype `overlap` symbols long, the same at both ends."""

    overlap: int = 4

    slots: ClassVar[int] = 2  # the two axes go half a period apart
    orthogonal: ClassVar[bool] = False

    @property
    def window_s(self) -> float:
        return self.useful_s * self.overlap

    @property
    def hard_edged(self) -> bool:
        return self.overlap < 3

    @property
    def is_selective(self) -> bool:
        return self.overlap >= 4

    @property
    def neighbour_coupling(self) -> float:
        """The imaginary amplitude that a slot leaves in the next on its subcarrier."""
        terms = (gain**2 * np.cos(np.pi * n / self.overlap) for n, gain in self._harmonics())
        return float(sum(terms) / self.overlap)

    def envelope(self, time_s: FloatArray) -> FloatArray:
        return self.useful_s * self.window(time_s)

    def symbol_spectrum(self, frequency_hz: FloatArray) -> FloatArray:
        return self.useful_s * self.window_spectrum(frequency_hz)

    def crosstalk(
        self, real: FloatArray, imaginary: FloatArray, slot: int, indices: IntArray
    ) -> FloatArray:
        # OQAM turns its neighbours by quarter cycles, and the receiver keeps the real part.
        sent_on = indices[:, None]
        angle = np.pi / 2 * (sent_on - indices + slot) + np.pi * sent_on * slot
        return np.asarray((real * np.cos(angle) + imaginary * np.sin(angle)) ** 2)

    def _harmonics(self) -> list[tuple[int, float]]:
        gains = PHYDYAS[self.overlap]
        return [(n, gains[abs(n)]) for n in range(1 - len(gains), len(gains))]
