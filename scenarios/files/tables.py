"""Tables in any container: text, Parquet, Excel workbooks and JSON."""

import io
import itertools
import json
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

import pyarrow as pa

from ..errors import InputError
from .archives import PARQUET_MAGIC, ZIP_MAGIC
from .columns import HEADER_ROWS, MAX_ROWS, Column, Heading, Table, as_text, known_count
from .delimited import headings_with_units, read_delimited
from .source import InputFile, UnknownFormatError

MAX_JSON_BYTES = 2**29

_SHEET_ROWS = 2**20  # all that a worksheet can hold
_BATCH = 20_000
_BETWEEN_RECORDS = re.compile(r"[\s,]*")


def read_table(file: InputFile, keys: Collection[str], notes: list[str]) -> Table:
    """The columns of `file` whose headings have one of `keys`."""
    if file.data.startswith(PARQUET_MAGIC):
        return _parquet(file, keys)
    if file.data.startswith(ZIP_MAGIC):
        return _workbook(file, keys, notes)
    if re.match(rb"\s*(\{|\[\s*[{\[\]])", file.data):
        return _json(file, keys, notes)
    if not re.search(rb"\S", file.data):
        raise UnknownFormatError("This file is empty. Export it again.", file.name)
    return read_delimited(file, keys, notes)


def parse_json(file: InputFile) -> Any:
    """The value of a UTF-8 JSON file."""
    file.require_under(MAX_JSON_BYTES, "JSON")
    try:
        return json.loads(file.data.decode(), strict=False)
    except (ValueError, RecursionError) as error:
        raise _bad_json(file, error) from None


def record_place(file: InputFile) -> Callable[[int], str]:
    """The place of a row in a file that has no lines to count."""
    return lambda row: f"{file.name}, record {row + 1}"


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
    columns = [Column.of(name, cells, record_place(file)) for name, cells in named]
    return Table("Parquet", [Heading.parse(name) for name in names], columns)


def _workbook(file: InputFile, keys: Collection[str], notes: list[str]) -> Table:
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
            headings, first = headings_with_units(tops[best] or [[]], header, keys)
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


def _json(file: InputFile, keys: Collection[str], notes: list[str]) -> Table:
    file.require_under(MAX_JSON_BYTES, "JSON")
    is_list = re.match(rb"\s*\[", file.data)
    is_lines = re.match(rb"\s*\{[^\n]*\}\s*\n\s*\{", file.data)
    records = _stream(file, notes) if is_list or is_lines else iter(_records_in(parse_json(file)))
    chunks: dict[str, list[Any]] = {}
    headings: dict[str, Heading] = {}
    count = 0
    while batch := list(itertools.islice(records, _BATCH)):
        batch = [record if isinstance(record, dict) else {} for record in batch]
        for name in dict.fromkeys(itertools.chain.from_iterable(batch)):
            if headings.setdefault(name, Heading.parse(name)).key in keys and name not in chunks:
                chunks[name] = [pa.nulls(count, pa.string())]
        for name, parts in chunks.items():
            parts.append(_cells([record.get(name) for record in batch]))
        count += len(batch)
        if count > MAX_ROWS:
            raise file.error(f"This has over {MAX_ROWS:,} records, the limit. Split it.")
    place = record_place(file)
    columns = [Column.of(name, pa.chunked_array(parts), place) for name, parts in chunks.items()]
    return Table("JSON", list(headings.values()), columns)


def _cells(values: list[Any]) -> Any:
    try:
        return pa.array(values).cast(pa.string())
    except (pa.ArrowException, OverflowError, UnicodeError):
        return as_text(values)


def _stream(file: InputFile, notes: list[str]) -> Iterator[Any]:
    """The records of a JSON list or of JSON lines, one at a time to spare memory."""
    text, decoder = file.data.decode(), json.JSONDecoder(strict=False)
    at = text.index("[") + 1 if text[:1000].lstrip().startswith("[") else 0
    while (gap := _BETWEEN_RECORDS.match(text, at)) and text[gap.end() : gap.end() + 1] not in "]":
        try:
            record, at = decoder.raw_decode(text, gap.end())
        except (ValueError, RecursionError) as error:
            if text.find("}", gap.end()) >= 0:
                raise _bad_json(file, error) from None
            notes.append("The last record is cut short and is left out.")
            return
        yield record
    if text[at:].strip("], \t\n"):
        raise file.error("More follows the end of the JSON list. Keep one list in a file.")


def _records_in(value: dict[str, Any]) -> Iterable[Any]:
    """The records of an object that wraps a list of them, or that has a column under each key."""
    names, rows = value.get("columns"), value.get("data")
    if isinstance(names, list) and isinstance(rows, list):
        named = [str(name) for name in names]
        return (dict(zip(named, row, strict=False)) for row in rows if isinstance(row, list))
    lists = {key: each for key, each in value.items() if isinstance(each, list) and each}
    if wrapped := [each for each in lists.values() if isinstance(each[0], dict)]:
        return max(wrapped, key=len)
    if len({len(each) for each in lists.values()}) == 1:
        return (dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True))
    indexed = {key: each for key, each in value.items() if isinstance(each, dict)}
    index = dict.fromkeys(itertools.chain.from_iterable(indexed.values()))
    return ({key: each.get(row) for key, each in indexed.items()} for row in index)


def _bad_json(file: InputFile, error: Exception) -> InputError:
    problem = getattr(error, "msg", "it is nested too deep, or a number is too long")
    return file.error(
        f"This is not valid JSON: {problem}. Export it again.", getattr(error, "lineno", None)
    )
