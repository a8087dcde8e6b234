"""True airspeed in the standard atmosphere (ICAO Doc 7488).

A calibrated airspeed (CAS) stands for the impact pressure q that it would make at sea level:

    q = p₀·((1 + 0.2·(CAS / a₀)²)^3.5 − 1),   Mach = √(5·((q / p + 1)^(2/7) − 1)),   TAS = Mach·a

where p is the static pressure and a the speed of sound.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...phy.arrays import FloatArray

GRAVITY_M_PER_S2 = 9.80665

_SEA_LEVEL_K, _TROPOPAUSE_K = 288.15, 216.65
_LAPSE_K_PER_M = 0.0065
_TROPOPAUSE_M = 11_000.0
_GAS_J_PER_KG_K = 287.05
_HEAT_RATIO = 1.4


def sound_m_per_s(alt_m: ArrayLike) -> FloatArray:
    """The speed of sound."""
    return np.asarray(np.sqrt(_HEAT_RATIO * _GAS_J_PER_KG_K * _temperature_k(alt_m)))


def true_airspeed_m_per_s(cas_m_per_s: ArrayLike, alt_m: ArrayLike) -> FloatArray:
    """That of a calibrated airspeed.

    >>> [round(float(true_airspeed_m_per_s(150, alt_m))) for alt_m in (0, 9000)]
    [150, 232]
    """
    impact = (1 + 0.2 * (np.asarray(cas_m_per_s) / sound_m_per_s(0)) ** 2) ** 3.5 - 1
    mach = np.sqrt(5 * ((impact / _pressure_ratio(alt_m) + 1) ** (2 / 7) - 1))
    return np.asarray(mach * sound_m_per_s(alt_m))


def _temperature_k(alt_m: ArrayLike) -> FloatArray:
    falling_k = _SEA_LEVEL_K - _LAPSE_K_PER_M * np.asarray(alt_m, float)
    return np.asarray(np.maximum(falling_k, _TROPOPAUSE_K))


def _pressure_ratio(alt_m: ArrayLike) -> FloatArray:
    """p / p₀."""
    exponent = GRAVITY_M_PER_S2 / (_GAS_J_PER_KG_K * _LAPSE_K_PER_M)
    troposphere = (_temperature_k(alt_m) / _SEA_LEVEL_K) ** exponent
    scale_height_m = _GAS_J_PER_KG_K * _TROPOPAUSE_K / GRAVITY_M_PER_S2
    above_m = np.maximum(np.asarray(alt_m, float) - _TROPOPAUSE_M, 0)
    return np.asarray(troposphere * np.exp(-above_m / scale_height_m))
