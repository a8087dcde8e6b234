"""The traces of readsb and ADS-B Exchange: a day of one aircraft, as JSON.

An entry starts with seconds after `timestamp`, latitude, longitude, and feet or "ground". Its
ninth item may be an object with the callsign (readsb's README-json.md).
"""

import re
from typing import Any

from ...phy.units import FOOT_M
from ..files.columns import Column
from ..files.numbers import angles_deg, numbers
from ..files.records import parse_json
from ..files.source import InputFile
from ..files.text import tidy
from ..files.times import read_times
from .reports import Hints, Reports, report_rows


def is_trace(file: InputFile) -> bool:
    return bool(re.match(rb"\s*\{", file.data) and re.search(rb'"trace"\s*:\s*\[', file.data))


def read_trace(file: InputFile, _: Hints, notes: list[str]) -> Reports:
    trace, place = parse_json(file), file.record_place
    start = read_times(Column.of("timestamp", [trace.get("timestamp")], place), notes)
    if not (isinstance(trace.get("trace"), list) and start.dated and start.seconds[0] > 0):
        raise file.error("This trace has no `timestamp` in Unix time. Download it again.")
    entries = [[*each, *[None] * 9] for each in trace["trace"] if isinstance(each, list)]
    offset, lat, lon, altitude = (
        Column.of(name, [entry[n] for entry in entries], place)
        for n, name in enumerate(("time", "latitude", "longitude", "altitude"))
    )
    rows = report_rows(
        start.seconds[0] + numbers(offset),
        angles_deg(lat, "NS"),
        angles_deg(lon, "EW"),
        numbers(altitude) * FOOT_M,
        aircraft=_text(trace, "icao").upper(),
        callsign=[_text(entry[8], "flight") for entry in entries],
        on_ground=altitude.holds(["ground"]),
    )
    return Reports("readsb trace", rows)


def _text(details: Any, key: str) -> str:
    value = details.get(key) if isinstance(details, dict) else None
    return tidy(value.encode(errors="replace").decode())[:200] if isinstance(value, str) else ""
