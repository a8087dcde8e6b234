"""Interfering pulses and their spectra."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import Literal

import numpy as np

from ..arrays import ComplexArray, FloatArray

DME_BETA_PER_S2 = 4.5e11  # Jamal and Matolak, equation (4)
DME_WIDTH_S = float(np.sqrt(8 * np.log(2) / DME_BETA_PER_S2))  # 3.51 µs at half amplitude

Envelope = Literal["gaussian", "cos2", "measured", "rect", "gap", "keyed", "msk"]
Skirts = bool | Literal["measured"]

# The time outside which a single pulse is below -130 dB, in widths; for `measured`, -80 dB.
_DURATIONS = {"gaussian": 4.7, "cos2": 2, "measured": 8, "rect": 1, "gap": 1, "keyed": 1, "msk": 1}
# The lobes of one real station's pairs, in dB at steps of 1/(12 µs) from -500 to +500 kHz. They are
# read to 1.5 dB from Daniel Estévez's 2024 recording of the CNR VOR-DME; the first is assumed.
_MEASURED_DB = (-33, -27, -27, -22, -10, -2, 0, -1, -6, -15, -24, -27, -31)
_MEASURED_EDGE_HZ = 500e3

# A gain control follows a burst that is longer than this, so a blanker leaves it alone. Assumed.
LONG_BURST_S = 50e-6
_SHORTEST_KEYED_S = 10e-6  # a shorter unmodulated pulse is found by a matched filter, as DME's is

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


@dataclass(frozen=True, order=True)
class Pulse:
    """One transmission of an interferer, with a peak power of 1 W, centred on time zero.

    `offset_hz` is measured from our carrier and `width_s` at half amplitude. With a `spacing_s`
    above zero it is a pair of pulses on one coherent carrier. Of the offset, `error_hz` is the
    transmitter's own error, which a receiver does not expect.

    A *burst* is a carrier that is `keyed` on, or `msk` with random chips. Pulses come at Poisson
    times, but for those of one Link 16 `terminal`, which share its time slots.
    """

    offset_hz: float
    spacing_s: float = 12e-6
    envelope: Envelope = "gaussian"
    width_s: float = DME_WIDTH_S
    error_hz: float = 0.0
    chips_per_s: float = 0.0
    terminal: int = 0

    def __post_init__(self) -> None:
        if not (math.isfinite(self.offset_hz) and math.isfinite(self.error_hz)):
            raise ValueError(f"The pulse's offset is {self.offset_hz}. Give a number of hertz.")
        if not (0 <= self.spacing_s < 0.1 and 0 < self.width_s < 0.1):
            raise ValueError(
                f"spacing_s is {self.spacing_s} and width_s {self.width_s}. Give them in seconds, "
                "as in 12e-6."
            )
        if self.envelope not in _DURATIONS:
            raise ValueError(f"{self.envelope!r} is no envelope. Use {', '.join(_DURATIONS)}.")
        if (self.envelope == "msk") != (0 < self.chips_per_s < math.inf):
            raise ValueError("An msk burst needs chips_per_s, and no other pulse has chips.")

    @classmethod
    def rectangular(cls, offset_hz: float, width_s: float = 5e-6) -> "Pulse":
        """The single rectangular pulse of the paper's equation (7)."""
        return cls(offset_hz, 0.0, "rect", width_s)

    @classmethod
    def burst(cls, offset_hz: float, width_s: float, bandwidth_hz: float = 0.0) -> "Pulse":
        """A rectangular pulse of any length: unmodulated, or MSK at `bandwidth_hz` chips/s.

        MSK has 97 % of its power in that bandwidth. Fewer than two chips are no modulation.
        """
        if bandwidth_hz * width_s >= 2:
            return cls(offset_hz, 0.0, "msk", width_s, chips_per_s=bandwidth_hz)
        return cls(offset_hz, 0.0, "keyed" if width_s > _SHORTEST_KEYED_S else "rect", width_s)

    @classmethod
    def gap(cls, duration_s: float) -> "Pulse":
        """A time in which the receiver is deaf, and knows it. It has no power."""
        return cls(0.0, 0.0, "gap", duration_s)

    @property
    def is_gap(self) -> bool:
        return self.envelope == "gap"

    @property
    def is_dme(self) -> bool:
        return self.envelope in ("gaussian", "cos2", "measured")

    @property
    def is_burst(self) -> bool:
        return self.envelope in ("keyed", "msk")

    @property
    def is_long(self) -> bool:
        return self.is_burst and self.width_s > LONG_BURST_S

    @property
    def is_slow(self) -> bool:
        """Whether its source is on for whole symbols or longer, and then off."""
        return self.is_long or self.terminal > 0

    @property
    def duration_s(self) -> float:
        """The time outside which nothing of it matters."""
        return self.spacing_s + self.width_s * _DURATIONS[self.envelope] + self._chip_s

    @property
    def _chip_s(self) -> float:
        return 1 / self.chips_per_s if self.chips_per_s else 0.0

    @property
    def on_time_s(self) -> float:
        """Times the rate, the duty cycle."""
        return self.width_s * (2 if self.spacing_s else 1)

    def with_skirts(self, skirts: Skirts = True) -> "Pulse":
        """An ideal DME pulse as a real transmitter sends it; other pulses stay as they are.

        A cos² envelope of the same width has the Gaussian's level in the adjacent channel, and
        skirts 5 to 10 dB under the permitted mask further out. That shape is an assumption.
        """
        if self.envelope != "gaussian" or not skirts:
            return self
        return replace(self, envelope="measured" if skirts == "measured" else "cos2")

    @cached_property
    def nominal(self) -> "Pulse":
        """What a receiver expects in its place: for DME, the standard's pulse on its channel."""
        if self.is_burst:
            return self
        envelope: Envelope = "cos2" if self.envelope == "measured" else self.envelope
        width_s = DME_WIDTH_S if self.is_dme else self.width_s
        return Pulse(self.offset_hz - self.error_hz, self.spacing_s, envelope, width_s)

    def spectrum(self, frequency_hz: FloatArray) -> FloatArray:
        """The Fourier transform in √W·s, which is real: equations (6) and (8).

        For random chips it is the root of the mean energy density.
        """
        detuning_hz = frequency_hz - self.offset_hz
        if self.chips_per_s:  # each chip is half a sine, two chip times long
            x = 2 * detuning_hz * self._chip_s
            return np.asarray(
                np.sqrt(self.width_s * self._chip_s) * (np.sinc(x - 0.5) + np.sinc(x + 0.5))
            )
        x = detuning_hz * self.width_s
        if self.envelope == "gaussian":
            single = np.sqrt(np.pi / np.log(16)) * np.exp(-((np.pi * x) ** 2) / np.log(16))
        elif self.envelope == "cos2":
            single = np.sinc(2 * x) + (np.sinc(2 * x - 1) + np.sinc(2 * x + 1)) / 2
        elif self.envelope == "measured":
            single = _measured(x / DME_WIDTH_S) / _measured_peak()
        else:
            single = np.sinc(x) * (not self.is_gap)
        pair = 2 * np.cos(np.pi * detuning_hz * self.spacing_s) if self.spacing_s else 1.0
        return np.asarray(self.width_s * single * pair)

    def drawn_spectra(
        self, rng: np.random.Generator, count: int, frequency_hz: FloatArray
    ) -> ComplexArray:
        """The spectra [draw, frequency] of bursts with random chips, at an FFT's frequencies."""
        from scipy.signal import czt  # slow to import, and seldom needed

        chips = round(self.width_s * self.chips_per_s)
        order = np.argsort(frequency_hz)
        signs = rng.choice([-1.0, 1.0], (count, chips)) * 1j ** (np.arange(chips) % 4)
        turns = 2j * np.pi * (frequency_hz[order] - self.offset_hz) * self._chip_s
        sums = np.empty((count, len(order)), complex)
        sums[:, order] = czt(signs, len(order), np.exp(turns[0] - turns[1]), np.exp(turns[0]))
        sums[:, order] *= np.exp(turns * (chips - 1) / 2)
        phases = np.exp(2j * np.pi * rng.random((count, 1)))
        return np.asarray(sums * phases * self.spectrum(frequency_hz) / np.sqrt(chips))


