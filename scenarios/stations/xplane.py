"""X-Plane's earth_nav.dat, in versions 740, 810, 11xx and 12xx.

In all of them a DME's row is: code 12 or 13, latitude, longitude, elevation in feet, the paired
VHF frequency in 10 kHz, range in NM, bias and ident. The name follows, and ends in the kind,
to which version 12 adds DME.
"""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...phy.units import FOOT_M
from ..channel_plans import DmeChannel
from ..files.source import InputFile
from ..files.text import head_lines, tidy
from ..geodesy import ELEVATION_RANGE_M
from .listing import COLUMNS, Listing, too_many_odd

_VERSION = re.compile(r"\s*(740|810|1[12]\d\d)\s+version", re.IGNORECASE)
_ROW = re.compile(r"\s*(\d|1[2-6])(\s+-?\d+\.\d+){2}\s+-?\d+\s+\d+\s+\d+\s+\S+\s+\S+")
_DME_ROW = "a DME's row: code, latitude, longitude, elevation, frequency, range, bias, ident, name"
_TERMINAL_RANGE_NM = 25  # ILS and terminal DMEs are taken to be of the low power class
_LOW_RANGE_NM = 40


def is_earth_nav(file: InputFile) -> bool:
    lines = head_lines(file, 20)
    return any(map(_VERSION.match, lines)) or bool(_ROW.match(lines[0]))


def read_earth_nav(file: InputFile, notes: list[str]) -> Listing:
    rows = []
    unpaired = []
    odd = []
    lines = file.data.decode().split("\n")
    for number, line in enumerate(lines, 1):
        fields = line.split()
        if fields[:1] not in (["12"], ["13"]):
            continue
        if number == len(lines) and not re.search("DME|TAC", line.upper()):
            notes.append(f"The last line, {number}, is cut short and is left out.")
            continue
        try:
            row, vhf_mhz = _station(fields)
        except (ValueError, IndexError):
            odd.append(number)
            continue
        try:
            rows.append(row | {"channel": str(DmeChannel.paired_with(vhf_mhz))})
        except ValueError:
            unpaired.append(number)
    if too_many_odd(len(odd), len(rows) + len(odd)):
        raise file.error(f"This is not {_DME_ROW}. Correct or remove it.", odd[0])
    if odd:
        notes.append(f"Left out {len(odd):,} odd row(s). Line {odd[0]} is not {_DME_ROW}.")
    if unpaired:
        notes.append(
            f"Left out {len(unpaired):,} DME(s) whose frequency pairs with no channel, "
            f"the first on line {unpaired[0]}."
        )
    if file.data.rstrip()[-3:].strip() != b"99":
        notes.append("The closing line, 99, is missing, so the list may be incomplete.")
    return Listing("X-Plane earth_nav.dat", pd.DataFrame(rows, columns=list(COLUMNS)))


def _station(fields: list[str]) -> tuple[dict[str, Any], float]:
    # Some programs pad a negative number with zeros before its sign, as in 0-0014.
    numbers = (float(re.sub("^0+-", "-", field)) for field in fields[1:6])
    lat_deg, lon_deg, elevation_ft, frequency, range_nm = numbers
    low_m, high_m = ELEVATION_RANGE_M
    if not (
        abs(lat_deg) <= 90 and abs(lon_deg) <= 180 and low_m <= elevation_ft * FOOT_M <= high_m
    ):
        raise ValueError
    name = " ".join(fields[8:]).upper()
    is_ils = bool(re.search(r"\b(ILS|LOC)([-/ ]DME)?$", name))
    is_terminal = is_ils or range_nm <= _TERMINAL_RANGE_NM
    return {
        "ident": tidy(fields[7])[:200],
        "lat_deg": lat_deg,
        "lon_deg": lon_deg,
        "elevation_m": elevation_ft * FOOT_M,
        "peak_w": np.nan,
        "rate_per_s": np.nan,
        "is_low": is_terminal,
        "service_class": "T" if is_terminal else "L" if range_nm <= _LOW_RANGE_NM else "H",
        "is_tacan": bool(re.search(r"\b(TACAN|VORTAC)([-/ ]DME)?$", name)),
    }, frequency / 100
