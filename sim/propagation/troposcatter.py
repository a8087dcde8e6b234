"""Scatter from the air that both terminals see beyond the horizon (P.528, section 11)."""

import numpy as np

from ...phy.arrays import FloatArray
from .atmosphere import EARTH_RADIUS_KM, EFFECTIVE_RADIUS_KM, SURFACE_REFRACTIVITY
from .rays import Terminal

_RAY_CURVATURE_PER_KM = 1 / EARTH_RADIUS_KM - 1 / EFFECTIVE_RADIUS_KM  # at the surface
_REFRACTIVITY_SCALE_KM = 1e-6 * SURFACE_REFRACTIVITY / _RAY_CURVATURE_PER_KM
_DECAY_PER_KM = 0.1424  # of the scattering efficiency, far above the ground


def common_volume(gap_km: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The height in km at which the two horizon rays cross, and the angle between them in radians.

    `gap_km` is the ground distance between the two horizons. The earth's curvature relative to
    the ray is integrated by Simpson's rule, from a first guess of the ray's height (11-6 to 11-19).
    """

    def curvature(height_km: FloatArray) -> FloatArray:
        thinning = np.exp(-height_km / _REFRACTIVITY_SCALE_KM)
        return np.asarray(1 / EARTH_RADIUS_KM - _RAY_CURVATURE_PER_KM * thinning)

    run_km2 = (gap_km / 2) ** 2
    start = 1 / EFFECTIVE_RADIUS_KM
    middle = curvature(start * run_km2 / 8)
    end = curvature(start * run_km2 / 2)
    middle, end = (
        curvature((7 * start + 6 * middle - end) * run_km2 / 96),
        curvature((start + 2 * middle) * run_km2 / 6),
    )
    return (start + 2 * middle) * run_km2 / 6, (start + 4 * middle + end) * gap_km / 6


def troposcatter_db(
    low: Terminal, high: Terminal, gap_km: FloatArray, frequency_mhz: float
) -> FloatArray:
    """The loss over that of free space, where the horizons are a positive `gap_km` apart."""
    height_km, angle_rad = common_volume(gap_km)
    efficiency_db, decay_per_km = _efficiency(height_km)
    low_km, high_km = (
        EFFECTIVE_RADIUS_KM * np.tan(end.horizon_km / EFFECTIVE_RADIUS_KM) + gap_km / 2
        for end in (low, high)
    )
    length_km = low_km + high_km
    wavenumber_per_km = frequency_mhz / 0.0477
    volume = _volume(
        (low_km - high_km) / length_km,
        decay_per_km * angle_rad * length_km / 2,
        2 * wavenumber_per_km * angle_rad * low.effective_height_km,
        2 * wavenumber_per_km * angle_rad * high.effective_height_km,
    )
    return np.asarray(
        efficiency_db + 10 * np.log10(volume * wavenumber_per_km * angle_rad**3 / length_km)
    )


def _efficiency(height_km: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The scattering efficiency's term in dB, and its decay per km of height (11-20 to 11-23)."""
    steeper = np.polyval([5.67e-6, -0.00232, 0.031], SURFACE_REFRACTIVITY)
    stronger_db = np.polyval([0.0002, -0.06, 6.6], SURFACE_REFRACTIVITY)
    steepening = 1 + steeper * np.exp(-((height_km / 4) ** 6))
    decay_per_km = _DECAY_PER_KM * steepening
    decay_db = 20 * np.log10(np.e) * decay_per_km * height_km - 40 * np.log10(steepening)
    return 83.1 - stronger_db / (1 + 0.07716 * height_km**2) + decay_db, decay_per_km


def _volume(skew: FloatArray, depth: FloatArray, rho1: FloatArray, rho2: FloatArray) -> FloatArray:
    """The scattering volume's term as a ratio (11-32 to 11-38).

    P.528 calls the path's asymmetry s and the volume's depth η; ρ is a height in radians of phase.
    """
    # Each terminal's X² / q, which nears 1 as the ground's reflection cancels its field.
    shade1 = 1 / (1 + (rho1 / ((1 + skew) ** 2 * depth)) ** 2)
    shade2 = 1 / (1 + (rho2 / ((1 - skew) ** 2 * depth)) ** 2)
    balance = 1 - skew**2
    linear = (
        6
        + 8 * skew**2
        + 8 * (1 - skew) * shade1 * (1 - shade1)
        + 8 * (1 + skew) * shade2 * (1 - shade2)
        + 2 * balance * (1 + 2 * shade1) * (1 + 2 * shade2)
    )
    root2 = np.sqrt(2)
    constant = 12 * ((1 + root2 / rho1) * (1 + root2 / rho2)) ** 2 / (1 + 2 * root2 / (rho1 + rho2))
    growth = (balance**2 * depth + linear) * depth / ((1 - shade1) * (1 - shade2))
    return np.asarray(growth + constant)
