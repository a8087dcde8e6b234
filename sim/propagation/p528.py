"""The median loss of ITU-R P.528-5 in vertical polarisation, computed step by step.

This is the ground truth, at some microseconds a path. `smooth_earth` interpolates it.
"""

import numpy as np
from scipy.constants import speed_of_light

from ...phy.arrays import FloatArray
from .atmosphere import grazing_absorption_db
from .diffraction import diffraction_line
from .ground import GROUNDS
from .rays import Rays, Terminal
from .troposcatter import common_volume, troposcatter_db
from .variability import median_loss_db

# Where scatter may take over from diffraction, and the least loss at which it is valid (step 6).
SEARCH_GAPS_KM = np.arange(3.0, 103.0)
LEAST_SCATTER_DB = 20.0


class Curves:
    """Loss over free space against distance, for pairs of heights at one frequency.

    Heights are [pair, 1]; distances and results are [pair, distance].
    """

    def __init__(self, low_km: FloatArray, high_km: FloatArray, frequency_mhz: float) -> None:
        self._ends = low, high = Terminal.at(low_km), Terminal.at(high_km)
        self._frequency_mhz = frequency_mhz
        wavelength_m = speed_of_light / (1e6 * frequency_mhz)
        self._wavelength_km = wavelength_m / 1e3
        # P.528 counts the imaginary part as positive.
        self._permittivity = complex(GROUNDS["land"].permittivity(wavelength_m)).conjugate()
        self._horizon_db, self._shadow_db_per_km = diffraction_line(
            low, high, frequency_mhz, self._permittivity
        )
        self.horizons_km: FloatArray = low.horizon_km + high.horizon_km
        # Ray optics holds out to the farthest of: the low terminal's horizon, the point where the
        # diffraction line gives no loss, and the last where two rays give none.
        self.optics_km: FloatArray = np.maximum.reduce(
            [
                low.horizon_km,
                self.horizons_km - self._horizon_db / self._shadow_db_per_km,
                Rays.with_detour(low, high, self._wavelength_km / 6).distance_km,
            ]
        )

    def excess_db(self, distance_km: FloatArray) -> FloatArray:
        """At any distance."""
        return np.where(
            distance_km <= self.horizons_km,
            self.in_sight_db(np.minimum(distance_km, self.horizons_km)),
            self.in_shadow_db(np.maximum(distance_km - self.horizons_km, 0)),
        )

    def in_sight_db(self, distance_km: FloatArray) -> FloatArray:
        """Out to the horizon: ray optics, and then a straight line to the diffraction loss."""
        rays = Rays.over(*self._ends, distance_km)
        last_db = self._reflection_db(Rays.over(*self._ends, self.optics_km))
        blend = (distance_km - self.optics_km) / (self.horizons_km - self.optics_km)
        steady_db = np.where(
            blend > 0, last_db + blend * (self._horizon_db - last_db), self._reflection_db(rays)
        )
        return rays.absorption_db(self._frequency_mhz) + median_loss_db(
            steady_db, distance_km, self.horizons_km, self._frequency_mhz, rays.elevation_rad
        )

    def in_shadow_db(self, gap_km: FloatArray) -> FloatArray:
        """At `gap_km` beyond the horizon: diffraction, and then troposcatter."""
        low, high = self._ends
        absorption_db = sum(
            legs * grazing_absorption_db(height_km, self._frequency_mhz)
            for legs, height_km in (
                (1, low.height_km),
                (1, high.height_km),
                (2, common_volume(gap_km)[0]),
            )
        )
        return absorption_db + median_loss_db(
            self._diffraction_or_scatter_db(gap_km),
            self.horizons_km + gap_km,
            self.horizons_km,
            self._frequency_mhz,
            elevation_rad=np.array(0.0),
        )

    def _reflection_db(self, rays: Rays) -> FloatArray:
        """The loss of two rays, on the last lobe's far side only, and never a gain (section 8)."""
        sine, permittivity = rays.sine, self._permittivity
        root = np.sqrt(permittivity - rays.cosine**2)
        above, below = permittivity * sine - root, permittivity * sine + root
        # The reference program's 9-9 has the permittivity's real part where Fresnel's formula has
        # the imaginary one. It is followed, so that the results are P.528's.
        lag_rad = np.arctan2(permittivity.real * sine - root.imag, above.real) - np.angle(below)
        lag_rad += 2 * np.pi * rays.detour_km / self._wavelength_km
        field = np.abs(above) / np.abs(below) * rays.spreading
        gain = np.minimum(1 + field**2 + 2 * field * np.cos(lag_rad), 1)
        return np.where(rays.detour_km <= self._wavelength_km / 2, -10 * np.log10(gain), 0)

    def _diffraction_or_scatter_db(self, gap_km: FloatArray) -> FloatArray:
        """Scatter counts from where it grows more slowly than diffraction (steps 6 and 7).

        If it is already the stronger there, the diffraction line is bent down to meet it.
        """
        trial_db = troposcatter_db(*self._ends, SEARCH_GAPS_KM, self._frequency_mhz)
        slower = np.diff(trial_db) / np.diff(SEARCH_GAPS_KM) <= self._shadow_db_per_km
        found = slower & (trial_db[:, :-1] >= LEAST_SCATTER_DB)
        found[:, -1] = True
        first = found.argmax(axis=1, keepdims=True)
        onset_km = SEARCH_GAPS_KM[first]
        meeting_db_per_km = (np.take_along_axis(trial_db, first, 1) - self._horizon_db) / onset_km
        line_db = self._horizon_db + np.minimum(self._shadow_db_per_km, meeting_db_per_km) * gap_km
        scatter_db = troposcatter_db(
            *self._ends, np.maximum(gap_km, SEARCH_GAPS_KM[0]), self._frequency_mhz
        )
        bent = meeting_db_per_km < self._shadow_db_per_km
        return np.where((gap_km > onset_km) & (bent | (scatter_db < line_db)), scatter_db, line_db)


def p528_excess_db(
    ground_distance_m: FloatArray,
    height1_m: FloatArray,
    height2_m: FloatArray,
    frequency_hz: FloatArray,
) -> FloatArray:
    """`smooth_earth_excess_db` without its tables. All arrays are [path]."""
    low_km, high_km = np.sort([height1_m, height2_m], axis=0)[..., None] / 1e3
    excess_db = np.empty(len(ground_distance_m))
    for each_hz in np.unique(frequency_hz):
        rows = frequency_hz == each_hz
        curves = Curves(low_km[rows], high_km[rows], float(each_hz) / 1e6)
        excess_db[rows] = curves.excess_db(ground_distance_m[rows, None] / 1e3)[:, 0]
    return excess_db
