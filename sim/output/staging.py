"""Output folders that appear whole or not at all."""

import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import locket

from ...scenarios import InputError

_MAKER = "skygap"


@contextmanager
def staged_folder(target: Path, manifest: str, facts: dict[str, Any]) -> Iterator[Path]:
    """A hidden folder to fill, which takes the place of `target` once the block ends well.

    `facts` go into the JSON file `manifest`, with the list of files written. By that file a later
    call knows a folder as ours: it replaces the files listed and keeps any that users added.
    Other folders are refused unless they are empty.
    """
    target = target.resolve()
    _our_files(target, manifest)
    with _claimed(target), _replacing(target, manifest, facts) as new:
        yield new


@contextmanager
def _replacing(target: Path, manifest: str, facts: dict[str, Any]) -> Iterator[Path]:
    work = Path(tempfile.mkdtemp(prefix=f".{target.name[:100]}.", dir=target.parent))
    new, old = work / "new", work / "old"
    try:
        new.mkdir()
        yield new
        written = sorted(path.relative_to(new).as_posix() for path in _files(new))
        record = {"made_by": _MAKER, **facts, "files": written}
        (new / manifest).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
        _keep_additions(target, new, _our_files(target, manifest))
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
    """A hidden folder to fill with files, which then join our folder `target`, each one whole."""
    ours = json.loads((target / manifest).read_text(encoding="utf-8"))
    with (
        _claimed(target.resolve()),
        tempfile.TemporaryDirectory(prefix=".adding.", dir=target) as work,
    ):
        yield Path(work)
        names = [path.relative_to(work).as_posix() for path in _files(Path(work))]
        listed = ours | {"files": sorted({*ours["files"], *names})}
        Path(work, manifest).write_text(json.dumps(listed, indent=2) + "\n", encoding="utf-8")
        with _uninterrupted():
            for name in (*names, manifest):
                (target / name).parent.mkdir(exist_ok=True)
                if name not in (*ours["files"], manifest) and os.path.lexists(target / name):
                    (target / name).rename(_free_name(target / name))
                Path(work, name).replace(target / name)


def is_claimed(target: Path) -> bool:
    """Whether a command is writing the folder `target`, or was killed while it did."""
    return _lock_path(target).exists()


def _lock_path(target: Path) -> Path:
    """Beside the folder, which is itself replaced."""
    return target.with_name(f".{target.name[:100]}.lock")


@contextmanager
def claiming(folder: str, busy: str) -> Iterator[None]:
    """Turn a failure to make or lock `folder` into an InputError. `busy` says who has it."""
    try:
        yield
    except locket.LockError:
        raise InputError(f"{busy}. Wait for it, or name another with -o.", folder) from None
    except OSError as error:
        raise InputError(f"{error.strerror}. Choose another folder with -o.", folder) from None


@contextmanager
def _claimed(target: Path) -> Iterator[None]:
    """Have `target` alone until the block or the process ends."""
    path = _lock_path(target)
    with claiming(str(target), "Another command is writing this folder"):
        target.parent.mkdir(parents=True, exist_ok=True)
        while True:
            path.touch()
            with suppress(FileNotFoundError):
                inode, lock = path.stat().st_ino, locket.lock_file(str(path), timeout=0)
                lock.acquire()
                # Whoever held it last removes the file, and a lock on that one would be no lock.
                if path.exists() and path.stat().st_ino == inode:
                    break
                lock.release()
    try:
        yield
    finally:
        with suppress(OSError):  # Windows removes no open file
            path.unlink()
        lock.release()


def _free_name(path: Path) -> Path:
    """`path`, or a name beside it if it is taken: where a user's file goes to make room."""
    while os.path.lexists(path):
        path = path.with_name(f"kept-{path.name}")
    return path


def _our_files(target: Path, manifest: str) -> set[str]:
    """The files in `target` that an earlier call wrote. Refuses a folder that is not ours."""
    if not os.path.lexists(target):
        return set()
    if not target.is_dir():
        raise InputError("This is a file. Name a new folder with -o.", str(target))
    if Path.cwd().is_relative_to(target):
        raise InputError("You are working in this folder. Name another with -o.", str(target))
    try:
        record = json.loads((target / manifest).read_text(encoding="utf-8"))
        if record["made_by"] == _MAKER:
            return {manifest, *record["files"]}
    except (OSError, ValueError, KeyError, TypeError):
        pass
    if any(target.iterdir()):
        raise InputError(
            "This folder holds files that this command did not make, so it is left alone. "
            "Name a new or empty folder with -o.",
            str(target),
        )
    return set()


def _files(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir()]


def _keep_additions(old: Path, new: Path, ours: set[str]) -> None:
    for path in _files(old):
        name = path.relative_to(old).as_posix()
        if name not in ours:
            copy = _free_name(new / name)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, copy, follow_symlinks=False)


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
