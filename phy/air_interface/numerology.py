"""Where a waveform puts its symbols in time and frequency, and the shapes that carry them."""

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray, IntArray

CHANNEL_WIDTH_HZ = 500e3
SS_BANDWIDTH_HZ = 1e6  # Jamal and Matolak, table 1

# Frequency samples of the PHYDYAS prototype filter, by overlap factor.
PHYDYAS = {
    2: (1.0, 0.5**0.5),
    3: (1.0, 0.91143783, 0.41143783),
    4: (1.0, 0.97195983, 0.5**0.5, 0.23514695),
}


@dataclass(frozen=True)
class Numerology:
    """A multicarrier grid with subcarriers ±1 to ±`edge` and an empty one at DC.

    It is FBMC where `overlap` is set, and otherwise OFDM, whose prefix begins with a
    raised-cosine ramp of `ramp_s`. Times count from the middle of the receive window.
    """

    fft_size: int
    spacing_hz: float
    edge: int
    prefix_s: float = 0.0
    ramp_s: float = 0.0
    overlap: int = 0

    @classmethod
    def shaped(cls, subcarriers: int, prefix_s: float = 0.0, overlap: int = 0) -> "Numerology":
        """The grid of spectral shaping, within constraint 3 of the paper's equation (3).

        >>> Numerology.shaped(128).size
        62
        """
        spacing_hz = SS_BANDWIDTH_HZ / subcarriers
        return cls(subcarriers, spacing_hz, subcarriers // 4 - 1, prefix_s, overlap=overlap)

    @property
    def size(self) -> int:
        """The number of usable subcarriers."""
        return 2 * self.edge

    @property
    def indices(self) -> IntArray:
        """The usable subcarriers, counted from DC."""
        return np.delete(np.arange(-self.edge, self.edge + 1), self.edge)

    @property
    def frequencies_hz(self) -> FloatArray:
        return self.indices * self.spacing_hz

    @property
    def useful_s(self) -> float:
        return 1 / self.spacing_hz

    @property
    def symbol_s(self) -> float:
        """The time from one QAM symbol to the next on a subcarrier."""
        return self.useful_s + self.prefix_s

    @property
    def slots(self) -> int:
        """Decisions in one symbol period: FBMC sends the two axes half a period apart."""
        return 2 if self.overlap else 1

    @property
    def window_s(self) -> float:
        """How long the receiver listens to one symbol."""
        return self.useful_s * max(self.overlap, 1)

    @property
    def margin_s(self) -> float:
        """The flat part of the prefix on each side of the receive window, which sits midway."""
        return (self.prefix_s - self.ramp_s) / 2

    def window(self, time_s: FloatArray) -> FloatArray:
        """The receive window in 1/s, scaled so that it passes noise of N0·Δf."""
        cycles = time_s / self.window_s
        shape = sum(gain * np.cos(2 * np.pi * n * cycles) for n, gain in self._harmonics())
        return np.where(np.abs(cycles) < 0.5, shape / self.window_s, 0.0)

    def envelope(self, time_s: FloatArray) -> FloatArray:
        """The transmitted envelope that carries one symbol."""
        if self.overlap:
            return self.useful_s * self.window(time_s)
        inside = (self.symbol_s / 2 - np.abs(time_s)) / max(self.ramp_s, 1e-12)
        return np.asarray(0.5 + 0.5 * np.sin(np.pi * np.clip(inside, -0.5, 0.5)))

    @property
    def neighbour_coupling(self) -> float:
        """In FBMC, the imaginary amplitude that a slot leaves in the next on its subcarrier."""
        harmonics = self._harmonics()
        return float(
            sum(g**2 * np.cos(np.pi * n / self.overlap) for n, g in harmonics) / self.overlap
        )

    def window_spectrum(self, frequency_hz: FloatArray) -> FloatArray:
        """The Fourier transform of `window`."""
        x = frequency_hz * self.window_s
        return np.asarray(sum(gain * np.sinc(x - n) for n, gain in self._harmonics()))

    def symbol_spectrum(self, frequency_hz: FloatArray) -> FloatArray:
        """The Fourier transform of `envelope`, in seconds."""
        if self.overlap:
            return self.useful_s * self.window_spectrum(frequency_hz)
        x = frequency_hz * self.ramp_s
        ramp = np.pi / 4 * (np.sinc(x - 0.5) + np.sinc(x + 0.5))
        return np.asarray(self.symbol_s * np.sinc(frequency_hz * self.symbol_s) * ramp)

    def _harmonics(self) -> list[tuple[int, float]]:
        gains = PHYDYAS.get(self.overlap, (1.0,))
        return [(n, gains[abs(n)]) for n in range(1 - len(gains), len(gains))]


LDACS = Numerology(fft_size=64, spacing_hz=625e3 / 64, edge=25, prefix_s=17.6e-6, ramp_s=12.8e-6)
