"""Rician fading by flight phase: its settings, its named profiles and its statistics."""

from functools import cache
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field
from scipy.special import i0e, j0, ndtri

from ..air_interface.numerology import Numerology
from ..arrays import ComplexArray, FloatArray

Phase = Literal["airport", "terminal", "en-route", "static"]
PHASES: tuple[Phase, ...] = ("airport", "terminal", "en-route", "static")

_NEAR_ECHO_S, _FAR_ECHO_SHARE = 0.3e-6, 0.25  # assumed
# The mean and the standard deviation of narrow Gaussian Doppler spectra, over the largest shift.
# The echoes take them in turn. Assumed, after the en-route channel of the LDACS studies.
_NARROW = np.array([(0.85, 0.05), (-0.6, 0.08)])


class Fading(BaseModel):
    """A direct ray, whose Doppler shift the receiver has removed, and echoes."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, strict=True, use_attribute_docstrings=True
    )

    k_db: Annotated[float, Field(ge=-100, le=40)]
    """The direct ray's power over the echoes'; -100 is Rayleigh fading."""
    doppler_hz: Annotated[float, Field(ge=10, le=3000)]
    """The echoes' largest Doppler shift."""
    delay_us: Annotated[float, Field(ge=0.4, le=30)]
    """The last echo's delay."""
    echoes: Literal["two", "exponential"]
    """`two`: at 0.3 µs and, a third as strong, at `delay_us`. `exponential`: falling by 20 dB."""
    spectrum: Literal["jakes", "narrow"] = "jakes"
    """`jakes`: echoes from all round. `narrow`: each from one direction, with little spread."""

    @property
    def scattered(self) -> float:
        """The echoes' share of the power."""
        return float(1 / (1 + 10 ** (self.k_db / 10)))

    def taps(self) -> tuple[FloatArray, FloatArray]:
        """Each echo's delay in seconds and its share of the power."""
        if self.echoes == "two":
            delay_s = np.array([_NEAR_ECHO_S, self.delay_us / 1e6])
            power = np.array([1 - _FAR_ECHO_SHARE, _FAR_ECHO_SHARE])
        else:
            along = np.linspace(0, 1, min(6, 1 + max(1, round(self.delay_us / 1.6))))
            delay_s = along * self.delay_us / 1e6
            power = 0.01**along
        return delay_s, self.scattered * power / power.sum()

    def shifts_hz(self, quantiles: FloatArray) -> FloatArray:
        """The Doppler shifts at `quantiles` [echo or 1, n] of each echo's spectrum."""
        mean, width = _NARROW[np.arange(len(self.taps()[1])) % 2].T[:, :, None]
        if self.spectrum == "narrow":
            return np.asarray(self.doppler_hz * (mean + width * ndtri(quantiles)))
        return np.asarray(self.doppler_hz * np.cos(np.pi * quantiles) * np.ones_like(mean))

    def covariance(
        self, apart_s: FloatArray, apart_hz: FloatArray, expected: bool = False
    ) -> ComplexArray:
        """The covariance [time, frequency] of the echoes' sum between points so far apart.

        The `expected` one is a receiver's, which knows the profile but not the delays.
        """
        delay_s, power = self.taps()
        first_s, last_s = self._possible_delays_s() if expected else (delay_s, delay_s)
        in_frequency = np.exp(-1j * np.pi * apart_hz[:, None] * (first_s + last_s))
        in_frequency *= np.sinc(apart_hz[:, None] * (last_s - first_s))
        turn = 2 * np.pi * self.doppler_hz * apart_s[:, None]
        if self.spectrum == "narrow":
            mean, width = _NARROW[np.arange(len(power)) % 2].T
            in_time = np.exp(1j * mean * turn - (width * turn) ** 2 / 2)
        else:
            in_time = j0(turn)
        return np.asarray(in_time * power @ in_frequency.T)

    def _possible_delays_s(self) -> tuple[FloatArray, FloatArray]:
        """The range over which a receiver takes each echo to be equally likely."""
        delay_s, _ = self.taps()
        if self.echoes == "two":
            return np.zeros(2), delay_s + np.maximum(0.1 * delay_s, _NEAR_ECHO_S)
        return np.maximum(delay_s - delay_s[1], 0), delay_s + delay_s[1]


# These three are assumptions, after the LDACS studies.
EN_ROUTE = Fading(k_db=15, doppler_hz=1250, delay_us=15, echoes="two")
TERMINAL = Fading(k_db=10, doppler_hz=624, delay_us=20, echoes="exponential")
AIRPORT = Fading(k_db=-100, doppler_hz=413, delay_us=3.2, echoes="exponential")
# Matolak and Sun's K factors at 968 MHz, as others report them. The last echo is put at the peak
# delay spreads that they saw, in µs. They give no Doppler spectra, so those are assumed.
MEASURED = {"water": (12, 0.4), "hilly": (12.8, 1), "suburban": (14, 4), "near-urban": (12, 4)}
# What a system's `fading` may name, for the phases in the air.
PROFILE_SETS: dict[str, dict[str, object]] = {
    "narrow": {"en_route": {"spectrum": "narrow"}, "terminal": {"spectrum": "narrow"}},
    "matolak-sun": {"en_route": "hilly", "terminal": "near-urban"},
}


def named_profile(name: str, default: Fading) -> Fading:
    """One of MEASURED, at the speed of the phase whose `default` is given."""
    if name not in MEASURED:
        raise ValueError(f"is {name!r}, but must be a mapping or one of {', '.join(MEASURED)}.")
    k_db, delay_us = MEASURED[name]
    return Fading(
        k_db=k_db, doppler_hz=default.doppler_hz, delay_us=delay_us, echoes="two", spectrum="narrow"
    )


@cache
def amplitudes(fading: Fading | None) -> tuple[FloatArray, FloatArray]:
    """A quadrature of the Rice distribution: amplitudes with a mean square of 1, and weights."""
    if fading is None:
        return np.ones(1), np.ones(1)
    direct = np.sqrt(1 - fading.scattered)
    variance = fading.scattered / 2
    low = max(direct - 7 * np.sqrt(variance), 0)
    high = direct + 6 * np.sqrt(variance)
    # Squaring crowds the nodes into the deep fades, where the errors are.
    along = (np.arange(96) + 0.5) / 96
    amplitude = low + (high - low) * along**2
    density = np.exp(-((amplitude - direct) ** 2) / (2 * variance)) * i0e(
        amplitude * direct / variance
    )
    weight = density * amplitude * along
    return amplitude, weight / weight.sum()


@cache
def dispersion_noise(grid: Numerology, fading: Fading | None) -> float:
    """The share of the signal that delay and Doppler turn into interference between symbols."""
    if fading is None:
        return 0.0
    delay_s, power = fading.taps()
    time_s = (np.arange(512) - 255.5) / 512 * grid.window_s
    sent = grid.envelope(time_s - delay_s[:, None])
    shifts_hz = fading.shifts_hz((np.arange(16) + 0.5) / 16)
    turns = np.exp(2j * np.pi * time_s[:, None] * shifts_hz[:, None])
    overlap = np.einsum("et,etn->en", sent * grid.window(time_s), turns)
    kept = np.mean(np.abs(overlap * grid.window_s / 512) ** 2, axis=1)
    return float(power @ np.maximum(1 - kept, 0))
