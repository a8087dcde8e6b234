"""The DME ground stations: whom a receiver hears, and whom an aircraft interrogates."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ...phy import Pulse
from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.arrays import FloatArray, IntArray
from ...phy.channel.pulses import band_energy_s
from ...phy.units import NAUTICAL_MILE_M, from_db
from ...scenarios.settings.scenario import Scenario
from ...scenarios.stations.channels import DmeChannel
from ..geometry.paths import Paths, Sites
from ..geometry.trajectories import Points
from ..processes.failures import Downtime
from ..radio.link_budget import dme_gain, reach_beyond_horizon_m, receiver_gain_db
from .emitter import NEARBY_HZ, Heard


class DmeField:
    """All DME ground stations, for aircraft no higher than `ceiling_m`."""

    def __init__(self, stations: pd.DataFrame, settings: Scenario, ceiling_m: float) -> None:
        self._settings, self.ceiling_m = settings, ceiling_m
        self.ident: list[str] = stations["ident"].tolist()
        self.points = Points.on_masts(stations, settings.dme.mast_m)
        self.downtime = Downtime(settings.failures, "dme", self.ident)
        self._peak_w = stations["peak_w"].to_numpy(float)
        self._rate_per_s = stations["rate_per_s"].to_numpy(float)
        self._channel, names = pd.factorize(stations["channel"])
        self._channels = [DmeChannel.parse(name) for name in names]
        self.reply_hz = stations["reply_mhz"].to_numpy(float) * 1e6
        self._spacing_s = stations["spacing_us"].to_numpy(float) / 1e6
        self.interrogation_hz = np.array([each.interrogation_mhz * 1e6 for each in self._channels])[
            self._channel
        ]
        self.interrogation_spacing_s = np.array(
            [each.interrogation_spacing_us / 1e6 for each in self._channels]
        )[self._channel]
        self._indexes: dict[float, Sites] = {}

    def heard_at(
        self,
        receivers: Points,
        gain_db: float,
        carrier_hz: FloatArray,
        within_hz: float,
        time_s: FloatArray | None,
    ) -> Heard:
        """The stations in radio range and `within_hz` of each receiver's carrier.

        With no `time_s`, none has failed.
        """
        if within_hz not in self._indexes:
            beyond_m, keys = reach_beyond_horizon_m(self._settings), [self.reply_hz / within_hz]
            self._indexes[within_hz] = Sites(self.points, self.ceiling_m, beyond_m, keys=keys)
        paths = self._indexes[within_hz].paths_from(receivers, [carrier_hz / within_hz])
        if time_s is not None and self.downtime.spans:
            paths = paths.take(self.downtime.is_on(paths.site, time_s[paths.point]))
        n = paths.site
        peak_w = (
            self._peak_w[n] * from_db(gain_db) * dme_gain(self._settings, paths, self.reply_hz[n])
        )
        return Heard(
            paths.point,
            n,
            self.reply_hz[n],
            self._spacing_s[n],
            self._rate_per_s[n],
            peak_w,
            paths.slant_m,
        )

    def channel_power_w(self, aircraft: Points, time_s: FloatArray | None = None) -> FloatArray:
        """The mean power of real transmitters in each forward channel: [aircraft, channel]."""
        channels_hz = np.array(self._settings.ground.channels_mhz) * 1e6
        middle_hz, half_hz = np.full(len(aircraft), channels_hz.mean()), np.ptp(channels_hz) / 2
        gain_db = receiver_gain_db(self._settings.radio, "forward")
        heard = self.heard_at(aircraft, gain_db, middle_hz, half_hz + NEARBY_HZ, time_s)
        count = len(self._channels)
        cell = self._channel[heard.source] + count * heard.receiver
        load = np.bincount(cell, heard.peak_w * heard.rate_per_s, len(aircraft) * count)
        return np.asarray(load.reshape(len(aircraft), count) @ self._channel_energies_s)

    @cached_property
    def _channel_energies_s(self) -> FloatArray:
        ours_mhz = self._settings.ground.channels_mhz
        energies_s = np.zeros((len(self._channels), len(ours_mhz)))
        for n, theirs in enumerate(self._channels):
            for m, mhz in enumerate(ours_mhz):
                pulse = Pulse((theirs.reply_mhz - mhz) * 1e6, theirs.reply_spacing_us / 1e6)
                if abs(pulse.offset_hz) <= NEARBY_HZ:
                    energies_s[n, m] = band_energy_s(pulse.with_skirts(), (0.0,), CHANNEL_WIDTH_HZ)[
                        0
                    ]
        return energies_s

    def tuned_by(self, aircraft: Points, time_s: FloatArray) -> tuple[IntArray, IntArray]:
        """Each aircraft with each station that it interrogates: the nearest that are in sight."""
        sets = self._settings.interrogators
        if sets.per_aircraft == 0 or not self.ident:
            return np.zeros(0, np.int64), np.zeros(0, np.int64)
        spare = len(self.downtime.spans) + 2
        _, nearest = self._feet.query(
            aircraft.foot_m,
            sets.per_aircraft + spare,
            distance_upper_bound=sets.range_nm * NAUTICAL_MILE_M,
        )
        usable = nearest < len(self.ident)
        paths = Paths.between(aircraft, np.nonzero(usable)[0], self.points, nearest[usable])
        usable[usable] = (paths.beyond_horizon_m <= 0) & self.downtime.is_on(
            paths.site, time_s[paths.point]
        )
        usable &= np.cumsum(usable, axis=1) <= sets.per_aircraft
        return np.nonzero(usable)[0], nearest[usable]

    @cached_property
    def _feet(self) -> cKDTree:
        return cKDTree(self.points.foot_m)
