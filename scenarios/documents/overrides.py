"""Changing single keys of a document, as `--set` does."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, KeyPath
from ..files.text import fold
from .document import Document, dotted, parse_yaml, plain_key

STUDIES = ("sweep", "uncertain")  # the blocks that vary other keys


def parse_assignment(text: str) -> tuple[str, Any]:
    """Split KEY=VALUE, reading the value as YAML.

    >>> parse_assignment("flights[0].route=[EDDF, LIRF]")
    ('flights[0].route', ['EDDF', 'LIRF'])
    """
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError("There is no KEY=VALUE here. Write it like step_s=5.", f"--set {text}")
    path = tuple(plain_key(word) for word in words_of(key) if not word.isdecimal())
    return key.strip(), parse_yaml(value, f"--set {key}", path).data


def override(document: Document, key: str, value: Any, place: str | None = None) -> KeyPath:
    """Set the dotted `key`, and give its path. Errors about it will name `place`.

    An entry of a list goes by its position from 0, its name or its id, and * is every entry.
    """
    place = place or f"--set {key}"
    words = words_of(key)
    if len(words) > 2 and plain_key(words[0]) in STUDIES:  # whose own keys are dotted
        words = [words[0], key.partition(".")[2]]
    parent: Any = document.data
    path: KeyPath = ()
    for n, word in enumerate(words):
        if not isinstance(parent, dict | list):
            raise InputError(f"{dotted(path)} has no keys. Set it as a whole.", place)
        if word == "*" and isinstance(parent, list) and parent:
            keys = (
                ".".join([*words[:n], str(each), *words[n + 1 :]]) for each in range(len(parent))
            )
            return [override(document, each, value, place) for each in keys][0]  # noqa: RUF015
        step = plain_key(word) if isinstance(parent, dict) else _position(parent, word, path, place)
        path = (*path, step)
        container: Any = parent
        if n == len(words) - 1:
            container[step] = unshared(value)
            break
        if isinstance(container, dict) and container.get(step) is None:
            container[step] = {}
            document.places[path] = place
        elif isinstance(container[step], str) and (path == ("radio",) or path[:-1] == ("systems",)):
            container[step] = {"base": container[step]}
        parent = container[step]
    kept = {old: at for old, at in document.places.items() if old[: len(path)] != path}
    document.places = kept | {path: place}
    return path


def copied(document: Document) -> Document:
    """A document that can be changed without changing `document`."""
    return replace(document, data=unshared(document.data), places=dict(document.places))


def unshared(data: Any) -> Any:
    """A copy in which no list or mapping stands twice, so that an override changes one place.

    NumPy's values, tuples, ranges and paths become what YAML would have given.
    """
    if isinstance(data, Mapping):
        return {unshared(key): unshared(value) for key, value in data.items()}
    if isinstance(data, np.floating):
        return float(str(data))  # a float32 of 0.1 means 0.1
    if isinstance(data, np.generic):
        return data.item()
    if isinstance(data, np.ndarray) and data.ndim == 0:
        return unshared(data[()])
    if isinstance(data, list | tuple | range | np.ndarray | pd.Series | pd.Index):
        return [unshared(each) for each in data]
    return os.fspath(data) if isinstance(data, os.PathLike) else data


def words_of(key: str) -> list[str]:
    """The parts of a dotted key, as they are written."""
    return re.findall(r"[^.\[\]]+", key) or [key]


def _position(entries: list[Any], word: str, path: KeyPath, place: str) -> int:
    if word.isdecimal() and int(word) < len(entries):
        return int(word)
    keys = ("name", "id", "ident", "base")
    names = [
        str(
            next((each[key] for key in keys if key in each), "") if isinstance(each, dict) else each
        )
        for each in entries
    ]
    if word in names:
        return names.index(word)
    if (folded := [fold(name) for name in names]).count(fold(word)) == 1:
        return folded.index(fold(word))
    raise InputError(
        f"{dotted(path)} has no entry {word}. Use a name, or a number under {len(entries)}.", place
    )
