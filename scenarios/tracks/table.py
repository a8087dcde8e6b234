"""Tracks in tables, by their headings."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from ...phy.arrays import BoolArray, FloatArray
from ..errors import InputError, did_you_mean
from ..files.columns import TOLERATED, Column, Table
from ..files.dates import DateOrder
from ..files.headings import Heading
from ..files.lengths import (
    LENGTH_KEYS,
    LENGTHS_M,
    heading_factor,
    require_sea_level,
    unit_column_m,
)
from ..files.numbers import decimal_mark, note_if_like_thousands, numbers, split_position
from ..files.other_formats import refuse_known_text
from ..files.positions import HEMISPHERE_KEYS, angle_columns, coordinate_deg, main_column
from ..files.source import InputFile, UnknownFormatError
from ..files.tables import read_table
from ..files.text import fold
from ..files.times import read_times
from ..files.unused import account_for
from ..settings.flights import AltitudeUnit
from .altitude import evident_unit, without_unit
from .reports import Hints, Reports, carried_forward, named, report_rows
from .track_times import by_aircraft, in_utc, track_times

_SENSED = (  # altitudes that are the aircraft's for certain, unlike an `elevation`
    "altmsl altitude alt baroaltitude altbaro altitudebaro baroalt barometricaltitude gpsaltitude "
    "altitudegps gpsalt altgps geoaltitude altgeom geometricaltitude altb pressurealtitude "
    "palt"
)
# For each role, the keys of the headings that can fill it, best first.
_ROLES = {
    "time": "timestamp timestamputc datetime datetimeutc utcdatetime lcltime time timeutc utctime "
    "timeover utc unixtime unixtimestamp epoch epochtime isotime eventtime gpstime timeposition "
    "networktime ts t elapsed elapsedtime seconds localtime timelocal",
    "date": "lcldate date dateutc utcdate localdate day",
    "utc_offset": "utcofst utcoffset offsetutc tzoffset timezone",
    "lat": "latitude lat gpslatitude gpslat latitudegps positionlat",
    "lon": "longitude lon long lng gpslongitude gpslon longitudegps positionlong",
    "position": "position latlon latlong latlng",
    "altitude": f"{_SENSED} flightlevel fl height ele elevation elev feet meters metres z",
    "id": "flightid ectrlid fr24id trackid trajectoryid",
    "aircraft": "icao24 icao hex hexident icaoaddress modes registration reg tail tailnumber "
    "aircraftid id",
    "callsign": "callsign flight flightnumber flightno ident acid aircraft",
    "on_ground": "onground isonground ground gnd",
    "speed": "groundspeed groundspeedkt gs gskt gndspd gspeed velocity speed speedkt speedkts spd",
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
    table = read_table(file, wanted_keys(hints), notes)
    return table_reports(file, table, hints, notes, is_users=True)


def wanted_keys(hints: Hints) -> set[str]:
    """The keys of the headings that `table_reports` may ask for."""
    keys = {key for each in _ROLES.values() for key in each.split()}
    named_keys = (Heading.parse(each).key for each in _given(hints).values())
    return keys.union(named_keys, HEMISPHERE_KEYS, LENGTH_KEYS)


def table_reports(
    file: InputFile, table: Table, hints: Hints, notes: list[str], is_users: bool = False
) -> Reports:
    """The reports in `table`, from `file`. Its headings are our own unless it `is_users`."""
    given = _given(hints)
    source = next(each for each in _SOURCES if table.has(*each.keys))
    find = partial(_find, file, table, given)

    position = None if "lat" in given else find("position")
    if position and ("position" in given or not find("lat")):
        lat, lon = split_position(position)
        if re.search(r"(lon|lng).*lat", position.heading.text.lower()):
            lat, lon = lon, lat
        mark = None  # a spreadsheet takes a pair for text, and keeps its decimal points
    else:
        lat, lon = (_require(file, table, role, find(role)) for role in ("lat", "lon"))
        mark = decimal_mark(lat, lon)
    time = _require(file, table, "time", find("time") or find("date"))
    altitude = _require(file, table, "altitude", find("altitude"))
    for column in (time, altitude, *(() if position else (lat, lon))):
        column.note_obscure(notes)

    lat_deg = coordinate_deg(table, lat, "latitude")
    lon_deg = coordinate_deg(table, lon, "longitude")
    lat.require_read(np.isnan(lat_deg), "not a latitude. Give degrees within ±90.", TOLERATED)
    lon.require_read(np.isnan(lon_deg), "not a longitude. Give degrees within ±180.", TOLERATED)
    order = hints.date_order or source.date_order
    flight = find("id")
    callsign = find("callsign")
    aircraft = flight or _unless_row_numbers(find("aircraft")) or callsign
    owners = carried_forward(*aircraft.names()) if aircraft else ""
    date = find("date")
    times = track_times(time, None if date is time else date, order, mark, notes)
    if aircraft and times.is_clock:
        times = by_aircraft(times, pd.factorize(owners)[0])
    offset = None if times.zoned or "utc" in time.heading.key else find("utc_offset")
    times = in_utc(times, time, offset, notes)
    fix = find("fix") if times.dated and "time" not in given else None
    fixes = fix and read_times(fix, [], order, None, mark)

    on_ground = altitude.holds(["ground", "gnd"]) if altitude.is_text else np.zeros(1, bool)
    if flag := find("on_ground"):
        on_ground = on_ground | flag.holds(_TRUE)
    altitudes_m = partial(_altitudes_m, table, on_ground, mark, hints, source)
    alt_m = altitudes_m(altitude, notes=notes)
    spare_m = np.full(len(alt_m), np.nan)
    spare = None
    if "altitude" not in given and (np.isnan(alt_m) & ~on_ground).any():
        for spare in [each for each in table.each(_SENSED.split()) if each is not altitude][:1]:
            with suppress(InputError):  # a second sensor that cannot be read is only not used
                spare_m = altitudes_m(spare, notes=[])

    speed = find("speed")
    rows = report_rows(
        times.seconds,
        lat_deg,
        lon_deg,
        alt_m,
        aircraft=owners,
        callsign=_callsigns(flight or callsign),
        on_ground=np.broadcast_to(on_ground, alt_m.shape),
        fix_s=fixes.seconds if fixes and fixes.dated else np.nan,
        spare_alt_m=spare_m,
        speed=numbers(speed, mark or ".") if speed and speed.is_flat else np.nan,
    )
    if is_users and not source.name:  # a known source's format says what each column is
        used = [*angle_columns(table, lat, "latitude"), *angle_columns(table, lon, "longitude")]
        used += [time, date if times.dated else None, offset, fix, altitude, spare, flag]
        used += [aircraft, flight or callsign, speed, *table.each(LENGTH_KEYS)]
        lacking = [keys.split() for keys in _ROLES.values() if not table.each(keys.split())]
        account_for(table, used, notes, chain.from_iterable(lacking))
    hinted = {"columns", "altitude_unit"} | ({"date_order"} if times.written else set())
    return Reports(f"{source.name} {table.container}".strip(), rows, times.dated, frozenset(hinted))


def _given(hints: Hints) -> dict[str, str]:
    return hints.columns.model_dump(exclude_none=True) if hints.columns else {}


def _find(file: InputFile, table: Table, given: dict[str, str], role: str) -> Column | None:
    if role not in given:
        taken = {Heading.parse(each).key for each in given.values()}
        keys = [key for key in _ROLES[role].split() if key not in taken]
        best = next(iter(table.each(keys)), None)
        if best and role in ("lat", "lon") and (main := main_column(table, best)) is not best:
            return main
        return best if role == "speed" else table.first(keys)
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
    refuse_known_text(file)
    present = [each for each, keys in _ROLES.items() if any(map(table.has, keys.split()))]
    if role in present and table.columns:
        raise UnknownFormatError(f"No row has a value for {role}. Export it again.", file.name)
    raise UnknownFormatError(
        f"This is in no track format that Skygap knows, and as a table it has no column for "
        f"{role}. Its headings are {table.listing()}. Name the column with columns: "
        f"{{{role}: HEADING}} (for `skygap track`, --column {role}=HEADING).",
        file.name,
    )


def _altitudes_m(
    table: Table,
    on_ground: BoolArray,
    mark: str | None,
    hints: Hints,
    source: _Source,
    column: Column,
    *,
    notes: list[str],
) -> FloatArray:
    heading = column.heading
    require_sea_level(table, column)
    column, in_cells = without_unit(column)
    values = np.clip(numbers(column, mark), -1e9, 1e9)
    note_if_like_thousands(column, mark, notes)
    column.require_read(np.isnan(values) & ~on_ground, "not a number. Correct it.", TOLERATED)
    stated = in_cells or heading.unit or _UNIT_KEYS.get(heading.key)
    if hints.altitude_unit:
        if stated not in (None, hints.altitude_unit) or heading.scale:
            said = f"{heading.scale:g} {stated}" if heading.scale else stated
            notes.append(
                f"{heading.text} says {said}, but is read as {hints.altitude_unit}, as set."
            )
        return values * LENGTHS_M[hints.altitude_unit]
    values = values * heading_factor(column)
    if stated in LENGTHS_M:
        return values * LENGTHS_M[stated]
    if (by_row_m := unit_column_m(table)) is not None:
        return values * by_row_m
    if not np.nan_to_num(values).any():  # 0 is 0 in any unit
        return values
    return values * LENGTHS_M[_decide_unit(column, values, source, notes)]


def _decide_unit(column: Column, values: FloatArray, source: _Source, notes: list[str]) -> str:
    unit, reason = evident_unit(values)
    if unit is None and column.heading.key == "palt":
        unit, reason = "ft", "avionics log the pressure altitude so"
    if source.altitude_unit and unit in (None, source.altitude_unit):
        unit, reason = source.altitude_unit, f"the headings are those of {source.name}"
    elif source.altitude_unit:
        unit, reason = None, f"{source.name} writes {source.altitude_unit}, but {reason}"
    if unit is None:
        raise InputError(
            f"{column.heading.text} may be feet or metres: {reason}. Set altitude_unit to ft, m, "
            "km or fl (for `skygap track`, --altitude-unit).",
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
