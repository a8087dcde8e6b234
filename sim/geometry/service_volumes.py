"""Where a DME station's users are protected: the FAA's standard service volumes (AIM, 1-1-1)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...phy.arrays import BoolArray, FloatArray
from ...phy.units import FOOT_M, NAUTICAL_MILE_M
from ...scenarios.geodesy import WGS84
from ...scenarios.polygons import Shape, polygonal, wrapped

_CORNERS = 72


class Layer(NamedTuple):
    """A cylinder around a station. Heights count from its site."""

    radius_m: float
    floor_m: float
    ceiling_m: float


LAYERS = {
    name: tuple(Layer(nm * NAUTICAL_MILE_M, low * FOOT_M, high * FOOT_M) for nm, low, high in rows)
    for name, rows in {
        "T": [(25, 1000, 12_000)],
        "L": [(40, 1000, 18_000)],
        "H": [(40, 1000, 14_500), (100, 14_500, 60_000), (130, 18_000, 45_000)],
    }.items()
}


def is_served(service_class: np.ndarray, distance_m: FloatArray, height_m: FloatArray) -> BoolArray:
    """Whether each point, so far from a station of that class and so high over it, is inside."""
    inside = np.zeros(len(distance_m), bool)
    for name, layers in LAYERS.items():
        for radius_m, floor_m, ceiling_m in layers:
            within = (distance_m <= radius_m) & (floor_m <= height_m) & (height_m <= ceiling_m)
            inside |= within & (service_class == name)
    return inside


def polygons(stations: pd.DataFrame) -> pd.DataFrame:
    """A row for each layer of each of `stations`, with its heights above sea level."""
    rows = [
        (
            *(each.ident, each.channel, each.service_class),
            *(round(each.elevation_m + height_m, 1) for height_m in layer[1:]),
            _circle(each.lat_deg, each.lon_deg, layer.radius_m),
        )
        for each in stations.itertuples()
        for layer in LAYERS[each.service_class]
    ]
    columns = ["ident", "channel", "service_class", "floor_m", "ceiling_m", "geometry"]
    return pd.DataFrame(rows, columns=columns)


def _circle(lat_deg: float, lon_deg: float, radius_m: float) -> Shape:
    same = np.ones(_CORNERS + 1)
    lon, lat, _ = WGS84.fwd(
        lon_deg * same, lat_deg * same, np.linspace(0, 360, len(same)), radius_m * same
    )
    ring = np.column_stack([np.unwrap(lon, period=360), lat])
    if abs(ring[-1, 0] - ring[0, 0]) > 180:  # it goes round a pole
        ring = np.vstack([ring, [[ring[n, 0], np.copysign(90, lat_deg)] for n in (-1, 0)]])
    return wrapped(polygonal(shapely.Polygon(ring.round(5))))
