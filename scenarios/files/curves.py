"""Small tables of numbers, as instruments and simulators export them, with or without headings."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from ...phy.arrays import FloatArray
from .archives import PARQUET_MAGIC, ZIP_MAGIC
from .columns import Column, Table, known_count
from .delimited import read_body, split_line
from .headings import UNITS, Heading
from .numbers import numbers, shown_mark
from .other_formats import refuse_known_text
from .records import is_json
from .source import InputFile, UnknownFormatError
from .tables import read_table
from .text import head_lines

MAX_BYTES, MAX_POINTS = 2**24, 200_000

_HEAD_LINES = 600  # within which the numbers must begin
_HEADING_ROWS = 3  # above the numbers, among which their headings are looked for
_CELL_UNIT = r"(?i)\s*(?:°|deg|rad|[kmg]?hz|db[a-zµμ]{0,2}(?:/[km]?hz)?|m?w)$"
_LABEL = r"^\s*P_\d+="  # ahead of each level of an Anritsu trace
_NUMBER = re.compile(r"\s*[+−-]?(?:[\d.,'’]|\s(?=\d{3}))*\d[.,]?(e[+-]?\d+)?\s*", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Curves:
    """A table's columns of numbers. One with no heading has an empty key."""

    file: InputFile
    table: Table
    columns: list[Column]
    mark: str | None  # the decimal mark; None where nothing shows it
    preamble: list[str]  # the lines above the numbers, where instruments put their settings

    def values(self, x: Column, others: Sequence[Column], notes: list[str]) -> list[FloatArray]:
        """The numbers of `x` and of the `others`, in the rows in which `x` has one."""
        values = [numbers(each, self.mark) for each in (x, *others)]
        rows = np.isfinite(values[0])  # the others are remarks, or a further trace's heading
        for column, each in zip(others, values[1:], strict=True):
            if len(bad := np.flatnonzero(rows & np.isnan(each))):
                raise column.error(int(bad[0]), "not a number. Correct or remove the row.")
        if not 0 < rows.sum() <= MAX_POINTS:
            raise self.file.error(
                f"This has {rows.sum():,} rows of numbers. Give 2 to {MAX_POINTS:,}."
            )
        if odd := int((x.filled & ~rows & ~x.holds(["end"])).sum()):
            notes.append(f"Left out {odd:,} row(s) with no number for {x.heading.text}.")
        return [each[rows] for each in values]


@dataclass(frozen=True)
class _AnyHeading(Collection[str]):
    """Keys by which the headings are found, and which let every column in."""

    known: Collection[str]

    def __contains__(self, key: object) -> bool:
        return True

    def __iter__(self) -> Iterator[str]:
        return iter(self.known)

    def __len__(self) -> int:
        return len(self.known)


def read_curves(file: InputFile, keys: Collection[str], what: str, notes: list[str]) -> Curves:
    """Two or more columns of numbers. `keys` are known headings, and `what` names the columns."""
    file.require_under(MAX_BYTES, f"a table of {what}")
    is_text = not (file.data.startswith((PARQUET_MAGIC, ZIP_MAGIC)) or is_json(file))
    found = _by_its_numbers(file, keys, notes) if is_text else None
    table, preamble, separator = found or (read_table(file, _AnyHeading(keys), notes), [], "")
    columns = [_without_units(each) for each in table.columns if each.is_flat]
    table = replace(table, headings=[each.heading for each in columns] or table.headings)
    columns = [each for each in columns if _is_numeric(each)]
    if len(columns) < 2:
        refuse_known_text(file)
        raise UnknownFormatError(
            f"This has no columns of {what}. Its headings are {table.listing()}. "
            "Give it these two, with their units.",
            file.name,
        )
    mark = shown_mark(*columns)
    if mark is None:  # as in 995.400 or 995,400 alone; between commas, the second may be either
        has_comma = any(each.is_text and "," in "".join(each.names()[1][:50]) for each in columns)
        mark = "." if not has_comma else None if separator == "," else ","
    return Curves(file, table, columns, mark, preamble)


def _is_numeric(column: Column) -> bool:
    top = replace(column, cells=column.cells.drop_null()[:3])
    return bool(np.isfinite(numbers(top)).any())


