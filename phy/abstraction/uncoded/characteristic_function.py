"""Error rates on one subcarrier, from the characteristic function of its disturbance.

Amplitudes are in units of d, half the distance between constellation points. On one axis the
disturbance X is Gaussian noise of variance σ², plus hits of amplitude a_i and uniform phase that
number n_i in the mean. By Campbell's theorem (Rice, "Mathematical Analysis of Random Noise", 1944),

    ln Φ(ω) = -σ²ω²/2 + Σ n_i · (J0(ω·a_i) - 1)

Taking X as periodic over T turns the inversion into a Fourier series (Beaulieu, IEEE Trans.
Commun. 38(9), 1990), with ω_m = 2πm/T:

    P(|X| < b) = 2b/T + Σ_m (4/T) · sin(ω_m·b)/ω_m · Φ(ω_m)

The BER of Gray QAM is a weighted sum of such tails at b = 1, 3, 5... (Cho and Yoon, IEEE Trans.
Commun. 50(7), 2002). Where the series drowns in rounding, a Chernoff bound caps it.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import erfc, j0

from ...arrays import FloatArray
from ...channel.fading import Fading, amplitudes
from ...compiling import compiled_in_place
from .amplitude_histogram import HIT_POWER, LEVELS

# The series repeats after this many d: twice the outermost decision boundary of 64-QAM.
_PERIOD = 28.0
_TERMS = 1024
BLOCK = 32
_OMEGA = 2 * np.pi / _PERIOD * np.arange(_TERMS)
_HALF_SQUARES = (_OMEGA**2 / 2).reshape(-1, BLOCK)
_LEAST_VARIANCE = (6.5 / _OMEGA[-1]) ** 2  # under which the series would need more terms
_RESOLUTION = 1e-12  # under this rate, rounding swamps the series
_CHERNOFF_SLOPE = 32.0
_LOG_VARIANCE_STEP, _VARIANCES = 0.02, 1200


def boundary_weights(bits: int) -> FloatArray:
    """w such that Gray QAM has a BER of Σ w[i]·P(X > (2i + 1)·d).

    >>> boundary_weights(4) * 4
    array([ 3.,  2., -1.])
    """
    level = np.arange(2 ** (bits // 2))
    gray = level ^ (level >> 1)
    wrong = np.bitwise_count(gray[:, None] ^ gray).astype(float)
    steps = [(wrong.diagonal(i + 1) - wrong.diagonal(i)[:-1]).sum() for i in level[:-1]]
    return np.asarray(np.array(steps) * 4 / (bits * len(level)))


def gaussian_ber(sinr: FloatArray, bits: int) -> FloatArray:
    """The BER of Gray QAM with `bits` a symbol, in Gaussian noise."""
    weights = boundary_weights(bits)
    distance = np.sqrt(1.5 * sinr / (2**bits - 1))[..., None] * (2 * np.arange(len(weights)) + 1)
    return np.asarray(erfc(distance) / 2 @ weights)


class Detection(NamedTuple):
    """The tables of one modulation under one fading."""

    series: FloatArray  # [2, block, term]: coefficients of (1/2 - wrong bits) and of (|X| < d)
    envelope: FloatArray  # a bound on those terms from each one on
    log_rates: FloatArray  # [2, variance]: the BER and P(|X| > d) in Gaussian noise alone
    is_steady: bool  # whether d is, for want of fading
    transform: FloatArray  # [block, level, term]: each level's characteristic function
    chernoff: FloatArray  # [level]: its term in the Chernoff bound


class Histogram(NamedTuple):
    """The disturbance on one subcarrier."""

    hits: FloatArray  # [level]: the n_i, which are 0 outside the next two
    first: int
    stop: int
    variance: float  # σ²


@cache
def detection_terms(bits: int, fading: Fading | None) -> Detection:
    """The BER and P(|X| > d), averaged over the fading: as series, and in Gaussian noise."""
    weights = boundary_weights(bits)
    amplitude, chance = amplitudes(fading)
    edges = (2.0 * np.arange(len(weights)) + 1)[:, None, None] * amplitude[:, None]
    inside = np.minimum(edges, _PERIOD / 2)
    boxes = chance @ (4 / _PERIOD * inside * np.sinc(inside * _OMEGA / np.pi))
    boxes[:, 0] /= 2
    series = np.array([weights @ boxes / 2, boxes[0]])
    envelope = np.maximum.accumulate(np.abs(series[0] * _OMEGA)[::-1])[::-1] * _PERIOD / 2
    variance = np.exp(_LOG_VARIANCE_STEP * (np.arange(_VARIANCES) - _VARIANCES * 0.6))
    tails = chance @ erfc(edges / np.sqrt(2 * variance))
    return Detection(
        series.reshape(2, -1, BLOCK),
        envelope,
        np.log(np.array([weights @ tails / 2, tails[0]]) + 1e-300),
        fading is None,
        *_level_terms(),
    )


def faded_ber(sinr: FloatArray, bits: int, fading: Fading) -> FloatArray:
    """`gaussian_ber`, averaged over the fading."""
    at = np.log((2**bits - 1) / (3 * sinr + 1e-30)) / _LOG_VARIANCE_STEP + _VARIANCES * 0.6
    log_ber = np.interp(at, np.arange(_VARIANCES), detection_terms(bits, fading).log_rates[0])
    return np.asarray(np.exp(log_ber))


@cache
def _level_terms() -> tuple[FloatArray, FloatArray]:
    """For each level: its characteristic function [block, level, term], and its Chernoff term."""
    amplitude = np.sqrt(HIT_POWER)[:, None]
    # A hit that would wrap around the period keeps only its density near zero. The rest of its
    # probability leaves the series, which counts it as a guess.
    width = _PERIOD / 4
    central = width * np.sqrt(2 / np.pi) / amplitude * np.exp(-((_OMEGA * width) ** 2) / 2)
    transform = np.where(amplitude < _PERIOD / 2, j0(amplitude * _OMEGA), central)
    chernoff = np.i0(np.minimum(amplitude[:, 0] * _CHERNOFF_SLOPE, 200)) - 1

    by_block = np.ascontiguousarray(transform.reshape(LEVELS, -1, BLOCK).swapaxes(0, 1))
    return by_block, chernoff


@compiled_in_place
def gaussian_rates(variance: float, log_rates: FloatArray) -> tuple[float, float]:
    at = min(max(math.log(variance) / _LOG_VARIANCE_STEP + _VARIANCES * 0.6, 0), _VARIANCES - 2)
    n = int(at)
    bit = log_rates[0, n] + (log_rates[0, n + 1] - log_rates[0, n]) * (at - n)
    beyond = log_rates[1, n] + (log_rates[1, n + 1] - log_rates[1, n]) * (at - n)
    return math.exp(bit), math.exp(beyond)


@compiled_in_place
def invert(histogram: Histogram, detection: Detection, exponent: FloatArray) -> tuple[float, float]:
    """The BER and P(|X| > d) of one subcarrier."""
    hits, first, stop, variance = histogram
    series, envelope, log_rates, steady, transform, chernoff = detection
    count = 0.0
    power = 0.0
    bound = 0.0
    for level in range(first, stop):
        count += hits[level]
        power += hits[level] * HIT_POWER[level]
        bound += hits[level] * chernoff[level]
    bound += _CHERNOFF_SLOPE * (variance * _CHERNOFF_SLOPE / 2 - 1)
    if count == 0 or (steady and bound < math.log(_RESOLUTION)):
        return gaussian_rates(variance + power / 2, log_rates)

    # Symbols without a hit have a closed form; the series covers the others.
    quiet_bit, quiet_beyond = gaussian_rates(variance, log_rates)
    unhit = math.exp(-count)
    bit = unhit * quiet_bit + (1 - unhit) / 2
    beyond = unhit * quiet_beyond + 1 - unhit
    variance = max(variance, _LEAST_VARIANCE)
    terms = transform.shape[2]  # a constant count would be unrolled, and then not vectorised
    for block in range(len(transform)):
        for n in range(terms):
            exponent[n] = -count
        for level in range(first, stop):
            weight = hits[level]
            for n in range(terms):
                exponent[n] += weight * transform[block, np.uint64(level), n]
        for n in range(terms):
            term = _exp(-variance * _HALF_SQUARES[block, n]) * (_exp(exponent[n]) - unhit)
            bit -= series[0, block, n] * term
            beyond -= series[1, block, n] * term
        remainder = (1 - unhit) * _exp(-variance * _HALF_SQUARES[block, BLOCK - 1])
        if remainder * envelope[(block + 1) * BLOCK - 1] < 0.05 * max(bit, _RESOLUTION):
            break
    if steady and bit < 100 * _RESOLUTION:
        bit = min(bit, math.exp(bound))
        beyond = min(beyond, 2 * math.exp(bound))
    return max(bit, quiet_bit), max(beyond, quiet_beyond)


@compiled_in_place
def _exp(x: float) -> float:
    """exp(x) for x <= 0, to within 1e-14, in a form that vectorises."""
    x = max(x, -40.0) / 64
    y = 1.0
    for n in range(11, 0, -1):
        y = 1 + y * x * (1 / n)
    for _ in range(6):
        y *= y
    return y
