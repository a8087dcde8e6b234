"""The area that a `region` stands for, and the tiles that it is cut into."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.affinity import translate

from ..phy.arrays import FloatArray, IntArray
from .documents.inputs import Inputs
from .files.geojson import read_area
from .polygons import Shape, area_km2, polygonal
from .remarks import span
from .settings.region import Region

_MOST_CELLS = 500_000  # in the grid over a region that fills little of its box


@dataclass(frozen=True)
class Tiles:
    """The cells of a grid that touch a territory, row by row from the south-west."""

    cell: IntArray  # [tile]: its place in the grid
    shapes: np.ndarray  # [tile]: its part of the territory
    lat_deg: FloatArray  # [tile]: its middle, or another point within that part
    lon_deg: FloatArray


@dataclass(frozen=True, eq=False)
class Territory:
    """Longitudes run east from the western edge, so across the antimeridian they pass 180."""

    outline: Shape
    altitude_ft: float
    points: int

    @cached_property
    def edges_deg(self) -> tuple[FloatArray, FloatArray]:
        """The latitudes and longitudes of a grid of near-square cells over its box."""
        west_deg, south_deg, east_deg, north_deg = self.outline.bounds
        height_deg, width_deg = north_deg - south_deg, east_deg - west_deg
        cells = round(min(self.points * height_deg * width_deg / self.outline.area, _MOST_CELLS))
        aspect = width_deg * np.cos(np.radians(south_deg + height_deg / 2)) / height_deg
        rows = int(np.clip(np.sqrt(cells / aspect), 1, cells))
        lat_deg = np.linspace(south_deg, north_deg, rows + 1)
        return lat_deg, np.linspace(west_deg, east_deg, cells // rows + 1)

    @cached_property
    def tiles(self) -> Tiles:
        lat_deg, lon_deg = np.meshgrid(*self.edges_deg, indexing="ij")
        south, west = lat_deg[:-1, :-1].ravel(), lon_deg[:-1, :-1].ravel()
        north, east = lat_deg[1:, 1:].ravel(), lon_deg[1:, 1:].ravel()
        shapes = shapely.box(west, south, east, north)
        lat_deg = (south + north) / 2
        lon_deg = (west + east) / 2
        shapely.prepare(self.outline)
        touches = shapely.intersects(self.outline, shapes)
        for n in np.flatnonzero(touches & ~shapely.covers(self.outline, shapes)):
            # Clipping to the rectangle first spares intersecting each tile with the whole outline.
            near = shapely.clip_by_rect(self.outline, *shapes[n].buffer(1e-3).bounds)
            shapes[n] = polygonal(shapes[n] & polygonal(near))
            touches[n] = shapes[n].area > 0
            if touches[n] and not shapely.contains_xy(shapes[n], lon_deg[n], lat_deg[n]):
                lon_deg[n], lat_deg[n] = shapes[n].point_on_surface().coords[0]
        cell = np.flatnonzero(touches)
        return Tiles(cell, shapes[cell], lat_deg[cell], (lon_deg[cell] + 180) % 360 - 180)


def territory_of(region: Region, inputs: Inputs) -> Territory:
    if not region.file:
        return Territory(box(*region.box_deg), region.altitude_ft, region.points)
    file, notes = inputs.read(region.file, ("region", "file")), list[str]()
    area = read_area(file, region.select, notes)
    inputs.note(file, notes)
    outline = _in_one_piece(area)
    west_deg, south_deg, east_deg, north_deg = outline.bounds
    inputs.describe(
        file.name,
        f"a region of {float(area_km2(area)):,.0f} km² in {shapely.get_num_geometries(outline):,} "
        f"piece(s), at {span([south_deg, north_deg], '° N', 1)} and "
        f"{span([west_deg, east_deg], '° E', 1)}",
    )
    return Territory(outline, region.altitude_ft, region.points)


def box(south_deg: float, north_deg: float, west_deg: float, east_deg: float) -> Shape:
    width_deg = (east_deg - west_deg) % 360 or 360
    return shapely.box(west_deg, south_deg, west_deg + width_deg, north_deg)


def widest_gap_deg(west_deg: FloatArray, east_deg: FloatArray) -> tuple[float, float]:
    """The longitude at which the widest gap between these spans ends, and its width.

    >>> widest_gap_deg(np.array([-180.0, 170.0]), np.array([-175.0, 180.0]))
    (170.0, 345.0)
    """
    order = np.argsort(west_deg)
    starts_deg, reached_deg = west_deg[order], np.maximum.accumulate(east_deg[order])
    gaps_deg = starts_deg - np.append(reached_deg[-1] - 360, reached_deg[:-1])
    return float(starts_deg[gaps_deg.argmax()]), float(gaps_deg.max())


def _in_one_piece(area: Shape) -> Shape:
    """`area` with the parts that lie west of its widest gap taken once round the earth."""
    parts = shapely.get_parts(area)
    west_deg, _ = widest_gap_deg(*shapely.bounds(parts).T[::2])
    return shapely.union_all([translate(each, 360 * (each.bounds[0] < west_deg)) for each in parts])
