"""The `uncertain` block: the ranges of assumed figures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from ..documents.document import Document
from ..documents.overrides import STUDIES
from ..errors import InputError
from .sweep import Entry, Grid

MAX_RANGES = 20


@dataclass(frozen=True)
class Range:
    """One key, whose values are all as likely: any between two ends, or one of several choices."""

    given: tuple[Entry, ...]
    kind: Literal["number", "whole number", "choice"]

    @property
    def key(self) -> str:
        return self.given[0].key

    def at(self, quantile: float) -> Entry:
        """The value under which lies this part of the range.

        >>> ends = Entry("k", 2, ""), Entry("k", 4, "")
        >>> [Range(ends, kind).at(0.4).value for kind in ("number", "whole number", "choice")]
        [2.8, 3, 2]
        """
        if self.kind == "choice":
            return self.given[min(int(quantile * len(self.given)), len(self.given) - 1)]
        low, high = (each.value for each in self.given)
        if self.kind == "whole number":
            return replace(self.given[0], value=min(low + int(quantile * (high - low + 1)), high))
        return replace(self.given[0], value=float(f"{low + quantile * (high - low):.6g}"))


def ranges(
    document: Document, block: Mapping[str, list[Any]], grid: Grid, check: Callable[[Entry], object]
) -> list[Range]:
    """Those that no override has fixed. `check` raises `InputError` for a value that is refused."""
    if len(block) > MAX_RANGES:
        raise document.error(("uncertain",), f"has over {MAX_RANGES} keys. Keep those that matter.")
    found, seen = [], {grid.path_of(axis[0]): f"sweep's {axis[0].key}" for axis in grid.axes}
    for key, values in block.items():
        place = document.places.get(("uncertain", key), document.name)
        given = tuple(Entry(key, each, place) for each in values)
        if given[0].words[0] in STUDIES:
            raise document.error(("uncertain", key), "is no figure of the run. Remove it.")
        if len({each.label for each in given}) < len(given):
            raise document.error(("uncertain", key), "repeats a value. Give a range, as [41, 52].")
        if grid.is_fixed(given[0]):
            continue
        if (other := seen.setdefault(grid.path_of(given[0]), key)) != key:
            raise document.error(("uncertain", key), f"is the same as {other}. Keep one.")
        for each in given:
            check(each)
        found.append(_as_range(given, check))
    return found


def _as_range(given: tuple[Entry, ...], check: Callable[[Entry], object]) -> Range:
    """Two numbers are ends, if the key takes what lies between them."""
    if len(given) == 2 and all(type(each.value) in (int, float) for each in given):
        ends = tuple(sorted(given, key=lambda each: each.value))
        whole = all(isinstance(each.value, int) for each in ends)
        for candidate in (Range(ends, "number"), Range(ends, "whole number"))[: 1 + whole]:
            try:
                check(candidate.at(0.41421))
            except InputError:
                continue
            return candidate
    return Range(given, "choice")
