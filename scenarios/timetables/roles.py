"""Which column of a timetable holds what: by its heading, and among several by its cells."""

import re
from collections.abc import Callable
from itertools import product

from ..aircraft.types import find_type
from ..errors import InputError
from ..files.columns import Column, Table
from ..places.airports import find_airport
from ..places.place import Place
from .clocks import zone_in


def _spellings(*parts: str) -> list[str]:
    """Every key that takes one word from each of `parts`, where - is none."""
    words = ([word.strip("-") for word in part.split()] for part in parts)
    return list(dict.fromkeys("".join(each) for each in product(*words)))


_CODES = "- icao iata code icaocode iatacode"
_AIRPORT = "- airport apt station stn aerodrome"
_ZONES = "- utc gmt z zulu local lt localtime hhmm"
# For each role, the keys of the headings that can fill it, best first. Some, such as `departure`,
# fit two roles, and their cells decide.
ROLES = {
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
    "date": _spellings("date departuredate depdate flightdate fldate dof", _ZONES),
    "year": ["year"],
    "month": ["month"],
    "day": ["day", "dayofmonth"],
    "zone": _spellings("utcoffset timezone tz zone offset"),
    "flight": _spellings("flight flt callsign acid ident", "- number no nr num id", _CODES),
    "airline": _spellings("airline carrier operator", _CODES),
    "type": _spellings(
        "aircrafttype actype type typecode icaotype equipment equip eqp eqt aircraft ac acft model",
        _CODES,
    ),
    "codeshare": ["codeshare"],
    "cancelled": ["cancelled", "canceled"],
    "status": ["status", "flightstatus"],
}
KEYS = {key for keys in ROLES.values() for key in keys}
_CODE = re.compile(r"\((\w{3,4})\)|^(\w{3,4})(?:$| - | ?/ ?\w{3,4}$)")
_DATE = r"\d{4}|\d\D+\d+\D+\d|\d\d?[ -]?[A-Za-z]{3}[ -]?\d\d"


def columns_by_role(table: Table) -> dict[str, Column]:
    """The column of each role that has one."""
    found: dict[str, Column] = {}
    for role, keys in ROLES.items():
        free = [each for each in table.each(keys) if each not in found.values()]
        free = _fitting(role, free, table)
        if (
            len(free) > 1
            and free[0].heading == free[1].heading
            and texts(free[0]) != texts(free[1])
        ):
            message = f"Two columns are headed {free[0].heading.text}, and differ. Rename one."
            raise InputError(message, free[0].place(0))
        found |= {role: free[0]} if free else {}
    if "origin" in found and "destination" in found:
        found.pop("route", None)
    if "time" not in found and "date" in found and _holds(found["date"], r"\d:(?!00:00$)\d\d"):
        found["time"] = found.pop("date")
    if "date" in found or not {"year", "month", "day"} <= set(found):
        parts = {role: found.pop(role, None) for role in ("year", "month", "day")}
        if "date" not in found and parts["day"] and _holds(parts["day"], _DATE):
            found["date"] = parts["day"]
    return found


def dates_of(columns: dict[str, Column]) -> Column | None:
    """The dates, also from a year, a month and a day, or as a flight plan's DOF has them."""
    if "year" in columns:
        parts = zip(*(texts(columns[role]) for role in ("year", "month", "day")), strict=True)
        return Column.of("date", map("-".join, parts), columns["year"].place)
    if (date := columns.get("date")) is None:
        return None
    if date.heading.key == "dof":
        return Column.of(
            date.heading, [re.sub(r"^(?=\d{6}$)", "20", x) for x in texts(date)], date.place
        )
    if not _holds(date, _DATE):
        row = next(n for n, each in enumerate(texts(date)) if each and not re.search(_DATE, each))
        raise date.error(row, "not a whole date. Write it with its year, as in 2025-12-31.")
    return date


def _fitting(role: str, columns: list[Column], table: Table) -> list[Column]:
    """Those whose cells suit `role`, the best first."""
    if role in ("origin", "destination"):
        return [each for each in columns if _share(each, airport_in) >= 0.5]
    if role == "type":
        return sorted(columns, key=lambda each: -_share(each, find_type))
    if role != "time":
        return columns
    # A date is that of the local clock, unless it says otherwise. With none, UTC needs no season.
    dates = table.each(ROLES["date"])
    is_local = bool(dates) and zone_in(dates[0].heading) != "utc"
    rank = {"local": 0 if is_local else 2, "utc": 1, None: 3}
    clocks = [each for each in columns if _holds(each, r"\d")]
    return sorted(clocks, key=lambda each: rank[zone_in(each.heading)])


def texts(column: Column | None, count: int = 0) -> list[str]:
    """The cells as tidy text, or `count` empty ones for no column."""
    if column is None:
        return [""] * count
    index, names = column.names()
    return [names[each] for each in index]


def airport_in(text: str) -> Place | None:
    """That of a code in any case, alone or as in Frankfurt (FRA)."""
    found = _CODE.search(text.upper())
    return find_airport(found[1] or found[2]) if found else None


def _holds(column: Column, pattern: str) -> bool:
    return _share(column, re.compile(pattern).search) > 0.5


def _share(column: Column, read: Callable[[str], object]) -> float:
    """The part of the filled cells that `read` makes something of."""
    filled = [each for each in texts(column) if each]
    return sum(read(each) is not None for each in filled) / max(len(filled), 1)
