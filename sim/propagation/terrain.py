"""What terrain adds to a path's loss: L_d over its profile, less L_d over the smooth surface.

The propagation models have the earth's bulge already, so level ground must add nothing. A path has
thousands of samples, and L_d hangs on few of them: the two horizons, the point nearest to the ray,
and the general lie of the land. So a profile here is a few dozen even samples and those three,
which are found by descending only into the blocks whose highest point could beat the best so far.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.compiling import compiled, compiled_in_place
from ...scenarios.geodesy import ELEVATION_RANGE_M, WGS84
from ...scenarios.terrain import Mosaic
from ...scenarios.terrain.mosaic import BLOCKS, LIFT_M, REGIONS, Grids, height_at
from ..geometry.paths import EFFECTIVE_RADIUS_M, LOWEST_ANTENNA_M, Paths
from ..geometry.trajectories import Points
from .bullington import CLEAR, LIGHT_M_PER_S, level_db, profile_db

SAMPLE_M = 90.0  # no ground within half of this from an antenna is an obstacle
_LEAST_STEPS = 1200  # across a degree, at which even a coarse raster is searched

_EVEN = (1 - np.cos(np.pi * np.arange(41) / 40)) / 2  # crowded towards the antennas
_HIGHEST_GROUND_M = float(ELEVATION_RANGE_M[1])
_TALLEST_MAST_M = 100.0  # that is stood on the tile's ground, where a site is listed under it
_POLAR = 1 - WGS84.es

# The rows of `best`: the horizon of the lower antenna and of the higher, and the greatest ν.
_LOW, _HIGH, _EDGE = range(3)
# Its columns: the slope over the ray, or a multiple of ν·|ν|; the distance; the height.
_SCORE, _X, _HEIGHT = range(3)

Curve = tuple[float, float, float, float]  # a cubic in the part of the way


@dataclass(frozen=True)
class TerrainLoss:
    """Arrays are [path]."""

    loss_db: FloatArray
    known: BoolArray  # whether no tile is missing where it could matter


class Terrain:
    def __init__(self, mosaic: Mosaic) -> None:
        self.mosaic = mosaic
        self.lacking = np.zeros(mosaic.grids.start.shape, bool)  # the squares that paths missed

    def stood(self, stations: pd.DataFrame) -> pd.DataFrame:
        """`stations`, with each `elevation_m` that is under the tiles' ground raised to it."""
        ground_m = self.mosaic.height_m(*stations[["lat_deg", "lon_deg"]].to_numpy(float).T)
        return stations.assign(elevation_m=np.fmax(stations["elevation_m"], ground_m.round(1)))

    def loss(
        self, paths: Paths, frequency_hz: FloatArray, lacking: BoolArray | None = None
    ) -> TerrainLoss:
        """Over a missing tile, the ground is taken as the smooth surface."""
        surface_m = np.minimum(paths.points.ground_m[paths.point], paths.sites.ground_m[paths.site])
        given = np.column_stack([paths.ground_distance_m, surface_m, LIGHT_M_PER_S / frequency_hz])
        ends = _Ends(_ends(paths.sites), paths.site, _ends(paths.points), paths.point)
        while True:
            missed = np.zeros_like(self.lacking)
            loss_db, known = _losses(self.mosaic.grids, ends, given, missed)
            if not self.mosaic.read(missed):
                break
        (self.lacking if lacking is None else lacking)[missed] = True
        return TerrainLoss(loss_db, known)


class _Ends(NamedTuple):
    sites: FloatArray  # as `_ends` has them
    site: IntArray  # [path]
    points: FloatArray
    point: IntArray


class _Track(NamedTuple):
    """The ground under a path, in degrees, over the part of the way."""

    lat: Curve
    lon: Curve


class _Ray(NamedTuple):
    start_m: float  # above sea level, at the lower antenna
    slope: float
    length_m: float


class _Profile(NamedTuple):
    """What the search finds of one path."""

    best: FloatArray  # [(_LOW, _HIGH, _EDGE), (_SCORE, _X, _HEIGHT)]
    x_m: FloatArray  # of the even samples
    height_m: FloatArray


def _ends(points: Points) -> FloatArray:
    """[point, (latitude, longitude, altitude, ground, x, y, z)]"""
    return np.column_stack(
        [points.lat_deg, points.lon_deg, points.alt_m, points.ground_m, points.foot_m]
    )


