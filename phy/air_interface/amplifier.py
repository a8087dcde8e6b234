"""The power amplifier: Rapp's model of a solid-state one, and its spectral regrowth.

A sample x whose power is u times the mean comes out as x·g(u), with the input back-off B:

    g(u) = (1 + (u/B)^p)^(-1/2p)

A multicarrier signal is close to Gaussian. With its normalised autocorrelation ρ, the output has

    R = Σ_n a_n²/(n + 1) · ρ·|ρ|^2n,    a_n = E[u·g(u)·L_n(u)]

where L_n is the Laguerre polynomial of order n and parameter 1. The term n = 0 is the wanted signal
(Bussgang's theorem), and the others are distortion. The output is scaled so that the wanted part
has the power that was asked for, and the back-off counts from that power, whatever it is.
"""

from functools import cache

import numpy as np
import scipy.fft
from scipy.special import eval_genlaguerre

from ..arrays import ComplexArray, FloatArray, IntArray
from ..compiling import compiled, compiled_in_place
from ..units import from_db
from .numerology import Numerology

SMOOTHNESS = 3  # p. Assumed.

_ORDERS = 24
_ALL = slice(None)
_SPAN_HZ = 7.5e6  # of the FFT; what folds back into ±2.9 MHz is under -110 dBc


def _gain(power: FloatArray, backoff_db: float) -> FloatArray:
    driven = power / float(from_db(backoff_db))
    return np.asarray((1 + driven**SMOOTHNESS) ** (-0.5 / SMOOTHNESS))


@cache
def _series(backoff_db: float) -> tuple[float, FloatArray]:
    """a_0, and the power of each order of distortion over that of the wanted signal."""
    power, step = np.linspace(0, 150, 30_001, retstep=True)
    weighted = power * _gain(power, backoff_db) * np.exp(-power) * step
    n = np.arange(_ORDERS + 1)
    a = eval_genlaguerre(n[:, None], 1, power) @ (weighted - power * np.exp(-power) * step)
    return float(1 + a[0]), (a**2 / (n + 1))[1:] / (1 + a[0]) ** 2


def distortion_orders(backoff_db: float) -> FloatArray:
    """The power of each order of distortion over the wanted signal's."""
    return _series(backoff_db)[1]


def distorted_share(backoff_db: float) -> float:
    """All the distortion's power over the wanted signal's."""
    return float(_series(backoff_db)[1].sum())


def amplified(samples: ComplexArray, mean_power: float, backoff_db: float) -> ComplexArray:
    """`samples`, whose mean power is `mean_power`, behind the amplifier."""
    gain = _gain(np.abs(samples) ** 2 / mean_power, backoff_db) / _series(backoff_db)[0]
    return np.asarray(samples * gain, np.complex64)


def bins(grid: Numerology) -> int:
    """The size of the FFT in which `distortion` is given, at the spacing of `grid`."""
    return int(scipy.fft.next_fast_len(round(_SPAN_HZ / grid.spacing_hz), real=True))


def distortion(
    grid: Numerology, backoff_db: float, power: FloatArray, at: IntArray | slice = _ALL
) -> FloatArray:
    """The distortion's power [link, bin], where the subcarriers have `power` [link, subcarrier].

    >>> from ..waveforms.ldacs import LDACS
    >>> total = distortion(LDACS, 6.0, np.full((1, 50), 1 / 50)).sum()
    >>> round(float(10 * np.log10(total)))
    -25
    """
    spectrum = scipy.fft.irfft(distorted_correlation(grid, backoff_db, power), bins(grid))
    return np.asarray(np.maximum(spectrum[:, at], 0) * power.sum(axis=1, keepdims=True))


def distorted_correlation(grid: Numerology, backoff_db: float, power: FloatArray) -> ComplexArray:
    """The distortion's autocorrelation [link, lag], for a whole power of 1.

    Single precision is enough: its errors lie 70 dB under the distortion's own peak.
    """
    lines = np.zeros((len(power), bins(grid)), np.float32)
    lines[:, grid.indices] = power / np.maximum(power.sum(axis=1, keepdims=True), 1e-300)
    correlation = scipy.fft.rfft(lines)
    _distort_each(correlation.view(np.float32), distortion_orders(backoff_db))
    return np.asarray(correlation)


@compiled
def _distort_each(correlations: FloatArray, orders: FloatArray) -> None:
    work = np.empty((2, correlations.shape[1] // 2), np.float32)
    for each in correlations:
        distort(each, orders, work)


@compiled_in_place
def distort(rho: FloatArray, orders: FloatArray, work: FloatArray) -> None:
    """Turn ρ, as pairs of reals, into Σ orders[n - 1]·ρ·|ρ|^2n, by Horner's rule."""
    squared = work[0]
    factor = work[1]
    for lag in range(len(squared)):
        squared[lag] = rho[2 * lag] ** 2 + rho[2 * lag + 1] ** 2
        factor[lag] = 0
    for n in range(len(orders) - 1, -1, -1):
        power = np.float32(orders[n])
        for lag in range(len(squared)):
            factor[lag] = (factor[lag] + power) * squared[lag]
    for lag in range(len(squared)):
        rho[2 * lag] *= factor[lag]
        rho[2 * lag + 1] *= factor[lag]
