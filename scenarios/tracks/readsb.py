"""The traces of readsb and ADS-B Exchange: a day of one aircraft, as JSON.

An entry starts with seconds after `timestamp`, latitude, longitude, feet or "ground", and knots.
Its seventh item has flags, its ninth may be an object with the callsign, and its eleventh is the
geometric altitude (readsb's README-json.md).
"""

import re
from typing import Any

import numpy as np

from ...phy.units import FOOT_M
from ..files.columns import Column
from ..files.numbers import angles_deg, numbers
from ..files.records import parse_json
from ..files.source import InputFile
from ..files.text import tidy
from ..files.times import read_times
from .reports import Hints, Reports, report_rows

_ITEMS = {"time": 0, "lat": 1, "lon": 2, "altitude": 3, "speed": 4, "flags": 6, "geometric": 10}
_NEW_LEG = 2  # a bit of the flags


def is_trace(file: InputFile) -> bool:
    return bool(re.match(rb"\s*\{", file.data) and re.search(rb'"trace"\s*:\s*\[', file.data))


def read_trace(file: InputFile, _: Hints, notes: list[str]) -> Reports:
    trace, place = parse_json(file), file.record_place
    start = read_times(Column.of("timestamp", [trace.get("timestamp")], place), notes)
    if not (isinstance(trace.get("trace"), list) and start.dated and start.seconds[0] > 0):
        raise file.error("This trace has no `timestamp` in Unix time. Download it again.")
    entries = [[*each, *[None] * 11] for each in trace["trace"] if isinstance(each, list)]
    offset, lat, lon, altitude, speed, flags, geometric = (
        Column.of(name, [entry[n] for entry in entries], place) for name, n in _ITEMS.items()
    )
    rows = report_rows(
        start.seconds[0] + numbers(offset),
        angles_deg(lat, "NS"),
        angles_deg(lon, "EW"),
        numbers(altitude) * FOOT_M,
        aircraft=_text(trace, "icao").upper(),
        callsign=[_text(entry[8], "flight") for entry in entries],
        on_ground=altitude.holds(["ground"]),
        spare_alt_m=numbers(geometric) * FOOT_M,
        speed=numbers(speed),
        leg=np.cumsum(np.nan_to_num(numbers(flags)) // _NEW_LEG % 2 == 1),
    )
    return Reports("readsb trace", rows)


def _text(details: Any, key: str) -> str:
    value = details.get(key) if isinstance(details, dict) else None
    return tidy(value.encode(errors="replace").decode())[:200] if isinstance(value, str) else ""
