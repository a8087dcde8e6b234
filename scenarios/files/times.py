"""Columns of times, as seconds. What cannot be read is NaN, for the caller to judge."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...phy.arrays import FloatArray
from .columns import TOLERATED, Column, as_numpy
from .dates import DAY_S, SERIAL_OF_1970, DateOrder, midnight_s, offset_s, open_separator
from .numbers import numbers
from .text import fold

_UNIX_RANGE_S = (3e8, 5e9)  # 1979 to 2128: narrow enough to tell seconds from milliseconds
_SERIAL_RANGE_DAYS = (29_000, 83_000)  # the same years, as spreadsheets count them
_CALENDAR_S = (-2.3e9, 3e10)  # from before powered flight to where datetime still works
_UNIT_S = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0, "h": 3600.0, "days": DAY_S}
_TICKS_PER_S = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
_COMPACT = r"^(\d{8})[Tt _]?(\d\d)(\d\d)(\d\d)"
_PARTS = (
    r"^(?P<date>.*?)[Tt_, ]*(?P<hour>\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-6]\d(?:[.,]\d+)?))?(?P<rest>.*)$"
)
_REST = re.compile(r"(?:(?P<half>[ap])\.?m\.? ?)?(?P<zone>[^\d:].*?)??(?:(?:^| )(?P<year>\d{4}))?")


@dataclass(frozen=True, eq=False)
class Times:
    """Unix time where the file has dates, and otherwise seconds from a start of its own."""

    seconds: FloatArray
    dated: bool = True
    zoned: bool = False  # whether the cells themselves fix the zone
    written: bool = False  # whether the dates are spelt so that the order of their parts matters
    is_clock: bool = False  # whether they are times of day, which start again at midnight


def utc_text(unix_s: float) -> str:
    """A time as ISO 8601, to the second."""
    return datetime.fromtimestamp(round(unix_s), UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def read_times(
    column: Column,
    notes: list[str],
    order: DateOrder | None = None,
    dates: Column | None = None,
    mark: str | None = ".",
) -> Times:
    """The times in `column`, on the days in `dates` if they have none. No zone means UTC."""
    times = _from_iso(column.cells)
    if times is None:
        sample = Column(column.heading, column.text().drop_null()[:200], column.place)
        counts = numbers(sample, mark or ".")
        is_compact = 1.9e13 < _middle(counts) < 2.2e13
        if np.isfinite(counts).sum() * 2 > sample.filled.sum() and not is_compact:
            times = _from_numbers(column, numbers(column, mark or "."), notes)
        else:
            times = _from_text(column, dates, order, notes)
    within = (times.seconds > _CALENDAR_S[0]) & (times.seconds < _CALENDAR_S[1])
    return replace(times, seconds=np.where(within, times.seconds, np.nan))


def read_offsets_s(column: Column) -> FloatArray:
    """A column of offsets from UTC, such as -07:00, or of numbers in its heading's unit."""
    if column.heading.unit in ("min", "s", "ms"):
        ahead_s = numbers(column).clip(-1e9, 1e9) * _UNIT_S[column.heading.unit]
        return np.where(np.abs(ahead_s) <= 14 * 3600, ahead_s, np.nan)
    return _each(column.text(), offset_s)


def read_dates(
    dates: Column, clock_s: FloatArray, order: DateOrder | None, notes: list[str]
) -> Times:
    """The midnights that begin `dates`. The clocks on those days may show their order."""
    days_s, written = _midnights_s(dates, _days_of(dates), clock_s, order, notes)
    return Times(days_s, written=written)


def _days_of(dates: Column) -> Any:
    return pc.replace_substring_regex(dates.text(), r"[Tt ]+\d\d?:.*", "")


def _from_iso(cells: Any) -> Times | None:
    """The quick way, for typed columns and for text that is all ISO 8601 with a clock."""
    if cells.type == pa.string() and pc.all(pc.match_substring(cells, ":")).as_py():
        kinds = [pa.timestamp("ns", "UTC"), pa.timestamp("ns")]
    else:
        kinds = [cells.type] if pa.types.is_timestamp(cells.type) else []
    for kind in kinds:
        try:
            cells[:50].cast(kind)  # failing on the whole column is slow
            ticks = cells.cast(kind).cast(pa.int64()).cast(pa.float64(), safe=False)
        except pa.ArrowException:
            continue
        return Times(as_numpy(ticks) / _TICKS_PER_S[kind.unit], zoned=bool(kind.tz))
    return None


def _from_numbers(column: Column, counts: FloatArray, notes: list[str]) -> Times:
    typical, heading = _middle(counts), column.heading
    if heading.scale:
        raise column.error(
            int(np.isfinite(counts).argmax()),
            "under a heading with a factor that may multiply or divide. Give plain seconds.",
        )
    # Five days of milliseconds look like seconds since 1970, so there the heading decides.
    named = [_TICKS_PER_S[heading.unit]] if heading.unit in ("ms", "us") and typical < 1e9 else []
    for per_s in named or _TICKS_PER_S.values():
        if _UNIX_RANGE_S[0] < typical / per_s < _UNIX_RANGE_S[1]:
            return Times(np.where(counts > 0, counts / per_s, np.nan), zoned=True)
    if heading.unit in _UNIT_S:
        return Times(np.clip(counts, -1e15, 1e15) * _UNIT_S[heading.unit], dated=False)
    distinct = np.unique(counts[np.abs(counts) < 1e8])
    if (
        _SERIAL_RANGE_DAYS[0] < typical < _SERIAL_RANGE_DAYS[1]
        and _middle(np.diff(distinct)) < 0.04
    ):
        notes.append(f"{heading.text} is read as a spreadsheet's count of days.")
        return Times((np.clip(counts, 0, 1e8) - SERIAL_OF_1970) * DAY_S)
    like_clock = (
        len(distinct) > 5
        and 1e4 <= distinct[-1] < 24e4
        and distinct[0] >= 100
        and distinct[-1] // 100 > distinct[0] // 100
        and (distinct % 100 < 60).all()
        and (distinct % 1e4 < 6e3).all()
    )
    if like_clock or abs(typical) >= 1e7:
        raise column.error(
            int(np.isfinite(counts).argmax()),
            "which may be seconds or the digits of a date or a clock. Write times as "
            "2024-05-30T16:00:00Z, or add the unit to the heading, as in time_s.",
        )
    notes.append(f"{heading.text} has no date and no unit, and is read as seconds.")
    return Times(counts, dated=False)


