"""Writing a folder safely. Runs, reports, recordings and sweeps all go through `OwnFolder`.

Files are made in a hidden place and then renamed, so the process may die at any moment. A JSON
*manifest* lists those that we wrote. By it a later command knows a folder as ours, and which of its
files users added; those are never lost.
"""

import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import locket

from ...phy.errors import InputError

_MAKER = "skygap"
_BUSY = "Another command is writing this folder"


@dataclass(frozen=True)
class OwnFolder:
    path: Path
    manifest: str  # the name of that file

    def record(self) -> dict[str, Any]:
        """What our manifest holds; nothing if there is none."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            record = json.loads((self.path / self.manifest).read_bytes())
            record = {"files": []} | record  # a later format may list them otherwise
            if record["made_by"] == _MAKER and isinstance(record["files"], list | dict):
                return dict(record)
        return {}

    def require_ours(self, ignoring: Collection[str] = ()) -> None:
        """Refuse a folder with anything in it but `ignoring`, unless it has our manifest."""
        if os.path.lexists(self.path) and not self.path.is_dir():
            raise InputError("This is a file. Name a new folder with -o.", str(self.path))
        # Listed first: another command that starts now writes its manifest before any other file.
        present = {each.name for each in self.path.iterdir()} if self.path.exists() else set()
        if present - set(ignoring) and not self.record():
            raise InputError(
                "This folder holds files that this command did not make, so it is left alone. "
                "Name a new or empty folder with -o.",
                str(self.path),
            )

    @contextmanager
    def locked(self, lock_path: Path, busy: str) -> Iterator[None]:
        """Have the folder alone until the block or the process ends. `busy` says who else may."""
        try:
            lock = _acquired(lock_path)
        except locket.LockError:
            raise InputError(
                f"{busy}. Wait for it, or name another with -o.", str(self.path)
            ) from None
        except OSError as error:
            raise InputError(
                f"{error.strerror}. Choose another folder with -o.", str(self.path)
            ) from None
        try:
            yield
        finally:
            with suppress(OSError):  # Windows removes no open file
                lock_path.unlink()
            lock.release()

    def move_in(self, work: Path, names: Sequence[str], facts: Mapping[str, Any]) -> None:
        """Bring files from `work` into the folder, each one whole, with a manifest of `facts`.

        The manifest goes first, so that no file of ours is ever taken for a user's.
        """
        ours = self.record().get("files", ())
        write_json(work / self.manifest, {"made_by": _MAKER, **facts})
        with _uninterrupted():
            for name in names:
                if name not in ours and os.path.lexists(self.path / name):
                    self.keep_aside(name)
            for name in (self.manifest, *names):
                (self.path / name).parent.mkdir(parents=True, exist_ok=True)
                (work / name).replace(self.path / name)

    def keep_aside(self, name: str) -> None:
        """Move a user's file out of the way."""
        (self.path / name).rename(_free_name(self.path / name))


@contextmanager
def staged_folder(target: Path, manifest: str, facts: Mapping[str, Any]) -> Iterator[Path]:
    """A hidden folder to fill, which takes the place of `target` once the block ends well.

    `facts` go into the `manifest`. An earlier one's files are replaced, and users' are kept.
    """
    folder = OwnFolder(target.resolve(), manifest)
    target = folder.path
    if Path.cwd().is_relative_to(target):
        raise InputError("You are working in this folder. Name another with -o.", str(target))
    folder.require_ours()
    with folder.locked(_lock_beside(target), _BUSY):
        work = Path(tempfile.mkdtemp(prefix=f".{target.name[:100]}.", dir=target.parent))
        new = work / "new"
        old = work / "old"
        try:
            new.mkdir()
            yield new
            write_json(new / manifest, {"made_by": _MAKER, **facts, "files": files_in(new)})
            folder.require_ours()
            _copy_additions(folder, new)
            with _uninterrupted():
                if target.exists():
                    target.rename(old)
                new.rename(target)
        finally:
            if old.exists() and not target.exists():
                old.rename(target)
            shutil.rmtree(work, ignore_errors=True)


@contextmanager
def staged_files(target: Path, manifest: str) -> Iterator[Path]:
    """A hidden folder to fill with files, which then join our folder `target`."""
    folder = OwnFolder(target.resolve(), manifest)
    with (
        folder.locked(_lock_beside(folder.path), _BUSY),
        tempfile.TemporaryDirectory(prefix=".adding.", dir=target) as work,
    ):
        record = json.loads((target / manifest).read_bytes())
        yield Path(work)
        names = files_in(Path(work))
        folder.move_in(Path(work), names, record | {"files": sorted({*record["files"], *names})})


def is_claimed(target: Path) -> bool:
    """Whether a command is writing the folder `target`, or was killed while it did."""
    return _lock_beside(target).exists()


def files_in(folder: Path) -> list[str]:
    """The paths within `folder` of all its files."""
    paths = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def write_json(path: Path, record: Mapping[str, Any]) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write(json.dumps(record, indent=2) + "\n")
        file.flush()
        os.fsync(file.fileno())


def _lock_beside(target: Path) -> Path:
    """For a folder that is itself replaced."""
    return target.with_name(f".{target.name[:100]}.lock")


def _acquired(path: Path) -> Any:
    path.parent.mkdir(parents=True, exist_ok=True)
    while True:
        path.touch()
        with suppress(FileNotFoundError):
            inode = path.stat().st_ino
            lock = locket.lock_file(str(path), timeout=0)
            lock.acquire()
            # Whoever held it last removes the file, and a lock on that one would be no lock.
            if path.exists() and path.stat().st_ino == inode:
                return lock
            lock.release()


def _free_name(path: Path) -> Path:
    """`path`, or a name beside it if it is taken: where a user's file goes to make room."""
    while os.path.lexists(path):
        path = path.with_name(f"kept-{path.name}")
    return path


def _copy_additions(old: OwnFolder, new: Path) -> None:
    ours = {old.manifest, *old.record().get("files", ())}
    for name in files_in(old.path):
        if name not in ours:
            copy = _free_name(new / name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(old.path / name, copy, follow_symlinks=False)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and termination until the block is done."""
    in_main = threading.current_thread() is threading.main_thread()
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in ((signal.SIGINT, signal.SIGTERM) if in_main else ())
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for each in caught:
            signal.raise_signal(each)
