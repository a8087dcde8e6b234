"""Interfering pulses and their spectra."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from ..arrays import FloatArray

DME_BETA_PER_S2 = 4.5e11  # Jamal and Matolak, equation (4)
DME_WIDTH_S = float(np.sqrt(8 * np.log(2) / DME_BETA_PER_S2))  # 3.51 µs at half amplitude

Envelope = Literal["gaussian", "cos2", "rect"]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


@dataclass(frozen=True, order=True)
class Pulse:
    """One transmission of an interferer, with a peak power of 1 W, centred on time zero.

    `offset_hz` is measured from our carrier and `width_s` at half amplitude. With a `spacing_s`
    above zero it is a pair of pulses on one coherent carrier.
    """

    offset_hz: float
    spacing_s: float = 12e-6
    envelope: Envelope = "gaussian"
    width_s: float = DME_WIDTH_S

    @classmethod
    def rectangular(cls, offset_hz: float, width_s: float = 5e-6) -> "Pulse":
        """The single rectangular pulse of the paper's equation (7)."""
        return cls(offset_hz, 0.0, "rect", width_s)

    @property
    def duration_s(self) -> float:
        """The time outside which the amplitude is below -130 dB."""
        return (
            self.spacing_s + self.width_s * {"gaussian": 4.7, "cos2": 2, "rect": 1}[self.envelope]
        )

    def with_skirts(self) -> "Pulse":
        """A DME pulse as a real transmitter sends it; other pulses stay as they are.

        A cos² envelope of the same width has the Gaussian's level in the adjacent channel, and
        skirts 5 to 10 dB under the permitted mask further out. The shape is an assumption.
        """
        return replace(self, envelope="cos2") if self.envelope == "gaussian" else self

    def spectrum(self, frequency_hz: FloatArray) -> FloatArray:
        """The Fourier transform in √W·s, which is real: equations (6) and (8)."""
        detuning_hz = frequency_hz - self.offset_hz
        x = detuning_hz * self.width_s
        if self.envelope == "gaussian":
            single = np.sqrt(np.pi / np.log(16)) * np.exp(-((np.pi * x) ** 2) / np.log(16))
        elif self.envelope == "cos2":
            single = np.sinc(2 * x) + (np.sinc(2 * x - 1) + np.sinc(2 * x + 1)) / 2
        else:
            single = np.sinc(x)
        pair = 2 * np.cos(np.pi * detuning_hz * self.spacing_s) if self.spacing_s else 1.0
        return np.asarray(self.width_s * single * pair)


@lru_cache(maxsize=8192)
def band_energy_s(pulse: Pulse, centres_hz: tuple[float, ...], width_hz: float) -> FloatArray:
    """The energy per watt of peak power in bands of one width: equation (2) for one pulse.

    Times the peak power and the rate, this is the mean interference power in each band.

    >>> whole, adjacent = band_energy_s(Pulse(0.0, spacing_s=0), (0.0, 500e3), 500e3)
    >>> round(float(10 * np.log10(adjacent / whole)), 1)
    -33.3
    """
    # Two panels to each ripple of the spectrum make the quadrature exact to six digits.
    panels = int(np.ceil(2 * width_hz * pulse.duration_s))
    within = (np.arange(panels)[:, None] + (_NODES + 1) / 2).ravel() / panels - 0.5
    density = pulse.spectrum(np.array(centres_hz)[:, None] + within * width_hz) ** 2
    return np.asarray(density @ np.tile(_WEIGHTS, panels) * width_hz / (2 * panels))
