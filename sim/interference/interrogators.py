"""The DME sets aboard our aircraft: whom they interrogate, and who hears them do it."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import cKDTree

from ...phy import Pulse
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.units import NAUTICAL_MILE_M, from_db
from ..geometry.paths import Paths
from ..geometry.service_volumes import LAYERS
from ..geometry.trajectories import Points
from .emitter import NEARBY_HZ, Culprit, Emitter, Heard, Receivers

if TYPE_CHECKING:
    from ..radio.scene import Scene
    from ..world import World

# Another aircraft's interrogator counts up to this offset, where its skirts are 80 dB down.
_WITHIN_HZ = 2.6e6
ALL_SETS: Culprit = ("interrogators", "interrogators")
(_TERMINAL,) = LAYERS["T"]


class Interrogators(Emitter):
    """A source is a flight, with all its sets."""

    def __init__(self, world: "World") -> None:
        super().__init__(world)
        self._sets = world.settings.interrogators
        self.names = [f"interrogator of {name}" for name in world.flight_names]
        spacing_us, self.shape_for = np.unique(
            world.dme.interrogation_spacing_us, return_inverse=True
        )
        self.shapes: list[Pulse] = [Pulse(0.0, each / 1e6) for each in spacing_us.tolist()]

    def culprits(self) -> list[Culprit]:
        return [ALL_SETS] * len(self.names)

    def tuned_by(
        self, aircraft: Points, time_s: FloatArray, spare: bool = False
    ) -> tuple[IntArray, IntArray]:
        """Each aircraft with each station that it interrogates: the nearest that serve it.

        With `spare`, the next one follows, to which it would turn if one of those failed.
        """
        sets, dme = self._sets, self.world.dme
        if sets.per_aircraft == 0 or not dme.names:
            return np.zeros(0, np.int64), np.zeros(0, np.int64)
        wanted = sets.per_aircraft + spare
        count = wanted + len(dme.downtime.spans) + 2  # some may be off or out of sight
        distance_m, nearest = [], []
        for stations, tree, range_m in self._by_class:
            reach_m = min(range_m, sets.range_nm * NAUTICAL_MILE_M)
            apart_m, found = tree.query(aircraft.foot_m, count, distance_upper_bound=reach_m)
            distance_m.append(apart_m)
            nearest.append(np.append(stations, -1)[found])
        order = np.argsort(np.hstack(distance_m), axis=1, kind="stable")
        station = np.take_along_axis(np.hstack(nearest), order, axis=1)
        usable = station >= 0
        paths = Paths.between(aircraft, np.nonzero(usable)[0], dme.points, station[usable])
        above_m = aircraft.alt_m[paths.point] - dme.points.ground_m[paths.site]
        serves = ~dme.is_terminal[paths.site] | (above_m <= _TERMINAL.ceiling_m)
        on = dme.downtime.is_on(paths.site, time_s[paths.point])
        usable[usable] = serves & on & (paths.beyond_horizon_m <= 0)
        usable &= np.cumsum(usable, axis=1) <= wanted
        return np.nonzero(usable)[0], station[usable]

    @cached_property
    def _by_class(self) -> list[tuple[IntArray, cKDTree, float]]:
        """The en-route stations and the terminal ones, each with an index and their range."""
        dme = self.world.dme
        classes = (~dme.is_terminal, np.inf), (dme.is_terminal, _TERMINAL.radius_m)
        return [(np.flatnonzero(n), cKDTree(dme.points.foot_m[n]), m) for n, m in classes]

    def heard_by(self, receivers: Receivers) -> list[Heard]:
        scene, ours_hz = receivers.scene, receivers.carrier_hz
        theirs_hz, reach_hz = self.world.dme.interrogation_hz, NEARBY_HZ + receivers.span_hz
        near = (theirs_hz > ours_hz.min() - reach_hz) & (theirs_hz < ours_hz.max() + reach_hz)
        if not near.any():
            return []
        aboard = self.world.budget.receiver[receivers.direction].airborne
        others = self._through_the_air(scene, receivers, aboard)
        if aboard and not self.world.settings.suppression.enabled:
            return [others, self._within_the_aircraft(scene, receivers)]
        return [others]

    def _through_the_air(self, scene: "Scene", receivers: Receivers, aboard: bool) -> Heard:
        world, (sender, station) = self.world, scene.tuned
        frequency_hz = world.dme.interrogation_hz[station]
        within_hz = _WITHIN_HZ + receivers.span_hz
        keys = frequency_hz / within_hz, scene.instant_key[sender]
        paths = world.index(scene.aircraft.take(sender), *keys).paths_from(
            receivers.points,
            [receivers.carrier_hz / within_hz, scene.instant_key[receivers.request]],
        )
        if aboard:
            paths = paths.take(sender[paths.site] != receivers.request[paths.point])
        if receivers.muted is not None:
            paths = paths.take(self._in_use(scene, paths.site, receivers.muted[paths.point]))
        antennas = receivers.antenna, world.budget.aircraft.antenna
        gain = world.budget.gain(paths, frequency_hz[paths.site], *antennas)
        return self._heard(scene, paths.point, paths.site, gain, paths.slant_m)

    def _in_use(self, scene: "Scene", sets: IntArray, muted: IntArray) -> BoolArray:
        """Which places in `scene.tuned` are used while each one's `muted` culprit has failed."""
        (sender, station), usual = scene.tuned, self._sets.per_aircraft
        rank = np.arange(len(sender)) - np.searchsorted(sender, sender)
        tuned_to = np.full((len(scene.time_s), usual + 1), np.nan)
        # The DME stations are the first sources, so their numbers are those of `culprit_of`.
        tuned_to[sender, rank] = self.world.interference.culprit_of[station]
        has_failed = tuned_to[sender[sets]] == muted[:, None]
        is_needed = (rank[sets] < usual) | has_failed.any(axis=1)
        return np.asarray(is_needed & ~has_failed[np.arange(len(sets)), rank[sets]])

    def aboard(self, scene: "Scene", receivers: Receivers) -> tuple[IntArray, IntArray]:
        """Each airborne receiver with each set in its own aircraft, as a place in `scene.tuned`."""
        sender = scene.tuned[0]
        sets = np.flatnonzero(np.isin(sender, receivers.request))
        receiver = np.searchsorted(receivers.request, sender[sets])
        if receivers.muted is None:
            return receiver, sets
        in_use = self._in_use(scene, sets, receivers.muted[receiver])
        return receiver[in_use], sets[in_use]

    def _within_the_aircraft(self, scene: "Scene", receivers: Receivers) -> Heard:
        (receiver, sets), station = self.aboard(scene, receivers), scene.tuned[1]
        offset_hz = self.world.dme.interrogation_hz[station[sets]] - receivers.carrier_hz[receiver]
        near = np.abs(offset_hz) <= NEARBY_HZ + receivers.span_hz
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
            self.shape_for[station],
            self.world.dme.interrogation_hz[station],
            np.full(len(sets), self._sets.rate_per_s),
            self._sets.peak_w * gain,
            distance_m,
        )
