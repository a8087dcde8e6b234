"""Tables in any container: text, Parquet, Excel workbooks and JSON."""

import io
import itertools
import re
import warnings
from collections.abc import Collection, Iterator
from typing import Any

import pyarrow as pa

from .archives import PARQUET_MAGIC, ZIP_MAGIC
from .columns import HEADER_ROWS, MAX_ROWS, Column, Table, known_count
from .delimited import headings_with_units, read_delimited
from .headings import Heading
from .records import is_json, read_records
from .source import InputFile, UnknownFormatError

_SHEET_ROWS = 2**20  # all that a worksheet can hold


def read_table(
    file: InputFile, keys: Collection[str], notes: list[str], has_units: bool = True
) -> Table:
    """The columns of `file` whose headings have one of `keys`.

    In a table that `has_units`, a row with no numbers under the headings holds those.
    """
    if file.data.startswith(PARQUET_MAGIC):
        return _parquet(file, keys)
    if file.data.startswith(ZIP_MAGIC):
        return _workbook(file, keys, notes, has_units)
    if is_json(file):
        return read_records(file, keys, notes)
    if not re.search(rb"\S", file.data):
        raise UnknownFormatError("This file is empty. Export it again.", file.name)
    return read_delimited(file, keys, notes, has_units)


def _parquet(file: InputFile, keys: Collection[str]) -> Table:
    import pyarrow.parquet

    try:
        parquet = pyarrow.parquet.ParquetFile(pa.BufferReader(file.data))
        if parquet.metadata.num_rows > MAX_ROWS:
            raise file.error(f"This has over {MAX_ROWS:,} rows, the limit. Split it.")
        names = parquet.schema_arrow.names
        read = parquet.read([name for name in names if Heading.parse(name).key in keys])
        read.validate(full=True)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise file.error(f"This Parquet file is damaged ({error}). Export it again.") from None
    named = zip(read.column_names, read.columns, strict=True)
    columns = [Column.of(name, cells, file.record_place) for name, cells in named]
    return Table("Parquet", [Heading.parse(name) for name in names], columns)


def _workbook(file: InputFile, keys: Collection[str], notes: list[str], has_units: bool) -> Table:
    """The sheet whose header names most of `keys`."""
    import openpyxl

    def rows_of(sheet: Any, count: int, width: int) -> Iterator[tuple[Any, ...]]:
        sheet.reset_dimensions()  # some programs declare a wrong size
        return itertools.islice(sheet.iter_rows(max_col=width, values_only=True), count)

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
            tops = [
                [["" if cell is None else str(cell) for cell in row] for row in rows]
                for rows in (rows_of(sheet, HEADER_ROWS, 256) for sheet in book.worksheets)
            ]
            merits = [[known_count(set(row), keys) for row in top] or [0] for top in tops]
            best = max(range(len(tops)), key=lambda n: max(merits[n]))
            sheet, header = book.worksheets[best], merits[best].index(max(merits[best]))
            headings, first = headings_with_units(tops[best] or [[]], header, keys, has_units)
            wanted = [n for n, heading in enumerate(headings) if heading.key in keys]
            rows = list(rows_of(sheet, _SHEET_ROWS, max(wanted, default=0) + 1))[first:]
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise file.error(f"This workbook is damaged ({error!r}). Save it again.") from None
    if sum(max(each) > 1 for each in merits) > 1:
        notes.append(f"Only the sheet {sheet.title!r} is read. Save others as files of their own.")

    def place(row: int) -> str:
        return f"{file.name}:{first + row + 1}"

    columns = [Column.of(headings[n], [row[n] for row in rows], place) for n in wanted]
    return Table("xlsx", headings, columns)
