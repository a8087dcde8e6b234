"""Whether each system meets the scenario's `requirements` on each route.

A run that meets a probability p shows it only if it has 3/(1 - p) independent trials: with no
failure among that many, the chance of one is under 1 - p at 95 % confidence (the rule of three).
For availability a trial is a step of at least a second, for continuity a transaction, and for
latency a message.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...scenarios.settings.requirements import LatencyLimit, Requirements
from ..world import World
from .messages import latency_quantile_s
from .sink import Batch, Sink, Tables

_COLUMNS = ["route", "system", "direction", "requirement", "required", "measured", "margin"]
_COLUMNS += ["verdict", "where"]
_PLACES = 3  # the worst that are named

_Verdict = tuple[str, float, float, float, str, str]  # the last six of _COLUMNS


class Verdicts(Sink):
    @staticmethod
    def wanted(world: World) -> bool:
        return world.settings.requirements != Requirements()

    def __init__(self, world: World) -> None:
        self._rules = world.settings.requirements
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
        rows = []
        flights = pd.DataFrame(
            [
                (each.id, each.route, each.time_s[0], each.duration_s)
                for each in self._fleet.flights
            ],
            columns=["flight", "route", "departure_s", "duration_s"],
        )
        outages = tables["outages"].merge(flights, on="flight")
        by_link = dict(list(outages.groupby(["route", "system", "direction"])))
        for route, flown in flights.groupby("route"):
            for system in self._systems:
                key = route, system.name, system.direction
                found = list(
                    self._of_outages(by_link.get(key, outages[:0]), flown["duration_s"].sum())
                )
                found += [
                    self._of_latency(limit, system.name, flown["flight"].tolist())
                    for limit in self._rules.latency
                    if self._directions[limit.name] == system.direction
                ]
                rows += [(*key, *each) for each in found]
        return {"verdicts": pd.DataFrame(rows, columns=_COLUMNS)}

    def _of_outages(self, outages: pd.DataFrame, flown_s: float) -> Iterator[_Verdict]:
        rules, step_s = self._rules, self._fleet.step_s
        where = "; ".join(
            f"{each.flight} at {each.from_s:,.1f} s ({each.lat_deg:.2f}°, {each.lon_deg:.2f}°): "
            f"{each.outage_s:,.4g} s, {each.cause}"
            for each in outages.nlargest(_PLACES, "outage_s").itertuples()
        )
        up_s = flown_s - outages["outage_s"].sum()
        if required := rules.availability:
            measured = up_s / flown_s
            trials = flown_s / max(step_s, 1)
            yield _judged(
                "availability",
                required,
                measured,
                measured - required,
                trials * (1 - required),
                where,
            )
        if (limit_s := rules.longest_outage_s) is not None:
            longest_s = float(np.max(outages["outage_s"].to_numpy(), initial=0))
            yield _judged(
                "longest_outage_s", limit_s, longest_s, limit_s - longest_s, math.inf, where
            )
        if required := rules.continuity:
            # A transaction is cut if it begins within its own length before an outage.
            since_s = outages.groupby("flight")["until_s"].shift().fillna(outages["departure_s"])
            cut_s = np.minimum(outages["from_s"] - since_s, rules.transaction_s).sum()
            measured = 1 - cut_s / up_s if up_s > 1e-6 else 0.0
            trials = up_s / rules.transaction_s
            yield _judged(
                "continuity",
                required,
                measured,
                measured - required,
                trials * (1 - required),
                where,
            )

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
        allowed = everything.total() * (1 - limit.quantile)
        return _judged(
            name, limit.within_s, measured_s, limit.within_s - measured_s, allowed, where
        )


def _judged(
    name: str, required: float, measured: float, margin: float, allowed: float, where: str
) -> _Verdict:
    """`allowed` is how many failed trials the requirement would allow in this run."""
    if margin < -1e-12:
        return name, required, measured, margin, "fails", where
    return name, required, measured, margin, "met" if allowed >= 3 - 1e-9 else "too short", ""
