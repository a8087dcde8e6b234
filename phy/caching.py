"""Keeping tables on disk from one process to the next. A lost or damaged file is made again."""

import hashlib
import os
import pickle
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache, lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import platformdirs
import scipy
from pydantic import BaseModel
from threadpoolctl import ThreadpoolController

_Function = TypeVar("_Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[1]
_MOST_FILES = 4096  # a study that varies the fading would otherwise add to them without end


def stored(function: _Function) -> _Function:
    """`lru_cache` for a pure function of Skygap's own, whose results are also kept on disk.

    They lie beside the compiled loops, and any change to the source discards them.
    """

    @lru_cache(maxsize=4096)
    @wraps(function)
    def recall(*arguments: object) -> Any:
        path = None
        if folder := _folder():
            with suppress(TypeError):  # an argument is of a user's own class
                path = folder / f"{function.__qualname__}-{digest(_as_bytes(arguments))}"
        if path and (data := _read_checked(path)):
            return pickle.loads(data)
        with _threads().limit(limits=1):  # one thread sums in one order, whoever comes first
            result = function(*arguments)
        if path:
            _save(path, pickle.dumps(result))
        return result

    return cast(_Function, recall)


@cache
def _threads() -> Any:
    return ThreadpoolController()


@cache
def _folder() -> Path | None:
    version = digest(f"{source_digest()} {np.__version__} {scipy.__version__}".encode())
    return versioned_folder("tables", version)


def versioned_folder(name: str, version: str) -> Path | None:
    """A folder in the cache, which replaces those of other versions. None if none can be written.

    The cache is in NUMBA_CACHE_DIR, or beside the package, or else in the user's cache folder.
    """
    installation = digest(bytes(_ROOT))
    roots = [_ROOT / "phy" / "__pycache__", platformdirs.user_cache_path("skygap") / installation]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        roots.insert(0, Path(chosen, f"skygap-{installation}"))
    for root in roots:
        folder = root / f"{name}-{version}"
        with suppress(OSError):
            if not folder.exists():
                folder.mkdir(parents=True, exist_ok=True)
                for outdated in set(root.glob(f"{name}-*")) - {folder}:
                    shutil.rmtree(outdated, ignore_errors=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def _save(path: Path, data: bytes) -> None:
    """Write `data` with a checksum, so that it appears whole or not at all."""
    with suppress(OSError):  # a full disk only means working it out again next time
        if sum(1 for _ in path.parent.iterdir()) < _MOST_FILES:
            with tempfile.TemporaryDirectory(dir=path.parent) as work:
                Path(work, "entry").write_bytes(digest(data).encode() + b"\n" + data)
                Path(work, "entry").replace(path)


def _as_bytes(value: object) -> bytes:
    """The same for equal arguments in any process."""
    kind = type(value)
    if isinstance(value, tuple):
        return b"(%s)" % b",".join(map(_as_bytes, value))
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}".encode() + value.tobytes()
    if value is None or isinstance(value, int | float | str | np.number):
        return repr(value).encode()
    if kind.__module__.startswith(f"{__package__}.") and isinstance(value, BaseModel):
        return repr(value).encode()
    if kind.__module__.startswith(f"{__package__}.") and is_dataclass(value):
        return _as_bytes((kind.__name__, *(getattr(value, each.name) for each in fields(value))))
    raise TypeError(f"The code of {kind.__name__} is not in the source's digest.")


@cache
def source_digest() -> str:
    """A hash of the simulator's code and tables: a checkout changes while its version does not."""
    paths = [path for layer in ("phy", "scenarios", "sim") for path in (_ROOT / layer).rglob("*")]
    sources = sorted((x for x in paths if x.suffix in (".py", ".csv", ".json")), key=Path.as_posix)
    return digest(b"".join(each.read_bytes() for each in sources).replace(b"\r\n", b"\n"))


def _read_checked(path: Path) -> bytes | None:
    """What `_save` wrote, if it is there and whole."""
    with suppress(OSError):
        checksum, _, data = path.read_bytes().partition(b"\n")
        if checksum == digest(data).encode():
            return data
    return None


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:20]