@compiled
def _losses(
    grids: Grids,
    ends: _Ends,
    given: FloatArray,
    missed: BoolArray,
) -> tuple[FloatArray, BoolArray]:
    sites, site, points, point = ends
    loss_db = np.zeros(len(given))
    known = np.ones(len(given), np.bool_)
    x_m, height_m = np.empty((2, len(_EVEN) + 3))
    best = np.empty((3, 3))
    for n in range(len(given)):
        length_m = given[n, 0]
        surface_m = given[n, 1]
        wavelength_m = given[n, 2]
        if length_m < 3 * SAMPLE_M:
            continue
        low, high = sites[site[n]], points[point[n]]
        if low[2] > high[2]:
            low, high = high, low
        track = _geodesic(low, high)
        low_m, low_ground_m = _antenna_m(grids, low, missed)
        high_m, high_ground_m = _antenna_m(grids, high, missed)
        ray = _Ray(low_m, (high_m - low_m) / length_m, length_m)
        best[:] = 0
        best[_EDGE, _SCORE] = -(CLEAR**2) * wavelength_m / (2 * length_m)
        even, whole = _search(grids, track, ray, surface_m, _Profile(best, x_m, height_m), missed)
        known[n] = whole
        if not even:
            continue
        count = len(_EVEN)
        height_m[0], height_m[count - 1] = low_ground_m, high_ground_m
        for k in (_LOW, _HIGH, _EDGE):
            count = _insert(x_m, height_m, count, best[k, _X], best[k, _HEIGHT])
        above_sea = low_m, high_m, wavelength_m, EFFECTIVE_RADIUS_M
        above_surface = low_m - surface_m, high_m - surface_m, wavelength_m, EFFECTIVE_RADIUS_M
        along_m, ground_m = x_m[:count], height_m[:count]
        over_terrain_db = profile_db(along_m, ground_m, ground_m, above_sea, 0.0, True)
        loss_db[n] = over_terrain_db - level_db(along_m, above_surface)
    return loss_db, known


@compiled_in_place
def _search(
    grids: Grids,
    track: _Track,
    ray: _Ray,
    surface_m: float,
    profile: _Profile,
    missed: BoolArray,
) -> tuple[bool, bool]:
    """Fill `profile`. Says if ground is near the ray, and if all is known."""
    lat, lon = track
    best, x_m, height_m = profile
    length_m = ray.length_m
    even = False
    whole = True
    span_deg = max(
        abs(lat[1]),
        abs(lat[1] + 2 * lat[2] + 3 * lat[3]),
        abs(lon[1]),
        abs(lon[1] + 2 * lon[2] + 3 * lon[3]),
    )
    regions = min(int(span_deg * REGIONS) + 1, 500)
    within = BLOCKS // REGIONS
    step = 1 / (regions * within)
    for region in range(regions):
        start = region / regions
        end = (region + 1) / regions
        least_m = _least_that_matters_m(start, end, ray, best)
        if least_m > _HIGHEST_GROUND_M:
            continue
        top_m, is_known = _top_m(grids.regions, REGIONS, track, start, end, missed)
        whole &= is_known
        if max(top_m, surface_m) <= least_m:
            continue
        for block in range(region * within, (region + 1) * within):
            start = block * step
            end = (block + 1) * step
            top_m = _top_m(grids.blocks, BLOCKS, track, start, end, missed)[0]
            least_m = _least_that_matters_m(start, end, ray, best)
            if not even and max(top_m, surface_m) > least_m:
                even = True
                for k in range(len(_EVEN)):
                    ground_m = height_at(grids, _at(lat, _EVEN[k]), _at(lon, _EVEN[k]), missed)
                    x_m[k] = _EVEN[k] * length_m
                    height_m[k] = surface_m if np.isnan(ground_m) else ground_m
                    _consider(x_m[k], height_m[k], ray, best)
            if top_m <= max(least_m, -LIFT_M):
                continue
            # Across one block, the path is straight in degrees. The ground between samples is
            # linear, so its crests lie where the path crosses a row or a column of them.
            lat_deg = _at(lat, start)
            lon_deg = _at(lon, start)
            north_deg = _at(lat, end) - lat_deg
            east_deg = _at(lon, end) - lon_deg
            per_deg = max(
                _steps_at(grids, lat_deg, lon_deg),
                _steps_at(grids, lat_deg + north_deg, lon_deg + east_deg),
            )
            for from_deg, by_deg in ((lat_deg, north_deg), (lon_deg, east_deg)):
                first = math.ceil(min(from_deg, from_deg + by_deg) * per_deg)
                for line in range(first, math.ceil(max(from_deg, from_deg + by_deg) * per_deg)):
                    way = (line / per_deg - from_deg) / by_deg
                    at_deg = lat_deg + way * north_deg, lon_deg + way * east_deg
                    ground_m = height_at(grids, at_deg[0], at_deg[1], missed)
                    if np.isnan(ground_m):
                        ground_m, whole = surface_m, False
                    if ground_m > least_m:
                        _consider((start + way * step) * length_m, ground_m, ray, best)
    return even, whole


