"""Each route's availability by phase of flight: for a lone aircraft, and in its shared cell.

Outages have their true times. An aircraft's part of its cell is known at each step, and holds
until the next. So the shared availability is the lone one, times the share of the steps' time with
a link in which that part delivers what is needed.
"""

from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from ...phy.arrays import FloatArray, IntArray
from ...scenarios.settings.requirements import WHOLE_FLIGHT
from ..geometry.phases import FLOWN_PHASES, PhaseClock
from ..world import World
from .sink import Batch, Sink, Tables

NAMES = (WHOLE_FLIGHT, *FLOWN_PHASES)

_RESOLUTION_BPS = 100.0  # of `held_bps`, which is rounded down
_SHORTEST_S = 1e-3  # a route with less time in a phase has no row for it


class Phases(Sink):
    """Its sums are [route, link, phase]."""

    def __init__(self, world: World) -> None:
        settings = self._settings = world.settings
        fleet = self._fleet = world.fleet
        self._systems = world.systems
        self._clock = PhaseClock(fleet.flights, fleet.trajectories)
        self._route, self._routes = pd.factorize(pd.Series([x.route for x in fleet.flights]), True)
        self._needed_bps = np.array([settings.needed_bps(each) for each in NAMES])
        self._asked = [NAMES.index(each) for each in settings.requirements.asking_throughput]
        self._shape = len(self._routes), len(self._systems), len(NAMES)
        self._up_s = np.zeros(self._shape)
        self._short_s = np.zeros(self._shape)
        # Where a throughput is asked: the time at each shared rate.
        self._at_rates_s: defaultdict[tuple[int, ...], Counter[float]] = defaultdict(Counter)

    def add(self, batch: Batch, measured: None) -> Tables:
        rows = batch.rows
        steps = rows["flight"][:, 0], rows["time_s"][:, 0], self._settings.step_s
        for link, spans in enumerate(batch.timeline):
            step, length_s = spans.in_steps(*steps)
            up = np.flatnonzero(spans.rate_bps >= self._settings.outputs.available_bps)
            route = self._route[spans.flight[up]]
            from_s = spans.from_s[up]
            split_s = self._clock.split_s(spans.flight[up], from_s, from_s + length_s[up])
            shared_bps = spans.rate_bps[up] * rows["part"][step[up], link]
            is_short = shared_bps < self._needed_bps[:, None]
            self._up_s[:, link] += self._by_route(route, split_s)
            self._short_s[:, link] += self._by_route(route, split_s * is_short)
            for phase in self._asked:
                self._count(route, link, phase, shared_bps, split_s[phase])
        return {}

    def _by_route(self, route: IntArray, split_s: FloatArray) -> FloatArray:
        return np.transpose([np.bincount(route, each, len(self._routes)) for each in split_s])

    def _count(
        self, route: IntArray, link: int, phase: int, rate_bps: FloatArray, time_s: FloatArray
    ) -> None:
        needed_bps = self._needed_bps[phase]  # no rate is rounded across it
        rounded_bps = needed_bps + (rate_bps - needed_bps) // _RESOLUTION_BPS * _RESOLUTION_BPS
        summed_s = pd.Series(time_s).groupby([route, rounded_bps.clip(0)]).sum()
        for (each, bps), seconds in summed_s[summed_s > 0].items():
            self._at_rates_s[each, link, phase][bps] += seconds

    def finish(self, tables: Tables) -> Tables:
        trajectories = self._fleet.trajectories
        everyone = np.arange(len(self._fleet))
        flown_s = self._clock.split_s(everyone, trajectories.departure_s, trajectories.arrival_s)
        flown_s = np.broadcast_to(self._by_route(self._route, flown_s)[:, None], self._shape)
        down_s, longest_s = self._outages_s(tables["outages"])
        availability = (1 - down_s / flown_s.clip(_SHORTEST_S)).round(8).clip(0)
        shared = availability * (1 - self._short_s / self._up_s.clip(_SHORTEST_S))
        held_bps = np.full(self._shape, np.nan)
        for route, link, n in np.ndindex(*self._shape[:2], len(self._asked)):
            key = route, link, self._asked[n]
            held_bps[key] = self._held_bps(key, availability[key])

        route, link, phase = np.nonzero(flown_s >= _SHORTEST_S)
        figures = {
            "flown_s": flown_s.round(3),
            "availability": availability,
            "longest_outage_s": longest_s.round(6),
            "needed_bps": np.broadcast_to(self._needed_bps, self._shape),
            "shared_availability": shared.round(8),
            "held_bps": held_bps,
        }
        columns = {
            "route": self._routes[route],
            "system": np.take([each.name for each in self._systems], link),
            "direction": np.take([each.direction for each in self._systems], link),
            "phase": np.take(NAMES, phase),
        } | {name: each[route, link, phase] for name, each in figures.items()}
        return {"phases": pd.DataFrame(columns)}

    def _outages_s(self, outages: pd.DataFrame) -> tuple[FloatArray, FloatArray]:
        """Their sum and the longest. An outage counts in each phase with its part there."""
        links = pd.MultiIndex.from_tuples([(each.name, each.direction) for each in self._systems])
        flight = pd.Index(self._fleet.names).get_indexer(outages["flight"])
        link = links.get_indexer(pd.MultiIndex.from_frame(outages[["system", "direction"]]))
        split_s = self._clock.split_s(flight, *outages[["from_s", "until_s"]].to_numpy(float).T)
        split_s[0] = outages["outage_s"]
        down_s, longest_s = np.zeros((2, *self._shape))
        np.add.at(down_s, (self._route[flight], link), split_s.T)
        np.maximum.at(longest_s, (self._route[flight], link), split_s.T)
        return down_s, longest_s

    def _held_bps(self, key: tuple[int, int, int], availability: float) -> float:
        """The shared rate that is reached for the share of the time that is asked."""
        share = self._settings.requirements.held_share(NAMES[key[2]])
        if availability < share:
            return 0.0
        if not (at_rates_s := self._at_rates_s[key]):
            return np.nan  # the phase fell between steps
        rate_bps, time_s = np.transpose(sorted(at_rates_s.items(), reverse=True))
        reached = availability * time_s.cumsum() / time_s.sum()
        return float(rate_bps[np.argmax(reached >= share - 1e-12)])