def _without_units(column: Column) -> Column:
    """Cells such as 995.4 MHz as bare numbers, with their unit in the heading."""
    if not column.is_text:
        return column
    cells = pc.replace_substring_regex(column.cells, _LABEL, "")
    found = pc.extract_regex(cells, rf"^[-+−]?[\d.,].*?(?P<unit>{_CELL_UNIT})")
    written = pc.utf8_lower(pc.utf8_trim_whitespace(pc.struct_field(found, "unit")))
    heading = column.heading
    for unit in written.drop_null().unique().to_pylist():
        said = UNITS.get(unit)
        if said and heading.unit not in (None, said):
            row = pc.index(written, unit).as_py()
            raise column.error(row, f"but the column is in {heading.unit}. Use one unit in it.")
        heading = heading.with_unit(unit)
    return Column(heading, pc.replace_substring_regex(cells, _CELL_UNIT, ""), column.place)


def _is_number(cell: str) -> bool:
    return len(cell) < 50 and bool(
        _NUMBER.fullmatch(re.sub(_CELL_UNIT, "", re.sub(_LABEL, "", cell)))
    )


def _by_its_numbers(
    file: InputFile, keys: Collection[str], notes: list[str]
) -> tuple[Table, list[str], str] | None:
    """The table around a text's rows of numbers, the lines above those, and its separator."""
    lines = head_lines(file, _HEAD_LINES)
    separator = max(";\t|, ", key=lambda each: _merit(lines, each))
    rows = [_cells(line, separator) for line in lines]
    shapes = [tuple(map(_is_number, row)) for row in rows]
    usual = Counter(each for each in shapes if sum(each) > 1).most_common(1)
    if not usual or usual[0][1] < 2:
        return None
    shape = usual[0][0]
    first = shapes.index(shape)
    leading = shape.index(True)
    while first and shapes[first - 1][: leading + 1] == shape[: leading + 1]:
        first -= 1  # over rows with a cell missing
    above = [row for row in rows[:first] if row][::-1][:_HEADING_ROWS]
    headings = _headings(above, len(shape), keys)
    return (
        read_body(file, headings, first, separator, _AnyHeading(keys), notes),
        lines[:first],
        separator,
    )


def _cells(line: str, separator: str) -> list[str]:
    """The cells of a line, up to its last filled one."""
    if separator == " ":  # a unit in brackets belongs to the word before it
        line = re.sub(r"\s+(?=[(\[])", "_", line.lstrip("#!% "))
    cells = split_line(line, separator)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _merit(lines: list[str], separator: str) -> tuple[bool, float]:
    """Whether `separator` gives rows of numbers, and how much of those rows the numbers are."""
    rows = [[_is_number(x) for x in _cells(line, separator) if x.strip()] for line in lines]
    data = [row for row in rows if sum(row) > 1]
    filled = sum(1 for line in lines[-20:] if line.strip())
    is_most = sum(sum(row) > 1 for row in rows[-20:]) >= min(2, filled)
    return is_most, round(sum(map(sum, data)) / max(sum(map(len, data)), 1), 1)


def _headings(above: list[list[str]], width: int, keys: Collection[str]) -> list[Heading]:
    """From the rows `above` the numbers, the nearest first."""
    units = list[str]()
    if above and len(above[0]) <= width and _holds_units(above[0]):
        units, above = above[0], above[1:]
    above = [row for row in above if re.search(r"[^\W_]", "".join(row))]  # less any rules
    named = [row for row in above if len(row) >= width and known_count(row, keys) > 1]
    names = next(iter(named or above), None)
    if names is None or (len(names) != width and not named) or _is_setting(names):
        names = []
    headings = [
        Heading.parse(names[n]) if n < len(names) and names[n].strip() else _unnamed(n)
        for n in range(max(width, len(names)))
    ]
    return [each.with_unit(text) for each, text in zip(headings, units, strict=False)] + headings[
        len(units) :
    ]


def _unnamed(n: int) -> Heading:
    return Heading(f"column {n + 1}", "")


def _holds_units(row: list[str]) -> bool:
    cells = [cell.strip(" #()[]") for cell in row]
    return all(not cell or re.fullmatch(f"{_CELL_UNIT}|degrees", cell) for cell in cells)


def _is_setting(row: list[str]) -> bool:
    """Whether `row` is a name with its one value, as in `Values;501`."""
    return len(row) > 1 and _is_number(row[1]) and not any(map(_is_number, row[2:]))
