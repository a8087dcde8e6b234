"""What a lone aircraft would get at each point of a region."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
from pydantic import TypeAdapter
from scipy.spatial import KDTree

from ..phy import System
from ..phy.units import FOOT_M
from ..scenarios import LoadedScenario
from ..scenarios.settings.flights import AltitudeFt
from ..scenarios.settings.region import Region
from ..scenarios.settings.scenario import Scenario
from ..scenarios.territory import Territory, box, widest_gap_deg
from .building import build_world
from .geometry.areas import areas
from .geometry.service_volumes import polygons
from .geometry.trajectories import Points, Trajectories
from .interference.transmitters import Transmitters
from .lone_links import serving_count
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

# Above the ground: those among which the lowest that is covered is found.
HEIGHTS_FT = 100.0 * np.array([1, 2, 5, 10, 15, 20, 30, 50, 75, 100, 150, 200, 250, 300, 400])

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
    # For one `system`, a row for each `tile`: how many `sites` serve it, up to 2, and `lowest_ft`.
    redundancy: pd.DataFrame | None = None


def survey(
    scenario: LoadedScenario,
    altitude_ft: float | None = None,
    progress: Callable[[int, int], None] | None = None,
    redundancy_of: System | None = None,
) -> Survey:
    """The scenario's region or else its flights' surroundings, with the stations of a run."""
    territory = scenario.territory or _around(Trajectories(scenario.flights))
    if altitude_ft:
        territory = replace(territory, altitude_ft=_ALTITUDE_FT.validate_python(altitude_ft))
    settings = scenario.settings
    stations = build_world(scenario).cells.table
    world = build_world(replace(scenario, territory=territory), stations)
    tiles, redundancy = _tiles(world, territory, progress, redundancy_of)
    found = areas(territory, tiles, settings.outputs.available_bps)
    notes = _notes(settings, world.environment.of(Transmitters))
    result = Survey(
        territory, tiles, stations, found, settings.systems, notes, redundancy=redundancy
    )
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
    world: World,
    territory: Territory,
    progress: Callable[[int, int], None] | None,
    redundancy_of: System | None,
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """A row for each `tile`, system and direction at the start of the run, and any `redundancy`.

    The aircraft stands still in the best cell, so its estimate of the link is exact.
    """
    systems = [each.knowing_its_link() for each in world.systems]
    points = world.fleet.trajectories.on_terrain(tile_points(territory))
    search = CellSearch.of(world)
    tabulator = Tabulator(world)
    parts = []
    redundant = []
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
        if redundancy_of:
            redundant.append(_redundancy(world, redundancy_of, here).assign(tile=tiles))
        if progress:
            progress(int(tiles[-1]) + 1, len(points))
    table = pa.concat_tables(parts).to_pandas()
    table.insert(0, "tile", np.repeat(np.arange(len(points)), len(systems)))
    return table, pd.concat(redundant, ignore_index=True) if redundant else None


def _redundancy(world: World, system: System, points: Points) -> pd.DataFrame:
    """A station counts where it gives `system` a link in every direction that is flown."""
    links = world.settings.as_used(system)
    available_bps = world.settings.outputs.available_bps
    ground = points
    if not world.budget.terrain and len(sites := world.cells.points):
        # Over ground at sea level, a station on a plateau would stand as on a tower.
        nearest = KDTree(sites.foot_m).query(points.foot_m)[1]
        ground = replace(points, ground_m=sites.ground_m[nearest])
    # The lowest of HEIGHTS_FT that is covered, by bisection: what is higher is taken to be so too.
    low = np.zeros(len(points), np.int64)
    high = np.full(len(points), len(HEIGHTS_FT))
    while len(rows := np.flatnonzero(low < high)):
        middle = (low + high)[rows] // 2
        below = ground.take(rows)
        raised = replace(below, alt_m=below.ground_m + HEIGHTS_FT[middle] * FOOT_M)
        is_covered = serving_count(world.medium, links, available_bps, raised, most=1) > 0
        low[rows] = np.where(is_covered, low[rows], middle + 1)
        high[rows] = np.where(is_covered, middle, high[rows])
    columns = {
        "system": system.name,
        "lat_deg": points.lat_deg,
        "lon_deg": points.lon_deg,
        "sites": serving_count(world.medium, links, available_bps, points, most=2),
        "lowest_ft": np.append(HEIGHTS_FT, np.nan)[high],
    }
    return pd.DataFrame(columns)
