"""The DME and TACAN ground stations, which reply at Poisson times."""

from typing import TYPE_CHECKING

import numpy as np

from ...phy import Pulse
from ...phy.arrays import FloatArray, IntArray
from ...scenarios.stations.channels import DmeChannel
from ..geometry.paths import Sites
from ..geometry.trajectories import Points
from ..processes.failures import Downtime
from .emitter import Emitter, Heard, Receivers

if TYPE_CHECKING:
    from ..world import World


def pulse_pairs(spacing_us: FloatArray) -> tuple[list[Pulse], IntArray]:
    """The distinct pulse pairs with these spacings, and which each one is."""
    distinct_us, which = np.unique(np.rint(spacing_us), return_inverse=True)
    return [Pulse(0.0, each / 1e6) for each in distinct_us.tolist()], which


class DmeStations(Emitter):
    def __init__(self, world: "World") -> None:
        super().__init__(world)
        stations, settings = world.scenario.dme_stations, world.settings
        self.names, self.channels = stations["ident"].tolist(), stations["channel"].tolist()
        self.shapes, self._shape = pulse_pairs(stations["spacing_us"].to_numpy(float))
        self.points = Points.on_masts(stations, settings.dme.mast_m)
        self.downtime = Downtime(settings.failures, "dme", self.names)
        self.reply_hz = stations["reply_mhz"].to_numpy(float) * 1e6
        by_name = {name: DmeChannel.parse(name) for name in set(self.channels)}
        plans = [by_name[name] for name in self.channels]
        self.interrogation_hz = np.array([each.interrogation_mhz * 1e6 for each in plans])
        self.interrogation_spacing_us = np.array([each.interrogation_spacing_us for each in plans])
        self._peak_w = stations["peak_w"].to_numpy(float)
        self._rate_per_s = stations["rate_per_s"].to_numpy(float)
        self._indexes: dict[float, Sites] = {}

    def heard_by(self, receivers: Receivers) -> list[Heard]:
        world, within_hz = self.world, receivers.within_hz
        if within_hz not in self._indexes:
            self._indexes[within_hz] = world.index(self.points, self.reply_hz / within_hz)
        keys = [receivers.carrier_hz / within_hz]
        paths = self._indexes[within_hz].paths_from(receivers.points, keys)
        if receivers.time_s is not None and self.downtime.spans:
            paths = paths.take(self.downtime.is_on(paths.site, receivers.time_s[paths.point]))
        n, budget = paths.site, world.budget
        gain = budget.gain(paths, self.reply_hz[n], receivers.antenna, budget.dme_antenna)
        sent = self._shape[n], self.reply_hz[n], self._rate_per_s[n]
        return [Heard(paths.point, n, *sent, self._peak_w[n] * gain, paths.slant_m)]
