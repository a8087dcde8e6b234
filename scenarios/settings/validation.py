"""Checking a document against a schema, with errors that name the place, cause and cure."""

import re
from collections.abc import Iterable
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo
from pydantic_core import ErrorDetails

from ...phy.plugins.loading import load_installed
from ..documents.document import Document, holds_name
from ..errors import KeyPath, SettingError, did_you_mean
from ..files.text import fold

_Model = TypeVar("_Model", bound=BaseModel)

_WANTED = {
    "float_type": "a number, without quotes or a unit",
    "int_type": "a whole number",
    "finite_number": "a finite number",
    "string_type": "text",
    "bool_type": "true or false",
    "list_type": "a list, as in [a, b]",
    "model_type": "a mapping, as in key: value",
    "dict_type": "a mapping, as in key: value",
    "greater_than": "more than {gt:g}",
    "greater_than_equal": "at least {ge:g}",
    "less_than": "less than {lt:g}",
    "less_than_equal": "at most {le:g}",
    "too_short": "a list of {min_length} or more",
    "string_too_short": "text that is not empty",
}


class Settings(BaseModel):
    """A block of settings: frozen, strictly typed, and closed to unknown keys."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, strict=True, use_attribute_docstrings=True
    )

    @classmethod
    def kind_for(cls, given: dict[str, Any]) -> type["Settings"]:
        """The model that checks `given`. A block that comes in several kinds overrides this."""
        return cls


def validate(model: type[_Model], document: Document, stored: bool = False) -> _Model:
    """Build `model` from `document`, or raise an `InputError` for its first fault.

    Our keywords are in lower case, so a word that any model refuses is tried again that way.
    A `stored` scenario may name plug-ins that are not loaded.
    """
    load_installed()
    as_written: dict[KeyPath, str] = {}
    while True:
        try:
            return model.model_validate(document.data, context={"stored": stored})
        except ValidationError as error:
            # A misspelt key also makes the right one missing; the misspelling is the cause.
            faults = sorted(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        refused = [
            _explain(model, document.data, each)
            for each in faults
            if each["type"] in ("literal_error", "value_error")
        ]
        retried = {path: why for path, why in refused if _fold_word(document.data, path)}
        if not retried:
            path, message = _explain(model, document.data, faults[0])
            raise document.error(path, as_written.get(path, message))
        as_written |= retried


def needs_plugins(info: ValidationInfo) -> bool:
    """Whether the plug-ins that are named must be loaded."""
    return not (info.context or {}).get("stored")


def require_unique(names: Iterable[str | None], key: str) -> None:
    """Refuse a list in which two entries have the same `key`."""
    seen = set()
    for n, name in enumerate(names):
        if name is not None and name in seen:
            raise SettingError((n, key), f"repeats {name!r}. Give each entry its own {key}.")
        seen.add(name)


def _fold_word(data: Any, path: KeyPath) -> bool:
    """Put the keyword at `path`, or the word that stands for its block, in lower case."""
    for n, key in enumerate(path):
        value = _child(data, key)
        if isinstance(value, str):
            if holds_name(path[: n + 1]) or value == fold(value):
                return False
            data[key] = fold(value)
            return True
        data = value
    return False


def _child(data: Any, key: str | int) -> Any:
    if isinstance(data, list):
        return data[key] if isinstance(key, int) and key < len(data) else None
    return data.get(key) if isinstance(data, dict) else None


def _explain(model: type[BaseModel], data: Any, fault: ErrorDetails) -> tuple[KeyPath, str]:
    path = fault["loc"]
    kind = fault["type"]
    given = fault["input"]
    context = fault.get("ctx", {})
    if kind == "extra_forbidden":
        keys = _keys_at(model, data, path[:-1])
        cure = did_you_mean(str(path[-1]), keys, f"The keys here are {', '.join(keys)}.")
        return path, f"is not a known key. {cure}"
    if kind == "missing":
        return path, "is missing. Add it."
    if kind == "value_error":
        return path + getattr(context["error"], "path", ()), str(context["error"])
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        wanted = context["expected"].replace("'", "")
        return (
            path,
            f"is {_show(given)}, but must be {wanted}. {did_you_mean(str(given), choices)}".strip(),
        )
    if kind in _WANTED:
        return path, f"is {_show(given)}, but must be {_WANTED[kind].format(**context)}."
    return path, f"is {_show(given)}. {fault['msg']}."


def _show(value: Any) -> str:
    if value is None or value == [] or value == {}:
        return "empty"
    if isinstance(value, list | dict):
        return f"a list of {len(value)}" if isinstance(value, list) else "a mapping"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) < 60 else text[:57] + "..."


def _keys_at(model: type[BaseModel], data: Any, path: KeyPath) -> list[str]:
    for key in path:
        if key in model.model_fields:
            model = _model_within(model.model_fields[str(key)].annotation) or model
        data = _child(data, key)
        if issubclass(model, Settings) and isinstance(data, dict):
            model = model.kind_for(data)
    return list(model.model_fields)


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)
