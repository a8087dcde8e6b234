"""The scenario's `emitters`: steady sources, Link 16 terminals and pulses, fixed or in flight."""

from collections.abc import Iterator

import numpy as np

from ...phy import Steady
from ...phy.arrays import GOLDEN_FRACTION, FloatArray, IntArray
from ...phy.channel import link16
from ...phy.units import from_db
from ...scenarios import LoadedScenario
from ...scenarios.geodesy import ecef_m
from ...scenarios.places.airports import nearest_airports
from ...scenarios.settings.emitters import Emission, Transmitter
from ..antennas import ISOTROPIC
from ..fleet import Fleet
from ..geometry.paths import LOWEST_ANTENNA_M, Paths
from ..geometry.trajectories import Points
from ..link_budget import LinkBudget
from .emitter import Change, Culprit, Emitter, Heard, Receivers

_SAME_AIRCRAFT_M = 50.0  # planning and maps put receivers of that flight elsewhere: not aboard
_WIDE_HZ = 20e6  # across which the free-space loss changes by 0.2 dB
_MSK_REACH = 3  # in chip rates from the carrier; beyond, MSK's PSD is over 40 dB down


class Transmitters(Emitter):
    def __init__(self, scenario: LoadedScenario, fleet: Fleet, budget: LinkBudget) -> None:
        self._fleet = fleet
        self._budget = budget
        self._isolation_db = scenario.settings.interrogators.isolation_db
        self._entries = scenario.settings.emitters
        self._emissions = scenario.emissions
        self.names = [each.id for each in self._entries]
        self.shapes = [sent[0].shape for sent in self._emissions]
        self._flights = [
            fleet.names.index(each.flight) if each.flight else None for each in self._entries
        ]
        self._sites = [None if each.flight else self._site(each) for each in self._entries]

    def _site(self, entry: Transmitter) -> Points:
        lat_deg, lon_deg, alt_m = np.array([[entry.lat_deg], [entry.lon_deg], [entry.alt_m]])
        if terrain := self._budget.terrain:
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
            first_s, last_s = self._fleet.flights[flight].time_s[[0, -1]].tolist()
            from_s = max(from_s, first_s or -np.inf)
            until_s = min(until_s, last_s + 1e-3)
        return round(from_s, 6), round(until_s, 6)

    def changes(self) -> Iterator[Change]:
        end_s = self._fleet.trajectories.arrival_s.max()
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
        sent = emissions[0]
        from_s, until_s = self.span_s(n)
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
        paths = paths.take(paths.beyond_horizon_m <= self._budget.reach_m)
        if len(paths.point) == 0:
            return
        # One gain serves all that a receiver hears of a terminal's frequencies, or of a wide band.
        is_wide = isinstance(sent.shape, Steady) and np.ptp(sent.shape.span_hz) > _WIDE_HZ
        tuned_hz = (
            receivers.carrier_hz[paths.point]
            if len(emissions) > 1 or is_wide
            else frequency_hz[0] + 0.0 * paths.point
        )
        gain = self._budget.gain(paths, tuned_hz, receivers.antenna, ISOTROPIC)
        distance_m = paths.slant_m
        if receivers.airborne:
            flight = receivers.positions.requests.flight[receivers.request[paths.point]]
            aboard = (flight == self._flights[n]) & (distance_m < _SAME_AIRCRAFT_M)
            own_db = self._entries[n].isolation_db
            isolation_db = self._isolation_db if own_db is None else own_db
            gain = np.where(aboard, from_db(-isolation_db), gain)
            distance_m = distance_m * ~aboard
        path, line = np.nonzero(near[paths.point])
        yield Heard(
            receiver=paths.point[path],
            source=np.full(len(path), n),
            shape=np.full(len(path), n),
            frequency_hz=frequency_hz[line],
            rate_per_s=np.full(len(path), sent.rate_per_s),
            power_w=sent.power_w * gain[path],
            distance_m=distance_m[path],
        )

    def _paths(self, n: int, rows: IntArray, receivers: Receivers) -> Paths:
        site, flight = self._sites[n], self._flights[n]
        if flight is None:
            assert site is not None
            return Paths.between(receivers.points, rows, site, np.zeros_like(rows))
        time_s: FloatArray
        if receivers.time_s is None:  # in planning, each receiver hears it at another point
            first_s, last_s = self._fleet.flights[flight].time_s[[0, -1]]
            time_s = first_s + (last_s - first_s) * (rows * GOLDEN_FRACTION % 1)
        else:
            time_s = receivers.time_s[rows]
        carriers = self._fleet.trajectories.at(np.full(len(rows), flight), time_s)
        return Paths.between(receivers.points, rows, carriers, np.arange(len(rows)))
