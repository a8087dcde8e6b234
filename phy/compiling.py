"""Compiling the loops that NumPy cannot batch, and keeping the result on disk."""

import logging
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.core.event
import numpy as np

from .caching import digest, versioned_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])

LOGGER = logging.getLogger("skygap.compiling")  # told of each function that has to be compiled

_OPTIONS = {"error_model": "numpy", "forceinline": True, "fastmath": {"reassoc", "contract", "nsz"}}
_OURS: set[Callable[..., Any]] = set()


def compiled(function: _Function) -> _Function:
    """Compile `function` with numba at its first call, and keep the result in numba's cache.

    Sums may be reordered so that they vectorise; infinities and NaN keep their meaning.
    """
    return _compile(function)


def compiled_in_place(function: _Function) -> _Function:
    """The same for a function that makes no array. It then counts no references to its own."""
    return _compile(function, _nrt=False)


def _compile(function: _Function, **options: object) -> _Function:
    _OURS.add(function)
    folder = _folder_of(function.__module__)
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)  # a function reads it once, as it is decorated
    try:
        return cast(_Function, numba.njit(cache=bool(folder), **_OPTIONS, **options)(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _folder_of(module: str) -> Path | None:
    """Numba notices a change to a function's own file alone, but also freezes what that imports.

    So each version of those constants and compiled functions gets a folder of its own.
    """
    imported = _frozen_by(vars(sys.modules[module]))
    return versioned_folder(module, digest(Path(__file__).read_bytes() + imported))


def _frozen_by(module: dict[str, Any]) -> bytes:
    """A module's source and constants, and those of the modules whose compiled code it calls."""
    constants = [_constant(each) for name, each in module.items() if not name.startswith("__")]
    called = [x.py_func.__globals__ for x in module.values() if numba.extending.is_jitted(x)]
    others = [_frozen_by(each) for each in called if each is not module]
    return b"".join([Path(module["__file__"]).read_bytes(), *constants, *others])


def _constant(value: object) -> bytes:
    """What numba would freeze into machine code, as bytes; nothing for anything else."""
    if isinstance(value, tuple):
        return b"(%s)" % b",".join(map(_constant, value))
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}".encode() + value.tobytes()
    is_scalar = isinstance(value, int | float | complex | str | bytes | np.generic)
    return repr(value).encode() if is_scalar else b""


class _Announcer(numba.core.event.Listener):  # type: ignore[misc]
    def on_start(self, event: Any) -> None:
        function = event.data["dispatcher"].py_func
        if function in _OURS:
            LOGGER.info("Compiling %s.%s", function.__module__, function.__name__)

    def on_end(self, event: Any) -> None:
        pass


numba.core.event.register("numba:compile", _Announcer())
