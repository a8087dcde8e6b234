"""The scenario's `emitters`: steady sources, Link 16 terminals and pulses, fixed or in flight."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...phy import Steady
from ...phy.arrays import GOLDEN_FRACTION, FloatArray, IntArray
from ...phy.channel import link16
from ...phy.units import from_db
from ...scenarios.geodesy import ecef_m
from ...scenarios.places.airports import nearest_airports
from ...scenarios.settings.emitters import Emission, Transmitter
from ..geometry.paths import LOWEST_ANTENNA_M, Paths
from ..geometry.trajectories import Points
from ..radio.antennas import ISOTROPIC
from .emitter import Change, Culprit, Emitter, Heard, Receivers

if TYPE_CHECKING:
    from ..world import World

_SAME_AIRCRAFT_M = 50.0  # planning and maps put receivers of that flight elsewhere: not aboard
_MSK_REACH = 3  # in chip rates from the carrier; beyond, MSK's PSD is over 40 dB down


class Transmitters(Emitter):
    def __init__(self, world: "World") -> None:
        super().__init__(world)
        self._entries, self._emissions = world.settings.emitters, world.scenario.emissions
        self.names = [each.id for each in self._entries]
        self.shapes = [sent[0].shape for sent in self._emissions]
        self._flights = [
            world.flight_names.index(each.flight) if each.flight else None for each in self._entries
        ]
        self._sites = [None if each.flight else self._site(each) for each in self._entries]

    def _site(self, entry: Transmitter) -> Points:
        lat_deg, lon_deg, alt_m = np.array([[entry.lat_deg], [entry.lon_deg], [entry.alt_m]])
        if terrain := self.world.budget.terrain:
            ground_m = terrain.mosaic.height_m(lat_deg, lon_deg)
            if np.isfinite(ground_m).all():
                alt_m = np.maximum(alt_m, ground_m + LOWEST_ANTENNA_M)
                return Points(lat_deg, lon_deg, alt_m, ground_m)
        ground_m = np.minimum(nearest_airports(ecef_m(lat_deg, lon_deg)).ground_m, alt_m)
        return Points(lat_deg, lon_deg, alt_m, ground_m)

    def culprits(self) -> list[Culprit]:
        return [(each.kind, each.id) for each in self._entries]

    def span_s(self, n: int) -> tuple[float, float]:
        """From when until when it is on. Aboard, that is only while its flight lasts."""
        entry, flight = self._entries[n], self._flights[n]
        from_s, until_s = entry.from_s or -np.inf, entry.until_s or np.inf
        if flight is not None:
            first_s, last_s = self.world.flights[flight].time_s[[0, -1]].tolist()
            from_s, until_s = max(from_s, first_s or -np.inf), min(until_s, last_s + 1e-3)
        return round(from_s, 6), round(until_s, 6)

    def changes(self) -> Iterator[Change]:
        end_s = self.world.trajectories.arrival_s.max()
        for n, name in enumerate(self.names):
            span_s = self.span_s(n)
            for time_s, event in zip(span_s, ("emitter-on", "emitter-off"), strict=True):
                if 0 < time_s <= end_s and span_s[0] < span_s[1]:
                    yield time_s, name, event

    def heard_by(self, receivers: Receivers) -> list[Heard]:
        return [
            heard
            for n, emissions in enumerate(self._emissions)
            for heard in self._from_one(n, emissions, receivers)
        ]

    def _from_one(
        self, n: int, emissions: tuple[Emission, ...], receivers: Receivers
    ) -> Iterator[Heard]:
        world, sent, (from_s, until_s) = self.world, emissions[0], self.span_s(n)
        frequency_hz = np.array([each.frequency_hz for each in emissions])
        reach_hz = receivers.within_hz
        if isinstance(sent.shape, Steady):
            reach_hz += max(map(abs, sent.shape.span_hz))
        elif sent.shape.terminal:
            reach_hz = link16.WITHIN_HZ + receivers.span_hz
        else:
            reach_hz += _MSK_REACH * sent.shape.chips_per_s
        near = np.abs(frequency_hz - receivers.carrier_hz[:, None]) <= reach_hz
        if receivers.time_s is not None:
            near &= ((receivers.time_s >= from_s) & (receivers.time_s < until_s))[:, None]
        paths = self._paths(n, np.flatnonzero(near.any(axis=1)), receivers)
        paths = paths.take(paths.beyond_horizon_m <= world.budget.reach_m)
        if len(paths.point) == 0:
            return
        # One gain serves all of a terminal's frequencies that a receiver hears.
        tuned_hz = (
            receivers.carrier_hz[paths.point]
            if len(emissions) > 1
            else frequency_hz[0] + 0.0 * paths.point
        )
        gain, distance_m = (
            world.budget.gain(paths, tuned_hz, receivers.antenna, ISOTROPIC),
            paths.slant_m,
        )
        if world.budget.receiver[receivers.direction].airborne:
            flight = receivers.scene.requests.flight[receivers.request[paths.point]]
            aboard = (flight == self._flights[n]) & (distance_m < _SAME_AIRCRAFT_M)
            own_db = self._entries[n].isolation_db
            isolation_db = world.settings.interrogators.isolation_db if own_db is None else own_db
            gain, distance_m = np.where(aboard, from_db(-isolation_db), gain), distance_m * ~aboard
        path, line = np.nonzero(near[paths.point])
        number, rate_per_s = np.full(len(path), n), np.full(len(path), sent.rate_per_s)
        levels = frequency_hz[line], rate_per_s, sent.power_w * gain[path], distance_m[path]
        yield Heard(paths.point[path], number, number, *levels)

    def _paths(self, n: int, rows: IntArray, receivers: Receivers) -> Paths:
        site, flight = self._sites[n], self._flights[n]
        if flight is None:
            assert site is not None
            return Paths.between(receivers.points, rows, site, np.zeros_like(rows))
        time_s: FloatArray
        if receivers.time_s is None:  # in planning, each receiver hears it at another point
            first_s, last_s = self.world.flights[flight].time_s[[0, -1]]
            time_s = first_s + (last_s - first_s) * (rows * GOLDEN_FRACTION % 1)
        else:
            time_s = receivers.time_s[rows]
        carriers = self.world.trajectories.at(np.full(len(rows), flight), time_s)
        return Paths.between(receivers.points, rows, carriers, np.arange(len(rows)))
