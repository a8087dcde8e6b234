"""Batches as frozen dataclasses of arrays: the one way to take, overwrite and join their rows."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np

from .arrays import BoolArray, IntArray


class Columns:
    """A base for a dataclass whose arrays have a row for each member of a batch.

    A field that is itself `Columns` has the same rows. Any other field holds for all rows.

    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Levels(Columns):
    ...     unit: str
    ...     power: np.ndarray
    >>> levels = Levels("W", np.array([1, 2, 3]))
    >>> Levels.joined([levels.take(np.array([2])), levels])
    Levels(unit='W', power=array([3, 1, 2, 3]))
    """

    common: ClassVar[tuple[str, ...]] = ()  # fields that hold for all rows, whatever their type

    def take(self, rows: IntArray | BoolArray) -> Self:
        """A copy with only `rows`."""
        index = np.flatnonzero(rows) if rows.dtype == bool else rows
        return self._mapped(lambda column: column[index])

    def copy(self) -> Self:
        return self._mapped(np.copy)

    def put(self, rows: IntArray, other: "Columns") -> None:
        """Overwrite `rows` of each column that `other` has. A narrower one fills its start."""
        for name, new in other._columns().items():
            column = getattr(self, name)
            if isinstance(column, Columns):
                column.put(rows, new)
            elif column.ndim > 1:
                column[rows, : new.shape[1]] = new
            else:
                column[rows] = new

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The rows of `parts`, one after another."""
        changes = {}
        for name, first in parts[0]._columns().items():
            join = first.joined if isinstance(first, Columns) else np.concatenate
            changes[name] = join([getattr(each, name) for each in parts])
        return parts[0]._with(changes)

    def _mapped(self, change: Callable[[Any], Any]) -> Self:
        changes = {
            name: column._mapped(change) if isinstance(column, Columns) else change(column)
            for name, column in self._columns().items()
        }
        return self._with(changes)

    def _columns(self) -> dict[str, Any]:
        values = ((name, getattr(self, name)) for name in self._field_names())
        return {
            name: value
            for name, value in values
            if isinstance(value, np.ndarray | Columns) and name not in self.common
        }

    def _with(self, changes: dict[str, Any]) -> Self:
        kept = {name: getattr(self, name) for name in self._field_names()}
        return type(self)(**kept | changes)

    @classmethod
    @cache
    def _field_names(cls: Any) -> tuple[str, ...]:
        return tuple(each.name for each in fields(cls))
