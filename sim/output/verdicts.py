"""Whether each system meets the scenario's `requirements` on each route.

A flight's outages follow from its geometry, so their share of its time is no sample: it is exact
under what the run `assumes`, and flying it again adds nothing. Chance enters with messages and with
errors in the estimates. There a probability p is shown only by 3/(1 - p) trials: with no failure
among that many, the chance of one is under 1 - p at 95 % confidence (the rule of three). A trial is
a message, or else a step of at least a second or a transaction of the route's longest flight.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...phy import System
from ...scenarios.settings.requirements import WHOLE_FLIGHT, LatencyLimit, Requirements
from ...scenarios.settings.scenario import Scenario
from ..geometry.phases import PhaseClock
from ..world import World
from .messages import latency_quantile_s
from .phases import NAMES
from .sink import Batch, Sink, Tables

RANKED = ("fails", "too short", "met")  # from the worst
LONE, SHARED = "lone aircraft", "shared cell"

_LINK = ["route", "system", "direction"]
_PLACES = 3  # the worst that are named


class _Verdict(NamedTuple):
    requirement: str
    required: float
    measured: float
    margin: float
    verdict: str = ""
    where: str = ""
    phase: str = WHOLE_FLIGHT
    basis: str = LONE

    def judged(self, allowed: float = math.inf) -> "_Verdict":
        """`allowed` is how many failed trials the requirement would allow, where chance decides."""
        if self.margin < -1e-12:
            return self._replace(verdict="fails")
        return self._replace(verdict="met" if allowed >= 3 - 1e-9 else "too short", where="")


def worst(verdicts: Iterable[str]) -> str:
    """That of several requirements together, which is empty where there are none."""
    return min(filter(RANKED.__contains__, verdicts), key=RANKED.index, default="")


def assumed(settings: Scenario, further: str = "") -> str:
    """The conditions under which a run's verdicts hold."""
    level = "median propagation"
    if settings.time_percent != 50:
        level = f"the propagation of {settings.time_percent:g} % of the time"
    further = further or "further " * any(each.ground for each in settings.failures)
    terrain = "the given terrain" if settings.terrain else "no terrain"
    return f"{level}, {terrain} and no {further}failure of a station"


