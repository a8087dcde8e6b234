"""Everything that is fixed before the clock starts."""

import numpy as np

from ..phy.arrays import FloatArray
from ..phy.units import NAUTICAL_MILE_M
from ..scenarios import LoadedScenario
from .budget import forward_signal_w
from .geometry import Sites
from .interference import DmeField
from .motion import Points, Trajectories
from .planning import antennas, plan_ground


class World:
    """The flights' paths, the DME stations and our own cells."""

    def __init__(self, scenario: LoadedScenario) -> None:
        settings = self.settings = scenario.settings
        self.flights = scenario.flights
        self.trajectories = Trajectories(scenario.flights)
        self.dme = DmeField(scenario.dme_stations, settings.dme.mast_m, settings.radio)
        self.ground_stations = plan_ground(settings.ground, self.trajectories, self.dme)
        self.cell_names: list[str] = self.ground_stations["id"].tolist()
        self.carrier_hz = self.ground_stations["forward_mhz"].to_numpy(float) * 1e6
        self._cells = Sites(antennas(self.ground_stations))

    def signals_w(self, aircraft: Points) -> FloatArray:
        """Each cell's signal at each aircraft, 0 where it is out of range: [aircraft, cell]."""
        paths = self._cells.in_sight(aircraft, self.settings.ground.max_range_nm * NAUTICAL_MILE_M)
        signal_w = np.zeros((len(aircraft), len(self.cell_names)))
        signal_w[paths.aircraft, paths.station] = forward_signal_w(
            self.settings.radio, paths, self.carrier_hz[paths.station]
        )
        return signal_w
