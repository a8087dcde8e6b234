"""Timetables in tables, by their headings, and OpenFlights' routes.dat, by its shape."""

import re
from functools import partial
from itertools import product

import numpy as np

from ...phy.arrays import FloatArray
from ..errors import InputError, SettingError
from ..files.archives import read_one
from ..files.columns import Column, Table
from ..files.delimited import read_body
from ..files.headings import Heading
from ..files.other_formats import refuse_known_text
from ..files.source import InputFile, UnknownFormatError
from ..files.tables import read_table
from ..files.text import head_lines, tidy
from ..flights.remarks import some_of
from ..places.airports import airports, find_airport
from ..places.place import Place
from ..settings.flights import SchedulePlan
from .clocks import read_clocks
from .rows import Row, Timetable


def _spellings(*parts: str) -> list[str]:
    """Every key that takes one word from each of `parts`, where - is none."""
    words = ([word.strip("-") for word in part.split()] for part in parts)
    return list(dict.fromkeys("".join(each) for each in product(*words)))


_CODES = "- icao iata code icaocode iatacode"
_AIRPORT = "- airport apt station stn aerodrome"
_ZONES = "- utc gmt z zulu local lt localtime hhmm"
# For each role, the keys of the headings that can fill it, best first. Some, such as `departure`,
# fit two roles, and their cells decide.
_ROLES = {
    "origin": _spellings(
        "origin orig org from adep source src departure dep departs estdeparture", _AIRPORT, _CODES
    ),
    "destination": _spellings(
        "destination dest des dst to ades arrival arr arrives estarrival", _AIRPORT, _CODES
    ),
    "route": _spellings("route citypair sector leg od", _CODES),
    "time": _spellings(
        "std departure dep departs depart scheduleddeparture scheduleddep scheddep crsdep sobt "
        "eobt etd offblock takeoff scheduled time datetime timestamp firstseen",
        "- time datetime",
        _ZONES,
    )
    + _spellings("utc local", "- time std departure departuretime"),
    "date": _spellings("date departuredate depdate flightdate fldate dof day", _ZONES),
    "zone": _spellings("utcoffset timezone tz zone offset"),
    "flight": _spellings("flight flt callsign acid ident", "- number no nr num id", _CODES),
    "airline": _spellings("airline carrier operator", _CODES),
    "type": _spellings(
        "aircrafttype actype type typecode icaotype equipment equip eqp eqt aircraft ac acft model",
        _CODES,
    ),
    "codeshare": ["codeshare"],
    "status": ["status", "cancelled", "canceled"],
}
_KEYS = {key for keys in _ROLES.values() for key in keys}
_OPENFLIGHTS = re.compile(r'"?\w{2,3}"?(,(\d+|\\N|),"?\w{3,4}"?){2},(\d+|\\N|),"?Y?"?,\d,[^,]*')
_OPENFLIGHTS_HEADINGS = ("airline", "", "origin", "", "destination", "", "codeshare", "", "type")
_CODE = re.compile(r"\((\w{3,4})\)|^(\w{3,4})(?:$| - | ?/ ?\w{3,4}$)")
_YES = ("y", "yes", "true", "1", "1.0")


def read_timetable(file: InputFile, plan: SchedulePlan) -> Timetable:
    """The rows of `file` that name two known airports, and the account of the others."""
    notes: list[str] = []
    timetable = read_one(file, partial(_read, plan=plan), notes, "timetables")
    timetable.notes += notes
    return timetable


def _read(file: InputFile, notes: list[str], plan: SchedulePlan) -> Timetable:
    if _OPENFLIGHTS.fullmatch(head_lines(file, 1)[0].strip()):
        headings = [Heading.parse(each) for each in _OPENFLIGHTS_HEADINGS]
        table = read_body(file, headings, 0, ",", _KEYS, notes)
    else:
        table = read_table(file, _KEYS, notes, has_units=False)
    columns = _columns(table)
    ends = _ends(file, table, columns)
    _note_unused(table, columns, notes)
    origins, destinations = ([_airport(code) for code in each] for each in ends)

    timetable, count = Timetable(), len(origins)
    leaves_s: FloatArray = np.zeros(count)
    time, date = columns.get("time"), columns.get("date")
    if time or date:
        zones = [airports().loc[each.name, "tz"] if each else "" for each in origins]
        clocks = read_clocks(time, date, columns.get("zone"), zones, plan, notes)
        leaves_s, timetable.dated = clocks.leaves_s, clocks.dated
    _check_keys(plan, has_clock=time is not None, notes=notes)

    cells = {role: _texts(columns.get(role), count) for role in _ROLES}
    place = table.columns[0].place
    for n, (origin, destination) in enumerate(zip(origins, destinations, strict=True)):
        row = {role: each[n] for role, each in cells.items()}
        if not any(row.values()):
            continue
        name = _name(row["airline"], row["flight"])
        if not origin or not destination:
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
    if row["codeshare"].lower() in _YES:
        return "a codeshare, which another airline flies"
    if row["status"].lower().startswith("cancel"):
        return "cancelled"
    return "no time that can be read, such as 06:15 or 2024-05-30 06:15" if is_untimed else None


