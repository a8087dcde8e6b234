"""IGC, the format of gliders' flight recorders.

A fix is a B record: UTC as HHMMSS, DDMMmmm and N or S, DDDMMmmm and E or W, A for a fix in three
dimensions, and the pressure and GNSS altitudes in metres. The H record DTE has the date as DDMMYY.
"""

import re

import numpy as np

from ..files.dates import DAY_S, midnight_s
from ..files.source import InputFile
from ..files.text import tidy
from .reports import Hints, Reports, report_rows

_FIX = re.compile(
    rb"^[ \t]*B(\d\d)([0-5]\d)([0-5]\d)([0-8]\d)([0-5]\d{4})([NS])"
    rb"(0\d\d|1[0-7]\d)([0-5]\d{4})([EW])([AV])([-\d]\d{4})([-\d]\d{4})",
    re.MULTILINE | re.IGNORECASE,
)


def is_igc(file: InputFile) -> bool:
    return bool(_FIX.search(file.data, 0, 2**16))


def read_igc(file: InputFile, _: Hints, notes: list[str]) -> Reports:
    """The GNSS altitude where the fix has one, since it is the nearer to the true height."""
    fields = np.char.upper(np.array(_FIX.findall(file.data))).T
    if unread := len(re.findall(rb"(?mi)^[ \t]*B\d", file.data)) - fields.shape[1]:
        notes.append(f"Left out {unread:,} B record(s) that are cut short or damaged.")
    hour, minute, second, lat, lat_minutes, lon, lon_minutes, pressure_m, gnss_m = fields[
        [0, 1, 2, 3, 4, 6, 7, 10, 11]
    ].astype(float)
    date = re.search(rb"(?mi)^[ \t]*H.DTE\D*(\d\d)(\d\d)(\d\d)", file.data)
    day_s = midnight_s(b".".join(date.groups()).decode(), "day-first") if date else np.nan
    glider = re.search(rb"(?mi)^[ \t]*H.GID[^:\n]*:(.*)", file.data)
    rows = report_rows(
        np.nan_to_num(day_s) + np.unwrap(hour * 3600 + minute * 60 + second, period=DAY_S),
        (lat + lat_minutes / 6e4) * np.where(fields[5] == b"S", -1, 1),
        (lon + lon_minutes / 6e4) * np.where(fields[8] == b"W", -1, 1),
        np.where((fields[9] == b"A") & (gnss_m != 0), gnss_m, np.nan),
        spare_alt_m=pressure_m if pressure_m.any() else np.nan,
        aircraft=tidy(glider[1].decode())[:200].upper() if glider else "",
    )
    return Reports("IGC", rows, bool(np.isfinite(day_s)))
