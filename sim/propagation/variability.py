"""P.528's variability (sections 13 to 15): that of the weather, and that of multipath."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import chndtrix, ndtri

from ...phy.arrays import FloatArray

# c₁, n₁, c₂, n₂, c₃, n₃, f_m and f_∞ of P.528's curves, for a continental temperate climate.
MEDIAN_CURVE = (1.59e-5, 2.32, 1.56e-11, 4.08, 2.77e-8, 3.25, 3.9, 0.0)
UPPER_DECILE_CURVE = (5.25e-4, 1.97, 1.57e-6, 2.31, 4.70e-7, 2.90, 10.0, 5.4)
LOWER_DECILE_CURVE = (2.93e-4, 2.00, 3.78e-8, 2.88, 1.02e-7, 3.15, 8.2, 3.2)
DECILE_CEILING_DB = 3.0  # above free space (14-23)


# For the best hours: percentages, their spread over the decile's, and their most over free space.
_BEST_PERCENT = (1, 2, 5, 10)
_BEST_SPREAD = (1.9507, 1.7166, 1.3265, 1)
_BEST_CEILING_DB = (5, 4.5, 3.7, 0)
_RATIOS_DB = np.linspace(-40, 20, 61)  # of the random power to the steady one


@dataclass(frozen=True)
class Weather:
    """The long-term variability of paths that lose `steady_db` over free space in still air."""

    steady_db: FloatArray
    distance_km: FloatArray
    horizons_km: FloatArray
    frequency_mhz: float
    elevation_rad: FloatArray

    def _level_db(
        self, curve: tuple[float, ...], mean: float = 1.0, swing: float = 0.0
    ) -> FloatArray:
        knee_km = self.horizons_km + 65 * np.cbrt(100 / self.frequency_mhz)
        effective_km = 130 * np.minimum(self.distance_km / knee_km, 1)
        effective_km = effective_km + np.maximum(self.distance_km - knee_km, 0)
        spread = mean + swing * np.sin(5.22 * np.log10(self.frequency_mhz / 200))
        spread = 1.05 if swing and self.frequency_mhz > 1600 else spread
        return np.asarray(
            _low_angle_share(self.elevation_rad) * spread * _curve_db(effective_km, curve)
        )

    @cached_property
    def _upper_decile_db(self) -> FloatArray:
        return self._level_db(UPPER_DECILE_CURVE, 1.28, 0.21)

    @cached_property
    def lowering_db(self) -> FloatArray:
        """Where the level of the best tenth of the time would be over 3 dB above free space, the
        whole distribution is lowered until it is not. That costs up to 6 dB inside the horizon.
        """
        best_db = self._level_db(MEDIAN_CURVE) + self._upper_decile_db - self.steady_db
        return np.maximum(best_db - DECILE_CEILING_DB, 0)

    @property
    def median_loss_db(self) -> FloatArray:
        return np.asarray(self.steady_db - self._level_db(MEDIAN_CURVE) + self.lowering_db)

    def fade_db(self, percent: float) -> FloatArray:
        """The loss that is not exceeded for `percent` of the time, less the median."""
        spread = ndtri(percent / 100) / ndtri(0.9)
        if percent >= 50:
            return np.asarray(spread * self._level_db(LOWER_DECILE_CURVE, 1.23, 0.18))
        if percent >= 10:
            return np.asarray(spread * self._upper_decile_db)
        fade_db = -np.interp(percent, _BEST_PERCENT, _BEST_SPREAD) * self._upper_decile_db
        ceiling_db = np.interp(percent, _BEST_PERCENT, _BEST_CEILING_DB)
        return np.maximum(fade_db, -ceiling_db - self.median_loss_db)


def rice_fade_db(ratio_db: FloatArray, percent: float) -> FloatArray:
    """The same for a steady signal with a random one that is `ratio_db` over it.

    >>> rice_fade_db(np.array([-15.0, 20.0]), 99).round(1)
    array([ 3. , 18.4])
    """
    return np.interp(ratio_db, _RATIOS_DB, _rice_fades_db(percent))


def ratio_for_fade_db(fade_db: FloatArray) -> FloatArray:
    """The `ratio_db` that gives this fade at 99 % of the time."""
    return np.interp(fade_db, _rice_fades_db(99.0), _RATIOS_DB)


@cache
def _rice_fades_db(percent: float) -> FloatArray:
    levels = chndtrix(np.array([[0.5], [1 - percent / 100]]), 2, 2 * 10 ** (-_RATIOS_DB / 10))
    return np.asarray(10 * np.log10(levels[0] / levels[1]))


def _low_angle_share(elevation_rad: FloatArray) -> FloatArray:
    """How much of the variability a ray meets: all if level, and little above 2° (13-1)."""
    with np.errstate(divide="ignore"):
        share = 0.5 - np.arctan(20 * np.log10(32 * np.maximum(elevation_rad, 0))) / np.pi
    return np.where(elevation_rad < 1, share, 0)


def _curve_db(effective_km: FloatArray, curve: tuple[float, ...]) -> FloatArray:
    c1, n1, c2, n2, c3, n3, peak_db, limit_db = curve
    far_db = limit_db + (peak_db - limit_db) * np.exp(-c2 * effective_km**n2)
    return np.asarray(far_db + (c1 * effective_km**n1 - far_db) * np.exp(-c3 * effective_km**n3))
