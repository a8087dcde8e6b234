"""The distribution of a span's mutual-information deficit under fading, on the reverse link.

A decoding decision rests on some DECISION_BITS neighbouring coded bits, which the interleaver
leaves within a symbol or two: a *span*. Fading hardly averages out over so few resource elements,
and the self-noise that they share is divided by the faded signal. So a span has

    v = 1/SINR = (N + X) / ((1 - ε)·G)

where N is the steady noise over the mean signal, and ε the estimate's mean square error.

- G is the channel's mean power over the span. It is a quadratic form of Gaussian variables, with
  the eigenvalues λ_i of the echoes' covariance and the direct ray's power m_i along each:

      K(s) = ln E[exp(s·G)] = Σ_i s·m_i/(1 - s·λ_i) - ln(1 - s·λ_i)

  Its quantiles follow from the saddlepoint approximation (Barndorff-Nielsen, Biometrika 73(2),
  1986): at G = K'(s), with w = ±√(2(s·G - K)), the normal deviate is w + ln(s·√K''/w)/w.
- X is the self-noise, taken as a gamma variable. The estimate's error brings its own mean and
  variance (`fading_statistics`). Dispersion varies too, since it follows the echoes' power.

The deficit at v is averaged over the fading that is left within the span, taken as Nakagami's.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammainccinv, logit, ndtr, ndtri

from ...air_interface.framing import Frame
from ...air_interface.schemes import REVERSE, TILE_SYMBOLS
from ...arrays import GOLDEN_FRACTION, FloatArray, IntArray
from ...caching import stored
from ...channel.fading import Fading, dispersion_noise
from ...coding.chain import helical_positions
from ...radio import Radio
from ...receiver.channel_estimation import Covariance, places
from ...units import from_db, to_db
from .. import calibration
from .fading_statistics import COARSE_SINRS_DB, SINRS_DB, EstimationErrors, error_at, interpolated
from .mutual_information import gaussian_deficit

Z = np.arange(-4.0, 6.1, 0.5)  # the normal deviates at which quantiles are kept
_CHANCE = np.exp(-(Z**2) / 2) / np.exp(-(Z**2) / 2).sum()
_BITS = (2, 4, 6)
_SAMPLED_SPANS = 12
_DEVIATES = np.arange(-9.0, 9.1, 0.25)  # of G
_NOISES_DB = np.arange(-50.0, 45.0, 0.5)  # of v


class _Span(NamedTuple):
    """Means over the places in a frame at which a span may lie."""

    power: FloatArray  # G at each of _DEVIATES
    power_variance: float
    error_variance: FloatArray  # of its mean error power, over ε²; at each of COARSE_SINRS_DB


def span_logits(radio: Radio, bits: list[int], active: IntArray, snr: FloatArray) -> FloatArray:
    """The logit of a span's deficit at each of Z, less that of the mean: [link, modulation, Z].

    The links have so many `active` subcarriers, and this `snr` = 1/N.
    """
    found = interpolated(radio, _table, active, snr).reshape(len(active), len(_BITS), len(Z))
    return found[:, [_BITS.index(each) for each in bits]]


@lru_cache(maxsize=1024)
def _table(radio: Radio, allocation: int) -> FloatArray:
    """`span_logits` on one of the typical allocations: [SNR, modulation × Z]."""
    assert radio.fading
    frame = radio.frame(radio.waveform.typical_allocations()[allocation] * 1.0)
    pilot_sinr = 1 / (from_db(-SINRS_DB) + dispersion_noise(radio.grid, radio.fading))
    error = error_at(radio, pilot_sinr, allocation)
    return _logits(frame, radio.fading, tuple(error.tolist()))


@stored
def _logits(frame: Frame, fading: Fading, errors: tuple[float, ...]) -> FloatArray:
    """That table, with ε at each of SINRS_DB."""
    noise = from_db(-SINRS_DB)
    dispersion = dispersion_noise(frame.grid, fading)
    pilot_sinr = 1 / (noise + dispersion)
    error = np.array(errors)
    kept = np.maximum(1 - error, 1e-3)

    fitted = calibration.SPAN_FADING
    from_error = fitted.error_gain * error
    logits = []
    for bits, span in zip(_BITS, _spans(frame, fading), strict=True):
        error_variance = np.interp(to_db(pilot_sinr), COARSE_SINRS_DB, span.error_variance)
        variance = error_variance * from_error**2 + fitted.dispersion_variance * dispersion**2
        disturbance = noise[:, None] + _gamma_quantiles(from_error + dispersion, variance)
        power = fitted.power_gain * span.power**fitted.power_exponent
        v = _ratio_quantiles(disturbance / kept[:, None], power)
        deficit = np.interp(to_db(v), _NOISES_DB, _logits_within(span, fading, bits))
        mean = gaussian_deficit(kept / (noise + dispersion + error), bits, fading)
        logits.append(deficit - logit(mean)[:, None])
    return np.hstack(logits)


def _gamma_quantiles(mean: FloatArray, variance: FloatArray) -> FloatArray:
    """[case, Z]."""
    shape = np.clip(mean**2 / (variance + 1e-30), 0.05, 1e4)[:, None]
    return np.asarray(gammainccinv(shape, ndtr(-Z)) * mean[:, None] / shape)


def _ratio_quantiles(disturbance: FloatArray, power: FloatArray) -> FloatArray:
    """The quantiles [case, Z] of one variable over another, from those of each."""
    # Both at their worst, and so on to both at their best: these ratios bracket all the quantiles.
    ratios = disturbance / np.interp(-Z, _DEVIATES, power)
    needed = disturbance[:, None, :] / ratios[:, :, None]
    exceeds = ndtr(np.interp(np.log(needed), np.log(power), _DEVIATES)) @ _CHANCE
    deviates = -ndtri(np.clip(exceeds, 1e-300, 1 - 1e-12))
    return np.exp([np.interp(Z, *each) for each in zip(deviates, np.log(ratios), strict=True)])


def _logits_within(span: _Span, fading: Fading, bits: int) -> FloatArray:
    """The logit of the deficit at each of _NOISES_DB, under the fading within a span."""
    cell_variance = fading.scattered * (2 - fading.scattered)
    left = (1 + cell_variance) / (1 + span.power_variance) - 1
    (power,) = _gamma_quantiles(np.ones(1), np.array([max(left, 0)]))
    return np.asarray(logit(gaussian_deficit(power / from_db(_NOISES_DB)[:, None], bits) @ _CHANCE))


def _spans(frame: Frame, fading: Fading) -> list[_Span]:
    """One for each of _BITS."""
    errors = EstimationErrors(frame, fading)
    found = []
    for bits in _BITS:
        spans = _sampled_spans(frame, bits)
        powers, variances = zip(*(_power(errors.true, fading, each) for each in spans), strict=True)
        of_spans = [list(errors.among(each, from_db(-COARSE_SINRS_DB))) for each in spans]
        sigma = np.stack(of_spans, axis=1)  # [SINR, span, cell, cell]
        mean = np.einsum("nsii->ns", sigma).real / spans.shape[1]
        square = mean**2 + np.mean(np.abs(sigma) ** 2, axis=(2, 3))
        error_variance = square.mean(axis=1) / mean.mean(axis=1) ** 2 - 1
        found.append(_Span(np.mean(powers, axis=0), float(np.mean(variances)), error_variance))
    return found


def _sampled_spans(frame: Frame, bits: int) -> IntArray:
    """The places [span, coded bit] of some spans, from all over the frame."""
    code = REVERSE[0].code
    assert code
    cells = helical_positions(code.helical_rows, TILE_SYMBOLS * bits // code.helical_rows) // bits
    n = np.arange(_SAMPLED_SPANS)[:, None]
    first = (n * GOLDEN_FRACTION % 1 * (len(cells) - calibration.DECISION_BITS)).astype(int)
    tile = n * max(len(frame.data_order) // TILE_SYMBOLS, 1) // _SAMPLED_SPANS
    within = cells[first + np.arange(calibration.DECISION_BITS)]
    return places(frame, frame.data_order.take(tile * TILE_SYMBOLS + within, mode="wrap"))


def _power(channel: Covariance, fading: Fading, span: IntArray) -> tuple[FloatArray, float]:
    """G at each of _DEVIATES, and its variance."""
    direct = 1 - fading.scattered
    eigenvalues, modes = np.linalg.eigh((channel.between(span, span) - direct) / len(span))
    eigenvalues = np.maximum(eigenvalues, 0)
    along = direct * np.abs(modes.sum(axis=0)) ** 2 / len(span)
    below, above = -np.geomspace(1e7, 1e-3, 100), 1 - np.geomspace(0.999, 1e-3, 60)
    s = np.concatenate([below, above]) / eigenvalues.max()
    gain = 1 / (1 - s[:, None] * eigenvalues)
    cumulant = (s[:, None] * along * gain + np.log(gain)).sum(axis=1)
    power = (eigenvalues * gain + along * gain**2).sum(axis=1)
    curvature = (eigenvalues**2 * gain**2 + 2 * along * eigenvalues * gain**3).sum(axis=1)
    w = np.sign(s) * np.sqrt(2 * (s * power - cumulant))
    deviates = w + np.log(s * np.sqrt(curvature) / w) / w
    variance = float(np.sum(eigenvalues**2 + 2 * along * eigenvalues))
    return np.exp(np.interp(_DEVIATES, deviates, np.log(power))), variance
