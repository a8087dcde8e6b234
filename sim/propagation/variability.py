"""The empirical shift of the median in P.528's long-term variability (sections 13 and 14)."""

import numpy as np

from ...phy.arrays import FloatArray

# c₁, n₁, c₂, n₂, c₃, n₃, f_m and f_∞ of P.528's curves, for a continental temperate climate.
MEDIAN_CURVE = (1.59e-5, 2.32, 1.56e-11, 4.08, 2.77e-8, 3.25, 3.9, 0.0)
UPPER_DECILE_CURVE = (5.25e-4, 1.97, 1.57e-6, 2.31, 4.70e-7, 2.90, 10.0, 5.4)
DECILE_CEILING_DB = 3.0  # above free space (14-23)


def median_loss_db(
    steady_db: FloatArray,
    distance_km: FloatArray,
    horizons_km: FloatArray,
    frequency_mhz: float,
    elevation_rad: FloatArray,
) -> FloatArray:
    """The median loss of a path that loses `steady_db` over free space in an unchanging atmosphere.

    The weather raises the median level a little. But where the level of the best tenth of the time
    would then be over 3 dB above free space, the whole distribution is lowered until it is not.
    That costs up to 6 dB well inside the horizon.
    """
    knee_km = horizons_km + 65 * np.cbrt(100 / frequency_mhz)
    effective_km = 130 * np.minimum(distance_km / knee_km, 1) + np.maximum(distance_km - knee_km, 0)
    share = _low_angle_share(elevation_rad)
    spread = 1.05
    if frequency_mhz <= 1600:
        spread = 1.28 + 0.21 * np.sin(5.22 * np.log10(frequency_mhz / 200))
    return np.maximum(
        steady_db - share * _curve_db(effective_km, MEDIAN_CURVE),
        share * spread * _curve_db(effective_km, UPPER_DECILE_CURVE) - DECILE_CEILING_DB,
    )


def _low_angle_share(elevation_rad: FloatArray) -> FloatArray:
    """How much of the variability a ray meets: all if level, and little above 2° (13-1)."""
    with np.errstate(divide="ignore"):
        share = 0.5 - np.arctan(20 * np.log10(32 * np.maximum(elevation_rad, 0))) / np.pi
    return np.where(elevation_rad < 1, share, 0)


def _curve_db(effective_km: FloatArray, curve: tuple[float, ...]) -> FloatArray:
    c1, n1, c2, n2, c3, n3, peak_db, limit_db = curve
    far_db = limit_db + (peak_db - limit_db) * np.exp(-c2 * effective_km**n2)
    return np.asarray(far_db + (c1 * effective_km**n1 - far_db) * np.exp(-c3 * effective_km**n3))
