"""The files that a scenario refers to, and where a run keeps its copies of them."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError, KeyPath, SettingError
from ..files.source import InputFile, read_file
from .document import Document


@dataclass
class Inputs:
    """What loading one scenario reads, and what it has to tell the user."""

    document: Document
    files: dict[str, InputFile] = field(default_factory=dict)  # by their paths as written
    notes: list[str] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)  # each file, in figures that show a misread

    def read(self, written: str, key: KeyPath) -> InputFile:
        """The file that the setting `key` names, relative to the scenario."""
        if written not in self.files:
            try:
                file = read_file(self.find(written))
            except InputError as error:
                raise self.document.error(key, f"cannot be read. {error}") from None
            self.files[written] = InputFile(written.replace("\\", "/"), file.data)
        return self.files[written]

    def note(self, file: InputFile, notes: Iterable[str]) -> None:
        self.notes += [f"{file.name}: {note}" for note in notes]

    def describe(self, name: str, summary: str) -> None:
        self.understood.append(f"{name}: {summary}.")

    @contextmanager
    def blaming(self, *key: str | int) -> Iterator[None]:
        """Report a `SettingError` from the block at its line below `key`."""
        try:
            yield
        except SettingError as error:
            raise self.document.error((*key, *error.path), str(error)) from None

    def find(self, written: str) -> Path:
        """The path as written, or else as Windows would have it."""
        home = os.path.expanduser(written) if written[:2] == "~/" else written  # noqa: PTH111
        paths = [self.document.folder / each for each in (home, home.replace("\\", "/"))]
        return next(filter(os.path.exists, paths), paths[0])


def copy_paths(files: Mapping[str, InputFile]) -> dict[str, str]:
    """A path in `inputs/` for each of `files`.

    A copy keeps its name, because flights may be named for it. Files of one name, in any letter
    case, go in numbered folders.

    >>> copy_paths({name: InputFile(name, name.encode()) for name in ("a/x.csv", "b/X.csv")})
    {'a/x.csv': 'inputs/x.csv', 'b/X.csv': 'inputs/+2/X.csv'}
    """
    paths = {}
    namesakes: dict[str, list[tuple[str, str]]] = {}
    for written, file in sorted(files.items()):
        versions = namesakes.setdefault(file.safe_name.casefold(), [])
        if (version := (file.safe_name, file.sha256)) not in versions:
            versions.append(version)
        n = versions.index(version)
        paths[written] = f"inputs/{f'+{n + 1}/' if n else ''}{file.safe_name}"  # no name has a +
    return paths
