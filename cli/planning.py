"""The commands for planners: where stations go, and what they cover."""

import itertools
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .plugins import PluginOption
from .scenario import (
    OutputOption,
    ScenarioArgument,
    SetOption,
    file_stem,
    fresh_folder,
    load_scenario,
    write_new,
)
from .terminal import progress_bar, say, show_frame, show_table

if TYPE_CHECKING:
    import pandas as pd

    from ..analysis.coverage_map import Coverage
    from ..scenarios import LoadedScenario

_MOST_ROWS = 12


def plan(
    scenario: ScenarioArgument,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="By default NAME-planned.yaml."),
    ] = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
) -> None:
    """Place ground stations over the region, or else the routes, and assign their channels."""
    from .. import analysis, sim
    from ..analysis import channel_text
    from ..scenarios.files.formulas import escape_formulas

    loaded = load_scenario(scenario, assignments)
    with progress_bar("Planning"):
        planned = sim.plan(loaded)
        channels = sim.channel_plan(loaded, planned)
    path = output or Path(f"{file_stem(planned.settings.name)}-planned.yaml")
    home = Path(planned.source.name).parent if planned.source else Path()
    moved = {
        name: Path(os.path.relpath(home / Path(name).expanduser(), path.parent)).as_posix()
        for name in planned.inputs
    }
    write_new(path, planned.to_yaml(moved, sweep=True))
    stations = planned.settings.ground.stations or []
    with progress_bar("Mapping") as progress:
        found = analysis.coverage(planned, progress=progress, redundancy=False)
    areas_path = _beside(path, ".geojson")
    write_new(areas_path, json.dumps(found.areas_geojson()))
    channels_path = _beside(path, "-channels.csv")
    write_new(channels_path, escape_formulas(channels).to_csv(index=False))

    _show_channels(channels, found)
    say()
    for note in channel_text.notes(loaded, planned, channels):
        say(note)
    say()
    _show_coverage(planned, found)
    say(f"Each station's channel and runners-up: {channels_path}")
    say(f"Cells, and covered and uncovered areas: {areas_path}")
    say(f"Wrote {path} with {len(stations):,} stations. Edit it, then: skygap run {path}")


def _beside(path: Path, ending: str) -> Path:
    """A new file's path, named for `path`."""
    names = (path.with_name(f"{path.stem}{f'-{n}' * (n > 1)}{ending}") for n in itertools.count(1))
    return next(each for each in names if not os.path.lexists(each))


def _show_channels(channels: "pd.DataFrame", found: "Coverage") -> None:
    from ..analysis.channel_text import channel_table
    from ..analysis.comparison import percent

    table = channel_table(channels)
    shares = found.areas[found.areas["kind"] == "cell"].set_index("ground_station")["share"]
    table["Share of the area"] = [percent(shares.get(each, 0.0)) for each in table["Station"]]
    if found.widths is not None:
        widest = found.widths.groupby(["ground_station", "direction"])["usable_khz"].max()
        heading = f"Usable kHz, {' / '.join(widest.index.levels[1])}"
        table[heading] = [" / ".join(widest[x].map("{:.0f}".format)) for x in table["Station"]]
    show_frame(table)


def _show_coverage(scenario: "LoadedScenario", found: "Coverage") -> None:
    from ..analysis.comparison import kbps, percent

    size_km2 = found.areas.loc[found.areas["kind"] != "cell", "area_km2"].iloc[:2].sum()
    where = "region" if scenario.territory else "box around the flights"
    say(
        f"{scenario.settings.name} at {found.territory.altitude_ft:,.0f} ft, over the "
        f"{size_km2:,.0f} km² of the {where}. Covered means that a lone aircraft gets "
        f"{scenario.settings.outputs.available_bps / 1e3:g} kbit/s."
    )
    say()
    rows = [
        (system, direction, kbps(mean_bps), percent(share), percent(round(1 - share, 12)))
        for system, direction, mean_bps, share in found.means().round(12).to_numpy()
    ]
    show_table(["System", "Direction", "Mean kbit/s", "Covered", "Uncovered"], rows, 2)
    say()
    if found.redundancy is not None:
        say(
            f"With {found.redundancy['system'].iloc[0]}, two stations or more serve "
            f"{percent(round(found.two_site_share(), 12))} of it. redundancy.png shows where, and "
            "the lowest height that is covered."
        )
    for note in found.notes:
        say(note)


def coverage(
    scenario: ScenarioArgument,
    output: OutputOption = None,
    level: Annotated[
        int | None, typer.Option(min=1, max=660, metavar="FL", help="The flight level, as 350.")
    ] = None,
    difference: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="SYSTEM BASELINE", help="The two systems whose difference is mapped."),
    ] = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
) -> None:
    """Map throughput over the scenario's region, or around its flights, at one flight level."""
    from .. import analysis
    from ..analysis.caveats import mask_notes, station_notes, terrain_notes
    from ..analysis.comparison import percent

    loaded = load_scenario(scenario, assignments)
    folder = output or fresh_folder(f"{loaded.settings.name}-coverage")
    with progress_bar("Mapping") as progress:
        altitude_ft = level and 100.0 * level
        found = analysis.coverage(
            loaded, folder, altitude_ft=altitude_ft, difference=difference, progress=progress
        )
    _show_coverage(loaded, found)
    if len(found.systems) > 1:
        for direction, tiles in found.difference(*difference or ()).groupby("direction"):
            served, (one, other) = tiles.dropna(), tiles[["system", "baseline"]].iloc[0]
            wins, loses = ((sign * served["difference_bps"] > 1e3).mean() for sign in (1, -1))
            say(
                f"On the {direction} link, {one} leads {other} on {percent(wins)} of the tiles in "
                f"reach, and {other} leads on {percent(loses)}."
            )
    settings = loaded.settings
    for note in (*terrain_notes(settings), *mask_notes(settings), *station_notes(settings)):
        say(note)
    say(f"Figures, GeoJSON and tables: {folder}")


def resilience(
    scenario: ScenarioArgument,
    output: OutputOption = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
) -> None:
    """Lose each ground station in turn, and take availability over failures and fading."""
    from .. import analysis

    loaded = load_scenario(scenario, assignments)
    folder = output or fresh_folder(f"{loaded.settings.name}-resilience")
    with progress_bar("Flying") as progress:
        found = analysis.resilience(loaded, folder, progress=progress)
    for sentence in found.answers():
        say(sentence)
    for title, table in (
        found.loss_table(),
        ("Over the stations' failures and repairs:", found.availability_table()),
    ):
        if len(table):
            say()
            say(title)
            show_frame(table.head(_MOST_ROWS))
        if len(table) > _MOST_ROWS:
            say(f"These are {_MOST_ROWS} of {len(table):,} rows. The folder's tables have all.")
    say()
    for note in found.notes:
        say(note)
    say(f"Tables and resilience.png: {folder}")
