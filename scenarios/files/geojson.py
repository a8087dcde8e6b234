"""An area from a GeoJSON file: a country, a flight information region, or any other polygons."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np
import shapely
from pyproj import Transformer
from pyproj.exceptions import ProjError

from ...phy.arrays import FloatArray
from ..errors import did_you_mean
from ..polygons import Shape, polygonal, wrapped
from .archives import read_each
from .records import is_json, json_values
from .source import InputFile, UnknownFormatError
from .text import fold

MAX_BYTES = 200 << 20

_ROUNDING_DEG = 1e-6


def read_area(file: InputFile, select: str | None, notes: list[str]) -> Shape:
    """The union of the file's polygons, within ±180°.

    With `select`, only the features count that have it as their id or as a property's value.
    """

    def read(member: InputFile, own: list[str]) -> Shape:
        member = InputFile(member.name, member.data.replace(b"\x1e", b""))  # GeoJSONSeq's mark
        if not is_json(member):
            raise UnknownFormatError(
                "This is not GeoJSON. Export the region as that, for example from QGIS.",
                member.name,
            )
        member.require_under(MAX_BYTES, "a region")
        return _Reader(member, own).area(list(json_values(member, own)), select)

    return shapely.union_all(read_each(file, read, notes))


class _Reader:
    def __init__(self, file: InputFile, notes: list[str]) -> None:
        self._file, self._notes = file, notes
        self._to_degrees: Transformer | None = None

    def area(self, values: list[Any], select: str | None) -> Shape:
        """`values` are the file's one object, or those of its list or its lines."""
        try:
            if values and values[0].get("crs"):
                self._to_degrees = self._transformer(values[0]["crs"])
            features = [each for value in values for each in value.get("features", [value])]
            chosen = self._selected(features, select) if select else features
            shapes = [self._polygon(rings) for each in chosen for rings in self._polygons(each)]
        except (AttributeError, KeyError, TypeError, IndexError, RecursionError):
            raise self._file.error(
                "This is JSON, but not GeoJSON as RFC 7946 has it. Export the region again."
            ) from None
        area = polygonal(shapely.union_all(shapes))
        if area.area < _ROUNDING_DEG**2:
            raise self._file.error("This has no area. Give a Polygon or a MultiPolygon.")
        return area

    def _transformer(self, crs: Any) -> Transformer | None:
        """GeoJSON from before RFC 7946 may name a projection."""
        try:
            name = crs["properties"]["name"]
            transformer = Transformer.from_crs(name, "OGC:CRS84", always_xy=True)
        except (ProjError, KeyError, TypeError):
            raise self._file.error("Its crs is not known. Export it in WGS 84.") from None
        return None if transformer.name == "noop" else transformer

    def _selected(self, features: list[Any], select: str) -> list[Any]:
        def labels(feature: Any) -> list[str]:
            values = [feature.get("id"), *(feature.get("properties") or {}).values()]
            return [str(each) for each in values if isinstance(each, str | int)]

        chosen = [each for each in features if fold(select) in map(fold, labels(each))]
        if not chosen:
            known = {label for each in features for label in labels(each)}
            cure = did_you_mean(select, known, "Give a feature's id, or a value of a property.")
            raise self._file.error(f"No feature is called {select!r}. {cure}")
        if len(chosen) > 1:
            self._note(f"{len(chosen):,} features have {select!r}, and all are taken.")
        return chosen

    def _polygons(self, node: Any) -> Iterator[list[Any]]:
        """The rings of each polygon in a feature or a geometry."""
        kind = node["type"] if node else None
        if kind == "Feature":
            yield from self._polygons(node.get("geometry"))
        elif kind == "GeometryCollection":
            for each in node["geometries"]:
                yield from self._polygons(each)
        elif kind in ("Polygon", "MultiPolygon"):
            polygons = [node["coordinates"]] if kind == "Polygon" else node["coordinates"]
            yield from filter(None, polygons)
        elif kind == "Topology":
            raise self._file.error("This is TopoJSON. Convert it to GeoJSON.")
        elif kind in ("Point", "MultiPoint", "LineString", "MultiLineString"):
            self._note(f"Each {kind} is left out, since it has no area.")
        elif node:
            raise self._file.error(f"{kind!r} is no GeoJSON type. Write Polygon or MultiPolygon.")

    def _polygon(self, rings: list[Any]) -> Shape:
        shell, *holes = (self._ring(self._degrees(each)) for each in rings)
        if not holes:
            return shell
        is_nested = any(each.area and not (each & shell).area for each in holes)
        is_nested |= any(each.covers(shell) for each in holes)
        is_nested |= shapely.STRtree(holes).query(holes, "contains_properly").size > 0
        if not is_nested:
            return shell - shapely.union_all(holes)
        self._note(
            "A polygon's rings are not one outline followed by its holes. It is taken as drawn: "
            "what lies within an odd number of rings."
        )
        return reduce(shapely.symmetric_difference, holes, shell)

    def _degrees(self, ring: list[Any]) -> FloatArray:
        try:
            points = np.array([each[:2] for each in ring], float).reshape(len(ring), 2)
        except ValueError:
            raise self._file.error("A position is not two numbers. Write [lon, lat].") from None
        if self._to_degrees:
            points = np.column_stack(self._to_degrees.transform(*points.T))
        wrong = ~(np.abs(points) <= [360, 90 + _ROUNDING_DEG]).all(axis=1)
        if wrong.any():
            raise self._file.error(
                f"{points[wrong][0].tolist()} is no position. GeoJSON has degrees of WGS 84, "
                "the longitude first."
            )
        if len(points) < 3:
            raise self._file.error("A ring has under three positions. Remove or mend it.")
        return np.vstack([points, points[:1]]).clip([-360, -90], [360, 90])

    def _ring(self, points: FloatArray) -> Shape:
        """What a closed ring encloses. An edge of over 180° goes the short way round."""
        step_deg = np.diff(points[:, 0])
        # One that spans the whole map is its border, as in Antarctica or a band round the earth.
        border = np.abs(step_deg) > 360 - _ROUNDING_DEG
        jumps = np.rint(step_deg / 360) * (np.abs(step_deg) > 180)
        at_pole = np.abs(points[1:, 1]) == 90
        crosses = (jumps * ~border).any()
        turns = np.append(0, np.cumsum(jumps * ~(border & (at_pole | (not crosses)))))
        if crosses:
            self._note(
                "An edge spans over 180°, and is taken across the antimeridian. If it goes the "
                "long way, add a point in its middle."
            )
        points = points - 360 * turns[:, None] * [1, 0]
        if turns[-1]:  # it goes round a pole
            pole_deg = np.copysign(90, points[:, 1].mean())
            points = np.vstack([points, [[points[-1, 0], pole_deg], [points[0, 0], pole_deg]]])
        ring = shapely.Polygon(points)
        if not ring.is_valid:
            self._note("A ring crosses or touches itself. All that it encloses is taken.")
        return wrapped(polygonal(ring))

    def _note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)
