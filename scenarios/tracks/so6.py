"""EUROCONTROL's SO6: a segment of a flight on each line, in 20 fields with no header."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...phy.arrays import FloatArray
from ..files.columns import MAX_ROWS, Column, as_numpy
from ..files.lengths import LENGTHS_M
from ..files.numbers import numbers
from ..files.source import InputFile
from ..files.text import head_lines
from ..files.times import read_times
from .reports import Hints, Reports, report_rows

# Fields from 0. A pair is for the start and the end of the segment.
_TIME = (4, 5)  # HHMMSS
_LEVEL = (6, 7)  # hundreds of feet
_DATE = (10, 11)  # YYMMDD
_LAT, _LON = (12, 14), (13, 15)  # minutes of arc
_CALLSIGN = 9
_FLIGHT = 16
_FIELDS = 20
_LINE = re.compile(r"\s*(\S+\s+){4}(\d{1,6}\s+){2}(\S+\s+){4}(\d{5,6}\s+){2}(\S+\s+){7}\S+\s*")


def is_so6(file: InputFile) -> bool:
    return any(_LINE.fullmatch(line) for line in head_lines(file, 20))


def read_so6(file: InputFile, _: Hints, notes: list[str]) -> Reports:
    """The start of each segment, and its end where the next segment does not start there."""
    if file.data.count(b"\n") > MAX_ROWS:
        raise file.error(f"This has over {MAX_ROWS:,} lines, the limit. Split it.")
    lines = pc.split_pattern(pa.array([file.data.decode()]), "\n").flatten()
    fields = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
    count = as_numpy(pc.list_value_length(fields))
    whole = np.flatnonzero(count == _FIELDS)
    if len(broken := np.flatnonzero((count != _FIELDS) & (count > 1))):
        notes.append(
            f"Left out {len(broken):,} line(s) without {_FIELDS} fields, "
            f"the first on line {broken[0] + 1}."
        )
    fields = fields.take(whole)

    def column(*positions: int) -> Column:
        cells = pa.concat_arrays([pc.list_element(fields, n) for n in positions])
        return Column.of("field", cells, lambda row: f"{file.name}:{whole[row % len(whole)] + 1}")

    def degrees(positions: tuple[int, int], most: float) -> FloatArray:
        values = numbers(column(*positions)) / 60
        return np.where(np.abs(values) <= most, values, np.nan)

    rows = report_rows(
        _times_s(column(*_DATE), column(*_TIME)),
        degrees(_LAT, 90),
        degrees(_LON, 180),
        np.clip(numbers(column(*_LEVEL)), -1e6, 1e6) * LENGTHS_M["fl"],
        aircraft=as_numpy(column(_FLIGHT, _FLIGHT).cells),
        callsign=as_numpy(column(_CALLSIGN, _CALLSIGN).cells),
    )
    is_end = rows.index >= len(whole)
    joins = is_end & rows.duplicated(["aircraft", "time_s"])
    return Reports("SO6", rows[~joins])


def _times_s(date: Column, clock: Column) -> FloatArray:
    def spelt(column: Column, replacement: str) -> Any:
        digits = pc.utf8_lpad(column.cells, 6, "0")
        return pc.replace_substring_regex(digits, r"^(\d\d)(\d\d)(\d\d)$", replacement)

    cells = pc.binary_join_element_wise(spelt(date, r"\1-\2-\3"), spelt(clock, r"\1:\2:\3"), " ")
    return read_times(Column(date.heading, cells, date.place), [], "year-first").seconds
