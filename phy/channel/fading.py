"""Rician fading by flight phase: its settings and its statistics. All figures are assumptions."""

from functools import cache
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field
from scipy.special import i0e, j0

from ..air_interface.numerology import Numerology
from ..arrays import ComplexArray, FloatArray

Phase = Literal["airport", "terminal", "en-route", "static"]
PHASES: tuple[Phase, ...] = ("airport", "terminal", "en-route", "static")

_NEAR_ECHO_S, _FAR_ECHO_SHARE = 0.3e-6, 0.25


class Fading(BaseModel):
    """A direct ray, whose Doppler shift the receiver has removed, and echoes with Jakes spectra."""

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
            delay_s, power = along * self.delay_us / 1e6, 0.01**along
        return delay_s, self.scattered * power / power.sum()

    def covariance(self, apart_s: FloatArray, apart_hz: FloatArray) -> ComplexArray:
        """The covariance of the echoes' sum between two points in time and frequency."""
        delay_s, power = self.taps()
        in_frequency = np.exp(-2j * np.pi * apart_hz[..., None] * delay_s) @ power
        return np.asarray(j0(2 * np.pi * self.doppler_hz * apart_s) * in_frequency)


EN_ROUTE = Fading(k_db=15, doppler_hz=1250, delay_us=15, echoes="two")
TERMINAL = Fading(k_db=10, doppler_hz=624, delay_us=20, echoes="exponential")
AIRPORT = Fading(k_db=-100, doppler_hz=413, delay_us=3.2, echoes="exponential")


@cache
def amplitudes(fading: Fading | None) -> tuple[FloatArray, FloatArray]:
    """A quadrature of the Rice distribution: amplitudes with a mean square of 1, and weights."""
    if fading is None:
        return np.ones(1), np.ones(1)
    direct, variance = np.sqrt(1 - fading.scattered), fading.scattered / 2
    low, high = max(direct - 7 * np.sqrt(variance), 0), direct + 6 * np.sqrt(variance)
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
    doppler_hz = fading.doppler_hz * np.cos(np.pi * (np.arange(16) + 0.5) / 16)
    overlap = (sent * grid.window(time_s)) @ np.exp(2j * np.pi * time_s[:, None] * doppler_hz)
    kept = np.mean(np.abs(overlap * grid.window_s / 512) ** 2, axis=1)
    return float(power @ np.maximum(1 - kept, 0))
