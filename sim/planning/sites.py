"""Where our ground stations stand: as the scenario lists them, or else placed for it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...phy.units import FOOT_M
from ...scenarios import LoadedScenario
from ...scenarios.settings.ground import GroundStation
from ...scenarios.territory import Territory
from ..geometry.trajectories import Points, Trajectories
from ..link_budget import LinkBudget
from .placement import ROUTE_SPACING_M, station_table, stations_for_routes, stations_for_runways


def sited_stations(
    scenario: LoadedScenario, trajectories: Trajectories, budget: LinkBudget
) -> pd.DataFrame:
    """Our stations, with the keys of `GroundStation` as columns and only their channels open."""
    ground = scenario.settings.ground
    stations = ground.stations or []
    if ground.places_stations:
        stations = _filled(scenario, stations, trajectories, budget)
    table = station_table(sorted(stations, key=lambda station: station.id), ground)
    if terrain := budget.terrain:
        table = terrain.stood(table)
    return table


def _filled(
    scenario: LoadedScenario,
    listed: list[GroundStation],
    trajectories: Trajectories,
    budget: LinkBudget,
) -> list[GroundStation]:
    """`listed`, with stations for the routes, the region and the runways that they leave out."""
    ground, directions = scenario.settings.ground, scenario.settings.directions
    wanted = [trajectories.sampled(ROUTE_SPACING_M)]
    wanted += [tile_points(scenario.territory)] if scenario.territory else []
    routes = trajectories.on_terrain(Points.joined([replace(x, attitude_deg=None) for x in wanted]))
    stations = listed + stations_for_routes(ground, routes, budget, listed)
    runways = trajectories.on_the_ground()
    return stations + stations_for_runways(ground, runways, budget, directions, stations)


def tile_points(territory: Territory) -> Points:
    """An aircraft over each tile."""
    tiles = territory.tiles
    alt_m = np.full(len(tiles.cell), territory.altitude_ft * FOOT_M)
    return Points(tiles.lat_deg, tiles.lon_deg, alt_m, np.zeros(len(alt_m)))
