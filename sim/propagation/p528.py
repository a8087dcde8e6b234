"""The loss of ITU-R P.528-5 in vertical polarisation, computed step by step.

This is the ground truth, at some microseconds a path. `smooth_earth` interpolates its median.
"""

from collections.abc import Callable

import numpy as np
from scipy.constants import speed_of_light

from ...phy.arrays import ComplexArray, FloatArray
from .atmosphere import grazing_absorption_db
from .diffraction import diffraction_line
from .ground import GROUNDS
from .rays import Rays, Terminal
from .troposcatter import common_volume, troposcatter_db
from .variability import Weather, ratio_for_fade_db, rice_fade_db

LOWEST_M, HIGHEST_M = 1.5, 20_000.0  # P.528's range of heights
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
        rays, weather = self._in_sight(distance_km)
        return np.asarray(rays.absorption_db(self._frequency_mhz) + weather.median_loss_db)

    def _in_sight(self, distance_km: FloatArray) -> tuple[Rays, Weather]:
        rays = Rays.over(*self._ends, distance_km)
        last_db = self._reflection_db(Rays.over(*self._ends, self.optics_km))
        blend = (distance_km - self.optics_km) / (self.horizons_km - self.optics_km)
        steady_db = np.where(
            blend > 0, last_db + blend * (self._horizon_db - last_db), self._reflection_db(rays)
        )
        path = distance_km, self.horizons_km, self._frequency_mhz, rays.elevation_rad
        return rays, Weather(steady_db, *path)

    def _in_shadow(self, gap_km: FloatArray) -> Weather:
        path = self.horizons_km + gap_km, self.horizons_km, self._frequency_mhz, np.array(0.0)
        return Weather(self._diffraction_or_scatter_db(gap_km), *path)

    def fade_db(self, distance_km: FloatArray, percent: float, multipath: bool) -> FloatArray:
        """The loss at `percent` of the time over the median: the weather's, and any multipath's.

        The two add as the sides of a right-angled triangle do (section 15).
        """
        gap_km = np.maximum(distance_km - self.horizons_km, 0)
        # Behind the horizon, multipath starts from what it is 1 km inside.
        rays, weather = self._in_sight(np.where(gap_km > 0, self.horizons_km - 1, distance_km))
        fade_db = weather.fade_db(percent)
        if gap_km.any():
            fade_db = np.where(gap_km > 0, self._in_shadow(gap_km).fade_db(percent), fade_db)
        if not multipath:
            return fade_db
        ratio_db = self._random_over_steady_db(rays, weather)
        ratio_db += (20 - ratio_db) * np.minimum(common_volume(gap_km)[1] / np.radians(1.5), 1)
        return np.asarray(
            np.sign(percent - 50) * np.hypot(fade_db, rice_fade_db(ratio_db, percent))
        )

    def _random_over_steady_db(self, rays: Rays, weather: Weather) -> FloatArray:
        """What the ground reflects and the air scatters, over the direct ray (13-2 to 13-9)."""
        lowered = 0.55 + 0.45 * np.cos(np.pi * np.minimum(weather.lowering_db / 9, 1))
        lobes = 0.55 - 0.45 * np.cos(
            np.pi * np.clip(3 * rays.detour_km / self._wavelength_km - 0.5, 0, 1)
        )
        reflected = np.abs(self._reflection(rays)) * lowered * lobes
        air_db = ratio_for_fade_db(10 * np.log10(self._frequency_mhz * rays.direct_km**3) - 84.26)
        return np.asarray(10 * np.log10(reflected**2 + 0.01**2 + 10 ** (air_db / 10)))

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
        return np.asarray(absorption_db + self._in_shadow(gap_km).median_loss_db)

    def _reflection_db(self, rays: Rays) -> FloatArray:
        """The loss of two rays, on the last lobe's far side only, and never a gain (section 8)."""
        gain = np.minimum(np.abs(1 + self._reflection(rays)) ** 2, 1)
        return np.where(rays.detour_km <= self._wavelength_km / 2, -10 * np.log10(gain), 0)

    def _reflection(self, rays: Rays) -> ComplexArray:
        """The reflected field over the direct one."""
        sine, permittivity = rays.sine, self._permittivity
        root = np.sqrt(permittivity - rays.cosine**2)
        above = permittivity * sine - root
        below = permittivity * sine + root
        # The reference program's 9-9 has the permittivity's real part where Fresnel's formula has
        # the imaginary one. It is followed, so that the results are P.528's.
        lag_rad = np.arctan2(permittivity.real * sine - root.imag, above.real) - np.angle(below)
        lag_rad += 2 * np.pi * rays.detour_km / self._wavelength_km
        return np.asarray(np.abs(above) / np.abs(below) * rays.spreading * np.exp(1j * lag_rad))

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
    return _for_paths(ground_distance_m, height1_m, height2_m, frequency_hz, Curves.excess_db)


def p528_fade_db(
    ground_distance_m: FloatArray,
    height1_m: FloatArray,
    height2_m: FloatArray,
    frequency_hz: FloatArray,
    percent: float,
    multipath: bool,
) -> FloatArray:
    """`Curves.fade_db` for paths. It changes slowly with frequency, which is rounded to 20 MHz."""
    heights_m = np.clip([height1_m, height2_m], LOWEST_M, HIGHEST_M)
    return _for_paths(
        np.maximum(ground_distance_m, 10.0),
        heights_m[0],
        heights_m[1],
        np.rint(frequency_hz / 20e6) * 20e6,
        lambda curves, distance_km: curves.fade_db(distance_km, percent, multipath),
    )


def _for_paths(
    ground_distance_m: FloatArray,
    height1_m: FloatArray,
    height2_m: FloatArray,
    frequency_hz: FloatArray,
    value: Callable[[Curves, FloatArray], FloatArray],
) -> FloatArray:
    low_km, high_km = np.sort([height1_m, height2_m], axis=0)[..., None] / 1e3
    values = np.empty(len(ground_distance_m))
    for each_hz in np.unique(frequency_hz):
        rows = frequency_hz == each_hz
        curves = Curves(low_km[rows], high_km[rows], float(each_hz) / 1e6)
        values[rows] = value(curves, ground_distance_m[rows, None] / 1e3)[:, 0]
    return values
