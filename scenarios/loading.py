"""Finding, reading and writing scenarios."""

import copy
import io
import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from ruamel.yaml import YAML

from .dme import station_table
from .document import Document, read_yaml
from .errors import InputError, SettingError, did_you_mean
from .flights import Flight
from .overrides import override
from .routes import fly_route
from .schema import Scenario
from .systems import DEFAULT_SYSTEMS
from .validation import validate

MAX_LOG_ROWS = 2_000_000_000

_HERE = Path(__file__).parent


@dataclass(frozen=True, eq=False)
class LoadedScenario:
    """A checked scenario, with all that it refers to looked up."""

    settings: Scenario
    flights: tuple[Flight, ...]  # by id, so that the order in the file changes nothing
    dme_stations: pd.DataFrame
    files: tuple[Path, ...] = ()  # the files that it was read from

    @property
    def log_rows(self) -> int:
        """About how many rows a run logs."""
        settings = self.settings
        instants = sum(flight.duration_s // settings.step_s + 1 for flight in self.flights)
        return int(instants) * len(settings.systems) * len(settings.directions)

    def to_yaml(self) -> str:
        """The scenario with every default filled in."""
        yaml, text = YAML(typ="safe", pure=True), io.StringIO()
        yaml.representer.sort_base_mapping_type_on_output = False
        yaml.width = 100
        yaml.dump(self.settings.model_dump(exclude_none=True), text)
        return text.getvalue()


def bundled() -> dict[str, Path]:
    """The scenarios that come with Skygap, by name."""
    return {path.stem: path for path in sorted((_HERE / "bundled").glob("*.yaml"))}


def starter_text() -> str:
    """A commented scenario to start from."""
    return (_HERE / "starter.yaml").read_text(encoding="utf-8")


def load(
    source: str | os.PathLike[str] | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> LoadedScenario:
    """Read and check a scenario: a file, a bundled name, or a mapping with a file's keys.

    `overrides` maps dotted keys to values. Bad input raises `InputError`.

    >>> load("frankfurt-rome", {"flights.0.cruise_ft": 37_000}).settings.flights[0].cruise_ft
    37000.0
    """
    files: tuple[Path, ...] = ()
    if isinstance(source, Mapping):
        document = Document(copy.deepcopy(dict(source)), "scenario")
    else:
        files = (_find(source),)
        document = read_yaml(files[0])
    if not isinstance(document.data, dict):
        raise document.error((), "holds no settings. `skygap new` writes a scenario to start from.")
    document.data.setdefault("name", Path(document.name).stem)
    document.data.setdefault("systems", list(DEFAULT_SYSTEMS))
    for key, value in (overrides or {}).items():
        override(document, key, copy.deepcopy(value))

    settings = validate(Scenario, document)
    scenario = LoadedScenario(
        settings, _flights(settings, document), station_table(settings.dme), files
    )
    if scenario.log_rows > MAX_LOG_ROWS:
        raise document.error(
            ("step_s",), f"would log {scenario.log_rows:,} rows, over {MAX_LOG_ROWS:,}. Raise it."
        )
    return scenario


def _find(source: str | os.PathLike[str]) -> Path:
    path, names = Path(source), bundled()
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
        return path
    if str(source) in names:
        return names[str(source)]
    for candidate in (f"{path}.yaml", f"{path}.yml", path / "scenario.yaml"):
        if os.path.isfile(candidate):  # noqa: PTH113
            return Path(candidate)
    cure = did_you_mean(path.stem, names, "Check the path; `skygap list` shows what is bundled.")
    raise InputError(f"There is no such file or bundled scenario. {cure}", str(source))


def _flights(settings: Scenario, document: Document) -> tuple[Flight, ...]:
    flights = []
    for n, plan in enumerate(settings.flights):
        try:
            flights.append((plan.id is None, plan.model_dump_json(), fly_route(plan)))
        except SettingError as error:
            raise document.error(("flights", n, *error.path), str(error)) from None
    # Unnamed flights on one route are numbered by their settings, not by their place in the file.
    named: dict[str, Flight] = {}
    copies: Counter[str] = Counter()
    for *_, flight in sorted(flights, key=lambda each: (each[0], each[2].time_s[0], each[1])):
        name = flight.id
        while name in named:
            copies[flight.id] += 1
            name = f"{flight.id}-{copies[flight.id] + 1}"
        named[name] = replace(flight, id=name)
    return tuple(named[name] for name in sorted(named))
