"""BaseStation (SBS-1) logs, as dump1090 serves them on port 30003: a message on each line."""

import re
from dataclasses import replace

import numpy as np

from ..files.delimited import read_body
from ..files.headings import Heading
from ..files.source import InputFile
from ..files.text import head_lines
from .reports import Hints, Reports
from .table import table_reports, wanted_keys

_FIELDS = (
    *("kind", "number", "session", "record", "icao24", "leg", "date", "time", "logged", "at"),
    *("callsign", "altitude_ft", "speed", "track", "lat", "lon", "climb", "squawk", "alert"),
    *("emergency", "identifying", "on_ground"),
)
_STAMP = rb"(?im)^[\[\d][\d\-/:.+TZ \]]{7,40}[,;\t |] *(?=(?:MSG|MLAT)[,;\t|])"  # a logger's own
_LINE = re.compile(r'\s*"?(?:MSG|MLAT)"? *([,;\t|]) *"?\d"? *\1(?:[^,;\t|]*\1){13}', re.IGNORECASE)


def _separator(file: InputFile) -> tuple[int, str] | None:
    """The first line that is a message, and what parts its fields."""
    matches = enumerate(map(_LINE.match, head_lines(file, 50)))
    return next(((n, found[1]) for n, found in matches if found), None)


def is_basestation(file: InputFile) -> bool:
    # One that was given headings is a table like any other.
    file = InputFile(file.name, re.sub(_STAMP, b"", file.data[: 2**16]))
    found = _separator(file)
    return found is not None and not re.search("(?i)lat", "".join(head_lines(file, found[0])))


def read_basestation(file: InputFile, hints: Hints, notes: list[str]) -> Reports:
    """The messages that have a position, each with its aircraft's latest callsign and speed."""
    if re.search(_STAMP, file.data[: 2**16]):
        file = InputFile(file.name, re.sub(_STAMP, b"", file.data))
        notes.append("Not used: the logger's time stamp ahead of each message.")
    found = _separator(file)
    assert found
    hints, headings = Hints(date_order=hints.date_order), [Heading.parse(x) for x in _FIELDS]
    table = read_body(file, headings, *found, wanted_keys(hints), notes)
    reports = table_reports(file, table, hints, notes)
    rows = reports.rows.assign(callsign=reports.rows["callsign"].astype(str).replace("", np.nan))
    latest = rows.groupby("aircraft", observed=True)[["callsign", "speed"]].ffill()
    rows = rows.assign(
        speed=latest["speed"], callsign=latest["callsign"].fillna("").astype("category")
    )
    notes.append("BaseStation's times are the receiver's own, and are taken as UTC.")
    hinted = reports.hinted & {"date_order"}
    return replace(reports, format="BaseStation", rows=rows[rows["lat_deg"].notna()], hinted=hinted)
