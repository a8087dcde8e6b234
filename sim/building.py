"""From a scenario to its world: the flights, the emitters, and our stations with their masks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..phy.air_interface.schemes import DIRECTIONS, Direction
from ..phy.errors import InputError
from ..phy.units import FOOT_M, NAUTICAL_MILE_M
from ..scenarios import LoadedScenario
from ..scenarios.flight import Flight
from ..scenarios.loading.scenario import Source, loaded
from ..scenarios.settings.ground import Ground, GroundStation
from .cells import CellMasks, GroundNetwork
from .failures import Downtime
from .fleet import Fleet
from .geometry.paths import Sites
from .interference import emitters_of
from .interference.dme_stations import DmeStations
from .interference.environment import Environment
from .interference.other_cells import OtherCells
from .link_budget import LinkBudget
from .masks import MaskPlanner
from .planning.channels import ChannelRanking, assign_channels
from .planning.choices import channel_table
from .planning.sites import sited_stations, tile_points
from .reception import Medium
from .world import World


def build_world(scenario: LoadedScenario, ground_stations: pd.DataFrame | None = None) -> World:
    """`ground_stations`, as an earlier run planned them, spares planning them again."""
    settings = scenario.settings
    fleet = Fleet(scenario)
    budget = LinkBudget(scenario)
    environment = Environment(emitters_of(scenario, fleet, budget))
    masks = MaskPlanner(settings, environment.of(DmeStations), budget)
    if ground_stations is None:
        ground_stations = sited_stations(scenario, fleet.trajectories, budget)
        ranking = ChannelRanking(settings, environment, budget, masks)
        ground_stations["forward_mhz"] = assign_channels(settings.ground, ground_stations, ranking)
    cells = _ground_network(scenario, ground_stations, budget, masks)
    medium = Medium(
        fleet=fleet,
        cells=cells,
        budget=budget,
        environment=environment,
        other_cells=OtherCells(cells, budget, settings.protection.floor_dbr),
        scans_fade=any(each.fades for each in settings.systems),
    )
    return World(settings, [x for each in settings.systems for x in settings.as_used(each)], medium)


def _ground_network(
    scenario: LoadedScenario, table: pd.DataFrame, budget: LinkBudget, planner: MaskPlanner
) -> GroundNetwork:
    settings = scenario.settings
    ground = settings.ground
    points = budget.on_masts(table)
    forward_mhz = table["forward_mhz"].to_numpy(float)
    carrier_hz = {way: (1e6 * ground.carrier_mhz(forward_mhz, way)).round(3) for way in DIRECTIONS}
    masks: dict[Direction, CellMasks] = {}
    if settings.protection.enforce and len(table):
        for way in DIRECTIONS:
            if way in ("forward", *settings.directions):  # control always goes forward
                masks[way] = planner.masks_of(points, carrier_hz[way], way, ceiling_m(scenario))
    return GroundNetwork(
        table=table,
        points=points,
        in_range=Sites(points, budget.reach_m, ground.max_range_nm * NAUTICAL_MILE_M),
        carrier_hz=carrier_hz,
        downtime=Downtime(settings.failures, "ground", list(table["id"])),
        masks=masks,
        rules=settings.cells,
    )


def ceiling_m(scenario: LoadedScenario) -> float:
    """The highest that any aircraft flies, or is planned for."""
    region_ft = scenario.territory.altitude_ft if scenario.territory else 0.0
    planned_m = max(region_ft, scenario.settings.ground.planning_ft) * FOOT_M
    return max(planned_m, *(float(flight.alt_m.max()) for flight in scenario.flights))


def plan(scenario: LoadedScenario | Source) -> LoadedScenario:
    """`scenario` with its ground stations listed, each on its channel.

    They cover its `region`, whatever the flights. Without one, they are those that a run places.
    """
    scenario = loaded(scenario)
    settings = scenario.settings
    if not (rows := build_world(_region_alone(scenario)).cells.table.to_dict("records")):
        what = "region" if scenario.territory else "flights"
        raise InputError(
            f"No airport is within reach of the {what}. List ground.stations yourself."
        )
    # The keys that chose the carriers have no effect once those are listed.
    spent = {key: Ground.model_fields[key].default for key in ("channels", "reuse_nm", "fill_gaps")}
    files = scenario.station_files
    rows.sort(key=lambda row: row["id"] in files.of_networks)  # the user's own first
    stations = [GroundStation.model_validate(row) for row in rows]
    ground = settings.ground.model_copy(update=spent | {"stations": stations})
    inputs = {name: file for name, file in scenario.inputs.items() if name not in files.ids}
    return replace(
        scenario,
        settings=settings.model_copy(update={"ground": ground}),
        inputs=inputs,
        station_files=replace(files, ids={}),
    )


def channel_plan(
    scenario: LoadedScenario | Source, planned: LoadedScenario | None = None
) -> pd.DataFrame:
    """Each station's channel as `plan` assigns it, with its margins and its runners-up.

    `planned` is what `plan` gave, where that is at hand. Beside the user's own stations, those of
    a bundled network are left out.
    """
    scenario = loaded(scenario)
    world = build_world(_region_alone(planned or scenario))
    masks = MaskPlanner(scenario.settings, world.dme, world.budget)
    ranking = ChannelRanking(scenario.settings, world.environment, world.budget, masks)
    stations = world.cells.table
    is_own = ~stations["id"].isin(scenario.station_files.of_networks)
    return channel_table(stations, np.flatnonzero(is_own | (not is_own.any())), ranking)


def _region_alone(scenario: LoadedScenario) -> LoadedScenario:
    """With a region, `scenario` with one aircraft that stands there in place of its flights."""
    if not scenario.territory:
        return scenario
    here = tile_points(scenario.territory).take(np.zeros(2, np.int64))
    settings = scenario.settings
    path = np.array([0.0, settings.step_s]), here.lat_deg, here.lon_deg, here.alt_m, here.ground_m
    fixed = [n for n, each in enumerate(settings.emitters) if not each.flight]
    return replace(
        scenario,
        settings=settings.model_copy(update={"emitters": [settings.emitters[n] for n in fixed]}),
        flights=(Flight("", "", *path, np.zeros(1, bool)),),
        emissions=tuple(scenario.emissions[n] for n in fixed),
    )
