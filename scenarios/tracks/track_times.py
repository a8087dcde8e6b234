"""The times of a track's table: clocks, counts and dates, brought to one scale."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from ...phy.arrays import FloatArray, IntArray
from ..errors import InputError
from ..files.columns import TOLERATED, Column, as_numpy
from ..files.dates import DAY_S, DateOrder, offset_s
from ..files.times import Times, read_dates, read_offsets_s, read_times

_SAME_STRETCH_S = 3600.0  # between two aircraft's neighbouring rows, in a file sorted by time
_PAIR = r"^(?P<minutes>\d{1,5}):(?P<seconds>[0-5]\d(?:[.,]\d+)?)$"


def track_times(
    time: Column, date: Column | None, order: DateOrder | None, mark: str | None, notes: list[str]
) -> Times:
    """The times in `time`, on the days in `date` if they have none."""
    if _has_minutes_first(time, date, notes):
        times = _from_minutes(time)
    else:
        times = read_times(time, notes, order, date, mark)
        if date and not times.dated and "elapsed" not in time.heading.key:
            times = _on_days(times, time, date, order, notes)
    message = "not a time. Write it as 2024-05-30T16:00:00Z."
    time.require_read(np.isnan(times.seconds), message, TOLERATED)
    return times


def by_aircraft(times: Times, aircraft: IntArray) -> Times:
    """Clocks with no date pass midnight from row to row, but a file may list flights in any order.

    So the days start again where another aircraft's rows begin far from the last time.
    """
    known = np.flatnonzero(np.isfinite(times.seconds))
    if not times.is_clock or len(known) == 0:
        return times
    running_s = times.seconds[known]
    begins = np.ones(len(known), bool)
    begins[1:] = (np.diff(aircraft[known]) != 0) & (np.abs(np.diff(running_s)) > _SAME_STRETCH_S)
    days = (running_s // DAY_S)[begins]
    seconds = times.seconds.copy()
    seconds[known] -= DAY_S * (days - days[0])[np.cumsum(begins) - 1]
    return replace(times, seconds=seconds)


def _has_minutes_first(time: Column, date: Column | None, notes: list[str]) -> bool:
    """Whether cells such as 12:34 are minutes and seconds, and not hours and minutes."""
    if not time.is_text:
        return False
    cells = time.cells.drop_null()
    if not as_numpy(pc.match_substring_regex(cells[:200], _PAIR)).mean() > 0.5:
        return False
    said = re.search(
        r"\b(h+|m+|min)\W(m+|min|s+|sec)\b", f"{time.heading.text} {time.heading.below}".lower()
    )
    if said or date:
        return bool(said and said[1].startswith("m"))
    is_minutes = pc.any(
        pc.match_substring_regex(cells, r"^(2[5-9]|[3-9]\d|\d{3,}):|[.,]\d")
    ).as_py()
    parts = "minutes and seconds" if is_minutes else "hours and minutes"
    notes.append(f"{time.heading.text} is read as {parts}. Add (mm:ss) or (hh:mm) to say which.")
    return bool(is_minutes)


def _from_minutes(time: Column) -> Times:
    parts = pc.extract_regex(pc.replace_substring(time.cells, ",", "."), _PAIR)
    minutes, seconds = (as_numpy(pc.struct_field(parts, n).cast("float64")) for n in range(2))
    elapsed_s = 60 * minutes + seconds
    known = np.isfinite(elapsed_s)
    if np.nanmax(minutes) == 59:  # a spreadsheet shows no hours, and starts again
        elapsed_s[known] += 3600 * np.cumsum(np.diff(elapsed_s[known], prepend=0) < -3500)
    return Times(elapsed_s, dated=False)


def _on_days(
    counts: Times, time: Column, date: Column, order: DateOrder | None, notes: list[str]
) -> Times:
    """`counts` of seconds, from the midnights that begin their dates."""
    seconds = counts.seconds
    days = read_dates(date, seconds, order, notes)
    if np.isnan(days.seconds).all() or not np.nanmax(np.abs(seconds), initial=0) < 3 * DAY_S:
        return counts
    date.require_read(np.isnan(days.seconds), "not a date. Write it as 2024-05-30.", TOLERATED)
    notes.append(f"{time.heading.text} counts from the midnight that begins {date.heading.text}.")
    # A count may run on past midnight, while the date may move on or not.
    has_moved_on = (seconds >= DAY_S) & (days.seconds > np.nanmin(days.seconds))
    return replace(days, seconds=days.seconds + np.where(has_moved_on, seconds % DAY_S, seconds))


def in_utc(times: Times, time: Column, offset: Column | None, notes: list[str]) -> Times:
    """`times` less their `offset`, or the one that the heading of `time` names."""
    heading = time.heading
    if times.zoned or ("utc" in heading.key and not heading.zone):
        return times
    ahead_s: FloatArray | float = 0.0
    if offset:
        ahead_s = read_offsets_s(offset)
        offset.require_read(np.isnan(ahead_s), "not an offset. Write it as -07:00.", TOLERATED)
    elif heading.zone and times.dated:
        ahead_s = offset_s(re.sub("[ h]", "", heading.zone))
        if np.isnan(ahead_s):
            raise InputError(
                f"{heading.text} names a time zone, and such names are ambiguous. "
                "Put its offset in the heading instead, as in Time (UTC-4).",
                time.place(0),
            )
    elif "local" in heading.key or "lcl" in heading.key:
        notes.append(f"{heading.text} has no offset from UTC, and is taken as UTC.")
    return replace(times, seconds=times.seconds - ahead_s)
