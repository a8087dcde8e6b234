"""The DME sets aboard our aircraft: whom they interrogate, and who hears them do it."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import cKDTree

from ...phy.arrays import FloatArray, IntArray
from ...phy.units import NAUTICAL_MILE_M, from_db
from ..geometry.paths import Paths
from ..geometry.trajectories import Points
from .dme_stations import pulse_pairs
from .emitter import NEARBY_HZ, Emitter, Heard, Receivers

if TYPE_CHECKING:
    from ..radio.scene import Scene
    from ..world import World

# Another aircraft's interrogator counts up to this offset, where its skirts are 80 dB down.
_WITHIN_HZ = 2.6e6


class Interrogators(Emitter):
    """A source is a flight, with all its sets."""

    def __init__(self, world: "World") -> None:
        super().__init__(world)
        self._sets = world.settings.interrogators
        self.names = [f"interrogator of {name}" for name in world.flight_names]
        self.shapes, self._shape = pulse_pairs(world.dme.interrogation_spacing_us)

    def tuned_by(self, aircraft: Points, time_s: FloatArray) -> tuple[IntArray, IntArray]:
        """Each aircraft with each station that it interrogates: the nearest that are in sight."""
        sets, dme = self._sets, self.world.dme
        if sets.per_aircraft == 0 or not dme.names:
            return np.zeros(0, np.int64), np.zeros(0, np.int64)
        _, nearest = self._stations.query(
            aircraft.foot_m,
            sets.per_aircraft + len(dme.downtime.spans) + 2,  # some may be off or out of sight
            distance_upper_bound=sets.range_nm * NAUTICAL_MILE_M,
        )
        usable = nearest < len(dme.names)
        paths = Paths.between(aircraft, np.nonzero(usable)[0], dme.points, nearest[usable])
        on = dme.downtime.is_on(paths.site, time_s[paths.point])
        usable[usable] = on & (paths.beyond_horizon_m <= 0)
        usable &= np.cumsum(usable, axis=1) <= sets.per_aircraft
        return np.nonzero(usable)[0], nearest[usable]

    @cached_property
    def _stations(self) -> cKDTree:
        return cKDTree(self.world.dme.points.foot_m)

    def heard_by(self, receivers: Receivers) -> list[Heard]:
        scene, ours_hz = receivers.scene, receivers.carrier_hz
        theirs_hz = self.world.dme.interrogation_hz
        near = (theirs_hz > ours_hz.min() - NEARBY_HZ) & (theirs_hz < ours_hz.max() + NEARBY_HZ)
        if scene is None or not near.any():
            return []
        aboard = self.world.budget.receiver[receivers.direction].airborne
        others = self._through_the_air(scene, receivers, aboard)
        return [others, self._within_the_aircraft(scene, receivers)] if aboard else [others]

    def _through_the_air(self, scene: "Scene", receivers: Receivers, aboard: bool) -> Heard:
        world, (sender, station) = self.world, scene.tuned
        frequency_hz = world.dme.interrogation_hz[station]
        keys = frequency_hz / _WITHIN_HZ, scene.instant_key[sender]
        paths = world.index(scene.aircraft.take(sender), *keys).paths_from(
            receivers.points,
            [receivers.carrier_hz / _WITHIN_HZ, scene.instant_key[receivers.request]],
        )
        if aboard:
            paths = paths.take(sender[paths.site] != receivers.request[paths.point])
        antennas = receivers.antenna, world.budget.aircraft.antenna
        gain = world.budget.gain(paths, frequency_hz[paths.site], *antennas)
        return self._heard(scene, paths.point, paths.site, gain, paths.slant_m)

    def _within_the_aircraft(self, scene: "Scene", receivers: Receivers) -> Heard:
        sender, station = scene.tuned
        sets = np.flatnonzero(np.isin(sender, receivers.request))
        receiver = np.searchsorted(receivers.request, sender[sets])
        offset_hz = self.world.dme.interrogation_hz[station[sets]] - receivers.carrier_hz[receiver]
        near = np.abs(offset_hz) <= NEARBY_HZ
        gain = np.full(near.sum(), from_db(-self._sets.isolation_db))
        return self._heard(scene, receiver[near], sets[near], gain, np.zeros_like(gain))

    def _heard(
        self,
        scene: "Scene",
        receiver: IntArray,
        sets: IntArray,
        gain: FloatArray,
        distance_m: FloatArray,
    ) -> Heard:
        sender, station = (each[sets] for each in scene.tuned)
        return Heard(
            receiver,
            scene.requests.flight[sender],
            self._shape[station],
            self.world.dme.interrogation_hz[station],
            np.full(len(sets), self._sets.rate_per_s),
            self._sets.peak_w * gain,
            distance_m,
        )
