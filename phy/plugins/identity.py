"""Telling one version of a user's function from another."""

import hashlib
import inspect
import marshal
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

_INSTALLED = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]


def is_users_own(module: ModuleType | None) -> bool:
    """Whether `module` is a file that is neither part of Python nor an installed package."""
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    if module is None or not isinstance(file, str) or module.__name__.startswith("skygap."):
        return False
    return not _is_installed(file)


@cache
def _is_installed(file: str) -> bool:
    return any(map(Path(file).is_relative_to, _INSTALLED))


def _definition(function: Any) -> Any:
    """The plain function or the class that holds the code of any callable."""
    while isinstance(function, partial):
        function = function.func
    function = inspect.unwrap(function)
    return function if inspect.isroutine(function) else type(function)


def source_file(function: Any) -> str:
    code = getattr(_definition(function), "__code__", None)
    with suppress(TypeError, OSError):
        return str(code.co_filename if code else inspect.getfile(_definition(function)))
    return ""


def source_sha256(function: Any) -> str:
    """The hash of the file that defines `function`; in a notebook, of its text or its bytecode."""
    with suppress(OSError, ValueError):
        return hashlib.sha256(Path(source_file(function)).read_bytes()).hexdigest()
    definition = _definition(function)
    with suppress(OSError, TypeError):
        return hashlib.sha256(inspect.getsource(definition).encode()).hexdigest()
    code = getattr(definition, "__code__", None) or getattr(definition.__call__, "__code__", None)
    return hashlib.sha256(marshal.dumps(code, 2)).hexdigest()


def state_sha256(function: Any) -> str:
    """A hash of what `function` reads besides its arguments: values, and the user's other code.

    In a notebook or a closure, a parameter can change while the function's source does not.
    """
    return hashlib.sha256(b"".join(_state(function, []))).hexdigest()


def _state(value: Any, seen: list[Any]) -> Iterator[bytes]:
    if any(value is each for each in seen):
        return
    parts: list[Any] = []
    if isinstance(value, ModuleType):
        parts = [vars(value)[k] for k in vars(value) if k[:2] != "__"] * is_users_own(value)
    elif isinstance(value, partial):
        parts = [value.func, value.args, value.keywords]
    elif inspect.ismethod(value):
        parts = [value.__func__, value.__self__]
    elif inspect.isfunction(value) or inspect.isclass(value):
        if value.__module__ == "__main__" or is_users_own(sys.modules.get(value.__module__)):
            yield source_sha256(value).encode() if inspect.isfunction(value) else b""
            parts = _read_by(value)
    elif isinstance(value, dict | list | tuple):
        parts = [*value, *value.values()] if isinstance(value, dict) else list(value)
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value))).encode()
    elif callable(value) and hasattr(value, "__dict__"):
        parts = [type(value), vars(value)]
    else:
        with suppress(Exception):  # what cannot be pickled cannot go to a worker either
            yield pickle.dumps(value)
    seen += [value] * bool(parts)
    for part in parts:
        yield from _state(part, seen)


def _read_by(definition: Any) -> list[Any]:
    if inspect.isclass(definition):
        return [each for key, each in vars(definition).items() if key[:2] != "__" or callable(each)]
    names = sorted(set(_names(definition.__code__)) & set(definition.__globals__))
    cells = [cell.cell_contents for cell in definition.__closure__ or ()]
    defaults = [definition.__defaults__, definition.__kwdefaults__]
    return [*(definition.__globals__[name] for name in names), *cells, *defaults]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from _names(each)
