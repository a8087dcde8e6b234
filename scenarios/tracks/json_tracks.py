"""Tracks in nested JSON: OpenSky's REST interface, Flightradar24's playback, and GeoJSON."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..files.records import is_json, json_values, table_of_records
from ..files.source import InputFile, UnknownFormatError
from .reports import Hints, Reports
from .table import table_reports, wanted_keys

Record = dict[str, Any]

# The items of OpenSky's lists, as its REST documentation has them.
_WAYPOINT = ("time", "lat", "lon", "baroaltitude_m", "track", "on_ground")
_STATE = (
    *("icao24", "callsign", "country", "time", "last_contact", "lon", "lat", "baroaltitude_m"),
    *("on_ground", "speed", "track", "climb", "sensors", "geoaltitude_m"),
)


def _opensky_track(value: Any) -> Iterator[Record]:
    names = {key: value.get(key) for key in ("icao24", "callsign")}
    return (names | dict(zip(_WAYPOINT, each, strict=False)) for each in value["path"] or ())


def _opensky_states(value: Any) -> Iterator[Record]:
    return (dict(zip(_STATE, each, strict=False)) for each in value["states"] or ())


def _playback(value: Any) -> Iterator[Record]:
    for wrapper in ("result", "response", "data", "flight"):
        value = value.get(wrapper, value)
    callsign = (value.get("identification") or {}).get("callsign")
    for point in value["track"]:
        yield {key: point.get(key) for key in ("timestamp", "latitude", "longitude")} | {
            "callsign": callsign,
            "altitude_ft": (point.get("altitude") or {}).get("feet"),
            "speed": (point.get("speed") or {}).get("kts"),
        }


def _geojson(value: Any) -> Iterator[Record]:
    """Points with their properties, and lines that have a list of times among theirs."""
    for n, feature in enumerate(value.get("features", [value])):
        geometry, properties = feature.get("geometry") or {}, feature.get("properties") or {}
        if geometry.get("type") == "Point":
            yield _placed(properties, geometry["coordinates"])
        elif geometry.get("type") in ("LineString", "MultiLineString"):
            within = properties.get("coordinateProperties") or properties
            times = within.get("times") or within.get("coordTimes") or []
            points = geometry["coordinates"]
            if geometry["type"] == "MultiLineString":
                points, times = ([x for part in each for x in part] for each in (points, times))
            name = properties.get("callsign") or properties.get("name")
            for time, point in zip(times, points if times else (), strict=True):
                yield _placed({"time": time, "icao24": f"#{n + 1}", "callsign": name}, point)


def _placed(properties: Record, point: list[float]) -> Record:
    """A position's third number is in metres, and yields to an altitude among the properties."""
    others = {key: each for key, each in properties.items() if not _ANGLE.fullmatch(key)}
    height = {"z (m)": point[2]} if len(point) > 2 else {}
    return others | {"longitude": point[0], "latitude": point[1]} | height


class _Kind(NamedTuple):
    name: str
    mark: bytes  # a pattern
    records: Callable[[Any], Iterator[Record]]
    hinted: bool = False  # whether its keys are the user's own


_ANGLE = re.compile("lat(itude)?|lon(g|gitude)?|lng", re.IGNORECASE)
_KINDS = (
    _Kind("GeoJSON", rb'"type"\s*:\s*"Feature(Collection)?"', _geojson, hinted=True),
    _Kind("OpenSky track", rb'"path"\s*:\s*\[\s*\[', _opensky_track),
    _Kind("OpenSky states", rb'"states"\s*:\s*(\[\s*\[|null)', _opensky_states),
    _Kind("Flightradar24 playback", rb'"altitude"\s*:\s*\{\s*"(feet|meters)"', _playback),
)


def _kind(file: InputFile) -> _Kind | None:
    head = file.data[: 2**16]
    return next((each for each in _KINDS if re.search(each.mark, head)), None)


def is_nested(file: InputFile) -> bool:
    return is_json(file) and _kind(file) is not None


def read_nested(file: InputFile, hints: Hints, notes: list[str]) -> Reports:
    """One answer of a service, or several as a list or one on each line."""
    kind = _kind(file)
    assert kind
    hints = hints if kind.hinted else Hints()
    records = (record for value in json_values(file, notes) for record in kind.records(value))
    try:
        table = table_of_records(file, records, wanted_keys(hints))
    except (AttributeError, KeyError, TypeError, IndexError) as error:
        raise file.error(
            f"This {kind.name} file is damaged ({error!r}). Export it again."
        ) from None
    except ValueError as error:
        if type(error) is not ValueError:
            raise
        raise file.error("A line has not one time for each position. Export it again.") from None
    if not table.columns:
        raise UnknownFormatError(
            f"This {kind.name} file has no position with a time. Export a recorded track, or give "
            "the points as a `route`.",
            file.name,
        )
    reports = table_reports(file, table, hints, notes)
    return replace(reports, format=kind.name, hinted=reports.hinted if kind.hinted else frozenset())
