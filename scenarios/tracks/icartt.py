"""ICARTT and NASA Ames files of research aircraft, in the layout 1001.

Line 1 counts the header's lines, line 7 starts with the date, and line 9 names the time, which is
in seconds from that midnight. Lines 10 to 12 count the variables and give their scale factors and
their marks for a missing value. A line for each follows, with its name and its unit.
"""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..files.columns import Column, Table
from ..files.dates import midnight_s
from ..files.delimited import read_body, split_line
from ..files.headings import Heading
from ..files.numbers import numbers
from ..files.source import InputFile
from ..files.text import head_lines
from .reports import Hints, Reports
from .table import table_reports, wanted_keys

_FIRST_LINE = re.compile(rb"\s*?(\d{2,4}) *([,;\t ]) *1001\b")
_OUT_OF_RANGE = (-7777, -8888)  # over and under the limits of detection
# The names that campaigns give their variables, and the keys that we know them by.
_ALIASES = {"glat": "lat", "gglat": "lat", "glong": "lon", "gglon": "lon", "galt": "gpsalt"}
_ALIASES |= {"ggalt": "gpsalt", "mslgpsaltitude": "gpsalt", "palt": "pressurealtitude"}


def is_icartt(file: InputFile) -> bool:
    return bool(_FIRST_LINE.match(file.data))


def read_icartt(file: InputFile, hints: Hints, notes: list[str]) -> Reports:
    first = _FIRST_LINE.match(file.data)
    assert first
    skipped, separator = int(first[1]), first[2].decode()
    blank = first[0].count(b"\n")
    lines = [split_line(line, separator) for line in head_lines(file, blank + skipped)[blank:]]
    try:
        count = int(lines[9][0])
        day_s = midnight_s("-".join(each.strip() for each in lines[6][:3]), "year-first")
        scales, marks = (
            [float(each.replace(",", ".")) for each in line[:count]] for line in lines[10:12]
        )
        variables = [lines[8], *lines[12 : 12 + count]]
        if not np.isfinite(day_s) or {len(scales), len(marks), len(variables) - 1} != {count}:
            raise ValueError
    except (ValueError, IndexError):
        raise file.error(
            "This ICARTT header lacks its date, its variables or their scale factors. "
            "Download the file again."
        ) from None
    own = wanted_keys(hints) - wanted_keys(Hints())
    headings = [_heading(line, separator, own) for line in variables]
    headings[0] = replace(headings[0], key="timestamp", unit="s")
    wanted = wanted_keys(hints)
    table = read_body(file, headings, blank + skipped, separator, wanted, notes)
    columns = []
    present = [n for n, heading in enumerate(headings) if heading.key in wanted]
    for n, column in zip(present, table.columns, strict=True):
        values = numbers(column, "," if separator == ";" else ".")
        if n:
            missing = np.isin(values, [marks[n - 1], *_OUT_OF_RANGE])
            values = np.where(missing, np.nan, values * scales[n - 1])
        cells = pa.array(values if n else values + day_s, from_pandas=True)
        columns.append(Column(column.heading, cells, column.place))
    return table_reports(file, Table("ICARTT", headings, columns), hints, notes)


def _heading(line: list[str], separator: str, named_by_user: set[str]) -> Heading:
    """ICARTT gives a name and then a unit; NASA Ames has one text with the unit in brackets."""
    name, unit = (" ".join(line), "") if separator == " " else [*line, "", ""][:2]
    heading = Heading.parse(name).with_unit(unit)
    if heading.key in named_by_user:
        return heading
    return replace(heading, key=_ALIASES.get(heading.key, heading.key))
