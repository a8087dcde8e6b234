"""A timetable's times of departure."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pyarrow as pa

from ...phy.arrays import FloatArray
from ..errors import SettingError
from ..files.columns import Column
from ..files.dates import DAY_S, SERIAL_OF_1970, offset_s
from ..files.headings import Heading
from ..files.numbers import numbers
from ..files.text import fold
from ..files.times import read_times
from ..settings.flights import SchedulePlan

_ANY_DAY = "2025-01-15"  # for clocks with no date
_NO_CLOCK = "which is no clock. Write times as 06:15, or name a unit, as in departure_s."
_SERIAL_DAYS = (29_000, 83_000)  # 1979 to 2128, as spreadsheets count
_LOCAL = re.compile(r"(local(time)?|lt)$|^local")
_UTC = re.compile(r"(utc|gmt|z|zulu)(time)?$|^utc")
_DIGITS = re.compile(r"(\d{0,2}?)(\d\d?)(?:\.0)? ?(z|utc|h|hrs)?")  # 0615, or 615
_PARTED = re.compile(r"(\d\d?)[.h,](\d\d)(?: ?(?:h|uhr))?( ?[ap]\.?m\.?)?")  # 06.15, or 6h15
_NEXT_DAYS = re.compile(r"(.*\d) ?\(?\+([1-3])d?\)?")  # 00:30+1


@dataclass(frozen=True, eq=False)
class Clocks:
    leaves_s: FloatArray  # NaN where a cell cannot be read
    dated: bool


def read_clocks(
    time: Column | None,
    date: Column | None,
    zone: Column | None,
    origin_zones: list[str],
    plan: SchedulePlan,
    notes: list[str],
) -> Clocks:
    """The rows' times in UTC. With no `time`, the midnights of their dates."""
    some = time or date
    assert some
    texts = _cells(time) if time else ["00:00"] * len(origin_zones)
    if time and (counted := _counted(time, notes)):
        leaves_s, dated, zoned = counted
    else:
        clocks, later_days = _as_clocks(texts, some, notes)
        dated = date is not None or any(re.search(r"\d.*[ t]\d\d?:", each) for each in clocks)
        days = date or Column.of("date", [_ANY_DAY] * len(clocks), some.place)
        column = Column.of(some.heading, clocks, some.place)
        times = read_times(column, notes, plan.date_order, days)
        leaves_s, zoned = times.seconds + later_days * DAY_S, times.zoned
    if zoned and plan.times:
        raise SettingError(("times",), "would have no effect: the times show it. Remove it.")
    if time and not zoned:
        zones = _zones(time, zone, origin_zones, plan, notes)
        leaves_s = leaves_s - [_offset_s(*each) for each in zip(zones, leaves_s, strict=True)]
        if not dated and any("/" in each for each in zones):
            notes.append("With no dates, local times are taken in January. Add a column of dates.")
    return Clocks(leaves_s, dated)


def _cells(column: Column) -> list[str]:
    return [fold(each or "") for each in column.text().to_pylist()]


def _counted(time: Column, notes: list[str]) -> tuple[FloatArray, bool, bool] | None:
    """Times that are counts and no clocks: the seconds, and whether they are dated and zoned."""
    if pa.types.is_temporal(time.cells.type):
        return None
    counts = numbers(time)
    known = counts[np.isfinite(counts)]
    if 2 * len(known) <= time.filled.sum():
        return None
    typical = np.median(known)
    if time.heading.unit or typical > _SERIAL_DAYS[1]:
        times = read_times(time, notes)
        return times.seconds + (0 if times.dated else _any_day_s()), times.dated, True
    if typical > _SERIAL_DAYS[0]:
        notes.append(f"{time.heading.text} is read as a spreadsheet's count of days.")
        return ((counts - SERIAL_OF_1970) * DAY_S).round(), True, False
    return None


def _any_day_s() -> float:
    return datetime.fromisoformat(_ANY_DAY).replace(tzinfo=UTC).timestamp()


