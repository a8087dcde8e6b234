"""Finding and reading link files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..documents.document import read_yaml
from ..documents.inputs import Inputs
from ..documents.overrides import override
from ..settings.link_file import LinkFile
from ..settings.systems import DEFAULT_SYSTEMS
from ..settings.validation import validate

_BUNDLED = Path(__file__).parents[1] / "bundled/links"


def bundled_links() -> dict[str, Path]:
    """The link files that come with Skygap, by name."""
    return {each.stem: each for each in sorted(_BUNDLED.glob("*.yaml"))}


def is_link_file(name: str) -> bool:
    """Whether `name` is a bundled link file, or a file with a link's keys and no flights."""
    if not os.path.isfile(name):  # noqa: PTH113
        return name.lower() in bundled_links()
    data = read_yaml(Path(name)).data
    return isinstance(data, dict) and "signal_dbm" in data and "flights" not in data


def load_link(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> LinkFile:
    """Read and check a link file, in YAML or JSON, or a bundled one by its name.

    `overrides` maps dotted keys to values. Bad input raises `InputError`.
    """
    bundled = None if os.path.isfile(path) else bundled_links().get(str(path).lower())  # noqa: PTH113
    document = read_yaml(bundled or Path(path))
    if overrides and isinstance(document.data, dict):
        document.data.setdefault("systems", list(DEFAULT_SYSTEMS))
        for key, value in overrides.items():
            override(document, key, value)
    settings = validate(LinkFile, document)
    settings.read_files(Inputs(document))
    return settings
