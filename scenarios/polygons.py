"""Polygons in degrees of longitude and latitude, with edges that are straight in those."""

import math
from functools import cache
from typing import TypeAlias

import numpy as np
import shapely
from pyproj import Proj
from shapely.affinity import translate

from ..phy.arrays import FloatArray

Shape: TypeAlias = shapely.Geometry


def polygonal(shape: Shape) -> Shape:
    """A valid polygon or multipolygon, without the lines and points that clipping can leave."""
    return shapely.make_valid(shape, method="structure", keep_collapsed=False).buffer(0)


def wrapped(shape: Shape) -> Shape:
    """`shape` within ±180°: cut at the antimeridian, as RFC 7946 asks.

    >>> sorted(each.bounds for each in wrapped(shapely.box(170, 0, 190, 5)).geoms)
    [(-180.0, 0.0, -170.0, 5.0), (170.0, 0.0, 180.0, 5.0)]
    """
    if shape.is_empty or -180 <= shape.bounds[0] <= shape.bounds[2] <= 180:
        return shape
    first, last = (math.floor((shape.bounds[n] + 180) / 360) for n in (0, 2))
    world = shapely.box(-180, -90, 180, 90)
    parts = [polygonal(translate(shape, -360 * n) & world) for n in range(first, last + 1)]
    return shapely.union_all(parts)


def area_km2(shapes: Shape | np.ndarray) -> FloatArray:
    """The area on the WGS-84 ellipsoid, from a cylindrical equal-area projection.

    >>> round(float(area_km2(shapely.box(-180, -90, 180, 90))) / 1e6, 2)
    510.07
    """

    def project(degrees: FloatArray) -> FloatArray:
        return np.column_stack(_equal_area()(*degrees.T))

    return np.asarray(shapely.area(shapely.transform(shapely.segmentize(shapes, 0.25), project)))


@cache
def _equal_area() -> Proj:
    return Proj("+proj=cea +ellps=WGS84 +units=km +over")
