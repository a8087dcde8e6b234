"""Radio paths between aircraft and stations, over a smooth earth of 4/3 its true radius."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...phy.arrays import FloatArray, IntArray
from ...phy.columns import Columns
from ...phy.compiling import compiled
from ...scenarios.geodesy import EARTH_RADIUS_M, ELEVATION_RANGE_M, arc_m
from .trajectories import Points

EFFECTIVE_RADIUS_M = 4 / 3 * EARTH_RADIUS_M  # standard refraction
LOWEST_ANTENNA_M = 2.0  # an aircraft's antenna on the ground; assumed
LOWEST_GROUND_M = ELEVATION_RANGE_M[0]
SHORTEST_PATH_M = 10.0  # nearer than this, the far-field formulas mean nothing


def radio_horizon_m(height_m: FloatArray) -> FloatArray:
    """Ground distance at which a ray from `height_m` grazes a smooth earth.

    >>> round(float(radio_horizon_m(np.array(10_000.0))) / 1e3)
    412
    """
    return np.asarray(np.sqrt(2 * EFFECTIVE_RADIUS_M * height_m))


@dataclass(frozen=True)
class Paths(Columns):
    """Pairs of one of `points` and one of `sites`. All arrays are [path].

    Heights count from a smooth surface through the lower of the grounds at the two ends.
    """

    points: Points
    sites: Points
    point: IntArray
    site: IntArray
    ground_distance_m: FloatArray
    slant_m: FloatArray
    point_height_m: FloatArray
    site_height_m: FloatArray

    common = ("points", "sites")

    @classmethod
    def between(cls, points: Points, point: IntArray, sites: Points, site: IntArray) -> "Paths":
        ends = [
            np.column_stack([each.foot_m, each.antenna_m, each.alt_m, each.ground_m])
            for each in (points, sites)
        ]
        chord_m, *others_m = _measures_m(ends[0], np.asarray(point), ends[1], np.asarray(site))
        return cls(points, sites, point, site, arc_m(chord_m), *others_m)

    def reversed(self) -> "Paths":
        """The same paths, with points and sites changing places."""
        lengths_m = self.ground_distance_m, self.slant_m
        heights_m = self.site_height_m, self.point_height_m
        return Paths(self.sites, self.points, self.site, self.point, *lengths_m, *heights_m)

    @property
    def beyond_horizon_m(self) -> FloatArray:
        """How much longer the path is than the line of sight allows; negative while in sight."""
        horizon_m = radio_horizon_m(self.point_height_m) + radio_horizon_m(self.site_height_m)
        return self.ground_distance_m - horizon_m

    @property
    def azimuth_deg(self) -> FloatArray:
        """The bearing from true north at which the ray leaves the site."""
        lat, lon = np.radians([self.sites.lat_deg[self.site], self.sites.lon_deg[self.site]])
        x, y, z = (self.points.foot_m[self.point] - self.sites.foot_m[self.site]).T
        east = y * np.cos(lon) - x * np.sin(lon)
        outward = x * np.cos(lon) + y * np.sin(lon)
        return np.asarray(np.degrees(np.arctan2(east, z * np.cos(lat) - outward * np.sin(lat))))

    @property
    def elevation_deg(self) -> FloatArray:
        """The angle above the site's horizontal at which the ray leaves it."""
        rise_m = self.point_height_m - self.site_height_m
        bulge_m = self.ground_distance_m**2 / (2 * EFFECTIVE_RADIUS_M)
        return np.degrees(np.arctan2(rise_m - bulge_m, self.ground_distance_m))