class Verdicts(Sink):
    @staticmethod
    def wanted(world: World) -> bool:
        return world.settings.requirements != Requirements()

    def __init__(self, world: World) -> None:
        self._rules = world.settings.requirements
        self._assumed = assumed(world.settings)
        self._fleet = world.fleet
        self._systems = world.systems
        self._directions = {each.name: each.direction for each in world.settings.traffic}
        self._arrival_s = pd.Series(world.fleet.trajectories.arrival_s, world.fleet.names)
        # By flight, system and class: the messages with each latency, as `Messages` counts it.
        self._latencies: defaultdict[tuple[str, str, str], Counter[float]] = defaultdict(Counter)

    def add(self, batch: Batch, measured: None) -> Tables:
        self._count(batch.tables)
        return {}

    def _count(self, tables: Tables) -> None:
        if self._rules.latency:
            messages = tables["messages"].to_pandas()
            waited_s = messages["flight"].map(self._arrival_s).astype(float) - messages["created_s"]
            least_s = messages["latency_s"].mask(messages["outcome"] == "queued", waited_s.round(3))
            keys = messages[["flight", "system", "class"]].assign(least_s=least_s.fillna(np.inf))
            for (flight, system, name, latency_s), count in keys.value_counts().items():
                self._latencies[flight, system, name][latency_s] += count

    def finish(self, tables: Tables) -> Tables:
        self._count(tables)
        flights = pd.DataFrame(
            [(x.id, x.route, x.time_s[0], x.duration_s) for x in self._fleet.flights],
            columns=["flight", "route", "departure_s", "duration_s"],
        )
        outages = self._by_phase(tables["outages"].merge(flights, on="flight"))
        outages_of = dict(list(outages.groupby(_LINK)))
        phases_of = dict(list(tables["phases"].groupby(_LINK)))
        rows = []
        for route, flown in flights.groupby("route"):
            for system in self._systems:
                key = route, system.name, system.direction
                own = outages_of.get(key, outages[:0])
                drawn_s = _drawn_s(system, flown["duration_s"].max())
                whole, *others = (
                    list(self._of_phase(each, own, drawn_s, flown["duration_s"].sum()))
                    for each in phases_of[key].itertuples()
                )
                whole += self._of_continuity(own, flown["duration_s"].sum(), drawn_s)
                whole += [
                    self._of_latency(limit, system.name, flown["flight"].tolist())
                    for limit in self._rules.latency
                    if self._directions[limit.name] == system.direction
                ]
                rows += [(*key, *each) for some in (whole, *others) for each in some]
        table = pd.DataFrame(rows, columns=[*_LINK, *_Verdict._fields])
        return {"verdicts": table.assign(assumes=self._assumed)}

    def _by_phase(self, outages: pd.DataFrame) -> pd.DataFrame:
        """With a column for each phase, of the seconds in it."""
        clock = PhaseClock(self._fleet.flights, self._fleet.trajectories)
        flight = pd.Index(self._fleet.names).get_indexer(outages["flight"])
        split_s = clock.split_s(flight, *outages[["from_s", "until_s"]].to_numpy(float).T)
        return outages.assign(**dict(zip(NAMES, split_s.round(6), strict=True)))

    def _of_phase(
        self, row: Any, outages: pd.DataFrame, drawn_s: float, flown_s: float
    ) -> Iterator[_Verdict]:
        """From a `row` of the table of phases."""
        limits = self._rules.by_phase[row.phase]
        where = _places(outages, row.phase)
        trials = drawn_s * row.flown_s / flown_s / max(self._fleet.step_s, 1)

        def found(name: str, required: float, measured: float, sign: int = 1) -> _Verdict:
            margin = sign * (measured - required)
            return _Verdict(name, required, measured, margin, where=where, phase=row.phase)

        if required := limits.availability:
            yield found("availability", required, row.availability).judged(trials * (1 - required))
        if limits.longest_outage_s is not None:
            yield found(
                "longest_outage_s", limits.longest_outage_s, row.longest_outage_s, -1
            ).judged()
        if limits.throughput_bps:
            share = self._rules.held_share(row.phase)
            if row.availability >= share:
                short = 1 - row.shared_availability
                where = f"too little of its cell for {100 * short:.3g} % of the time"
            verdict = found("throughput_bps", limits.throughput_bps, row.held_bps)
            allowed = 0 if math.isnan(row.held_bps) else trials * (1 - share)
            yield verdict._replace(basis=SHARED).judged(allowed)

    def _of_continuity(
        self, outages: pd.DataFrame, flown_s: float, drawn_s: float
    ) -> Iterator[_Verdict]:
        """A transaction is cut if it begins within its own length before an outage."""
        if not (required := self._rules.continuity):
            return
        transaction_s = self._rules.transaction_s
        up_s = flown_s - outages["outage_s"].sum()
        since_s = outages.groupby("flight")["until_s"].shift().fillna(outages["departure_s"])
        cut_s = np.minimum(outages["from_s"] - since_s, transaction_s).sum()
        measured = 1 - cut_s / up_s if up_s > 1e-6 else 0.0
        where = _places(outages, WHOLE_FLIGHT)
        verdict = _Verdict("continuity", required, measured, measured - required, where=where)
        yield verdict.judged(drawn_s / transaction_s * (1 - required))

    def _of_latency(self, limit: LatencyLimit, system: str, flights: list[str]) -> _Verdict:
        counts = {each: self._latencies[each, system, limit.name] for each in flights}
        everything = sum(counts.values(), Counter[float]())
        late = Counter(
            {n: sum(c for s, c in each.items() if s > limit.within_s) for n, each in counts.items()}
        )
        where = "; ".join(
            f"{flight}: {count:,} of {counts[flight].total():,} late"
            for flight, count in (+late).most_common(_PLACES)
        )
        measured_s = latency_quantile_s(everything, limit.quantile)
        name = f"latency_s of {limit.name} at {100 * limit.quantile:g} %"
        margin_s = limit.within_s - measured_s
        verdict = _Verdict(name, limit.within_s, measured_s, margin_s, where=where, basis=SHARED)
        return verdict.judged(everything.total() * (1 - limit.quantile))


def _drawn_s(system: System, longest_s: float) -> float:
    """The time over which chance was sampled. Where there is no chance, no more is needed."""
    return longest_s if system.estimate_error_db else math.inf


def _places(outages: pd.DataFrame, phase: str) -> str:
    """The longest outages that reach into `phase`."""
    return "; ".join(
        f"{each.flight} at {each.from_s:,.1f} s ({each.lat_deg:.2f}°, {each.lon_deg:.2f}°): "
        f"{each.outage_s:,.4g} s, {each.cause}"
        for each in outages[outages[phase] > 0].nlargest(_PLACES, phase).itertuples()
    )
