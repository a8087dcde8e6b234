"""A sweep on disk. Every step is a rename, so the process may die at any moment."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ...scenarios import InputError
from ...sim.output import OwnFolder, write_json

FORMAT_VERSION = 1

_MANIFEST = "sweep.json"
_RECEIPT = "point.json"
_LOCK = ".sweep-lock"
_WORK = ".sweep-work"
_TABLES = ("results.csv", "totals.csv", "differences.csv", "spread.csv", "effects.csv")
_FIGURES = tuple(
    f"{name}.{kind}"
    for name in ("throughput", "availability", "differences", "sensitivity")
    for kind in ("png", "pdf")
)


class SweepFolder:
    """A folder that one sweep has to itself. `claim` gives one."""

    def __init__(self, own: OwnFolder) -> None:
        self._own = own
        self.path = own.path
        self.points = self.path / "points"
        self.work = self.path / _WORK
        self._superseded = self.path / "superseded"
        shutil.rmtree(self.work, ignore_errors=True)
        self.work.mkdir(exist_ok=True)
        if not own.record():
            self._publish({}, [])

    def close(self) -> None:
        shutil.rmtree(self.work, ignore_errors=True)

    def has(self, name: str) -> bool:
        """Whether the point `name` is finished, by this sweep or by an earlier one."""
        return _is_whole(self.points / name) or _is_whole(self._superseded / name)

    def begin(self, names: Sequence[str], facts: Mapping[str, Any]) -> None:
        """Withdraw the earlier results, and leave in points/ only whole runs of `names`."""
        ours = self._own.record().get("files", {})
        for name in (*_TABLES, *_FIGURES):
            file = self.path / name
            if file.is_file() and _sha256(file) == ours.get(name):
                file.unlink()
            elif os.path.lexists(file):
                self._own.keep_aside(name)
        self._publish(facts, [])
        self.points.mkdir(exist_ok=True)
        wanted = set(names)
        for run in sorted(self.points.iterdir()):
            if run.name in wanted and not _is_whole(run):
                _set_aside(run, self._superseded / f"{run.name}-damaged")
            elif run.name not in wanted and (run / _RECEIPT).is_file():
                _set_aside(run, self._superseded / run.name)
        for name in names:
            if not (self.points / name).exists() and _is_whole(self._superseded / name):
                (self._superseded / name).rename(self.points / name)

    def save(self, name: str, values: Mapping[str, str], files: Mapping[str, bytes]) -> None:
        """Make the run folder of a point from its `files`, whole or not at all."""
        staging = self.work / name
        for relative, data in files.items():
            (staging / relative).parent.mkdir(parents=True, exist_ok=True)
            (staging / relative).write_bytes(data)
        # run.json lists the folder's files, so a report that is added later may change it.
        hashes = {each: _sha256(staging / each) for each in files if each != "run.json"}
        write_json(staging / _RECEIPT, {"values": values, "sha256": hashes})
        staging.rename(self.points / name)

    def finish(self, facts: Mapping[str, Any]) -> None:
        """Publish the tables and figures that were written into `work`."""
        names = [name for name in (*_TABLES, *_FIGURES) if (self.work / name).exists()]
        self._publish(facts, names)

    def _publish(self, facts: Mapping[str, Any], names: Sequence[str]) -> None:
        hashes = {name: _sha256(self.work / name) for name in names}
        self._own.move_in(
            self.work, names, {"format_version": FORMAT_VERSION, **facts, "files": hashes}
        )


@contextmanager
def claim(folder: str | os.PathLike[str]) -> Iterator[SweepFolder]:
    """A new, empty or earlier sweep's folder, locked until the block or the process ends."""
    own = OwnFolder(Path(folder).resolve(), _MANIFEST)
    own.require_ours(ignoring=(_LOCK, _WORK))
    if (version := own.record().get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(
            f"This sweep has format {version}, newer than this Skygap's. Upgrade Skygap.",
            str(own.path),
        )
    with (
        own.locked(own.path / _LOCK, "Another sweep is working in this folder"),
        closing(SweepFolder(own)) as claimed,
    ):
        yield claimed


def _is_whole(run: Path) -> bool:
    try:
        hashes = json.loads((run / _RECEIPT).read_bytes())["sha256"]
        json.loads((run / "run.json").read_bytes())
        return all(_sha256(run / name) == digest for name, digest in hashes.items())
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _set_aside(path: Path, target: Path) -> None:
    target.parent.mkdir(exist_ok=True)
    free, n = target, 1
    while os.path.lexists(free):
        n += 1
        free = target.with_stem(f"{target.stem}-{n}")
    path.rename(free)


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
