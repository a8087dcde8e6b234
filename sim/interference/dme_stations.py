"""The DME and TACAN ground stations, which reply at Poisson times."""

import hashlib
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ...phy import Pulse
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.channel.pulses import DME_WIDTH_S
from ...scenarios import LoadedScenario
from ...scenarios.channel_plans import DmeChannel
from ...scenarios.geodesy import ecef_m
from ...scenarios.territory import Territory
from ..failures import Downtime
from ..geometry.paths import Sites
from ..geometry.trajectories import Points, Trajectories
from ..link_budget import LinkBudget
from .emitter import Change, Emitter, Heard, Receivers

# A station farther off passes neither a blanker's filter nor the channel's, and ranks no cell.
_SCANNED_HZ = 2.1e6
_NEAR_M = 1000e3  # twice an airliner's radio horizon, and then some


def _deviations(seed: int, idents: list[str], channels: list[str]) -> FloatArray:
    """Each station's errors of width and frequency over their tolerances: [station, 2].

    They are drawn evenly from five steps, so that few pulse shapes serve all stations.
    """
    keys = (
        f"{seed} {ident} {channel}".encode()
        for ident, channel in zip(idents, channels, strict=True)
    )
    draws = np.frombuffer(b"".join(hashlib.sha256(each).digest()[:4] for each in keys), "<u2")
    return np.asarray(draws.reshape(-1, 2) % 5 / 2 - 1)


def _is_near(sites: Points, trajectories: Trajectories, territory: Territory | None) -> BoolArray:
    """Which `sites` may matter to the flights or the region, so that their tiles are read."""
    places_m = [trajectories.sampled(_NEAR_M / 20).foot_m]
    if territory:
        places_m.append(ecef_m(territory.tiles.lat_deg, territory.tiles.lon_deg))
    return np.asarray(KDTree(np.vstack(places_m)).query(sites.foot_m)[0] < _NEAR_M)


class DmeStations(Emitter):
    kind = "dme"

    def __init__(
        self, scenario: LoadedScenario, trajectories: Trajectories, budget: LinkBudget
    ) -> None:
        self._budget = budget
        settings = scenario.settings
        stations = scenario.dme_stations
        if terrain := budget.terrain:
            near = _is_near(Points.on_masts(stations, 0.0), trajectories, scenario.territory)
            stations = stations.copy()
            stations.loc[near, "elevation_m"] = terrain.stood(stations[near])["elevation_m"]
        self.stations = stations
        self.names: list[str] = stations["ident"].tolist()
        self.channels: list[str] = stations["channel"].tolist()
        tolerances = (
            settings.dme.width_tolerance_us / 1e6,
            settings.dme.frequency_tolerance_khz * 1e3,
        )
        errors = _deviations(settings.seed, self.names, self.channels) * tolerances + 0.0
        sent = np.column_stack([np.rint(stations["spacing_us"].to_numpy(float)) / 1e6, errors])
        distinct, self._shape = np.unique(sent, axis=0, return_inverse=True)
        self.shapes = [
            Pulse(0.0, spacing_s, "gaussian", DME_WIDTH_S + wider_s, error_hz)
            for spacing_s, wider_s, error_hz in distinct.tolist()
        ]
        self._error_hz = errors[:, 1]
        self.points = Points.on_masts(stations, settings.dme.mast_m)
        self.downtime = Downtime(settings.failures, "dme", self.names)
        self.reply_hz = stations["reply_mhz"].to_numpy(float) * 1e6
        by_name = {name: DmeChannel.parse(name) for name in set(self.channels)}
        plans = [by_name[name] for name in self.channels]
        self.interrogation_hz = np.array([each.interrogation_mhz * 1e6 for each in plans])
        self.interrogation_spacing_us = np.array([each.interrogation_spacing_us for each in plans])
        self.service_class = stations["service_class"].to_numpy(str)
        self.is_terminal = self.service_class == "T"
        self._peak_w = stations["peak_w"].to_numpy(float)
        self._rate_per_s = stations["rate_per_s"].to_numpy(float)
        self._indexes: dict[float, Sites] = {}

    @cached_property
    def culprit_of(self) -> IntArray:
        """Each station's place among the distinct `culprits`. Stations with one ident share it."""
        return np.asarray(pd.factorize(self.stations["ident"])[0])

    def changes(self) -> Iterator[Change]:
        for time_s, n, on in self.downtime.changes():
            yield time_s, f"DME {self.names[n]}", "station-return" if on else "station-failure"

    def heard_by(self, receivers: Receivers) -> list[Heard]:
        budget = self._budget
        within_hz = _SCANNED_HZ if receivers.scans else receivers.within_hz
        if within_hz not in self._indexes:
            self._indexes[within_hz] = budget.index(self.points, self.reply_hz / within_hz)
        keys = [receivers.carrier_hz / within_hz]
        paths = self._indexes[within_hz].paths_from(receivers.points, keys)
        if receivers.time_s is not None and self.downtime.spans:
            paths = paths.take(self.downtime.is_on(paths.site, receivers.time_s[paths.point]))
        station = paths.site
        gain = budget.gain(paths, self.reply_hz[station], receivers.antenna, budget.dme_antenna)
        heard = Heard(
            receiver=paths.point,
            source=station,
            shape=self._shape[station],
            frequency_hz=self.reply_hz[station] + self._error_hz[station],
            rate_per_s=self._rate_per_s[station],
            power_w=self._peak_w[station] * gain,
            distance_m=paths.slant_m,
        )
        return [heard]
