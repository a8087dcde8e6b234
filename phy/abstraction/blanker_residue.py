"""What a pulse leaves behind a blanker: its cut-off feet, and a hole in the wanted signal.

With the blanker's gain g(t), a pulse p(t) on a signal s(t) leaves the error

    e(t) = g(t)·p(t) - (1 - g(t))·s(t)

whose first term is the feet and whose second is the hole. A blanker is not linear, so the energy
spectra of e and of the hole are tabulated by running the real one on pulses in a Gaussian signal.
The residue is brief, so it weighs on a symbol as the receive window's power does at that time.
"""

from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
import scipy.fft

from ..air_interface.numerology import Numerology
from ..arrays import FloatArray
from ..caching import stored
from ..channel.pulses import Pulse
from ..receiver.blanker import CONVERTER_HZ, blanker_gain, front_end
from ..receiver.filters import Passband
from ..units import from_db
from .calibration import UNTOUCHED_S, USUAL_CUT_S
from .pulse_response import PulseResponse, as_blanked, summarise

RATIOS_DB = np.arange(-10.0, 110.0, 1.5)  # a pulse's peak over the mean of signal and noise
_ACROSS_A_CUT_S = (np.arange(7) - 3) / 7 * USUAL_CUT_S
_DRAWS = 96
_SAMPLES = 512
_FREQUENCIES = 2048


@dataclass(frozen=True)
class Residue:
    """For each of RATIOS_DB, per watt of signal and noise. Energy densities are in s²."""

    cut_s: FloatArray  # [ratio]: how long the blanker is shut
    total_s2: FloatArray  # [ratio, subcarrier]: all that differs from a clean signal
    hole_s2: FloatArray  # [ratio, subcarrier]: the part that is missing signal

    @property
    def linear_up_to_db(self) -> float:
        touched = self.cut_s > UNTOUCHED_S
        return float(RATIOS_DB[touched.argmax()]) if touched.any() else np.inf


@lru_cache(maxsize=512)
def _simulate(pulse: Pulse, threshold_db: float, clip: bool, span_hz: float) -> Residue:
    """With autocorrelations in place of the spectra, as pairs of reals: they are far shorter."""
    rng = np.random.default_rng(0)
    frequency_hz = scipy.fft.fftfreq(_SAMPLES, 1 / CONVERTER_HZ)
    in_band = np.abs(frequency_hz) < span_hz / 2
    clean = scipy.fft.ifft(rng.normal(size=(_DRAWS, _SAMPLES, 2)) @ [1, 1j] * in_band)
    clean = (clean / clean.std()).astype(np.complex64)
    at_s = (_SAMPLES / 2 + (np.arange(_DRAWS)[:, None] + 0.5) / _DRAWS) / CONVERTER_HZ
    sent = (
        pulse.drawn_spectra(rng, _DRAWS, frequency_hz)
        if pulse.chips_per_s
        else pulse.spectrum(frequency_hz)
    )
    spectrum = sent * front_end(CONVERTER_HZ).gain(frequency_hz)
    shape = scipy.fft.ifft(spectrum * np.exp(-2j * np.pi * frequency_hz * at_s)) * CONVERTER_HZ
    near = np.abs(np.arange(_SAMPLES) - _SAMPLES / 2) < pulse.duration_s * CONVERTER_HZ / 2 + 16
    clean = clean[:, near]
    shape = shape[:, near].astype(np.complex64)

    pulses = np.sqrt(from_db(RATIOS_DB)).astype(np.float32)[:, None, None] * shape
    gain = blanker_gain(clean + pulses, 1.0, threshold_db, clip)
    hole = (1 - gain) * clean

    def correlation(samples: np.ndarray) -> FloatArray:
        lags = samples.shape[-1]
        spectra = scipy.fft.fft(samples, scipy.fft.next_fast_len(2 * lags))
        power = np.mean(np.abs(spectra) ** 2, axis=1, dtype=float)
        return np.ascontiguousarray(scipy.fft.ifft(power)[:, :lags]).view(float)

    cut_s = (1 - gain).sum(axis=2).mean(axis=1) / CONVERTER_HZ
    return Residue(cut_s, correlation(gain * pulses - hole), correlation(hole))


@lru_cache(maxsize=512)
def residue(
    grid: Numerology,
    pulse: Pulse,
    passband: Passband | None,
    threshold_db: float,
    clip: bool,
    span_hz: float,
) -> Residue:
    """The residue of `pulse` as each subcarrier sees it behind the receive filter.

    The signal that it falls into is flat over `span_hz`.
    """
    left = _simulate(replace(pulse, terminal=0), threshold_db, clip, span_hz)
    by_lag = _seen_by_lag(grid, passband)[:, : left.total_s2.shape[1]].T
    total_s2 = np.maximum(left.total_s2 @ by_lag, 0)
    return Residue(left.cut_s, total_s2, np.maximum(left.hole_s2 @ by_lag, 0))


@lru_cache(maxsize=64)
def _seen_by_lag(grid: Numerology, passband: Passband | None) -> FloatArray:
    """From an autocorrelation to the energy density on each subcarrier, by Parseval's theorem."""
    frequency_hz = scipy.fft.fftfreq(_FREQUENCIES, 1 / CONVERTER_HZ)
    seen = _window_powers(grid) * (passband.gain(frequency_hz) ** 2 if passband else 1)
    weights = scipy.fft.rfft(seen)[:, :_SAMPLES].conj() / CONVERTER_HZ**2
    weights[:, 1:] *= 2  # for the negative lags
    return np.asarray(weights.view(float))


@stored
def _window_powers(grid: Numerology) -> FloatArray:
    frequency_hz = scipy.fft.fftfreq(_FREQUENCIES, 1 / CONVERTER_HZ)
    window = grid.window_spectrum(frequency_hz - grid.frequencies_hz[:, None])
    return np.asarray(window**2 * CONVERTER_HZ / _FREQUENCIES / grid.spacing_hz)


@lru_cache(maxsize=64)
def blanked_response(grid: Numerology, spacing_s: float) -> PulseResponse:
    """The response of a pair of brief bursts of noise, per unit of their energy density."""
    periods = int(np.ceil((grid.window_s + spacing_s + 10e-6) / grid.symbol_s))
    steps = 128
    time_s = (np.arange(periods * steps) / steps - periods / 2) * grid.symbol_s
    within_s = (np.array([[-0.5], [0.5]]) * spacing_s + _ACROSS_A_CUT_S).ravel()
    power = np.mean(grid.window(time_s[:, None] + within_s) ** 2, axis=1)
    shape = periods, steps, grid.size
    return as_blanked(summarise(grid, partial(np.broadcast_to, power.reshape(-1, steps, 1), shape)))


@lru_cache(maxsize=8)
def hole_spreading(grid: Numerology, span_hz: float) -> FloatArray:
    """From the subcarriers' powers to that of the flat signal whose hole is as deep on each."""
    apart_hz = grid.frequencies_hz[:, None] - grid.frequencies_hz
    across_hz = np.linspace(-0.5, 0.5, 101)[:, None] * span_hz - grid.frequencies_hz
    flat = np.mean(np.sinc(across_hz * USUAL_CUT_S) ** 2, axis=0)
    # What stays on its own subcarrier is only a loss of gain, which the receiver makes good.
    return np.asarray(np.sinc(apart_hz * USUAL_CUT_S) ** 2 * (apart_hz != 0) / flat)
