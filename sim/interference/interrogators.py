"""The DME sets aboard our aircraft: whom they interrogate, and who hears them do it."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import cKDTree

from ...phy import Pulse
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.units import NAUTICAL_MILE_M, from_db
from ...scenarios.settings.scenario import Scenario
from ..geometry.paths import Paths
from ..geometry.service_volumes import LAYERS
from ..geometry.trajectories import Points
from ..link_budget import LinkBudget
from ..positions import Positions
from .dme_stations import DmeStations
from .emitter import NEARBY_HZ, Culprit, Emitter, Heard, Receivers

# Another aircraft's interrogator counts up to this offset, where its skirts are 80 dB down.
_WITHIN_HZ = 2.6e6
ALL_SETS: Culprit = ("interrogators", "interrogators")
(_TERMINAL,) = LAYERS["T"]


class Tuned(NamedTuple):
    """The DME sets that are at work. Arrays are [set], by request and then nearest first."""

    request: IntArray  # whose aircraft carries it
    station: IntArray  # that it interrogates


class Interrogators(Emitter):
    """A source is a flight, with all its sets."""

    def __init__(
        self, settings: Scenario, flights: Sequence[str], dme: DmeStations, budget: LinkBudget
    ) -> None:
        self.rules = settings.interrogators
        self._is_suppressed = settings.suppression.enabled
        self._dme = dme
        self._budget = budget
        self._tuned: WeakKeyDictionary[Positions, Tuned] = WeakKeyDictionary()
        self.names = [f"interrogator of {name}" for name in flights]
        spacing_us, self.shape_for = np.unique(dme.interrogation_spacing_us, return_inverse=True)
        self.shapes: list[Pulse] = [Pulse(0.0, each / 1e6) for each in spacing_us.tolist()]

    def culprits(self) -> list[Culprit]:
        return [ALL_SETS] * len(self.names)

    def tuned(self, positions: Positions) -> Tuned:
        """Each aircraft interrogates the nearest stations that serve it.

        Where a source is muted the next one follows, to which it turns if that was one of those.
        """
        if positions not in self._tuned:
            spare = positions.requests.muted is not None
            self._tuned[positions] = Tuned(
                *self._nearest(positions.aircraft, positions.time_s, spare)
            )
        return self._tuned[positions]

    def _nearest(
        self, aircraft: Points, time_s: FloatArray, spare: bool
    ) -> tuple[IntArray, IntArray]:
        sets = self.rules
        dme = self._dme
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
        dme = self._dme
        classes = (~dme.is_terminal, np.inf), (dme.is_terminal, _TERMINAL.radius_m)
        return [(np.flatnonzero(n), cKDTree(dme.points.foot_m[n]), m) for n, m in classes]

    def heard_by(self, receivers: Receivers) -> list[Heard]:
        reach_hz = NEARBY_HZ + receivers.span_hz
        lowest_hz = receivers.carrier_hz.min() - reach_hz
        highest_hz = receivers.carrier_hz.max() + reach_hz
        theirs_hz = self._dme.interrogation_hz
        if not ((theirs_hz > lowest_hz) & (theirs_hz < highest_hz)).any():
            return []
        if receivers.airborne and not self._is_suppressed:
            return [self._through_the_air(receivers), self._within_the_aircraft(receivers)]
        return [self._through_the_air(receivers)]

    def aboard(self, receivers: Receivers) -> tuple[IntArray, IntArray]:
        """Each airborne receiver with each set in its own aircraft, as a place in `tuned`."""
        carrier = self.tuned(receivers.positions).request
        sets = np.flatnonzero(np.isin(carrier, receivers.request))
        receiver = np.searchsorted(receivers.request, carrier[sets])
        if receivers.muted is None:
            return receiver, sets
        in_use = self._in_use(receivers.positions, sets, receivers.muted[receiver])
        return receiver[in_use], sets[in_use]

    def _through_the_air(self, receivers: Receivers) -> Heard:
        positions = receivers.positions
        budget = self._budget
        tuned = self.tuned(positions)
        frequency_hz = self._dme.interrogation_hz[tuned.station]
        within_hz = _WITHIN_HZ + receivers.span_hz
        senders = positions.aircraft.take(tuned.request)
        index = budget.index(
            senders, frequency_hz / within_hz, positions.instant_key[tuned.request]
        )
        keys = [receivers.carrier_hz / within_hz, positions.instant_key[receivers.request]]
        paths = index.paths_from(receivers.points, keys)
        if receivers.airborne:
            paths = paths.take(tuned.request[paths.site] != receivers.request[paths.point])
        if receivers.muted is not None:
            paths = paths.take(self._in_use(positions, paths.site, receivers.muted[paths.point]))
        gain = budget.gain(
            paths, frequency_hz[paths.site], receivers.antenna, budget.aircraft.antenna
        )
        return self._heard(positions, paths.point, paths.site, gain, paths.slant_m)

    def _within_the_aircraft(self, receivers: Receivers) -> Heard:
        receiver, sets = self.aboard(receivers)
        station = self.tuned(receivers.positions).station[sets]
        offset_hz = self._dme.interrogation_hz[station] - receivers.carrier_hz[receiver]
        near = np.abs(offset_hz) <= NEARBY_HZ + receivers.span_hz
        gain = np.full(near.sum(), from_db(-self.rules.isolation_db))
        return self._heard(
            receivers.positions, receiver[near], sets[near], gain, np.zeros_like(gain)
        )

    def _in_use(self, positions: Positions, sets: IntArray, muted: IntArray) -> BoolArray:
        """Which places in `tuned` are used while each one's `muted` culprit has failed."""
        request, station = self.tuned(positions)
        usual = self.rules.per_aircraft
        rank = np.arange(len(request)) - np.searchsorted(request, request)
        tuned_to = np.full((len(positions.time_s), usual + 1), np.nan)
        tuned_to[request, rank] = self._dme.culprit_of[station]
        has_failed = tuned_to[request[sets]] == muted[:, None]
        is_needed = (rank[sets] < usual) | has_failed.any(axis=1)
        return np.asarray(is_needed & ~has_failed[np.arange(len(sets)), rank[sets]])

    def _heard(
        self,
        positions: Positions,
        receiver: IntArray,
        sets: IntArray,
        gain: FloatArray,
        distance_m: FloatArray,
    ) -> Heard:
        tuned = self.tuned(positions)
        station = tuned.station[sets]
        return Heard(
            receiver=receiver,
            source=positions.requests.flight[tuned.request[sets]],
            shape=self.shape_for[station],
            frequency_hz=self._dme.interrogation_hz[station],
            rate_per_s=np.full(len(sets), self.rules.rate_per_s),
            power_w=self.rules.peak_w * gain,
            distance_m=distance_m,
        )