def _from_text(
    column: Column, dates: Column | None, order: DateOrder | None, notes: list[str]
) -> Times:
    text = column.text()
    if not pc.all(pc.match_substring(text, ":")).as_py():
        text = pc.replace_substring_regex(text, _COMPACT, r"\1 \2:\3:\4")
    if pc.any(pc.match_substring(text, "Z.")).as_py():  # Flightradar24 writes 16:00:00Z.250
        text = pc.replace_substring_regex(text, r"Z(\.\d+)$", r"\1Z")
    parts = pc.extract_regex(text, _PARTS)
    day, rest = pc.struct_field(parts, "date"), pc.struct_field(parts, "rest")
    hour, minute, second = (
        _each(pc.struct_field(parts, name), lambda digits: float(digits.replace(",", ".") or 0))
        for name in ("hour", "minute", "second")
    )
    half = _each(rest, lambda each: {"a": 0, "p": 12}.get(_rest(each)["half"], np.nan))
    hour = np.where(np.isnan(half), hour, hour % 12 + half)
    clock_s = np.where(hour <= 24, hour, np.nan) * 3600 + minute * 60 + second
    clock_s -= _each(rest, lambda each: offset_s(_rest(each)["zone"]))
    zoned = bool(np.nansum(_each(rest, lambda each: bool(_rest(each)["zone"]))))

    if not pc.any(pc.match_substring_regex(day, r"\d")).as_py():
        if dates is None:
            known = np.isfinite(clock_s)
            clock_s[known] = np.unwrap(clock_s[known], period=DAY_S)  # over midnight
            return Times(clock_s, dated=False, zoned=zoned, is_clock=True)
        column, day = dates, _days_of(dates)
    elif pc.any(pc.match_substring_regex(rest, r" \d{4}$")).as_py():  # Tue Jan 2 19:53:00 2018
        year = pc.struct_field(pc.extract_regex(rest, r"(?P<year>\d{4})$"), "year")
        day = pc.binary_join_element_wise(day, year, " ")
    days_s, written = _midnights_s(column, day, clock_s, order, notes)
    if column is dates:
        column.require_read(np.isnan(days_s), "not a date. Write it as 2024-05-30.", TOLERATED)
    return Times(days_s + clock_s, zoned=zoned, written=written)


def _midnights_s(
    column: Column, day: Any, clock_s: FloatArray, order: DateOrder | None, notes: list[str]
) -> tuple[FloatArray, bool]:
    """The start of each `day`, and whether the order of a date's parts mattered."""
    separators = {open_separator(fold(each)) for each in day.drop_null().unique().to_pylist()}
    written = bool(separators - {None})
    if written and order is None:
        order = _evident_order(column, day, clock_s, separators <= {".", None}, notes)
    return _on_dates(day, order or "day-first"), written


def _on_dates(day: Any, order: DateOrder) -> FloatArray:
    return _each(day, lambda each: midnight_s(each, order))


def _evident_order(
    column: Column, day: Any, clock_s: FloatArray, dotted: bool, notes: list[str]
) -> DateOrder:
    """Whether the day or the month comes first, decided only by clear evidence."""
    orders: list[DateOrder] = ["day-first", "month-first"]
    readings = {order: _on_dates(day, order) + clock_s for order in orders}
    if np.array_equal(readings[orders[0]], readings[orders[1]], equal_nan=True):
        return orders[0]
    readable = np.isfinite(np.fmin(*readings.values()))
    possible = [order for order in orders if np.isfinite(readings[order][readable]).all()]
    unbroken = [
        order
        for order in possible
        if np.diff(np.sort(readings[order][readable])).max(initial=0) < 3600
    ]
    for fitting, reason in (
        (possible, "the other order gives a month over 12"),
        (orders[:1] if dotted else [], "they are written with points"),
        (unbroken, "only so do they run on over midnight"),
    ):
        if len(fitting) == 1:
            start = utc_text(np.clip(np.nanmin(readings[fitting[0]]), *_CALENDAR_S))[:10]
            notes.append(f"Dates are read {fitting[0]}, from {start}, because {reason}.")
            return fitting[0]
    raise column.error(
        int(readable.argmax()),
        "and the dates do not show whether the day or the month comes first. "
        "Set date_order to day-first or month-first (for `skygap track`, --date-order).",
    )


def _rest(text: str) -> dict[str, str]:
    found = _REST.fullmatch(text)
    return found.groupdict("") if found else {"half": "", "zone": "unknown"}


def _each(text: Any, read: Callable[[str], float]) -> FloatArray:
    """`read` of every cell in lower case, called once for each spelling; NaN for empty cells."""
    coded = text.dictionary_encode()
    values = [read(fold(each)) for each in coded.dictionary.to_pylist()]
    return np.asarray(np.array([*values, np.nan])[as_numpy(coded.indices.fill_null(len(values)))])


def _middle(values: FloatArray) -> float:
    known = np.sort(values[np.isfinite(values)])
    return float(known[len(known) // 2]) if len(known) else np.nan
