"""Finding, reading and writing scenarios."""

import io
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from ruamel.yaml import YAML

from ..display import Shown
from ..documents.document import Document, read_yaml
from ..documents.inputs import Inputs
from ..documents.overrides import STUDIES, copied, override, unshared
from ..errors import InputError, KeyPath, did_you_mean
from ..files.patterns import Pattern
from ..files.source import InputFile
from ..files.unused import as_stored
from ..flight import Flight
from ..flights.departures import Context, all_flights
from ..flights.planned import Planner
from ..flights.plausibility import cells_under, doubts
from ..navdata import PACKAGE, open_navdata
from ..settings.dme import Dme
from ..settings.emitters import Emission, emissions
from ..settings.idle import idle_notes
from ..settings.radio import read_patterns
from ..settings.scenario import Scenario
from ..settings.systems import DEFAULT_SYSTEMS
from ..settings.validation import validate
from ..stations.dme_table import station_table
from ..stations.ground_checks import idle_site_notes, read_site_patterns, reuse_notes
from ..stations.ground_sources import StationFiles, expand_stations
from ..terrain import TileSet, find_tiles
from ..terrain.survey import survey
from ..territory import Territory, territory_of
from .limits import Workload
from .link_file import bundled_links
from .sweep import Entry, Fixed, Grid, Point
from .uncertain import Range, ranges

Flown = Callable[[tuple[Flight, ...] | None], tuple[Flight, ...]]
Source = str | os.PathLike[str] | Mapping[str, Any]

_HERE = Path(__file__).parents[1]


