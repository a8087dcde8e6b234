"""The page's map, as plain coordinates on a projection that keeps shapes true at any zoom."""

import base64
import io
from typing import Any

import matplotlib.image
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from pyproj import Proj
from shapely.affinity import translate

from ...phy.arrays import FloatArray
from ...scenarios.polygons import Shape
from ...scenarios.terrain import Mosaic, mosaic_of
from ...scenarios.territory import widest_gap_deg
from ..basemap import outlines, shaded
from .subject import Subject

_POLAR_DEG, _LAST_DEG = 80.0, 85.0  # where Mercator gives way, and where it is cut off
_LEAST_MARGIN_DEG = 6.0  # of land around the flights
_DETAILED_DEG = 45.0  # a wider map has coarser coasts
_COAST_STEPS = 3000  # across the map
_RELIEF_PIXELS = 600
_LAND, _LAKE = 1, 2  # GSHHG's levels


class PageMap:
    """Mercator's projection around some points, or near a pole the stereographic one."""

    def __init__(self, lat_deg: FloatArray, lon_deg: FloatArray) -> None:
        distinct_deg = np.unique(lon_deg.round(1))
        west_deg, gap_deg = widest_gap_deg(distinct_deg, distinct_deg)
        middle_deg, half_deg = west_deg + (360 - gap_deg) / 2, (360 - gap_deg) / 2
        south_deg, north_deg = float(lat_deg.min()), float(lat_deg.max())
        margin_deg = max(_LEAST_MARGIN_DEG, half_deg, north_deg - south_deg)
        pole_deg = 90 if north_deg > -south_deg else -90
        if max(north_deg, -south_deg) > _POLAR_DEG:
            self._projection = Proj(proj="stere", lat_0=pole_deg, lon_0=middle_deg, R=6371)
            half_deg, limits_deg = 180, (-40.0, 90.0) if pole_deg > 0 else (-90.0, 40.0)
            margin_deg = max(margin_deg, 20)
        else:
            self._projection = Proj(proj="merc", lon_0=middle_deg, R=6371)
            limits_deg = (-_LAST_DEG, _LAST_DEG)
        half_deg = min(half_deg + 2 * margin_deg, 179.99)
        south_deg, north_deg = np.clip(
            [south_deg - margin_deg, north_deg + margin_deg], *limits_deg
        )
        self._box_deg = middle_deg - half_deg, south_deg, middle_deg + half_deg, north_deg

    def project(self, lat_deg: ArrayLike, lon_deg: ArrayLike) -> FloatArray:
        """[(x, y), point], in km at the projection's centre."""
        return np.array(self._projection(np.asarray(lon_deg, float), np.asarray(lat_deg, float)))

    def marks(self, places: pd.DataFrame, name: str) -> dict[str, Any]:
        """Those of `places` that lie on the map, labelled with their column `name`."""
        west_deg, south_deg, east_deg, north_deg = self._box_deg
        is_within = (places["lon_deg"] - west_deg) % 360 <= east_deg - west_deg
        places = places[is_within & places["lat_deg"].between(south_deg, north_deg)]
        x, y = self.project(places["lat_deg"], places["lon_deg"])
        return {"x": listed(x, 2), "y": listed(y, 2), "names": places[name].tolist()}

    def layers(self) -> dict[str, Any]:
        """Land, lakes and borders, each as one line with gaps."""
        size_deg = max(np.subtract(self._box_deg[2:], self._box_deg[:2]))
        resolution, step_deg = "i" if size_deg < _DETAILED_DEG else "l", size_deg / _COAST_STEPS
        coasts, borders = (self._near(name, resolution) for name in ("gshhs", "countries"))
        land, lakes = (
            coasts[(coasts["level"] == level) & (coasts["area_km2"] > (least * step_deg) ** 2)]
            for level, least in ((_LAND, 400), (_LAKE, 1200))
        )
        return {
            "land": self._line([shapely.Polygon(each) for each in land["points"]], step_deg),
            "lakes": self._line([shapely.Polygon(each) for each in lakes["points"]], step_deg),
            "borders": self._line([shapely.LineString(x) for x in borders["points"]], step_deg),
        }

    def _near(self, name: str, resolution: str) -> pd.DataFrame:
        """The lines that reach the map's latitudes, each with its `points`."""
        points, lines = outlines(name, resolution)
        starts = np.append(0, np.cumsum(lines["points"]))[:-1]
        low, high = (each.reduceat(points[:, 1], starts) for each in (np.minimum, np.maximum))
        is_near = (high >= self._box_deg[1]) & (low <= self._box_deg[3])
        is_near &= lines["points"] >= (4 if name == "gshhs" else 2)
        parts = np.split(points, starts[1:])
        return lines[is_near].assign(points=[parts[n] for n in np.flatnonzero(is_near)])

    def _line(self, shapes: list[Shape], step_deg: float) -> dict[str, Any]:
        west_deg, south_deg, east_deg, north_deg = self._box_deg
        clipped = [
            translate(part, turn_deg)
            for turn_deg in (-360, 0, 360)
            for part in shapely.clip_by_rect(
                np.array(shapes, object),
                west_deg - turn_deg,
                south_deg,
                east_deg - turn_deg,
                north_deg,
            )
            if not part.is_empty
        ]
        simpler = shapely.simplify(shapely.get_parts(clipped), step_deg, preserve_topology=False)
        parts = shapely.get_parts(simpler)  # simplifying may pinch a shape in two
        is_area = shapely.get_dimensions(parts) == 2
        parts[is_area] = shapely.get_exterior_ring(parts[is_area])
        degrees, part = shapely.get_coordinates(
            shapely.segmentize(parts[shapely.length(parts) > 0], 1.0), return_index=True
        )
        points = self.project(degrees[:, 1], degrees[:, 0])
        x, y = np.insert(points, np.flatnonzero(np.diff(part)) + 1, np.nan, axis=1)
        return {"x": listed(x, 1), "y": listed(y, 1)}

    def relief(self, mosaic: Mosaic, around: FloatArray) -> dict[str, Any]:
        """A picture of the ground under these projected points, and where it lies."""
        low, high = around.min(axis=1), around.max(axis=1)
        margin = 0.15 * max(high - low) + 50
        x, y = np.meshgrid(*np.linspace(low - margin, high + margin, _RELIEF_PIXELS).T)
        lon_deg, lat_deg = self._projection(x.ravel(), y.ravel(), inverse=True)
        heights_m = mosaic.height_m(lat_deg, lon_deg).reshape(x.shape)
        colours = shaded(heights_m, 1e3 * (y[1, 0] - y[0, 0]), 1e3 * (x[0, 1] - x[0, 0]))
        matplotlib.image.imsave(stream := io.BytesIO(), colours, format="png", origin="lower")
        source = f"data:image/png;base64,{base64.b64encode(stream.getvalue()).decode()}"
        return {"url": [source], "x": [x.min()], "y": [y.max()], "w": [np.ptp(x)], "h": [np.ptp(y)]}


def map_data(subject: Subject, view: PageMap, tracks: FloatArray) -> dict[str, Any]:
    """All of the map but the flights, whose projected points are `tracks`."""
    scenario = subject.result.scenario
    fixed = [each.model_dump() for each in subject.settings.emitters if not each.flight]
    return view.layers() | {
        "stations": view.marks(subject.result.ground_stations, "id"),
        "dme": view.marks(scenario.dme_stations, "ident"),
        "costliest": view.marks(subject.costliest_dme, "ident"),
        "emitters": view.marks(pd.DataFrame(fixed, columns=["id", "lat_deg", "lon_deg"]), "id"),
        "relief": view.relief(mosaic_of(scenario.tiles), tracks) if scenario.tiles else None,
    }


def listed(values: ArrayLike, digits: int = 0) -> Any:
    """Rounded numbers as nested lists for JSON, with None for what is not finite."""
    rounded = np.round(np.asarray(values, float), digits)
    is_finite = np.isfinite(rounded)
    cells = np.where(is_finite, rounded, 0).astype(float if digits else int).astype(object)
    cells[~is_finite] = None
    return cells.tolist()
