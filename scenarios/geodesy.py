"""Points and distances on the WGS-84 ellipsoid."""

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from ..phy.arrays import FloatArray

ELEVATION_RANGE_M = (-500, 9000)  # of any land, from the Dead Sea's shore to Everest
WGS84 = Geod(ellps="WGS84")
EARTH_RADIUS_M = 6_371_000.0


def ecef_m(lat_deg: ArrayLike, lon_deg: ArrayLike, height_m: ArrayLike = 0.0) -> FloatArray:
    """Earth-centred coordinates [..., 3], which have no seam at the poles or the antimeridian.

    >>> ecef_m(0, 90, 1000).round()
    array([      0., 6379137.,       0.])
    """
    lat = np.radians(lat_deg)
    lon = np.radians(lon_deg)
    height = np.asarray(height_m)
    normal_m = WGS84.a / np.sqrt(1 - WGS84.es * np.sin(lat) ** 2)
    across_m = (normal_m + height) * np.cos(lat)
    up_m = (normal_m * (1 - WGS84.es) + height) * np.sin(lat)
    return np.stack([across_m * np.cos(lon), across_m * np.sin(lon), up_m], axis=-1)


def arc_m(chord_m: FloatArray) -> FloatArray:
    """The distance over the ground between points a straight `chord_m` apart.

    It is within 5 m of the geodesic up to 600 km.
    """
    return np.asarray(2 * EARTH_RADIUS_M * np.arcsin(np.minimum(chord_m / (2 * EARTH_RADIUS_M), 1)))