@compiled
def _measures_m(
    points: FloatArray, point: IntArray, sites: FloatArray, site: IntArray
) -> FloatArray:
    """[(the chord between the feet, the slant range, the two heights), path].

    The ends are [end, (the foot's x, y and z, the antenna's, its altitude, the ground's)].
    """
    found = np.empty((4, len(point)))
    for n in range(len(point)):
        one = point[n]
        other = site[n]
        chord_m2 = 0.0
        slant_m2 = 0.0
        for axis in range(3):
            chord_m2 += (points[one, axis] - sites[other, axis]) ** 2
            slant_m2 += (points[one, 3 + axis] - sites[other, 3 + axis]) ** 2
        surface_m = min(points[one, 7], sites[other, 7])
        found[0, n] = math.sqrt(chord_m2)
        found[1, n] = max(math.sqrt(slant_m2), SHORTEST_PATH_M)
        found[2, n] = max(points[one, 6] - surface_m, LOWEST_ANTENNA_M)
        found[3, n] = max(sites[other, 6] - surface_m, LOWEST_ANTENNA_M)
    return found


class Sites:
    """Antennas in an index, which can also tell channels and instants apart.

    It finds the paths that end at most `beyond_m` behind the radio horizon, and are no longer than
    `range_m`. `keys` [site, key] are further coordinates, scaled so that a site is only paired
    with points whose keys are all within 1 of its own.
    """

    def __init__(
        self,
        sites: Points,
        beyond_m: float = 0.0,
        range_m: float = np.inf,
        keys: Sequence[FloatArray] = (),
    ) -> None:
        self.sites = sites
        self._beyond_m = beyond_m
        self._range_m = range_m
        places = _places(sites, keys)
        self._order = np.argsort(places[-1], kind="stable")
        self._places = np.ascontiguousarray(places[:, self._order])

    def paths_from(self, points: Points, keys: Sequence[FloatArray] = ()) -> Paths:
        """Every path in radio range from `points`, in their order. `keys` are as the sites' are."""
        places = _places(points, keys)
        last = self._places[-1]
        window = (
            np.searchsorted(last, places[-1] - 1),
            np.searchsorted(last, places[-1] + 1, "right"),
        )
        point, site = _pairs(
            places, self._places, *window, float(self._beyond_m), float(self._range_m)
        )
        paths = Paths.between(points, point, self.sites, self._order[site])
        return paths.take(
            (paths.beyond_horizon_m <= self._beyond_m) & (paths.ground_distance_m <= self._range_m)
        )


def _places(points: Points, keys: Sequence[FloatArray]) -> FloatArray:
    """[(x, y, z, the farthest that its horizon can be, a first key, a last key), point]"""
    horizon_m = radio_horizon_m(np.maximum(points.alt_m - LOWEST_GROUND_M, LOWEST_ANTENNA_M))
    none = [np.zeros(len(points))] * (2 - len(keys))
    return np.array([*points.foot_m.T, horizon_m, *none, *keys])


@compiled
def _pairs(
    points: FloatArray,
    sites: FloatArray,
    first: IntArray,
    stop: IntArray,
    beyond_m: float,
    range_m: float,
) -> tuple[IntArray, IntArray]:
    """Each point with each of the sites from its `first` to its `stop` that may be in range."""
    found = np.empty(8 * len(first) + sites.shape[1], np.int64)
    counts = np.zeros(len(first), np.int64)
    is_near = np.empty(sites.shape[1], np.bool_)
    total = 0
    for n in range(len(first)):
        x = points[0, n]
        y = points[1, n]
        z = points[2, n]
        horizon_m = points[3, n]
        key = points[4, n]
        some = slice(first[n], stop[n])
        xs = sites[0][some]
        ys = sites[1][some]
        zs = sites[2][some]
        horizons_m = sites[3][some]
        keys = sites[4][some]
        for k in range(len(xs)):
            reach_m = min(horizon_m + horizons_m[k] + beyond_m, range_m)
            chord_m2 = (xs[k] - x) ** 2 + (ys[k] - y) ** 2 + (zs[k] - z) ** 2
            is_near[k] = (chord_m2 <= reach_m**2) & (abs(keys[k] - key) <= 1)
        if total + len(xs) > len(found):
            found = np.concatenate((found, np.empty_like(found)))
        for k in range(len(xs)):
            if is_near[k]:
                found[total] = first[n] + k
                total = total + 1
                counts[n] += 1
    return np.repeat(np.arange(len(first)), counts), found[:total]
