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
from .terminal import progress_bar, say, show_table

if TYPE_CHECKING:
    from ..analysis.coverage_map import Coverage
    from ..scenarios import LoadedScenario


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
    from ..analysis.comparison import percent

    with progress_bar("Planning"):
        planned = sim.plan(load_scenario(scenario, assignments))
    path = output or Path(f"{file_stem(planned.settings.name)}-planned.yaml")
    home = Path(planned.source.name).parent if planned.source else Path()
    moved = {
        name: Path(os.path.relpath(home / Path(name).expanduser(), path.parent)).as_posix()
        for name in planned.inputs
    }
    write_new(path, planned.to_yaml(moved, sweep=True))
    stations = planned.settings.ground.stations or []
    with progress_bar("Mapping") as progress:
        found = analysis.coverage(planned, progress=progress)
    names = (path.with_name(f"{path.stem}{f'-{n}' * (n > 1)}.geojson") for n in itertools.count(1))
    areas_path = next(each for each in names if not os.path.lexists(each))
    write_new(areas_path, json.dumps(found.areas_geojson()))
    shares = found.areas[found.areas["kind"] == "cell"].set_index("ground_station")["share"]
    rows: list[tuple[str, ...]] = [
        (
            each.id,
            f"{each.lat_deg:.3f}",
            f"{each.lon_deg:.3f}",
            f"{each.forward_mhz:g}",
            percent(shares.get(each.id, 0.0)),
        )
        for each in stations
    ]
    headings = ["Station", "Latitude", "Longitude", "Forward MHz", "Share of the area"]
    if found.widths is not None:
        widest = found.widths.groupby(["ground_station", "direction"])["usable_khz"].max()
        headings.append(f"Usable kHz, {' / '.join(planned.settings.directions)}")
        rows = [(*row, " / ".join(widest[row[0]].map("{:.0f}".format))) for row in rows]
    show_table(headings, rows)
    say()
    _show_coverage(planned, found)
    say(f"Cells, and covered and uncovered areas: {areas_path}")
    say(f"Wrote {path} with {len(stations):,} stations. Edit it, then: skygap run {path}")


def _show_coverage(scenario: "LoadedScenario", found: "Coverage") -> None:
    from ..analysis.comparison import kbps, percent

    size_km2 = found.areas.loc[found.areas["kind"] != "cell", "area_km2"].iloc[:2].sum()
    where = "region" if scenario.territory else "box around the flights"
    say(
        f"{scenario.settings.name} at {found.territory.altitude_ft:,.0f} ft, over the "
        f"{size_km2:,.0f} km² of the {where}. Covered means at least "
        f"{scenario.settings.outputs.available_bps / 1e3:g} kbit/s."
    )
    say()
    rows = [
        (system, direction, kbps(mean_bps), percent(share), percent(round(1 - share, 12)))
        for system, direction, mean_bps, share in found.means().round(12).to_numpy()
    ]
    show_table(["System", "Direction", "Mean kbit/s", "Covered", "Uncovered"], rows, 2)
    say()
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
    from ..analysis.caveats import mask_notes, station_notes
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
    for note in (*mask_notes(loaded.settings), *station_notes(loaded.settings)):
        say(note)
    say(f"Figures, GeoJSON and tables: {folder}")
