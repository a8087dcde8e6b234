"""Tracks in tables, by their headings."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...phy.arrays import BoolArray, FloatArray
from ..errors import InputError, did_you_mean
from ..files.columns import TOLERATED, Column, Heading, Table
from ..files.dates import DateOrder
from ..files.numbers import angles_deg, decimal_mark, numbers, split_position
from ..files.source import InputFile, UnknownFormatError
from ..files.tables import read_table
from ..files.text import fold
from ..files.times import Times, read_offsets_s, read_times
from ..settings.flights import AltitudeUnit
from .altitude import UNIT_M, evident_unit, without_unit
from .reports import Hints, Reports, carried_forward, named, report_rows

# For each role, the keys of the headings that can fill it, best first.
_ROLES = {
    "time": "timestamp timestamputc datetime datetimeutc utcdatetime lcltime time timeutc utctime "
    "timeover utc unixtime unixtimestamp epoch epochtime isotime eventtime gpstime timeposition "
    "ts t elapsed elapsedtime seconds localtime timelocal",
    "date": "lcldate date dateutc utcdate localdate day",
    "utc_offset": "utcofst utcoffset offsetutc tzoffset timezone",
    "lat": "latitude lat gpslatitude gpslat latitudegps positionlat",
    "lon": "longitude lon long lng gpslongitude gpslon longitudegps positionlong",
    "position": "position latlon latlong latlng",
    "altitude": "altmsl altitude alt baroaltitude altbaro altitudebaro baroalt barometricaltitude "
    "gpsaltitude altitudegps gpsalt altgps geoaltitude altgeom geometricaltitude altb "
    "pressurealtitude flightlevel fl height ele elevation elev feet meters metres z",
    "id": "flightid ectrlid fr24id trackid trajectoryid",
    "aircraft": "icao24 icao hex hexident icaoaddress modes registration reg tail tailnumber "
    "aircraftid id",
    "callsign": "callsign flight flightnumber flightno ident acid aircraft",
    "on_ground": "onground isonground ground gnd",
    "fix": "lastposupdate lastposition timeposition",
}
_UNIT_KEYS = {"flightlevel": "fl", "fl": "fl", "feet": "ft", "meters": "m", "metres": "m"}
_TRUE = ("true", "1", "1.0", "t", "yes", "y", "-1", "wahr", "vrai", "ground")


@dataclass(frozen=True)
class _Source:
    """A program whose headings give it away, and what it leaves unsaid."""

    name: str
    keys: tuple[str, ...]
    altitude_unit: AltitudeUnit | None = None
    date_order: DateOrder | None = None


_SOURCES = (
    _Source("OpenSky", ("baroaltitude", "lastposupdate"), "m"),
    _Source("OpenSky", ("baroaltitude", "icao24", "velocity"), "m"),
    _Source("traffic", ("timestamp", "icao24", "altitude", "groundspeed"), "ft"),
    _Source("Flightradar24", ("timestamp", "utc", "position", "altitude", "direction"), "ft"),
    _Source("Garmin", ("lcldate", "lcltime", "utcofst"), "ft"),
    _Source("EUROCONTROL R&D", ("ectrlid", "timeover"), date_order="day-first"),
    _Source("", ()),
)


def read_track_table(file: InputFile, hints: Hints, notes: list[str]) -> Reports:
    """The reports of a table that has a time, a position and an altitude."""
    given = hints.columns.model_dump(exclude_none=True) if hints.columns else {}
    keys = {key for each in _ROLES.values() for key in each.split()}
    table = read_table(file, keys | {Heading.parse(each).key for each in given.values()}, notes)
    source = next(each for each in _SOURCES if table.has(*each.keys))
    find = partial(_find, file, table, given)

    position = None if "lat" in given else find("position")
    if position and ("position" in given or not find("lat")):
        lat, lon = split_position(position)
        mark = None  # a spreadsheet takes a pair for text, and keeps its decimal points
    else:
        lat, lon = (
            _require(file, table, "lat", find("lat")),
            _require(file, table, "lon", find("lon")),
        )
        mark = decimal_mark(lat, lon)
    time = _require(file, table, "time", find("time") or find("date"))
    altitude = _require(file, table, "altitude", find("altitude"))

    lat_deg, lon_deg = angles_deg(lat, "NS"), angles_deg(lon, "EW")
    lat.require_read(np.isnan(lat_deg), "not a latitude. Give degrees within ±90.", TOLERATED)
    lon.require_read(np.isnan(lon_deg), "not a longitude. Give degrees within ±180.", TOLERATED)
    order = hints.date_order or source.date_order
    times = read_times(time, notes, order, find("date"), mark)
    time.require_read(
        np.isnan(times.seconds), "not a time. Write it as 2024-05-30T16:00:00Z.", TOLERATED
    )
    times = _in_utc(times, time, find("utc_offset"), notes)
    fix = find("fix") if times.dated and "time" not in given else None
    fixes = fix and read_times(fix, [], order, None, mark)

    on_ground = altitude.holds(["ground", "gnd"]) if altitude.is_text else np.zeros(1, bool)
    if flag := find("on_ground"):
        on_ground = on_ground | flag.holds(_TRUE)
    alt_m = _altitudes_m(altitude, on_ground, mark, hints, source, notes)

    flight, callsign = find("id"), find("callsign")
    aircraft = flight or _unless_row_numbers(find("aircraft")) or callsign
    rows = report_rows(
        times.seconds,
        lat_deg,
        lon_deg,
        alt_m,
        aircraft=carried_forward(*aircraft.names()) if aircraft else "",
        callsign=_callsigns(flight or callsign),
        on_ground=np.broadcast_to(on_ground, alt_m.shape),
        fix_s=fixes.seconds if fixes and fixes.dated else np.nan,
    )
    hinted = {"columns", "altitude_unit"} | ({"date_order"} if times.written else set())
    return Reports(f"{source.name} {table.container}".strip(), rows, times.dated, frozenset(hinted))


def _find(file: InputFile, table: Table, given: dict[str, str], role: str) -> Column | None:
    if role not in given:
        taken = {Heading.parse(each).key for each in given.values()}
        return table.first(key for key in _ROLES[role].split() if key not in taken)
    for column in table.columns:
        if fold(column.heading.text) == fold(given[role]):
            return column
    headings = [each.text for each in table.headings]
    if fold(given[role]) in map(fold, headings):
        return None
    cure = did_you_mean(given[role], headings, f"The headings are {table.listing()}.")
    raise UnknownFormatError(f"columns.{role} is {given[role]!r}, not a heading. {cure}", file.name)


def _require(file: InputFile, table: Table, role: str, column: Column | None) -> Column:
    if column:
        return column
    present = [each for each, keys in _ROLES.items() if any(map(table.has, keys.split()))]
    if role in present and table.columns:
        raise UnknownFormatError(f"No row has a value for {role}. Export it again.", file.name)
    raise UnknownFormatError(
        f"This is not KML, GPX, a readsb trace or SO6, and as a table it has no column for "
        f"{role}. Its headings are {table.listing()}. Name the column with columns: "
        f"{{{role}: HEADING}} (for `skygap track`, --column {role}=HEADING).",
        file.name,
    )


def _in_utc(times: Times, time: Column, offset: Column | None, notes: list[str]) -> Times:
    if times.zoned or "utc" in time.heading.key:
        return times
    if offset is None:
        if "local" in time.heading.key or "lcl" in time.heading.key:
            notes.append(f"{time.heading.text} has no offset from UTC, and is taken as UTC.")
        return times
    offset_s = read_offsets_s(offset)
    offset.require_read(np.isnan(offset_s), "not an offset. Write it as -07:00.", TOLERATED)
    return Times(times.seconds - offset_s, times.dated, written=times.written)


def _altitudes_m(
    column: Column,
    on_ground: BoolArray,
    mark: str | None,
    hints: Hints,
    source: _Source,
    notes: list[str],
) -> FloatArray:
    heading = column.heading
    column, in_cells = without_unit(column)
    values = numbers(column, mark)
    column.require_read(np.isnan(values) & ~on_ground, "not a number. Correct it.", TOLERATED)
    stated = in_cells or heading.unit or _UNIT_KEYS.get(heading.key)
    if hints.altitude_unit and stated not in (None, hints.altitude_unit):
        notes.append(f"{heading.text} says {stated}, but is read as {hints.altitude_unit}, as set.")
    unit = hints.altitude_unit or stated
    if unit not in UNIT_M:
        unit = _decide_unit(column, values, source, notes)
    return np.clip(values, -1e9, 1e9) * UNIT_M[unit]


def _decide_unit(column: Column, values: FloatArray, source: _Source, notes: list[str]) -> str:
    unit, reason = evident_unit(values)
    if source.altitude_unit and unit in (None, source.altitude_unit):
        unit, reason = source.altitude_unit, f"the headings are those of {source.name}"
    elif source.altitude_unit:
        unit, reason = None, f"{source.name} writes {source.altitude_unit}, but {reason}"
    if unit is None:
        raise InputError(
            f"{column.heading.text} may be feet or metres: {reason}. Set altitude_unit to ft, m "
            "or fl (for `skygap track`, --altitude-unit).",
            column.place(0),
        )
    word = {"ft": "feet", "m": "metres"}[unit]
    notes.append(f"{column.heading.text} is read as {word}, because {reason}.")
    return unit


def _unless_row_numbers(column: Column | None) -> Column | None:
    """`column`, unless it is a bare `id` that has a new value in nearly every row."""
    if column and column.heading.key == "id" and len(column.names()[1]) > 0.9 * len(column.cells):
        return None
    return column


def _callsigns(column: Column | None) -> Any:
    return named(*column.names()) if column else ""
