"""Tables in text: CSV and its relatives, with titles above and ragged rows within."""

import csv
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import product
from statistics import mode
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ...phy.arrays import IntArray
from .columns import HEADER_ROWS, MAX_ROWS, Column, Table, as_text, known_count
from .headings import Heading
from .positions import holds_hemispheres
from .source import InputFile
from .text import head_lines

_SEPARATORS = ",;\t|"
_TOLERATED_LONG_ROWS = 0.01


def read_delimited(
    file: InputFile, keys: Collection[str], notes: list[str], has_units: bool = True
) -> Table:
    """The columns with these `keys`. The header and the separator are those that name most."""
    lines = head_lines(file, HEADER_ROWS + 50)
    header, separator = _find_header(lines[:HEADER_ROWS], keys)
    rows = [split_line(line, separator) for line in lines]
    headings, first = headings_with_units(rows, header, keys, has_units)
    if sum(heading.key in keys for heading in headings) < 2:
        return Table("text", headings, [])
    return read_body(file, headings, first, separator, keys, notes)


def read_body(
    file: InputFile,
    headings: Sequence[Heading],
    first: int,
    separator: str,
    keys: Collection[str],
    notes: list[str],
) -> Table:
    """The columns with these `keys`, from the lines that follow the `first` ones."""
    if file.data.count(b"\n") > MAX_ROWS:
        raise file.error(f"This has over {MAX_ROWS:,} lines, the limit. Split it.")
    wanted = [n for n, heading in enumerate(headings) if heading.key in keys]
    rows = [split_line(line, separator) for line in head_lines(file, first + 50)[first:-1]]
    # Where only the data end in a separator, they set the width, or every row would be ragged.
    below = [row for row in rows if len(row) >= len(headings)]
    padded = below and not any(cell.strip() for row in below for cell in row[len(headings) :])
    width = mode(map(len, below)) if padded else len(headings)
    cells, line = _Body(file, first, separator, width).read(wanted, len(headings), notes)

    def place(row: int) -> str:
        return f"{file.name}:{line[row]}"

    return Table("CSV", headings, [Column.of(headings[n], cells.pop(n), place) for n in wanted])


def _find_header(lines: list[str], keys: Collection[str]) -> tuple[int, str]:
    def merit(choice: tuple[int, str]) -> tuple[int, int]:
        cells = split_line(lines[choice[0]], choice[1])
        return known_count(cells, keys), len(cells)

    best = max(product(range(len(lines)), _SEPARATORS), key=merit)
    # Spaces also part the words of a title, so they are the last resort.
    spaced = max(product(range(len(lines)), " "), key=merit)
    return spaced if merit(best)[0] < 2 < merit(spaced)[0] else best


def headings_with_units(
    rows: Sequence[Sequence[str]], header: int, keys: Collection[str], has_units: bool = True
) -> tuple[list[Heading], int]:
    """The headings in row `header`, with units from a row beside it, and the first row of data."""
    headings = [Heading.parse(cell) for cell in rows[header]]
    first, units = header + 1, list[str]()
    if not has_units:
        return headings, first
    if header and len(rows[header - 1]) == len(headings) and rows[header - 1][0].startswith("#"):
        units = list(rows[header - 1])
    below = rows[first] if first < len(rows) else []
    known = [cell for cell, each in zip(below, headings, strict=False) if each.key in keys]
    is_whole = len(below) >= len(headings)
    if is_whole and any(known) and not re.search(r"(?<![A-Za-z\d])\d", " ".join(known)):
        first, units = first + 1, list(below)
    for n, text in enumerate(units[: len(headings)]):
        headings[n] = headings[n].with_unit(text)
    for n in range(1, len(headings)):
        # A column of N and S that follows a known one is its hemisphere, unless it is known as
        # something else: sites may be named North and South.
        cells = [row[n] for row in rows[first:-1] if n < len(row)]
        if headings[n - 1].key in keys and holds_hemispheres(cells):
            key = headings[n].key
            if key not in keys or re.search("lat|lon|lng", key):
                headings[n] = replace(headings[n], key="hemisphere")
    return headings, first


