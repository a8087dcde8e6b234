"""Everything that is fixed before the clock starts."""

import hashlib
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..phy import System
from ..phy.air_interface.masks import Masks
from ..phy.air_interface.schemes import DIRECTIONS, Direction
from ..phy.arrays import FloatArray, IntArray
from ..phy.units import FOOT_M, NAUTICAL_MILE_M
from ..scenarios import InputError, LoadedScenario
from ..scenarios.flight import Flight
from ..scenarios.loading.scenario import Source, loaded
from ..scenarios.settings.ground import Ground, GroundStation
from ..scenarios.terrain import mosaic_of
from .geometry.paths import Sites
from .geometry.trajectories import Points, Trajectories
from .interference import KINDS
from .interference.dme_stations import DmeStations
from .interference.emitter import Emitter
from .interference.environment import Environment
from .interference.other_cells import OtherCells
from .network.planning import plan_ground, tile_points
from .processes.failures import Downtime
from .radio.link_budget import LinkBudget
from .radio.masks import CellMasks, cell_masks


class World:
    """The flights' paths, the link budget, the emitters and our own cells."""

    def __init__(
        self, scenario: LoadedScenario, ground_stations: pd.DataFrame | None = None
    ) -> None:
        """`ground_stations`, as an earlier run planned them, spares planning them again."""
        self.scenario = scenario
        settings = self.settings = scenario.settings
        self.flights = scenario.flights
        self.flight_names = [flight.id for flight in self.flights]
        mosaic = mosaic_of(scenario.tiles) if scenario.tiles else None
        self.trajectories = Trajectories(self.flights, mosaic, settings.radio.needs_attitude)
        self.ticks = [flight.ticks(settings.step_s) for flight in self.flights]
        # A flight's random draws hang on the seed and its id, never on the order of work.
        self.flight_keys = np.array(
            [_key(settings.seed, name) for name in self.flight_names], np.uint64
        )
        region_m = scenario.territory.altitude_ft * FOOT_M if scenario.territory else 0.0
        self.ceiling_m = max(
            region_m,
            settings.ground.planning_ft * FOOT_M,
            *(float(flight.alt_m.max()) for flight in self.flights),
        )

        self.budget = LinkBudget(scenario)
        emitters: list[Emitter] = []
        self.interference = Environment(emitters)
        for kind in KINDS:  # one by one, since a kind may build on those before it
            emitters.append(kind(self))
        if ground_stations is None:
            ground_stations = plan_ground(self)
        table = self.ground_stations = ground_stations
        self.cell_names: list[str] = table["id"].tolist()
        self.cell_points = Points.on_masts(table, table["mast_m"])
        self.cell_downtime = Downtime(settings.failures, "ground", self.cell_names)
        forward_mhz = table["forward_mhz"].to_numpy(float)
        self.carrier_hz = {
            way: (1e6 * settings.ground.carrier_mhz(forward_mhz, way)).round(3)
            for way in DIRECTIONS
        }
        range_m = settings.ground.max_range_nm * NAUTICAL_MILE_M
        self.other_cells = OtherCells(self)
        self.cells_in_range = Sites(self.cell_points, self.budget.reach_m, range_m)

    @property
    def dme(self) -> DmeStations:
        return self.interference.of(DmeStations)

    @cached_property
    def systems(self) -> list[System]:
        """Each system in each direction, in the order of the log."""
        return [used for each in self.settings.systems for used in self.settings.as_used(each)]

    @cached_property
    def transmitters(self) -> list[System]:
        """Each system with the scenario's amplifier, and a coded one with its cap on density."""
        return [self.settings.transmitter(each) for each in self.settings.systems]

    @cached_property
    def masks(self) -> dict[Direction, CellMasks]:
        """Those of our cells, where they are enforced. Control always goes forward."""
        enforced = self.settings.protection.enforce and self.cell_names
        directions: list[Direction] = sorted({"forward", *self.settings.directions})
        return {
            way: cell_masks(self, self.cell_points, self.carrier_hz[way], way, self.ceiling_m)
            for way in (directions if enforced else ())
        }

    def masks_of(self, direction: Direction, cell: IntArray) -> Masks | None:
        return Masks(self.masks[direction].table, cell) if self.masks else None

    def index(self, sites: Points, *keys: FloatArray) -> Sites:
        """`sites` in an index that finds every path in radio range. `keys` are as for `Sites`."""
        return Sites(sites, self.budget.reach_m, keys=keys)

    def flying(self, ticks: IntArray) -> IntArray:
        """The number of flights in the air at each of `ticks`."""
        firsts, stops = self._sorted_ticks
        return np.searchsorted(firsts, ticks, "right") - np.searchsorted(stops, ticks, "right")

    @cached_property
    def most_flying(self) -> int:
        return int(self.flying(self._sorted_ticks[0]).max())

    @cached_property
    def _sorted_ticks(self) -> IntArray:
        return np.sort([(each.start, each.stop) for each in self.ticks], axis=0).T.copy()


def _key(seed: int, name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{seed} {name}".encode()).digest()[:8])


def plan(scenario: LoadedScenario | Source) -> LoadedScenario:
    """`scenario` with its ground stations listed, each on its channel.

    They cover its `region`, whatever the flights. Without one, they are those that a run places.
    """
    scenario = loaded(scenario)
    settings, world = scenario.settings, World(_region_alone(scenario))
    if not (rows := world.ground_stations.to_dict("records")):
        what = "region" if scenario.territory else "flights"
        raise InputError(
            f"No airport is within reach of the {what}. List ground.stations yourself."
        )
    # The keys that chose the carriers have no effect once those are listed.
    spent = {key: Ground.model_fields[key].default for key in ("channels", "reuse_nm")}
    stations = [GroundStation(**row) for row in rows]
    ground = settings.ground.model_copy(update=spent | {"stations": stations})
    inputs = {name: file for name, file in scenario.inputs.items() if name != scenario.ground_file}
    return replace(
        scenario,
        settings=settings.model_copy(update={"ground": ground}),
        inputs=inputs,
        ground_file=None,
    )


def _region_alone(scenario: LoadedScenario) -> LoadedScenario:
    """With a region, `scenario` with one aircraft that stands there in place of its flights."""
    if not scenario.territory:
        return scenario
    here, settings = tile_points(scenario.territory).take(np.zeros(2, np.int64)), scenario.settings
    path = np.array([0.0, settings.step_s]), here.lat_deg, here.lon_deg, here.alt_m, here.ground_m
    fixed = [n for n, each in enumerate(settings.emitters) if not each.flight]
    return replace(
        scenario,
        settings=settings.model_copy(update={"emitters": [settings.emitters[n] for n in fixed]}),
        flights=(Flight("", "", *path, np.zeros(1, bool)),),
        emissions=tuple(scenario.emissions[n] for n in fixed),
    )
