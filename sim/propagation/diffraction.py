"""Diffraction round a smooth earth: Vogler's first mode, as P.528 has it (section 10)."""

import numpy as np

from ...phy.arrays import FloatArray
from .atmosphere import EFFECTIVE_RADIUS_KM
from .rays import Terminal


def diffraction_line(
    low: Terminal, high: Terminal, frequency_mhz: float, permittivity: complex
) -> tuple[FloatArray, FloatArray]:
    """The loss at the horizon in dB and its growth in dB/km, in vertical polarisation.

    The line runs through two points in the shadow, where the first mode suffices (3-2 to 3-6).
    """
    admittance = 0.01778 * abs(permittivity) / abs(permittivity - 1) ** 0.5 / np.cbrt(frequency_mhz)
    per_km = (1.607 - admittance) * np.cbrt(frequency_mhz)
    gains_db = sum(_height_gain_db(per_km * end.horizon_km, admittance) for end in (low, high))
    scale_km = np.cbrt(EFFECTIVE_RADIUS_KM**2 / frequency_mhz)
    near_db, far_db = (
        _distance_db(per_km * (low.horizon_km + high.horizon_km + steps * scale_km)) - gains_db - 20
        for steps in (0.5, 1.5)
    )
    return near_db - (far_db - near_db) / 2, (far_db - near_db) / scale_km


def _distance_db(x: FloatArray) -> FloatArray:
    """Vogler's G, of a normalised distance."""
    return np.asarray(0.05751 * x - 10 * np.log10(x))


def _height_gain_db(x: FloatArray, admittance: float) -> FloatArray:
    """Vogler's F, of the normalised distance to a terminal's horizon."""
    lowest_db = 20 * np.log10(admittance) - 15 + 2.5e-5 * x**2 / admittance
    low_db = 40 * np.log10(x) - 117
    high_db = _distance_db(x)
    weight = 0.0134 * x * np.exp(-0.005 * x)
    regions = [x > 2000, x > 200, x >= -450 / np.log10(admittance) ** 3]
    blend_db = weight * low_db + (1 - weight) * high_db
    return np.asarray(np.select(regions, [high_db, blend_db, low_db], lowest_db))
