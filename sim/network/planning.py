"""The plan of our ground stations: their sites, and a channel for each."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ...phy.arrays import FloatArray
from ...phy.units import FOOT_M, NAUTICAL_MILE_M
from ...scenarios import LoadedScenario
from ...scenarios.geodesy import WGS84, arc_m
from ...scenarios.settings.ground import GroundStation
from ...scenarios.territory import Territory
from ..geometry.paths import radio_horizon_m
from ..geometry.trajectories import Points, Trajectories
from ..radio.link_budget import LinkBudget
from ..radio.masks import cell_masks
from ..radio.scene import NO_CELL, Requests, Scene
from .placement import ROUTE_SPACING_M, stations_for_routes, stations_for_runways

if TYPE_CHECKING:
    from ..world import World

_CELL_POINTS = 64  # over which a channel's interference is averaged


def plan_ground(world: "World") -> pd.DataFrame:
    """Our stations, with the keys of `GroundStation` as columns and nothing left open."""
    scenario = world.scenario
    ground, stations = scenario.settings.ground, scenario.settings.ground.stations
    if not stations:
        stations = _placed(scenario, world.trajectories, world.budget)
    rows = [each.model_dump() for each in sorted(stations, key=lambda station: station.id)]
    table = pd.DataFrame(rows, columns=list(GroundStation.model_fields))
    table = table.astype(dict.fromkeys(table.columns[1:], float)).fillna({"mast_m": ground.mast_m})
    if terrain := world.budget.terrain:
        table = terrain.stood(table)
    table["forward_mhz"] = assign_channels(world, table)
    return table


def _placed(
    scenario: LoadedScenario, trajectories: Trajectories, budget: LinkBudget
) -> list[GroundStation]:
    """Stations for the routes and the region, and then for the runways that those leave out."""
    ground, directions = scenario.settings.ground, scenario.settings.directions
    wanted = [trajectories.sampled(ROUTE_SPACING_M)]
    wanted += [tile_points(scenario.territory)] if scenario.territory else []
    columns = zip(
        *((each.lat_deg, each.lon_deg, each.alt_m, each.ground_m) for each in wanted), strict=True
    )
    routes = trajectories.on_terrain(Points(*map(np.concatenate, columns)))
    stations = stations_for_routes(ground, routes, budget)
    runways = trajectories.on_the_ground()
    return stations + stations_for_runways(ground, runways, budget, directions, stations)


def tile_points(territory: Territory) -> Points:
    """An aircraft over each tile."""
    tiles = territory.tiles
    alt_m = np.full(len(tiles.cell), territory.altitude_ft * FOOT_M)
    return Points(tiles.lat_deg, tiles.lon_deg, alt_m, np.zeros(len(alt_m)))


def assign_channels(world: "World", stations: pd.DataFrame) -> FloatArray:
    """A carrier in MHz for each station; those that have one keep it.

    Two stations within the reuse distance, by default two that are heard together at `planning_ft`,
    never share a channel while the band has a free one. When it has none, the channel whose
    nearest user is farthest is reused. Free channels are ranked by what a lone aircraft hears over
    the cell, its own interrogators included. Where masks are enforced, their room ranks first.
    """
    ground = world.settings.ground
    ceiling_m = ground.planning_ft * FOOT_M
    channels_mhz = np.array(ground.channels_mhz)
    sites = Points.on_masts(stations, stations["mast_m"])
    distance_m = arc_m(cdist(sites.foot_m, sites.foot_m))
    reach_m = radio_horizon_m(np.maximum(sites.alt_m, sites.alt_m - sites.ground_m))
    reach_m = reach_m + radio_horizon_m(np.array(ceiling_m))
    reuse_m = ground.reuse_nm * NAUTICAL_MILE_M if ground.reuse_nm else reach_m[:, None] + reach_m
    audible = distance_m < reuse_m

    carrier_mhz: FloatArray = stations["forward_mhz"].to_numpy(float, copy=True)
    order = np.argsort(-audible.sum(axis=1), kind="stable")
    for n in order[np.isnan(carrier_mhz[order])]:
        uses = audible[n] & (np.abs(carrier_mhz - channels_mhz[:, None]) < 0.5)
        nearest_m = np.where(uses, distance_m[n], np.inf).min(axis=1)
        free = np.flatnonzero(nearest_m == nearest_m.max())
        cell = _cell_points(sites, n, ground.cell_radius_nm * NAUTICAL_MILE_M, ceiling_m)
        nobody = np.zeros(len(cell), np.int64)
        requests = Requests.alone(0.0 * nobody, nobody, nobody + NO_CELL)
        scene = Scene(world, requests, requests.time_s, cell)
        power_w = scene.channel_power_w(failures=False).mean(axis=0)
        room = _room(world, sites.take(np.full(len(free), n)), channels_mhz[free])
        ranked = free[np.lexsort([power_w[free], -room])]
        pick = {"quietest": 0, "median": len(free) // 2, "worst": -1}[ground.channels]
        carrier_mhz[n] = channels_mhz[ranked[pick]]
    return carrier_mhz


def _room(world: "World", site: Points, channels_mhz: FloatArray) -> FloatArray:
    """A score for each of a site's candidate carriers: higher where its emission masks are looser.

    It sums log2 of the share of the transmit power that is allowed in each adjacent DME channel,
    over both sides and all directions. Each term is rounded, to 3 dB, so that interference breaks
    near ties. A share counts up to 1/2, which is all that a second bonded carrier would use.
    """
    settings, room = world.settings, np.zeros(len(channels_mhz))
    for direction in settings.directions if settings.protection.enforce else ():
        carrier_hz = 1e6 * settings.ground.carrier_mhz(channels_mhz, direction)
        masks = cell_masks(world, site, carrier_hz, direction, settings.ground.planning_ft * FOOT_M)
        adjacent = np.abs(masks.channel_hz - carrier_hz[:, None]) < 1e6
        room += (np.log2(np.minimum(masks.table.allowed, 0.5)).round() * adjacent).sum(axis=1)
    return room


def _cell_points(sites: Points, n: int, radius_m: float, alt_m: float) -> Points:
    """Points spread evenly over the cell of site `n`, on a sunflower spiral."""
    turn, same = np.arange(_CELL_POINTS), np.ones(_CELL_POINTS)
    out_m = radius_m * np.sqrt((turn + 0.5) / _CELL_POINTS)
    lon_deg, lat_deg, _ = WGS84.fwd(
        sites.lon_deg[n] * same, sites.lat_deg[n] * same, 137.5 * turn, out_m
    )
    return Points(lat_deg, lon_deg, alt_m * same, sites.ground_m[n] * same)