def _measured(detuning_hz: FloatArray) -> FloatArray:
    """The measured amplitude spectrum. Further out it falls as a cos² pulse's does. Assumed."""
    from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

    fall_db_per_hz = 60 / np.log(10) / _MEASURED_EDGE_HZ
    ends = (1, fall_db_per_hz), (1, -fall_db_per_hz)
    lobes_hz = np.linspace(-_MEASURED_EDGE_HZ, _MEASURED_EDGE_HZ, len(_MEASURED_DB))
    inner_hz = np.clip(detuning_hz, -_MEASURED_EDGE_HZ, _MEASURED_EDGE_HZ)
    level_db = CubicSpline(lobes_hz, _MEASURED_DB, bc_type=ends)(inner_hz)
    return np.asarray(
        10 ** (level_db / 20) / np.maximum(np.abs(detuning_hz) / _MEASURED_EDGE_HZ, 1) ** 3
    )


@cache
def _measured_peak() -> float:
    """The peak amplitude of the pulse with that spectrum, whose phase is taken to be flat."""
    frequency_hz, step_hz = np.linspace(-10e6, 10e6, 10_001, retstep=True)
    return float(_measured(frequency_hz).sum() * step_hz * DME_WIDTH_S)


@lru_cache(maxsize=8192)
def band_energy_s(pulse: Pulse, centres_hz: tuple[float, ...], width_hz: float) -> FloatArray:
    """The energy per watt of peak power in bands of one width: equation (2) for one pulse.

    Times the peak power and the rate, this is the mean interference power in each band.

    >>> whole, adjacent = band_energy_s(Pulse(0.0, spacing_s=0), (0.0, 500e3), 500e3)
    >>> round(float(10 * np.log10(adjacent / whole)), 1)
    -33.3
    """
    # Two panels to each ripple of the spectrum make the quadrature exact to six digits.
    panels = int(np.ceil(2 * width_hz * (2 * pulse._chip_s or pulse.duration_s)))
    within = (np.arange(panels)[:, None] + (_NODES + 1) / 2).ravel() / panels - 0.5
    density = pulse.spectrum(np.array(centres_hz)[:, None] + within * width_hz) ** 2
    return np.asarray(density @ np.tile(_WEIGHTS, panels) * width_hz / (2 * panels))