@compiled_in_place
def _steps_at(grids: Grids, lat_deg: float, lon_deg: float) -> int:
    """The raster's own steps across a degree there, or a multiple of them."""
    steps = grids.steps[min(max(int(lat_deg + 90), 0), 179), int(lon_deg + 540) % 360]
    return int(steps * max(_LEAST_STEPS // steps, 1))


@compiled
def _over_ray_m(x_m: float, height_m: float, ray: _Ray) -> float:
    return (
        height_m
        + x_m * (ray.length_m - x_m) * (0.5 / EFFECTIVE_RADIUS_M)
        - ray.start_m
        - ray.slope * x_m
    )


@compiled_in_place
def _consider(x_m: float, height_m: float, ray: _Ray, best: FloatArray) -> None:
    rest_m = ray.length_m - x_m
    if min(x_m, rest_m) < SAMPLE_M / 2:
        return
    over_m = _over_ray_m(x_m, height_m, ray)
    if over_m > best[_LOW, _SCORE] * x_m:
        best[_LOW, _SCORE] = over_m / x_m
        best[_LOW, _X] = x_m
        best[_LOW, _HEIGHT] = height_m
    if over_m > best[_HIGH, _SCORE] * rest_m:
        best[_HIGH, _SCORE] = over_m / rest_m
        best[_HIGH, _X] = x_m
        best[_HIGH, _HEIGHT] = height_m
    if over_m * abs(over_m) > best[_EDGE, _SCORE] * x_m * rest_m:
        best[_EDGE, _SCORE] = over_m * abs(over_m) / (x_m * rest_m)
        best[_EDGE, _X], best[_EDGE, _HEIGHT] = x_m, height_m


@compiled_in_place
def _least_that_matters_m(start: float, end: float, ray: _Ray, best: FloatArray) -> float:
    """Between these parts of the way, no lower ground could beat any of `best`."""
    length_m = ray.length_m
    from_m = start * length_m
    to_m = end * length_m
    nearest_m = min(max(length_m / 2 - ray.slope * EFFECTIVE_RADIUS_M, from_m), to_m)
    ray_m = -_over_ray_m(nearest_m, 0.0, ray)
    if best[_EDGE, _SCORE] > 0:
        return float(
            ray_m + min(best[_LOW, _SCORE] * from_m, best[_HIGH, _SCORE] * (length_m - to_m))
        )
    widest_m = min(max(length_m / 2, from_m), to_m)
    return float(ray_m - math.sqrt(-best[_EDGE, _SCORE] * widest_m * (length_m - widest_m)))


@compiled_in_place
def _top_m(
    tops: IntArray,
    per_deg: int,
    track: _Track,
    start: float,
    end: float,
    missed: BoolArray,
) -> tuple[float, bool]:
    """The highest ground in the blocks that a short stretch touches, and whether all are read."""
    lat, lon = track
    top, known = 0, True
    for part in (start, end):
        row = min(max(int((_at(lat, part) + 90) * per_deg), 0), 180 * per_deg - 1)
        for other in (start, end):
            column = int((_at(lon, other) + 540) * per_deg) % (360 * per_deg)
            top = max(top, tops[row, column])
            if tops[row, column] == 0:
                missed[row // per_deg, column // per_deg], known = True, False
    return float(top - LIFT_M), known


@compiled_in_place
def _antenna_m(grids: Grids, end: FloatArray, missed: BoolArray) -> tuple[float, float]:
    """An antenna's height, never under the tile's ground, and that ground."""
    mast_m = min(max(end[2] - end[3], LOWEST_ANTENNA_M), _TALLEST_MAST_M)
    ground_m = np.nan if end[2] > _HIGHEST_GROUND_M else height_at(grids, end[0], end[1], missed)
    ground_m = end[3] if np.isnan(ground_m) else ground_m
    return max(end[2], max(ground_m, end[3]) + mast_m), ground_m


@compiled_in_place
def _geodesic(one: FloatArray, other: FloatArray) -> _Track:
    """Latitude and longitude along a path, as cubics through four of its points."""
    early = _under_chord(one, other, 1 / 3)
    late = _under_chord(one, other, 2 / 3)
    lon = _cubic(one[1], early[1], late[1], _near(other[1], one[1]))
    return _Track(_cubic(one[0], early[0], late[0], other[0]), lon)


@compiled_in_place
def _under_chord(one: FloatArray, other: FloatArray, part: float) -> tuple[float, float]:
    x = one[4] + part * (other[4] - one[4])
    y = one[5] + part * (other[5] - one[5])
    z = one[6] + part * (other[6] - one[6])
    lat = math.atan2(z, _POLAR * math.sqrt(x * x + y * y))
    return math.degrees(lat), _near(math.degrees(math.atan2(y, x)), one[1])


@compiled
def _near(lon_deg: float, other_deg: float) -> float:
    return lon_deg - 360 * round((lon_deg - other_deg) / 360)


@compiled
def _cubic(a: float, b: float, c: float, d: float) -> Curve:
    """Through these values at 0, 1/3, 2/3 and 1."""
    return (
        a,
        -5.5 * a + 9 * b - 4.5 * c + d,
        9 * a - 22.5 * b + 18 * c - 4.5 * d,
        4.5 * (d - a) + 13.5 * (b - c),
    )


@compiled
def _at(curve: Curve, part: float) -> float:
    return curve[0] + part * (curve[1] + part * (curve[2] + part * curve[3]))


@compiled_in_place
def _insert(x_m: FloatArray, height_m: FloatArray, count: int, x: float, height: float) -> int:
    """Put a point among the first `count`, unless it is there already; give their new number."""
    at = 0
    while x_m[at] < x:
        at += 1
    if x_m[at] == x:
        return count
    for k in range(count, at, -1):
        x_m[k] = x_m[k - 1]
        height_m[k] = height_m[k - 1]
    x_m[at], height_m[at] = x, height
    return count + 1
