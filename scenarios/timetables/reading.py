"""Timetables in tables, by their headings, and OpenFlights' routes.dat, by its shape."""

import re
from functools import partial

import numpy as np

from ...phy.arrays import FloatArray
from ..errors import SettingError
from ..files.archives import read_one
from ..files.columns import Column, Table
from ..files.delimited import read_body
from ..files.headings import Heading
from ..files.other_formats import refuse_known_text
from ..files.source import InputFile, UnknownFormatError
from ..files.tables import read_table
from ..files.text import head_lines
from ..files.unused import account_for
from ..places.airports import airports
from ..remarks import some_of
from ..settings.flights import SchedulePlan
from .clocks import read_clocks, zone_in
from .roles import KEYS, ROLES, airport_in, columns_by_role, dates_of, texts
from .rows import Row, Timetable

_CANCELLED = re.compile(r"cancel|annul|storn|^(cnl|cnx|cxl|canx)$", re.IGNORECASE)
_YES = re.compile(r"y|yes|true|x|1(\.0*)?", re.IGNORECASE)
_OPENFLIGHTS = re.compile(r'"?\w{2,3}"?(,(\d+|\\N|),"?\w{3,4}"?){2},(\d+|\\N|),"?Y?"?,\d,[^,]*')
_OPENFLIGHTS_HEADINGS = ("airline", "", "origin", "", "destination", "", "codeshare", "", "type")


def read_timetable(file: InputFile, plan: SchedulePlan) -> Timetable:
    """The rows of `file` that name two known airports, and the account of the others."""
    notes: list[str] = []
    timetable = read_one(file, partial(_read, plan=plan), notes, "timetables")
    timetable.notes += notes
    return timetable


def _read(file: InputFile, notes: list[str], plan: SchedulePlan) -> Timetable:
    if _OPENFLIGHTS.fullmatch(next(filter(str.strip, head_lines(file, 20)), "").strip()):
        headings = [Heading.parse(each) for each in _OPENFLIGHTS_HEADINGS]
        table = read_body(file, headings, 0, ",", KEYS, notes)
    else:
        table = read_table(file, KEYS, notes, has_units=False)
    columns = columns_by_role(table)
    ends = _ends(file, table, columns)
    lacking = [keys[0] for role, keys in ROLES.items() if role not in columns]
    account_for(
        table, columns.values(), notes, [*lacking, *["departure"] * ("time" not in columns)]
    )
    origins, destinations = ([airport_in(code) for code in each] for each in ends)

    timetable, count = Timetable(), len(origins)
    leaves_s: FloatArray = np.zeros(count)
    time, date = columns.get("time"), dates_of(columns)
    if time or date:
        zones = [airports().loc[each.name, "tz"] if each else "" for each in origins]
        clocks = read_clocks(time, date, columns.get("zone"), zones, plan, notes)
        leaves_s, timetable.dated = clocks.leaves_s, clocks.dated
    _check_keys(plan, has_clock=time is not None, notes=notes)

    cells = {role: texts(columns.get(role), count) for role in ROLES}
    if others := sorted({each for each in cells["status"] if each and not _CANCELLED.search(each)}):
        notes.append(f"Rows with the status {some_of(others)} are flown.")
    if time and date and zone_in(time.heading) == "utc" and not zone_in(date.heading):
        notes.append(f"The dates are taken as UTC, like {time.heading.text}.")
    place = table.columns[0].place
    for n, (origin, destination) in enumerate(zip(origins, destinations, strict=True)):
        row = {role: each[n] for role, each in cells.items()}
        if not any(row.values()):
            continue
        name = _name(row["airline"], row["flight"])
        if len(re.findall(r"\w+", row["route"])) > 2:
            timetable.leave_out(place(n), "several legs, each of which needs a row", row["route"])
        elif not origin or not destination:
            code = ends[1 if origin else 0][n]
            timetable.leave_out(
                place(n), "no known airport", f"{name} {code[:30] or 'empty'}".strip()
            )
        elif reason := _why_not_flown(row, origin == destination, np.isnan(leaves_s[n])):
            timetable.leave_out(place(n), reason, name or f"{origin.name}-{destination.name}")
        else:
            types = (row["type"], *row["type"].split()) if row["type"] else ()
            name = name if row["flight"] else name and f"{name} {origin.name}-{destination.name}"
            when = float(leaves_s[n]), time is not None
            timetable.rows.append(Row(place(n), origin, destination, name, types, *when))
    return timetable


def _why_not_flown(row: dict[str, str], is_round_trip: bool, is_untimed: bool) -> str | None:
    if is_round_trip:
        return "the origin is the destination"
    if _YES.fullmatch(row["codeshare"]):
        return "a codeshare, which another airline flies"
    if _YES.fullmatch(row["cancelled"]) or _CANCELLED.search(row["status"]):
        return "cancelled"
    return "no time that can be read, such as 06:15 or 2024-05-30 06:15" if is_untimed else None


def _ends(file: InputFile, table: Table, columns: dict[str, Column]) -> list[list[str]]:
    """The codes of the origins and those of the destinations."""
    if "origin" in columns and "destination" in columns:
        return [texts(columns["origin"]), texts(columns["destination"])]
    if "route" in columns:
        pairs = [re.findall(r"\w+", each) for each in texts(columns["route"])]
        pairs = [each if len(each) == 2 else [" ".join(each)] * 2 for each in pairs]
        return [[pair[end] for pair in pairs] for end in (0, 1)]
    refuse_known_text(file)
    role = "destination" if "origin" in columns else "origin"
    for column in table.each(ROLES[role])[:1]:
        row = next(n for n, each in enumerate(texts(column)) if each and not airport_in(each))
        cure = "Use ICAO or IATA codes, as in EDDF or FRA."
        raise column.error(row, f"and most of the column is no known airport. {cure}")
    if table.columns and not table.each(KEYS):
        raise file.error("This timetable has no rows. Add a flight under its headings.")
    raise UnknownFormatError(
        f"This timetable has no column of {role}s; its headings are {table.listing()}. "
        "Call the columns origin and destination.",
        file.name,
    )


def _check_keys(plan: SchedulePlan, has_clock: bool, notes: list[str]) -> None:
    if has_clock and plan.within_s != SchedulePlan.model_fields["within_s"].default:
        raise SettingError(("within_s",), "would have no effect: the rows have times. Remove it.")
    if not has_clock and plan.times:
        raise SettingError(("times",), "would have no effect: the rows have none. Remove it.")
    if not has_clock:
        notes.append(
            f"There is no column of times, so departures are spread at random over "
            f"{plan.within_s:,.0f} s. Head it `departure`, or set within_s."
        )


def _name(airline: str, flight: str) -> str:
    """A bare number follows its airline's code."""
    return f"{airline}{flight}" if flight.isdecimal() or not flight else flight