@dataclass(frozen=True, eq=False, repr=False)
class LoadedScenario(Shown):
    """A checked scenario, with all that it refers to read. It pickles."""

    settings: Scenario
    flights: tuple[Flight, ...]  # by id, so that the order in the file changes nothing
    dme_stations: pd.DataFrame
    notes: tuple[str, ...] = ()  # what reading its files decided and dropped, for the user
    source: InputFile | None = None  # the scenario's own file
    inputs: Mapping[str, InputFile] = field(default_factory=dict)  # by their paths as written
    station_files: StationFiles = field(default_factory=StationFiles)  # of `ground.stations`
    territory: Territory | None = None  # what `region` stands for
    navdata_files: tuple[str, ...] = ()  # those of `inputs` that `navdata` stands for
    data_packages: Mapping[str, str] = field(default_factory=dict)  # optional ones, with versions
    emissions: tuple[tuple[Emission, ...], ...] = ()  # of each of `emitters`
    patterns: Mapping[str, Pattern] = field(default_factory=dict)  # ground, aircraft and dme
    tiles: TileSet | None = None  # what `terrain` stands for; they alone are read from disk later
    missing: tuple[str, ...] = ()  # of a stored run: why its world cannot be built again
    understood: tuple[str, ...] = ()  # what its files were taken to hold
    site_patterns: Mapping[str, Pattern] = field(default_factory=dict)  # by their paths as written

    @property
    def log_rows(self) -> int:
        """About how many rows a run logs."""
        settings = self.settings
        instants = sum(flight.duration_s // settings.step_s + 1 for flight in self.flights)
        return int(instants) * len(settings.systems) * len(settings.directions)

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        settings = self.settings
        headline = (
            f"Scenario {settings.name}: {len(self.flights):,} flight(s) among "
            f"{len(self.dme_stations):,} DME stations, in {settings.ground.band}"
        )
        rows = [(x.id, x.route, x.time_s[0], x.duration_s) for x in self.flights[:5]]
        flown = (
            f"It flies {', '.join(each.name for each in settings.systems)}, "
            f"{' and '.join(settings.directions)}, every {settings.step_s:g} s: "
            f"about {self.log_rows:,} rows."
        )
        table = pd.DataFrame(rows, columns=["flight", "route", "departure_s", "duration_s"])
        return headline, table, [flown, *self.notes[:5]]

    def to_yaml(self, paths: Mapping[str, str] | None = None, *, sweep: bool = False) -> str:
        """The settings with every default filled in; `sweep` and `uncertain` only on request.

        `paths` gives new paths for `inputs`.
        """
        left_out = {key for key in STUDIES if not (sweep and getattr(self.settings, key))}
        data = self.settings.model_dump(exclude=left_out, exclude_none=True, context=paths)
        if self.station_files.ids:
            ground = data["ground"]
            ground["stations"] = self.station_files.written(ground["stations"], dict(paths or {}))
        if paths and self.navdata_files:
            data["navdata"] = [paths[each] for each in self.navdata_files]
        if paths is not None and self.tiles:
            data["terrain"] = list(self.tiles.roots)
        yaml, text = YAML(typ="safe", pure=True), io.StringIO()
        yaml.representer.sort_base_mapping_type_on_output = False
        yaml.width = 100
        yaml.dump(data, text)
        return text.getvalue()


@dataclass(frozen=True, eq=False)
class LoadedSweep:
    """A scenario as it is written, and the points of its `sweep` block."""

    base: LoadedScenario
    grid: Grid
    files: dict[str, InputFile]  # read so far, by any point
    ranges: list[Range]  # of its `uncertain` block

    def at(self, point: Point) -> LoadedScenario:
        """The scenario of one point, fully checked. It has no `sweep` block."""
        return self.grid.apply(point, partial(_build, files=self.files))


@dataclass
class _SharedInputs(Inputs):
    """Reads a file once for all points, so that an edit during a sweep cannot split them."""

    shared: dict[str, InputFile] = field(default_factory=dict)

    def read(self, written: str, key: KeyPath) -> InputFile:
        if written not in self.shared:
            self.shared[written] = super().read(written, key)
        return self.files.setdefault(written, self.shared[written])


def bundled() -> dict[str, Path]:
    """The scenarios that come with Skygap, by name."""
    return {path.stem: path for path in sorted((_HERE / "bundled").glob("*.yaml"))}


def starter_text() -> str:
    """A commented scenario to start from."""
    return (_HERE / "starter.yaml").read_text(encoding="utf-8")


def load(source: Source, overrides: Mapping[str, Any] | None = None) -> LoadedScenario:
    """Read and check a scenario: a file, a bundled name, or a mapping with a file's keys.

    `overrides` maps dotted keys to values. Bad input raises `InputError`.

    >>> load("frankfurt-rome", {"flights.0.cruise_ft": 37_000}).settings.flights[0].cruise_ft
    37000.0
    """
    return load_sweep(source, overrides).base


def loaded(scenario: LoadedScenario | Source) -> LoadedScenario:
    """`scenario`, ready to be flown. If it has to be loaded here, its notes become warnings."""
    if not isinstance(scenario, LoadedScenario):
        scenario = load(scenario)
        for note in scenario.notes:
            warnings.warn(note, stacklevel=3)
    if scenario.missing:
        raise InputError(" ".join(scenario.missing))
    return scenario


def load_stored(path: Path, flown: Flown) -> LoadedScenario:
    """The scenario in a run folder, whether or not the plug-ins and data that it names are here.

    `flown` is given the flights as they are read today, or None if they are refused, and answers
    with those of the run.
    """
    with as_stored():
        return _build(_read(path, exact=True), {}, flown)  # its names must match the tables'


def _read(source: Source, exact: bool = False) -> Document:
    if isinstance(source, Mapping):
        document = Document(unshared(dict(source)), "scenario")
    elif isinstance(source, str | os.PathLike):
        document = read_yaml(_find(source), exact)
    else:
        raise InputError(
            f"A scenario is a file, a bundled name or a mapping, and not {type(source).__name__}."
        )
    if not isinstance(document.data, dict):
        raise document.error((), "holds no settings. `skygap new` writes a scenario to start from.")
    document.data.setdefault("name", Path(document.name).stem)
    document.data.setdefault("systems", list(DEFAULT_SYSTEMS))
    return document


def load_sweep(source: Source, overrides: Mapping[str, Any] | None = None) -> LoadedSweep:
    """As `load`, with the points of the scenario's sweep. Each value is checked in one point."""
    document = _read(source)
    fixed = [
        Fixed(key, unshared(value), override(document, key, value))
        for key, value in (overrides or {}).items()
    ]
    files: dict[str, InputFile] = {}
    base = _build(copied(document), files)
    grid = Grid(document, base.settings.sweep, fixed)

    def check(entry: Entry, point: Point = ()) -> None:
        # The schema alone judges a value, unless that may name a file, a place or a station.
        judge = _build if entry.names_things else _validate
        grid.apply(point or (entry,), partial(judge, files=files))

    for each in grid.samples():
        check(*each)
    return LoadedSweep(base, grid, files, ranges(document, base.settings.uncertain, grid, check))


def _validate(document: Document, files: dict[str, InputFile]) -> Scenario:
    expand_stations(_SharedInputs(document, shared=files))
    return validate(Scenario, document)


def _build(
    document: Document, files: dict[str, InputFile], flown: Flown | None = None
) -> LoadedScenario:
    inputs, stored = _SharedInputs(document, shared=files), flown is not None
    station_files = expand_stations(inputs)
    settings = validate(Scenario, document, stored)
    navdata = cache(partial(open_navdata, settings.navdata, inputs))
    workload, missing = Workload(settings, document, limited=not stored), list[str]()
    territory = territory_of(settings.region, inputs) if settings.region else None
    tiles: TileSet | None = None
    with _excused(stored, missing, "elevation tiles"):
        tiles = find_tiles(settings.terrain, inputs) if settings.terrain else None
    flights: tuple[Flight, ...] | None = None
    with suppress(*[InputError] * stored):
        context = Context(settings, inputs, navdata, territory, Planner(tiles), workload.add)
        flights = _long_enough(all_flights(context), settings.step_s, inputs)
    flights = flown(flights) if flown else flights
    assert flights
    dme_stations = station_table(Dme(source="none"), inputs, navdata)
    with _excused(stored, missing, "DME stations"):
        dme_stations = station_table(settings.dme, inputs, navdata)
        _check_failures(settings, dme_stations, document)
    _check_carriers(settings, flights, document)
    used = navdata() if settings.navdata or navdata.cache_info().currsize else None
    own = [each.name for each in used.files.values()] if used and used.is_own else []
    parts: dict[str, Any] = {"territory": territory}
    with _excused(stored, missing, "spectra and patterns"):
        emitters = enumerate(settings.emitters)
        parts["emissions"] = tuple(emissions(each, n, inputs) for n, each in emitters)
        parts["patterns"] = read_patterns(settings.radio, inputs)
        parts["site_patterns"] = read_site_patterns(settings.ground, inputs)
    if tiles and not stored:
        survey(tiles, cells_under(flights, settings.ground), inputs)
    notes = document.notes + inputs.notes + workload.notes()
    if not stored:
        ground = settings.ground
        notes += idle_notes(settings)
        notes += idle_site_notes(ground, parts["site_patterns"], parts["patterns"].get("ground"))
        notes += reuse_notes(ground, ground.stations or ())
    notes += [] if missing else doubts(flights, settings.ground, tiles)
    return LoadedScenario(
        settings,
        flights,
        dme_stations,
        tuple(dict.fromkeys(notes)),
        document.file,
        inputs.files,
        station_files,
        navdata_files=tuple(name for name, file in inputs.files.items() if file.name in own),
        data_packages={PACKAGE: version(PACKAGE)} if used and not used.is_own else {},
        tiles=tiles,
        missing=tuple(missing),
        understood=tuple(dict.fromkeys(inputs.understood)),
        **parts,
    )


@contextmanager
def _excused(stored: bool, missing: list[str], what: str) -> Iterator[None]:
    """A stored run opens without data that lie outside its folder, or that are now refused."""
    try:
        yield
    except InputError as error:
        if not stored:
            raise
        missing.append(f"The run's {what} cannot be read here. {error}")


def _check_carriers(settings: Scenario, flights: tuple[Flight, ...], document: Document) -> None:
    for n, name in enumerate(each.flight for each in settings.emitters):
        if name and name not in (known := [each.id for each in flights]):
            cure = did_you_mean(name, known, f"Name one of them, such as {known[0]}.")
            raise document.error(
                ("emitters", n, "flight"), f"is {name!r}, not a flight that is flown. {cure}"
            )


def _long_enough(flights: tuple[Flight, ...], step_s: float, inputs: Inputs) -> tuple[Flight, ...]:
    """The flights that are in the air at a step of the clock."""
    missed = [flight.id for flight in flights if not flight.ticks(step_s)]
    if len(missed) == len(flights):
        raise inputs.document.error(
            ("step_s",), "is so long that no step falls in a flight. Lower it."
        )
    if missed:
        inputs.notes.append(
            f"{len(missed):,} flight(s), such as {missed[0]}, fall between two steps and "
            "are left out. "
            "Lower step_s to fly them."
        )
    return tuple(flight for flight in flights if flight.ticks(step_s))


def _check_failures(settings: Scenario, dme_stations: pd.DataFrame, document: Document) -> None:
    for n, failure in enumerate(settings.failures):
        key, name = ("dme", failure.dme) if failure.dme else ("ground", failure.ground or "")
        listed = [station.id for station in settings.ground.stations or ()]
        known = dme_stations["ident"].tolist() if failure.dme else listed
        # Stations that are placed automatically are checked once they are known.
        if name.upper() not in map(str.upper, known) and (
            failure.dme or not settings.ground.places_stations
        ):
            cure = did_you_mean(name, known, "Name one of the scenario's stations.")
            raise document.error(("failures", n, key), f"is {name!r}, not a station. {cure}")


def _find(source: str | os.PathLike[str]) -> Path:
    path, names = Path(source), bundled()
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
        return path
    if str(source).lower() in names:
        return names[str(source).lower()]
    for candidate in (f"{path}.yaml", f"{path}.yml", path / "scenario.yaml"):
        if os.path.isfile(candidate):  # noqa: PTH113
            return Path(candidate)
    if str(source).lower() in bundled_links():
        raise InputError("This is a link file. Give it to `skygap link` or `curve`.", str(source))
    cure = did_you_mean(path.stem, names, "Check the path; `skygap list` shows what is bundled.")
    raise InputError(f"There is no such file or bundled scenario. {cure}", str(source))
