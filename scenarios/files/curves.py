"""Small tables of one quantity against another, with or without headings."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from ...phy.arrays import FloatArray
from .archives import PARQUET_MAGIC, ZIP_MAGIC
from .columns import Column, Table
from .delimited import read_body, split_line
from .headings import Heading
from .numbers import numbers
from .other_formats import refuse_known_text
from .records import is_json
from .source import InputFile, UnknownFormatError
from .tables import read_table
from .text import head_lines

MAX_BYTES, MAX_POINTS = 2**24, 200_000

_NUMBER = re.compile(r"\s*[+−-]?[\d.,' ]*\d[.,]?(e[+-]?\d+)?\s*", re.IGNORECASE)


def read_curve(
    file: InputFile,
    x_name: str,
    x_keys: Sequence[str],
    y_name: str,
    y_keys: Sequence[str],
    notes: list[str],
    *,
    more_keys: Sequence[str] = (),
) -> tuple[list[Column], list[FloatArray]]:
    """The columns for x and y, and any with `more_keys`, and their numbers.

    In text whose headings are not known, x and y are the first two columns of numbers.
    """
    file.require_under(MAX_BYTES, f"a table of {y_name}s")
    own: list[str] = []
    table = read_table(file, {*x_keys, *y_keys, *more_keys}, own)
    x, y = (next(iter(table.each(keys)), None) for keys in (x_keys, y_keys))
    is_text = not (file.data.startswith((PARQUET_MAGIC, ZIP_MAGIC)) or is_json(file))
    if not (x and y and _has_numbers(x)) and is_text and (bare := _by_position(file, own := [])):
        table, (x, y) = bare, bare.columns
    if not (x and y):
        refuse_known_text(file)
        raise UnknownFormatError(
            f"This has no columns of {x_name} and {y_name}. Its headings are {table.listing()}. "
            "Give it these two, with their units.",
            file.name,
        )
    notes += own
    columns = [x, y, *table.each(more_keys)[:1]]
    has_comma = any(each.is_text and "," in "".join(each.names()[1][:50]) for each in columns)
    values = [numbers(each, "," if has_comma else ".") for each in columns]
    rows = np.isfinite(values[0])  # the others are remarks, or a further trace's heading
    for column, each in zip(columns[1:], values[1:], strict=True):
        if len(bad := np.flatnonzero(rows & np.isnan(each))):
            raise column.error(int(bad[0]), "not a number. Correct or remove the row.")
    if not 0 < rows.sum() <= MAX_POINTS:
        raise file.error(f"This has {rows.sum():,} rows of numbers. Give 2 to {MAX_POINTS:,}.")
    if odd := int((x.filled & ~rows).sum()):
        notes.append(f"Left out {odd:,} row(s) whose {x_name} is no number.")
    return columns, [each[rows] for each in values]


def _has_numbers(column: Column) -> bool:
    return bool(np.isfinite(numbers(column)[:3]).any())


def _by_position(file: InputFile, notes: list[str]) -> Table | None:
    lines = head_lines(file, 400)
    for separator in ";\t|, ":
        rows = [[cell for cell in split_line(line, separator) if cell.strip()] for line in lines]
        is_data = [len(row) > 1 and all(map(_NUMBER.fullmatch, row[:2])) for row in rows]
        first = next((n for n in range(len(rows) - 1) if is_data[n] and is_data[n + 1]), None)
        if first is not None:
            above = rows[first - 1] if first and len(rows[first - 1]) == len(rows[first]) else []
            texts = [*above, *(f"column {n + 1}" for n in range(len(above), len(rows[first])))]
            headings = [_keyed(Heading.parse(text), n) for n, text in enumerate(texts)]
            return read_body(file, headings, first, separator, _FIRST_TWO, notes)
    return None


_FIRST_TWO: Collection[str] = ("0", "1")


def _keyed(heading: Heading, n: int) -> Heading:
    return Heading(heading.text, str(n), heading.unit or Heading.parse(f"x {heading.text}").unit)
