"""Running the code that registers plug-ins: a user's file, or installed packages."""

import hashlib
import importlib.util
import logging
import sys
import traceback
from collections.abc import Sequence
from importlib.machinery import SourceFileLoader
from importlib.metadata import entry_points
from pathlib import Path

from ..errors import InputError

ENTRY_POINT_GROUP = "skygap.plugins"

_failures: list[str] | None = None  # None until the installed plug-ins have been tried


def load_file(path: Path) -> None:
    """Run a Python file as a module. As for a script, it may import the files beside it."""
    if not path.is_file():
        raise InputError("There is no such plug-in file. Check the path.", str(path))
    load_installed()  # first, so that the user's file has the last word on a name
    file = path.resolve()
    name = f"skygap_plugin_{hashlib.sha256(bytes(file)).hexdigest()[:12]}"
    loader = SourceFileLoader(name, str(file))
    spec = importlib.util.spec_from_file_location(name, file, loader=loader)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    try:
        # Compiled here, since cached bytecode can miss an edit made within the same second.
        exec(compile(file.read_bytes(), str(file), "exec"), vars(module))
    except Exception as error:
        del sys.modules[name]
        frames = [e for e in traceback.extract_tb(error.__traceback__) if e.filename == str(file)]
        raise InputError(
            f"This plug-in file raised {describe_failure(error, frames)}. Mend it there.", str(path)
        ) from error


def load_installed() -> list[str]:
    """Import what installed packages list under ENTRY_POINT_GROUP, once. Gives any failures.

    A broken package is reported and passed over, so that it stops only the work that needs it.
    """
    global _failures
    if _failures is None:
        _failures = []
        for entry in entry_points(group=ENTRY_POINT_GROUP):
            try:
                entry.load()
            except Exception as error:
                _failures.append(
                    f"The installed plug-in {entry.name!r} ({entry.value}) raised "
                    f"{describe_failure(error, ())}. Mend or uninstall its package."
                )
                logging.getLogger("skygap.plugins").warning(_failures[-1])
    return _failures


def describe_failure(error: Exception, frames: Sequence[traceback.FrameSummary]) -> str:
    """The error, and the last of `frames`: the place in the user's own code."""
    place = f" at {frames[-1].filename}:{frames[-1].lineno}" if frames else ""
    return f"{type(error).__name__}{place}: {str(error).rstrip('.')}".removesuffix(": ")