def split_line(line: str, separator: str) -> list[str]:
    """The cells of one line. A `separator` of one space stands for any white space."""
    if separator == " ":
        return line.split()
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


class _Body:
    """The rows under the header. pyarrow parses those of the usual width, and we mend the rest."""

    def __init__(self, file: InputFile, skipped: int, separator: str, width: int) -> None:
        self.file = file
        self.skipped = skipped
        self.separator = separator
        self.width = width
        self.ragged: dict[int, str] = {}

    def read(
        self, wanted: list[int], named: int, notes: list[str]
    ) -> tuple[dict[int, Any], IntArray]:
        """The cells of the `wanted` columns, of which `named` have a heading, and their lines."""
        regular = self._parse(wanted)
        count = regular.num_rows + len(self.ragged)
        is_regular = np.ones(count, bool)
        is_regular[list(self.ragged)] = False
        mended = self._mend(named, count, notes)
        rows = np.concatenate([np.flatnonzero(is_regular), np.array(list(mended), int)])
        order = np.argsort(rows, kind="stable")
        cells = {n: regular[str(n)] for n in wanted}
        for n in wanted if mended else ():
            more = as_text(row[n] if n < len(row) else None for row in mended.values())
            cells[n] = pa.chunked_array([*cells[n].chunks, more]).take(order)

        lines = self.file.data.count(b"\n") + (not self.file.data.endswith(b"\n")) - self.skipped
        if lines > count:
            notes.append(
                f"{lines - count:,} line break(s) lie within quotes and start no new row. "
                "If rows are missing, look for a stray quotation mark."
            )
        return cells, rows[order] + self.skipped + 1

    def _parse(self, wanted: list[int]) -> Any:
        data = self.file.data
        start = 0
        separator = self.separator
        for _ in range(self.skipped):
            start = data.find(b"\n", start) + 1 or len(data)
        if separator == " ":
            data, start = re.sub(rb"(?m)^[ \t]+|[ \t]+$", b"", data[start:]), 0
            data = re.sub(rb"[ \t]+", b" ", data)
        elif b' "' in data:
            opening = rb"(?m)(^|" + re.escape(separator).encode() + rb') +"'
            data, start = re.sub(opening, rb'\1"', data[start:]), 0
        names = [str(n) for n in wanted]
        if start == len(data):
            return pa.table({name: as_text([]) for name in names})
        try:
            return pyarrow.csv.read_csv(
                pa.BufferReader(pa.py_buffer(data)[start:]),
                pyarrow.csv.ReadOptions(
                    use_threads=False, column_names=[str(n) for n in range(self.width)]
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=separator,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=self._set_aside,
                ),
                pyarrow.csv.ConvertOptions(
                    include_columns=names, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowException:
            raise self.file.error("A row has no end. Look for a stray quotation mark.") from None

    def _set_aside(self, row: Any) -> str:
        self.ragged[row.number - 1] = row.text
        return "skip"

    def _mend(self, named: int, count: int, notes: list[str]) -> dict[int, list[str]]:
        """The ragged rows that only lack trailing cells, or only have empty ones too many."""
        mended, too_long = {}, []
        for row, text in self.ragged.items():
            cells, line = split_line(text, self.separator), row + self.skipped + 1
            if text.strip().count("\n") and text.count('"') % 2:
                raise self.file.error("A quotation mark is never closed. Close or remove it.", line)
            if any(cell.strip() for cell in cells[named:]):
                too_long.append(line)
            elif not text.strip() or text.lstrip().startswith("#"):
                continue
            elif row == count - 1 and len(cells) < named and not self.file.data.endswith(b"\n"):
                notes.append(f"The last line, {line}, is cut short and is left out.")
            else:
                mended[row] = cells
        if len(too_long) > _TOLERATED_LONG_ROWS * count:
            raise self.file.error(
                f"This row has more cells than the {named} headings. Put quotes around values "
                f"that hold {self.separator!r}, such as numbers with a decimal comma.",
                too_long[0],
            )
        if too_long:
            notes.append(
                f"Left out {len(too_long):,} row(s) with more cells than headings, "
                f"the first on line {too_long[0]}."
            )
        return mended
