"""What a lone aircraft would get at each point of a region."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
from pydantic import TypeAdapter

from ..phy import System
from ..scenarios import LoadedScenario
from ..scenarios.settings.flights import AltitudeFt
from ..scenarios.settings.region import Region
from ..scenarios.settings.scenario import Scenario
from ..scenarios.territory import Territory, box, widest_gap_deg
from .building import build_world
from .geometry.areas import areas
from .geometry.service_volumes import polygons
from .geometry.trajectories import Trajectories
from .interference.transmitters import Transmitters
from .masks import NOBODY
from .network.scanning import OFF, CellSearch
from .outcomes import evaluate
from .output.log import Tabulator
from .output.log_columns import LOG
from .output.mask_tables import mask_table, width_table
from .output.rows import Rows
from .planning.sites import tile_points
from .positions import NO_CELL, Requests
from .world import World

_BATCH = 1024
_MARGIN_DEG = 2.0
_MOST_NAMED = 5
_ALTITUDE_FT = TypeAdapter(AltitudeFt)
_COLUMNS = [
    "system",
    "direction",
    "lat_deg",
    "lon_deg",
    "ground_station",
    "signal_dbm",
    "interference_dbm",
    "active_subcarriers",
    "scheme",
    "throughput_bps",
    "state",
    "trusted",
]


@dataclass(frozen=True, eq=False)
class Survey:
    territory: Territory
    tiles: pd.DataFrame  # a row for each tile, system and direction
    ground_stations: pd.DataFrame
    areas: pd.DataFrame
    systems: list[System]
    notes: tuple[str, ...]
    # Where masks are enforced: as in a run, and each layer of the service volumes that set one.
    masks: pd.DataFrame | None = None
    widths: pd.DataFrame | None = None
    service_volumes: pd.DataFrame | None = None


def survey(
    scenario: LoadedScenario,
    altitude_ft: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Survey:
    """The scenario's region or else its flights' surroundings, with the stations of a run."""
    territory = scenario.territory or _around(Trajectories(scenario.flights))
    if altitude_ft:
        territory = replace(territory, altitude_ft=_ALTITUDE_FT.validate_python(altitude_ft))
    settings = scenario.settings
    stations = build_world(scenario).cells.table
    world = build_world(replace(scenario, territory=territory), stations)
    tiles = _tiles(world, territory, progress)
    found = areas(territory, tiles, settings.outputs.available_bps)
    notes = _notes(settings, world.environment.of(Transmitters))
    result = Survey(territory, tiles, stations, found, settings.systems, notes)
    cells = world.cells
    if not cells.masks:
        return result
    victims = np.unique([cells.masks[each].victim for each in settings.directions])
    return replace(
        result,
        masks=mask_table(cells, settings.directions, world.dme.names),
        widths=width_table(cells, world.systems),
        service_volumes=polygons(world.dme.stations.iloc[victims[victims != NOBODY]]),
    )


def _notes(settings: Scenario, transmitters: Transmitters) -> tuple[str, ...]:
    """What changes during a run, and how the map has it."""
    found: dict[str, list[str]] = {}
    for n, emitter in enumerate(settings.emitters):
        from_s, until_s = transmitters.span_s(n)
        if from_s > 0:
            found.setdefault("without the emitters that come on later", []).append(emitter.id)
        elif until_s < np.inf:
            found.setdefault("with the emitters that later move or go off", []).append(emitter.id)
    for failure in settings.failures:
        how = (
            "with the stations that fail later" if failure.from_s else "without the failed stations"
        )
        found.setdefault(how, []).append(failure.ground or f"DME {failure.dme}")
    return tuple(
        f"The map shows time 0 of the run, {how}: {', '.join(names[:_MOST_NAMED])}"
        f"{' and others' * (len(names) > _MOST_NAMED)}."
        for how, names in found.items()
    )


def _around(trajectories: Trajectories) -> Territory:
    points = trajectories.sampled(50e3)
    west_deg, gap_deg = widest_gap_deg(points.lon_deg, points.lon_deg)
    margin_deg = min(2 * _MARGIN_DEG, gap_deg / 3)
    outline = box(
        max(float(points.lat_deg.min()) - _MARGIN_DEG, -90),
        min(float(points.lat_deg.max()) + _MARGIN_DEG, 90),
        (west_deg - margin_deg + 180) % 360 - 180,
        west_deg - gap_deg + margin_deg,
    )
    return Territory(
        outline, *(Region.model_fields[key].default for key in ("altitude_ft", "points"))
    )


def _tiles(
    world: World, territory: Territory, progress: Callable[[int, int], None] | None
) -> pd.DataFrame:
    """A row for each `tile`, system and direction, at the start of the run.

    The aircraft stands still in the best cell, so its estimate of the link is exact.
    """
    systems = [each.knowing_its_link() for each in world.systems]
    points = world.fleet.trajectories.on_terrain(tile_points(territory))
    search = CellSearch.of(world)
    tabulator = Tabulator(world)
    parts = []
    for tiles in np.array_split(np.arange(len(points)), -(-len(points) // _BATCH)):
        here = points.take(tiles)
        time_s = np.zeros(len(tiles))
        flight = np.zeros(len(tiles), np.int64)
        cell = [
            max((n for n in scan if scan[n].systems != OFF), key=scan.__getitem__, default=NO_CELL)
            for scan in search.scans(here, flight, time_s).each()
        ]
        requests = Requests.alone(time_s, flight, np.array(cell))
        air = world.medium.at(requests, here)
        rows = Rows.of(air, systems, evaluate(air, systems))
        parts.append(tabulator.table(LOG, rows.columns).select(_COLUMNS))
        if progress:
            progress(int(tiles[-1]) + 1, len(points))
    table = pa.concat_tables(parts).to_pandas()
    table.insert(0, "tile", np.repeat(np.arange(len(points)), len(systems)))
    return table
