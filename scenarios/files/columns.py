"""A table's columns, found by what their headings mean rather than by how they are spelt."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...phy.arrays import BoolArray, IntArray
from ..errors import InputError
from .headings import Heading
from .text import tidy

MAX_ROWS = 20_000_000
TOLERATED = 0.2  # the share of a track's column that may be unreadable before it is refused
HEADER_ROWS = 200  # how far down a file its headings are looked for

_NOTHING = ("", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "-", "--", "<na>")
_NO_NAME = ("nan", "NaN", "None", "null", "NULL", "n/a", "N/A", "<NA>")


@dataclass(frozen=True, eq=False)
class Column:
    """Cells under one heading. An empty cell is null."""

    heading: Heading
    cells: Any  # a pyarrow array
    place: Callable[[int], str]  # of a row, for messages

    @classmethod
    def of(cls, heading: Heading | str, cells: Any, place: Callable[[int], str]) -> "Column":
        """A column from a pyarrow array or a list of Python values, with its text trimmed."""
        if isinstance(cells, pa.ChunkedArray):
            cells = cells.combine_chunks()
        if not isinstance(cells, pa.Array):
            cells = as_text(cells)
        if pa.types.is_dictionary(cells.type):
            cells = cells.dictionary_decode()
        if cells.type in (pa.string(), pa.large_string(), pa.string_view(), pa.null()):
            cells = pc.utf8_trim_whitespace(cells.cast(pa.string()))
            cells = pc.if_else(pc.equal(cells, ""), pa.scalar(None, pa.string()), cells)
        return cls(Heading.parse(heading) if isinstance(heading, str) else heading, cells, place)

    @property
    def is_text(self) -> bool:
        return bool(self.cells.type == pa.string())

    @property
    def is_flat(self) -> bool:
        """Whether the cells are single values, and not lists or records."""
        return not pa.types.is_nested(self.cells.type)

    @property
    def filled(self) -> BoolArray:
        """Whether each cell holds more than a word for nothing, such as n/a."""
        if not self.is_text:
            return ~as_numpy(pc.is_null(self.cells, nan_is_null=True))
        return np.where(self.holds(_NOTHING), False, as_numpy(pc.is_valid(self.cells)))

    def holds(self, words: Iterable[str]) -> BoolArray:
        """Whether each cell is one of the lower-case `words`, in any letter case."""
        return as_numpy(pc.is_in(pc.ascii_lower(self.text()), pa.array(list(words))))

    def text(self) -> Any:
        """The cells as a pyarrow array of strings."""
        try:
            return self.cells.cast(pa.string())
        except pa.ArrowException:
            raise InputError(
                f"{self.heading.text} holds {self.cells.type}. Give plain values.", self.place(0)
            ) from None

    def names(self) -> tuple[IntArray, list[str]]:
        """Each cell as an index into a list of tidy names, in which an empty cell is ''."""
        coded = self.text().fill_null("").dictionary_encode()
        names = [tidy(name)[:200] for name in coded.dictionary.to_pylist()]
        # Tables turn numbers that serve as names into floats, and gaps among them into words.
        names = ["" if name in _NO_NAME else re.sub(r"^(\d+)\.0$", r"\1", name) for name in names]
        return as_numpy(coded.indices), names

    def note_obscure(self, notes: list[str]) -> None:
        """Say so if the heading has a remark that may change the meaning, and that is not known."""
        if self.heading.obscure:
            notes.append(
                f"In the heading {self.heading.text}, {self.heading.obscure!r} is not understood. "
                "The values are read as if it were not there."
            )

    def error(self, row: int, message: str) -> InputError:
        cell = self.text()[row].as_py()
        shown = "empty" if cell is None else repr(cell[:60])
        return InputError(f"{self.heading.text} is {shown}, {message}", self.place(row))

    def require_read(self, unread: BoolArray, message: str, tolerated: float = 0.0) -> None:
        """Refuse the column if over a share of its filled cells could not be read."""
        if unread.any():
            filled = self.filled
            bad = np.flatnonzero(unread & filled)
            if len(bad) > (max(1, tolerated * filled.sum()) if tolerated else 0):
                raise self.error(int(bad[0]), message)


@dataclass(frozen=True, eq=False)
class Table:
    """Every heading of a file, and the columns that were asked for."""

    container: str  # CSV, Parquet, ...
    headings: Sequence[Heading]
    columns: Sequence[Column]

    def has(self, *keys: str) -> bool:
        return set(keys) <= {heading.key for heading in self.headings}

    def each(self, keys: Iterable[str]) -> list[Column]:
        """The filled columns with these keys: plain ones first, then in the order of `keys`."""
        found = [
            column
            for key in keys
            for column in self.columns
            if column.heading.key == key and column.cells.null_count < len(column.cells)
        ]
        return sorted(found, key=lambda column: not column.heading.is_plain)

    def first(self, keys: Iterable[str]) -> Column | None:
        """The best of `each`. Two columns that nothing tells apart are refused."""
        found = self.each(keys)
        if len(found) > 1:
            best, other = found[:2]
            same = replace(best.heading, text="") == replace(other.heading, text="")
            if same and not best.cells.equals(other.cells):
                raise InputError(
                    f"The columns {best.heading.text} and {other.heading.text} mean the same but "
                    "differ. Rename one.",
                    best.place(0),
                )
        return found[0] if found else None

    def listing(self) -> str:
        return ", ".join(each.text[:30] for each in self.headings[:30] if each.text) or "none"


def known_count(cells: Iterable[str], keys: Collection[str]) -> int:
    """How many of `keys` a row of cells names; the header is the row that names most."""
    return len({Heading.parse(cell).key for cell in cells}.intersection(keys))


def as_text(values: Iterable[Any]) -> Any:
    """Python values as a pyarrow array of strings."""
    texts = [None if value is None else str(value) for value in values]
    try:
        return pa.array(texts, pa.string())
    except UnicodeEncodeError:  # JSON can spell half of a surrogate pair
        return pa.array([text and text.encode(errors="replace") for text in texts], pa.string())


def as_numpy(cells: Any) -> NDArray[Any]:
    """A pyarrow array as one that NumPy may write to. Null numbers become NaN."""
    return np.asarray(cells.to_numpy(zero_copy_only=False, writable=True))
