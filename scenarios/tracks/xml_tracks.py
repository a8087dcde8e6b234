"""KML 2.2 and GPX 1.0 and 1.1. Both give metres above sea level, and times in ISO 8601."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from ..files.columns import TOLERATED, Column
from ..files.markup import name_of, parse_xml, root_tag
from ..files.numbers import angles_deg, numbers
from ..files.source import InputFile, UnknownFormatError
from ..files.times import read_times
from .reports import Hints, Reports, aircraft_of_pieces, report_rows


class _Point(NamedTuple):
    time: str | None
    lon: str | None = None
    lat: str | None = None
    altitude: str | None = None


_Piece = tuple[str, list[_Point]]


def is_kml(file: InputFile) -> bool:
    return root_tag(file) in ("kml", "document", "folder", "placemark")


def is_gpx(file: InputFile) -> bool:
    return root_tag(file) == "gpx"


def read_kml(file: InputFile, _: Hints, notes: list[str]) -> Reports:
    """Each gx:Track, or in a file with none, the timed points of each folder."""
    placemarks = list(_placemarks(parse_xml(file, notes)))
    pieces = [
        (name_of(placemark) or folder, _track_points(file, placemark, track))
        for folder, _, placemark in placemarks
        for track in placemark.iter("track")
    ]
    return _reports("KML", file, pieces or _timed_points(file, placemarks), notes)


def read_gpx(file: InputFile, _: Hints, notes: list[str]) -> Reports:
    """Each track, or in a file with none, each route."""
    top = parse_xml(file, notes)

    def point(each: Element) -> _Point:
        return _Point(each.findtext("time"), each.get("lon"), each.get("lat"), each.findtext("ele"))

    tracks, routes = (
        [(name_of(each), [*map(point, each.iter(f"{tag}pt"))]) for each in top.iter(tag)]
        for tag in ("trk", "rte")
    )
    return _reports("GPX", file, tracks or routes, notes)


def _placemarks(top: Element) -> Iterator[tuple[str, Element, Element]]:
    """Each placemark, after the name of its folder and the folder itself."""
    titled = next((name for each in top.iter("document") if (name := name_of(each))), "")
    for folder in top.iter():
        # Flightradar24 puts every flight's points in a folder called Route.
        name = name_of(folder) if name_of(folder) not in ("", "Route") else titled
        for placemark in folder.findall("placemark"):
            yield name, folder, placemark


def _track_points(file: InputFile, placemark: Element, track: Element) -> list[_Point]:
    _require_sea_level(file, placemark)
    whens, coords = track.findall("when"), track.findall("coord")
    is_cut = not file.data.rstrip().endswith(b"kml>")
    if len(whens) != len(coords) and not is_cut:
        raise file.error(
            f"A track has {len(whens)} times for {len(coords)} positions. Export it again."
        )
    return [_point(when.text, coord.text) for when, coord in zip(whens, coords, strict=False)]


def _timed_points(file: InputFile, placemarks: list[tuple[str, Element, Element]]) -> list[_Piece]:
    folders: dict[tuple[str, Element], list[tuple[str, _Point]]] = defaultdict(list)
    for name, folder, placemark in placemarks:
        when = placemark.findtext("timestamp/when") or placemark.findtext("timespan/begin")
        point = placemark.find(".//point")
        if when and point is not None:
            _require_sea_level(file, placemark)
            own = name_of(placemark)
            folders[name, folder].append((own, _point(when, point.findtext("coordinates"))))
    pieces: dict[tuple[str, Element], list[_Point]] = defaultdict(list)
    for (name, folder), points in folders.items():
        # Names that repeat are those of aircraft; names that do not are labels of the points.
        repeat = len({own for own, _ in points}) <= len(points) / 3
        for own, each in points:
            pieces[(own if repeat else "") or name, folder].append(each)
    return [(name, points) for (name, _), points in pieces.items()]


def _point(when: str | None, coordinates: str | None) -> _Point:
    return _Point(when, *re.split(r"[,\s]+", (coordinates or "").strip())[:3])


def _require_sea_level(file: InputFile, placemark: Element) -> None:
    """The mode may stand in a geometry, or in the one that gathers several."""
    modes = (each.text or "" for each in placemark.iter("altitudemode"))
    if any(mode.strip().lower().startswith("relative") for mode in modes):
        raise file.error(
            "Its altitudes count from the ground. Export it with the altitude mode `absolute`."
        )


def _reports(kind: str, file: InputFile, pieces: list[_Piece], notes: list[str]) -> Reports:
    points = [point for _, piece in pieces for point in piece]
    for field in ("time", "altitude"):
        if not any(getattr(point, field) for point in points):
            raise UnknownFormatError(
                f"No point of this {kind} file has its {field}. Export a recorded track with "
                "times and altitudes, or give the points as a `route`.",
                file.name,
            )
    time, lon, lat, altitude = (
        Column.of(name, cells, file.record_place)
        for name, cells in zip(_Point._fields, zip(*points, strict=True), strict=True)
    )
    times = read_times(time, notes)
    time.require_read(
        np.isnan(times.seconds), "not a time in ISO 8601. Export it again.", TOLERATED
    )
    names, counts = [name for name, _ in pieces], [len(piece) for _, piece in pieces]
    rows = report_rows(
        times.seconds,
        angles_deg(lat, "NS"),
        angles_deg(lon, "EW"),
        numbers(altitude),
        aircraft=aircraft_of_pieces(names, counts, times.seconds),
        callsign=np.repeat(np.array(names, object), counts),
    )
    return Reports(kind, rows, times.dated)
