"""Radio paths between aircraft and stations, over a smooth earth of 4/3 its true radius."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..phy.arrays import BoolArray, FloatArray, IntArray
from ..scenarios.geodesy import EARTH_RADIUS_M, arc_m, ecef_m
from .motion import Points

EFFECTIVE_RADIUS_M = 4 / 3 * EARTH_RADIUS_M  # standard refraction
LOWEST_ANTENNA_M = 2.0  # an aircraft's antenna on the ground; assumed
SHORTEST_PATH_M = 10.0  # nearer than this, the far-field formulas mean nothing


def radio_horizon_m(height_m: FloatArray) -> FloatArray:
    """Ground distance at which a ray from `height_m` grazes a smooth earth.

    >>> round(float(radio_horizon_m(np.array(10_000.0))) / 1e3)
    412
    """
    return np.asarray(np.sqrt(2 * EFFECTIVE_RADIUS_M * height_m))


@dataclass(frozen=True)
class Paths:
    """Pairs of an aircraft and a station, in that order. All arrays are [path].

    Heights count from a smooth surface through the lower of the grounds at the two ends.
    """

    aircraft: IntArray
    station: IntArray
    ground_distance_m: FloatArray
    slant_m: FloatArray
    aircraft_height_m: FloatArray
    station_height_m: FloatArray

    def take(self, keep: BoolArray) -> "Paths":
        return Paths(*(column[keep] for column in vars(self).values()))

    @property
    def in_sight(self) -> BoolArray:
        horizon_m = radio_horizon_m(self.aircraft_height_m) + radio_horizon_m(self.station_height_m)
        return self.ground_distance_m <= horizon_m

    @property
    def elevation_deg(self) -> FloatArray:
        """The angle above the station's horizontal at which the ray leaves it."""
        rise_m = self.aircraft_height_m - self.station_height_m
        bulge_m = self.ground_distance_m**2 / (2 * EFFECTIVE_RADIUS_M)
        return np.degrees(np.arctan2(rise_m - bulge_m, self.ground_distance_m))


class Sites:
    """Fixed antennas in a spatial index."""

    def __init__(self, points: Points) -> None:
        self.points = points
        self._antenna_m = ecef_m(points.lat_deg, points.lon_deg, points.alt_m)
        self._tree = cKDTree(ecef_m(points.lat_deg, points.lon_deg))

    def within(self, aircraft: Points, range_m: float) -> Paths:
        """Every path of at most `range_m` over the ground."""
        below = cKDTree(ecef_m(aircraft.lat_deg, aircraft.lon_deg))
        pairs = below.sparse_distance_matrix(self._tree, range_m, output_type="ndarray")
        pairs = pairs[np.argsort(pairs["i"] * len(self.points) + pairs["j"])]
        pairs = pairs[arc_m(pairs["v"]) <= range_m]
        rows, sites = pairs["i"].copy(), pairs["j"].copy()
        ray_m = (
            ecef_m(aircraft.lat_deg, aircraft.lon_deg, aircraft.alt_m)[rows]
            - self._antenna_m[sites]
        )
        surface_m = np.minimum(aircraft.ground_m[rows], self.points.ground_m[sites])
        return Paths(
            rows,
            sites,
            arc_m(pairs["v"]),
            np.maximum(np.sqrt(np.einsum("ij,ij->i", ray_m, ray_m)), SHORTEST_PATH_M),
            np.maximum(aircraft.alt_m[rows] - surface_m, LOWEST_ANTENNA_M),
            self.points.alt_m[sites] - surface_m,
        )

    def in_sight(self, aircraft: Points, range_m: float = np.inf) -> Paths:
        """Every path inside the radio horizon and `range_m`."""
        lowest_m = min(aircraft.ground_m.min(initial=0), self.points.ground_m.min(initial=0))
        tops_m = np.array([aircraft.alt_m.max(initial=0), self.points.alt_m.max(initial=0)])
        horizon_m = radio_horizon_m(tops_m - lowest_m + LOWEST_ANTENNA_M).sum()
        paths = self.within(aircraft, min(range_m, horizon_m))
        return paths.take(paths.in_sight)
