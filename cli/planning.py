"""The commands for planners: where stations go, and what they cover."""

import os
from pathlib import Path
from typing import Annotated

import typer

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


def plan(
    scenario: ScenarioArgument,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="By default NAME-planned.yaml."),
    ] = None,
    assignments: SetOption = None,
) -> None:
    """Place ground stations, assign their channels, and write a scenario that lists them."""
    from .. import sim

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
    rows = [
        (each.id, f"{each.lat_deg:.3f}", f"{each.lon_deg:.3f}", f"{each.forward_mhz:g}")
        for each in stations
    ]
    show_table(["Station", "Latitude", "Longitude", "Forward MHz"], rows)
    say()
    say(f"Wrote {path} with {len(stations):,} stations. Edit it, then: skygap run {path}")


def coverage(
    scenario: ScenarioArgument,
    output: OutputOption = None,
    level: Annotated[
        int | None, typer.Option(min=1, max=660, metavar="FL", help="The flight level, as 350.")
    ] = None,
    assignments: SetOption = None,
) -> None:
    """Map throughput over the scenario's region, or around its flights, at one flight level."""
    from .. import analysis
    from ..analysis.comparison import kbps, percent

    loaded = load_scenario(scenario, assignments)
    folder = output or fresh_folder(f"{loaded.settings.name}-coverage")
    with progress_bar("Mapping"):
        found = analysis.coverage(loaded, folder, altitude_ft=level and 100.0 * level)
    means = found.means(loaded.settings.outputs.available_bps).to_numpy()
    say(f"{loaded.settings.name} at {found.region.altitude_ft:,.0f} ft, by area:")
    say()
    rows = [
        (system, direction, kbps(mean_bps), percent(share))
        for system, direction, mean_bps, share in means
    ]
    show_table(["System", "Direction", "Mean kbit/s", "Available"], rows, text_columns=2)
    say()
    say(f"Figure and GeoJSON: {folder}")