def _as_clocks(texts: list[str], column: Column, notes: list[str]) -> tuple[list[str], FloatArray]:
    """The cells with a colon in each clock, and the days that a +1 adds to each."""
    for row, text in enumerate(texts):
        if re.fullmatch(r"\d\d?:\d\d ?[-–] ?\d\d?:\d\d.*", text):
            cure = "Keep the departure alone, and give any zone a column `timezone`."
            raise column.error(row, f"which may end in an arrival or in a zone. {cure}")
    texts = list(map(_within_a_day, texts))
    later = [_NEXT_DAYS.fullmatch(each) for each in texts]
    days = np.array([float(found[2]) if found else 0.0 for found in later])
    texts = [found[1] if found else text for found, text in zip(later, texts, strict=True)]
    bare = [each for each in texts if ":" not in each and re.match(r"\d", each)]
    if not bare:
        return texts, days
    is_fraction = [bool(re.fullmatch(r"0([.,]\d+)?", each)) for each in bare]
    if all(is_fraction) and max(map(len, bare)) > 4:
        respell, reading = _from_fraction, "as a spreadsheet's fractions of a day"
    elif all(_PARTED.fullmatch(each) for each in bare):
        respell, reading = _from_parted, "as hours and minutes"
    elif all(_DIGITS.fullmatch(each) for each in bare) and max(map(len, bare)) > 2:
        respell, reading = _from_digits, "as hours and minutes"
    elif 2 * len(bare) > len(texts) and all(re.fullmatch(r"[\d.,]+", each) for each in bare):
        raise column.error(texts.index(bare[0]), _NO_CLOCK)
    else:
        return texts, days
    clocks = [text if ":" in text else respell(text) for text in texts]
    if 2 * len(bare) > len(texts):
        for row, clock in enumerate(clocks):
            if re.search(r":[6-9]\d", clock):
                raise column.error(row, _NO_CLOCK)
    example = texts.index(max(bare, key=len))
    notes.append(f"{column.heading.text} is read {reading}: {texts[example]} is {clocks[example]}.")
    return clocks, days


def _within_a_day(text: str) -> str:
    """A clock past midnight with +1, also as a spreadsheet hands it over.

    >>> {_within_a_day(each) for each in ("25:00:00", "1 day, 1:00:00", "1900-01-01 01:00:00")}
    {'1:00:00+1'}
    """
    if not (found := re.fullmatch(r"(?:(\d) days?, |1900-01-0(\d) )?(\d\d?)(:[\d:]+)", text)):
        return text
    days, hours = divmod(24 * int(found[1] or found[2] or 0) + int(found[3]), 24)
    return f"{hours}{found[4]}+{days}" if days else text


def zone_in(heading: Heading) -> str | None:
    """`utc` or `local`, where a heading says so."""
    return "local" if _LOCAL.search(heading.key) else "utc" if _UTC.search(heading.key) else None


def _from_fraction(text: str) -> str:
    if not re.fullmatch(r"0([.,]\d+)?", text):
        return text
    minutes, seconds = divmod(round(float(text.replace(",", ".")) * DAY_S), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _from_parted(text: str) -> str:
    found = _PARTED.fullmatch(text)
    return f"{found[1]}:{found[2]}{found[3] or ''}" if found else text


def _from_digits(text: str) -> str:
    found = _DIGITS.fullmatch(text)
    if not found:
        return text
    return f"{found[1]:0>2}:{found[2]:0>2}{'z' * (found[3] in ('z', 'utc'))}"


def _zones(
    time: Column, zone: Column | None, origin_zones: list[str], plan: SchedulePlan, notes: list[str]
) -> list[str]:
    """Each row's zone, as an offset or a name such as Europe/Berlin."""
    heading, count = time.heading, len(origin_zones)
    said = zone_in(heading)
    if plan.times and (heading.zone or zone or (said and said != plan.times)):
        shown = (zone or time).heading.text
        raise SettingError(("times",), f"is {plan.times}, but the file has {shown}. Remove it.")
    if zone and said != "utc":
        return [each or "?" for each in zone.text().to_pylist()]
    if heading.zone and "/" in heading.zone:
        return [heading.zone.title()] * count
    if heading.zone and np.isfinite(offset_s(heading.zone)):
        return [heading.zone] * count
    if heading.zone:
        notes.append(f"The zone in {heading.text} is taken as UTC, which moves all rows alike.")
    elif not (said or plan.times):
        notes.append("Times are taken as UTC. If they are each origin's own, set `times: local`.")
    return origin_zones if "local" in (said, plan.times) else ["utc"] * count


def _offset_s(zone: str, wall_s: float) -> float:
    """How far `zone` is ahead of UTC when its clocks show `wall_s`; NaN if it is not known."""
    if re.fullmatch(r"[+-]?\d{3}", zone):  # hours and minutes, or minutes
        return np.nan
    if "/" not in zone or np.isnan(wall_s):
        return offset_s(fold(zone))
    try:
        wall = datetime.fromtimestamp(wall_s, UTC).replace(tzinfo=ZoneInfo(zone))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return np.nan
    return wall_s - wall.timestamp()
