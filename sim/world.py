"""Everything that is fixed before the clock starts."""

import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd

from ..phy import System
from ..phy.arrays import FloatArray
from ..phy.units import FOOT_M, NAUTICAL_MILE_M
from ..scenarios import InputError, LoadedScenario
from ..scenarios.loading.scenario import Source, loaded
from ..scenarios.settings.ground import GroundStation
from ..scenarios.terrain import mosaic_of
from .geometry.paths import Sites
from .geometry.trajectories import Points, Trajectories
from .interference import KINDS
from .interference.dme_stations import DmeStations
from .interference.emitter import Emitter
from .interference.environment import Environment
from .network.planning import plan_ground
from .processes.failures import Downtime
from .radio.link_budget import LinkBudget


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
        forward_hz = table["forward_mhz"].to_numpy(float) * 1e6
        self.carrier_hz = {
            "forward": forward_hz,
            "reverse": forward_hz + settings.ground.reverse_shift_mhz * 1e6,
        }
        range_m = settings.ground.max_range_nm * NAUTICAL_MILE_M
        self.cells_in_range = Sites(self.cell_points, self.ceiling_m, self.budget.reach_m, range_m)

    @property
    def dme(self) -> DmeStations:
        return self.interference.of(DmeStations)

    @property
    def systems(self) -> list[System]:
        """Each system in each direction, in the order of the log."""
        settings = self.settings
        cap = {"max_boost_db": settings.radio.max_boost_db}
        capped = [each.model_copy(update=cap if each.coded else {}) for each in settings.systems]
        return [each.towards(way) for each in capped for way in settings.directions]

    def index(self, sites: Points, *keys: FloatArray) -> Sites:
        """`sites` in an index that finds every path in radio range. `keys` are as for `Sites`."""
        return Sites(sites, self.ceiling_m, self.budget.reach_m, keys=keys)

    def steps_s(self, flight: int) -> FloatArray:
        """The instants at which `flight` is logged."""
        ticks = self.ticks[flight]
        return np.asarray((np.arange(ticks.start, ticks.stop) * self.settings.step_s).round(6))


def _key(seed: int, name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{seed} {name}".encode()).digest()[:8])


def plan(scenario: LoadedScenario | Source) -> LoadedScenario:
    """`scenario` with its ground stations listed, each where a run puts it and on its channel."""
    scenario = loaded(scenario)
    settings, rows = scenario.settings, World(scenario).ground_stations.to_dict("records")
    if not rows:
        raise InputError(
            "No airport is within reach of the flights. List ground.stations yourself."
        )
    ground = settings.ground.model_copy(update={"stations": [GroundStation(**row) for row in rows]})
    inputs = {name: file for name, file in scenario.inputs.items() if name != scenario.ground_file}
    return replace(
        scenario,
        settings=settings.model_copy(update={"ground": ground}),
        inputs=inputs,
        ground_file=None,
    )
