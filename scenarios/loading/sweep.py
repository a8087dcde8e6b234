"""The `sweep` block: every combination of the values of some dotted keys."""

import itertools
import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from ..documents.document import Document, plain_key
from ..documents.overrides import STUDIES, copied, override, words_of
from ..errors import InputError, KeyPath

MAX_POINTS = 5000

_Built = TypeVar("_Built")


@dataclass(frozen=True)
class Fixed:
    """An override that holds for all points."""

    key: str
    value: Any
    path: KeyPath


@dataclass(frozen=True)
class Entry:
    """One value of one swept key."""

    key: str
    value: Any
    place: str

    @property
    def label(self) -> str:
        """The value on one line: text as it is, and anything else as JSON.

        >>> Entry("radio", {"base": "paper"}, "").label, Entry("radio", "paper", "").label
        ('{"base": "paper"}', 'paper')
        """
        if isinstance(self.value, str):
            return self.value
        return json.dumps(self.value, ensure_ascii=False, default=repr)

    @property
    def words(self) -> list[str]:
        return [plain_key(word) for word in words_of(self.key)]

    @property
    def names_things(self) -> bool:
        """Whether the value may name a file, a place or a station."""
        is_number = isinstance(self.value, int | float)
        naming = ("flights", "dme", "failures", "region", "navdata", "emitters", "terrain", "radio")
        return self.words[0] in naming and not is_number


Point = tuple[Entry, ...]


def describe(point: Point) -> str:
    """A point as KEY=VALUE pairs."""
    return ", ".join(f"{entry.key}={entry.label}" for entry in point)


class Grid:
    """The points of a sweep. An override of a swept key leaves that key one value."""

    def __init__(
        self, document: Document, block: Mapping[str, list[Any]], fixed: Sequence[Fixed]
    ) -> None:
        self._fixed = fixed
        self._plain = replace(
            document,
            data={key: value for key, value in document.data.items() if key not in STUDIES},
            places={
                path: at for path, at in document.places.items() if not {*path[:1]} & {*STUDIES}
            },
        )
        self.axes = [_axis(document, key, values) for key, values in block.items()]
        self._settle(document)
        if (count := math.prod(map(len, self.axes))) > MAX_POINTS:
            raise document.error(
                ("sweep",), f"has {count:,} points, over {MAX_POINTS:,}. Split it into several."
            )

    def points(self) -> list[Point]:
        """Every point, with the last key changing fastest."""
        return list(itertools.product(*self.axes))

    def samples(self) -> Iterator[tuple[Entry, Point]]:
        """Each value, in the point at which the other keys have their first."""
        first = tuple(axis[0] for axis in self.axes)
        for n, axis in enumerate(self.axes):
            for entry in axis:
                yield entry, (*first[:n], entry, *first[n + 1 :])

    def apply(self, point: Point, build: Callable[[Document], _Built]) -> _Built:
        """`build` on the document of `point`. An error names the line of the value to blame."""
        try:
            return build(self._document(point)[0])
        except InputError as error:
            if str(error).startswith(tuple(f"{entry.place}: " for entry in point)):
                raise
            message = str(error)
        # The fault shows at another line. Blame the entry with which it first appears.
        culprit = point[-1]
        for n in range(1, len(point)):
            try:
                build(self._document(point[:n])[0])
            except InputError as error:
                if str(error) == message:
                    culprit = point[n - 1]
                    break
        raise InputError(f"The point {describe(point)} cannot be run. {message}", culprit.place)

    def path_of(self, entry: Entry) -> KeyPath:
        """Where the key of `entry` leads, however it is spelt."""
        return self._document((entry,))[1][entry.key]

    def is_fixed(self, entry: Entry) -> bool:
        return self.path_of(entry) in [each.path for each in self._fixed]

    def _document(self, point: Point) -> tuple[Document, dict[str, KeyPath]]:
        """The settings at `point`, and the path of each key. Blocks go in before their parts."""
        document, paths = copied(self._plain), {}
        for entry in sorted(point, key=lambda entry: len(entry.words)):
            path = paths[entry.key] = override(document, entry.key, entry.value, entry.place)
            for each in self._fixed:
                if len(each.path) > len(path) and each.path[: len(path)] == path:
                    override(document, each.key, each.value)
        return document, paths

    def _settle(self, document: Document) -> None:
        """Refuse two spellings of one key, and give way to overrides."""
        if not self.axes:
            return
        paths = self._document(tuple(axis[0] for axis in self.axes))[1]
        fixed = {each.path: each for each in self._fixed}
        seen: dict[KeyPath, str] = {}
        for axis in self.axes:
            key, path = axis[0].key, paths[axis[0].key]
            if seen.setdefault(path, key) != key:
                raise document.error(("sweep", key), f"is the same as {seen[path]}. Keep one.")
            if path in fixed:
                axis[:] = [Entry(key, fixed[path].value, f"--set {fixed[path].key}")]


def _axis(document: Document, key: str, values: list[Any]) -> list[Entry]:
    entries: dict[Any, Entry] = {}
    for n, value in enumerate(values):
        paths = (("sweep", key, n), ("sweep", key), ("sweep",))
        place = next(filter(None, map(document.places.get, paths)), document.name)
        entry = Entry(key, value, place)
        if entry.words[0] in STUDIES:
            raise document.error(("sweep", key), "would sweep the sweep. Remove it.")
        identity = value if isinstance(value, int | float) else entry.label
        if entries.setdefault(identity, entry) is not entry:
            raise document.error(("sweep", key, n), f"repeats {entry.label}. Keep one.")
    return list(entries.values())
