"""Tables in JSON: a list of records, a record on each line, or an object of columns."""

import itertools
import json
import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.json

from ..errors import InputError
from .columns import MAX_ROWS, Column, Table, as_text
from .headings import Heading
from .source import InputFile

MAX_JSON_BYTES = 2**29

_BATCH = 20_000  # records
_BLOCK_BYTES = 2**22
_BETWEEN_RECORDS = re.compile(r"[\s,]*")
_JOINT = re.compile(rb"\}\s*,\s*\{")
_TYPES = {str: pa.string(), bool: pa.bool_(), int: pa.float64(), float: pa.float64()}


def is_json(file: InputFile) -> bool:
    """Whether `file` is meant as JSON, even behind a comment that makes it invalid."""
    return bool(re.match(rb"\s*((//|```).*\n)?(\{|\[\s*[{\[\]])", file.data))


def parse_json(file: InputFile) -> Any:
    """The value of a UTF-8 JSON file."""
    file.require_under(MAX_JSON_BYTES, "JSON")
    try:
        return json.loads(file.data.decode(), strict=False)
    except (ValueError, RecursionError) as error:
        raise _bad_json(file, error) from None


def read_records(file: InputFile, keys: Collection[str], notes: list[str]) -> Table:
    """The columns of a JSON table whose headings have one of `keys`."""
    file.require_under(MAX_JSON_BYTES, "JSON")
    try:
        names, cells = _uniform_list(file.data, keys)
    except (pa.ArrowException, ValueError, RecursionError):
        records = _stream(file, notes) if _is_many(file) else _records_in(parse_json(file))
        return table_of_records(file, records, keys)
    return _table(file, names, cells)


def json_values(file: InputFile, notes: list[str]) -> Iterator[Any]:
    """The items of a JSON list, the value on each line, or the file's one object."""
    return _stream(file, notes) if _is_many(file) else iter([parse_json(file)])


def _is_many(file: InputFile) -> bool:
    return bool(re.match(rb"\s*(\[|\{[^\n]*\}\s*\n\s*\{)", file.data))


def _table(file: InputFile, names: Iterable[str], cells: dict[str, Any]) -> Table:
    columns = [Column.of(name, each, file.record_place) for name, each in cells.items()]
    return Table("JSON", [Heading.parse(name) for name in names], columns)


def _uniform_list(data: bytes, keys: Collection[str]) -> tuple[list[str], dict[str, Any]]:
    """The quick way, for a list of flat records in which each key keeps its type.

    With line breaks for the commas between records, pyarrow can read it. If such a comma was
    within a record or a string, the result is invalid, and pyarrow says so.
    """
    opening, end = re.match(rb"\s*\[\s*(?=\{)", data), data.rfind(b"]")
    if not opening or end < 0 or data[end + 1 :].strip():
        raise ValueError
    first, _ = json.JSONDecoder().raw_decode(data[opening.end() : _BLOCK_BYTES].decode())
    schema = pa.schema({key: _TYPES[type(x)] for key, x in first.items() if type(x) in _TYPES})
    options = pyarrow.json.ParseOptions(schema, newlines_in_values=True)
    start = opening.end()
    names = dict[str, None]()
    blocks = []
    while start < end:
        joint = _JOINT.search(data, start + _BLOCK_BYTES)
        lines = _JOINT.sub(b"}\n{", data[start : joint.start() + 1 if joint else end])
        if b"[" in lines or lines.count(b"{") > lines.count(b"}\n{") + 1:
            raise ValueError  # pyarrow sets no limit to nesting
        reading = pyarrow.json.ReadOptions(use_threads=False, block_size=len(lines) + 1)
        block = pyarrow.json.read_json(pa.BufferReader(lines), reading, options)
        names |= dict.fromkeys(block.column_names)
        blocks.append(block.select([n for n in block.column_names if Heading.parse(n).key in keys]))
        start = joint.end() - 1 if joint else end
    table = pa.concat_tables(blocks, promote_options="permissive")
    table.validate(full=True)
    return list(names), dict(zip(table.column_names, table.columns, strict=True))


def table_of_records(file: InputFile, given: Iterable[Any], keys: Collection[str]) -> Table:
    """The columns with one of `keys`, of records that were found in `file`."""
    records = iter(given)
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
    return _table(file, headings, {name: pa.chunked_array(each) for name, each in chunks.items()})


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
