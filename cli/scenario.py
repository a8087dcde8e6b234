"""The commands that write, check and run scenarios."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .plugins import PluginOption
from .results import show_result
from .terminal import progress_bar, say, show_table, warn
from .workers import preload_workers

if TYPE_CHECKING:
    from ..scenarios import LoadedScenario
    from ..scenarios.settings.link_file import LinkFile

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A YAML file, or a name from `skygap list`.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in ground.channels=worst."),
]
OutputOption = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="DIR", help="By default a new folder in runs/."),
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use this dask scheduler's workers.")
]


def overrides_of(assignments: list[str] | None) -> dict[str, object]:
    from ..scenarios.documents.overrides import parse_assignment

    return dict(map(parse_assignment, assignments or ()))


def load_scenario(scenario: str, assignments: list[str] | None) -> "LoadedScenario":
    from ..scenarios import load

    loaded = load(scenario, overrides_of(assignments))
    for note in loaded.notes:
        warn(note)
    return loaded


def load_link_file(file: Path | str, assignments: list[str] | None) -> "LinkFile":
    from ..scenarios import load_link

    settings = load_link(file, overrides_of(assignments))
    for note in settings.notes:
        warn(note)
    return settings


def file_stem(name: str) -> str:
    """`name` made safe for a file."""
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or "run"


def write_new(path: Path, text: str) -> None:
    """Write a file that does not exist yet. If that fails half way, none is left."""
    from ..scenarios import InputError

    try:
        file = path.open("x", encoding="utf-8", newline="\n")
    except (FileExistsError, FileNotFoundError, PermissionError, NotADirectoryError) as error:
        raise InputError(f"{error.strerror}. Choose another name.", str(path)) from None
    try:
        with file:
            file.write(text)
    except BaseException:
        path.unlink()
        raise


def _numbered(stem: str) -> Iterator[str]:
    return itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))


def fresh_folder(name: str) -> Path:
    """A folder in runs/ that does not exist yet and that no other command writes."""
    from ..sim.output import is_claimed

    paths = (Path("runs", each) for each in _numbered(file_stem(name)))
    return next(path for path in paths if not path.exists() and not is_claimed(path))


def load_trip(
    origin: str, destination: str, assignments: list[str] | None
) -> tuple["LoadedScenario", Path]:
    """The scenario of a trip, and its file in this folder. An edited one is never overwritten."""
    from ..scenarios import InputError
    from ..scenarios.loading.trip import trip_scenario

    name, text = trip_scenario(origin, destination)
    paths = (Path(f"{each}.yaml") for each in _numbered(name))
    path = next(each for each in paths if not each.exists() or each.read_bytes() == text.encode())
    if is_new := not path.exists():
        write_new(path, text)
    try:
        return load_scenario(str(path), assignments), path
    except InputError:
        if is_new:
            path.unlink()
        raise


def run(
    scenario: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO", help="A YAML file, a name from `skygap list`, or an airport."
        ),
    ],
    destination: Annotated[
        str | None, typer.Argument(metavar="[TO]", help="The airport to fly to from that one.")
    ] = None,
    output: OutputOption = None,
    assignments: SetOption = None,
    report: Annotated[bool, typer.Option(help="Write report.html.")] = True,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Evaluate the links in so many processes.")
    ] = None,
    scheduler: SchedulerOption = None,
    plugins: PluginOption = None,
) -> None:
    """Fly a scenario or a trip, print the comparison and write the run folder.

    With two airports, as in `skygap run LFPG LSZH`, it writes their scenario first.
    """
    if (workers or 1) > 1:
        preload_workers()
    if destination:
        loaded, written = load_trip(scenario, destination, assignments)
    else:
        loaded, written = load_scenario(scenario, assignments), None
    from .. import analysis, sim

    folder = output or fresh_folder(loaded.settings.name)
    with progress_bar("Flying") as progress:
        extras = analysis.write_report if report else None
        result = sim.run(
            loaded, folder, progress=progress, extras=extras, workers=workers, scheduler=scheduler
        )

    say(_headline(loaded))
    if loaded.settings.description:
        say(loaded.settings.description)
    say()
    show_result(result)
    say(f"Results: {folder}")
    if report:
        say(f"Report: {folder / 'report.html'}")
    if written:
        say(f"Scenario: {written}. Edit it, then: skygap run {written}")


def check(
    scenario: ScenarioArgument, assignments: SetOption = None, plugins: PluginOption = None
) -> None:
    """Validate a scenario or a link file, and show what its files were taken to hold."""
    from ..scenarios.loading.link_file import is_link_file

    if is_link_file(scenario):
        for line in load_link_file(scenario, assignments).understood:
            say(line)
        say("It is a valid link file.")
        return
    loaded = load_scenario(scenario, assignments)
    for line in (_headline(loaded), *loaded.understood):
        say(line)
    say(f"It is valid, and would log about {loaded.log_rows:,} rows.")


def new(name: Annotated[Path, typer.Argument(help="The file to write; .yaml is added.")]) -> None:
    """Write a commented scenario to start from."""
    from ..scenarios.loading.scenario import starter_text

    path = name if name.suffix in (".yaml", ".yml") else Path(f"{name}.yaml")
    write_new(path, starter_text())
    say(f"Wrote {path}. Edit it, then: skygap run {path}")


def list_bundled(plugins: PluginOption = None) -> None:
    """List the bundled scenarios, the system presets and any plug-ins."""
    from ..phy.plugins.loading import load_installed
    from ..phy.plugins.registry import REGISTRIES
    from ..phy.presets import PRESETS
    from ..scenarios import bundled
    from ..scenarios.documents.document import read_yaml
    from ..scenarios.loading.link_file import bundled_links
    from ..scenarios.places.networks import bundled_networks

    rows = [(name, read_yaml(path).data["description"]) for name, path in bundled().items()]
    show_table(["Scenario", "What it flies"], rows, text_columns=2)
    say()
    say(f"Link files: {', '.join(bundled_links())}")
    say(f"Systems: {', '.join(PRESETS)}")
    say(f"Networks for ground.stations: {', '.join(bundled_networks())}")
    load_installed()
    for kind, registry in REGISTRIES.items():
        if registry.plugins:
            say(f"Plug-ins for {kind}: {', '.join(registry.plugins)}")


def _headline(loaded: "LoadedScenario") -> str:
    flights, settings = loaded.flights, loaded.settings
    about = [flights[0].id, flights[0].route, flights[0].flown_as]
    names = ", ".join(each for each in dict.fromkeys(about) if each not in ("", settings.name))
    what = names or "1 flight" if len(flights) == 1 else f"{len(flights):,} flights"
    minutes = sum(flight.duration_s for flight in flights) / 60
    ground = settings.ground
    assigned = ground.places_stations or not all(x.forward_mhz for x in ground.stations or ())
    channels = f", {ground.channels} channels" if assigned else ""
    return f"{settings.name}: {what}, {minutes:,.0f} min, band {ground.band}{channels}"
