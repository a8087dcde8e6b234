"""Everything that is fixed before the clock starts."""

import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd

from ..phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ..phy.arrays import FloatArray, IntArray
from ..phy.units import FOOT_M, NAUTICAL_MILE_M, from_db
from ..scenarios import InputError, LoadedScenario
from ..scenarios.settings.ground import GroundStation
from .geometry.paths import Sites
from .geometry.trajectories import Points, Trajectories
from .interference.dme_stations import DmeField
from .network.planning import plan_ground
from .processes.failures import Downtime
from .radio.link_budget import reach_beyond_horizon_m, received_w


class World:
    """The flights' paths, the DME stations and our own cells."""

    def __init__(
        self, scenario: LoadedScenario, ground_stations: pd.DataFrame | None = None
    ) -> None:
        """`ground_stations`, as an earlier run planned them, spares planning them again."""
        settings = self.settings = scenario.settings
        self.flights = scenario.flights
        self.flight_names = [flight.id for flight in self.flights]
        self.trajectories = Trajectories(self.flights)
        self.ticks = [flight.ticks(settings.step_s) for flight in self.flights]
        # A flight's random draws hang on the seed and its id, never on the order of work.
        self.flight_keys = np.array(
            [_key(settings.seed, name) for name in self.flight_names], np.uint64
        )
        region_m = settings.region.altitude_ft * FOOT_M if settings.region else 0.0
        self.ceiling_m = max(region_m, *(float(flight.alt_m.max()) for flight in self.flights))
        self.beyond_m = reach_beyond_horizon_m(settings)

        self.dme = DmeField(scenario.dme_stations, settings, self.ceiling_m)
        self.source_names = self.dme.ident + [
            f"interrogator of {name}" for name in self.flight_names
        ]
        if ground_stations is None:
            ground_stations = plan_ground(settings, self.trajectories, self.dme)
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
        self._serving = Sites(self.cell_points, self.ceiling_m, self.beyond_m, range_m)
        self.cells_by_channel = Sites(
            self.cell_points, self.ceiling_m, self.beyond_m, keys=[forward_hz / CHANNEL_WIDTH_HZ]
        )

    def signals_w(self, aircraft: Points) -> tuple[IntArray, FloatArray]:
        """The cells that any of `aircraft` can use, and their signals [aircraft, cell] or 0."""
        paths = self._serving.paths_from(aircraft)
        cells, column = np.unique(paths.site, return_inverse=True)
        signal_w = np.zeros((len(aircraft), len(cells)))
        signal_w[paths.point, column] = received_w(
            self.settings, "forward", paths, self.carrier_hz["forward"][paths.site]
        )
        return cells, signal_w

    @property
    def hysteresis(self) -> float:
        return float(from_db(self.settings.ground.hysteresis_db))


def _key(seed: int, name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{seed} {name}".encode()).digest()[:8])


def plan(scenario: LoadedScenario) -> LoadedScenario:
    """`scenario` with its ground stations listed, each where a run puts it and on its channel."""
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