def _columns(table: Table) -> dict[str, Column]:
    """The column of each role that has one."""
    found: dict[str, Column] = {}
    for role, keys in _ROLES.items():
        free = [each for each in table.each(keys) if each not in found.values()]
        if role in ("origin", "destination"):
            free = [each for each in free if _share_of_airports(_texts(each)) >= 0.5]
        elif role in ("time", "date"):
            free = [each for each in free if _holds(each, _TIME if role == "time" else _DATE)]
        if (
            len(free) > 1
            and free[0].heading == free[1].heading
            and _texts(free[0]) != _texts(free[1])
        ):
            message = f"Two columns are headed {free[0].heading.text}, and differ. Rename one."
            raise InputError(message, free[0].place(0))
        found |= {role: free[0]} if free else {}
    if "time" not in found and "date" in found and _holds(found["date"], r"\d:(?!00:00$)\d\d"):
        found["time"] = found.pop("date")
    if "status" in found and found["status"].heading.key != "status":  # a flag
        flag = found["status"]
        words = ["cancelled" if each else None for each in flag.holds(_YES)]
        found["status"] = Column.of(flag.heading, words, flag.place)
    if "origin" in found and "destination" in found:
        found.pop("route", None)
    return found


_TIME = r"\d"
_DATE = r"\d{4}|\d\D+\d+\D+\d|\d\d[A-Za-z]{3}\d\d"


def _holds(column: Column, pattern: str) -> bool:
    """Whether most of the filled cells have `pattern`."""
    filled = [each for each in _texts(column) if each]
    return 2 * sum(bool(re.search(pattern, each)) for each in filled) > len(filled)


def _ends(file: InputFile, table: Table, columns: dict[str, Column]) -> list[list[str]]:
    """The codes of the origins and those of the destinations."""
    if "origin" in columns and "destination" in columns:
        return [_texts(columns["origin"]), _texts(columns["destination"])]
    if "route" in columns:
        pairs = [re.findall(r"\w+", each) for each in _texts(columns["route"])]
        pairs = [each if len(each) == 2 else [" ".join(each)] * 2 for each in pairs]
        return [[pair[end] for pair in pairs] for end in (0, 1)]
    refuse_known_text(file)
    role = "destination" if "origin" in columns else "origin"
    for column in table.each(_ROLES[role])[:1]:
        row = next(n for n, each in enumerate(_texts(column)) if each and not _airport(each))
        cure = "Use ICAO or IATA codes, as in EDDF or FRA."
        raise column.error(row, f"and most of the column is no known airport. {cure}")
    if table.columns and not table.each(_KEYS):
        raise file.error("This timetable has no rows. Add a flight under its headings.")
    raise UnknownFormatError(
        f"This timetable has no column of {role}s; its headings are {table.listing()}. "
        "Call the columns origin and destination.",
        file.name,
    )


def _note_unused(table: Table, columns: dict[str, Column], notes: list[str]) -> None:
    used = [each.heading for each in columns.values()]
    unused = [each.text[:30] for each in table.headings if each.text and each not in used]
    unused = [each for each in unused if each not in _OPENFLIGHTS_HEADINGS or "origin" in each]
    if unused:
        notes.append(f"Not used: the column(s) {some_of(unused)}. Each row is flown once.")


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


def _texts(column: Column | None, count: int = 0) -> list[str]:
    if column is None:
        return [""] * count
    index, names = column.names()
    return [names[each] for each in index]


def _airport(text: str) -> Place | None:
    """That of a code in any case, alone or as in Frankfurt (FRA)."""
    found = _CODE.search(tidy(text).upper())
    return find_airport(found[1] or found[2]) if found else None


def _share_of_airports(texts: list[str]) -> float:
    filled = [each for each in texts if each]
    return sum(_airport(each) is not None for each in filled) / max(len(filled), 1)


def _name(airline: str, flight: str) -> str:
    """A bare number follows its airline's code."""
    return f"{airline}{flight}" if flight.isdecimal() or not flight else flight
