"""The log boiled down as it streams by: by flight, by route and over all."""

import math
from collections import Counter

import numpy as np
import pandas as pd

from ...phy.arrays import FloatArray, IntArray
from ...phy.compiling import compiled
from ...phy.receiver.front_end import LARGEST_INPUT_DBM
from ..outcomes import NO_COVERAGE, UP
from ..world import World
from .sink import Batch, Sink, Tables

_ERROR_RATES = ("ber", "ber_uncoded", "per")


class Percentile:
    """The exact 5th percentile of groups of known sizes, from only their lowest twentieth."""

    def __init__(self, sizes: IntArray, links: int) -> None:
        self._rank = 0.05 * (sizes - 1)
        self._room = np.minimum(self._rank.astype(np.int64) + 2, sizes)
        self._start = np.cumsum(self._room) - self._room
        self._heaps = np.full((links, self._room.sum()), np.inf)

    def add(self, group: IntArray, values: FloatArray) -> None:
        _keep_lowest(self._heaps, self._start[group], self._room[group], values)

    def result(self) -> FloatArray:
        """[group, link]"""
        rows = []
        for start, room, rank in zip(self._start, self._room, self._rank, strict=True):
            lowest = np.sort(self._heaps[:, start : start + room], axis=1)
            below = lowest[:, int(rank)]
            above = lowest[:, -1]
            rows.append(below + (above - below) * (rank % 1))
        return np.array(rows)


@compiled
def _keep_lowest(heaps: FloatArray, start: IntArray, room: IntArray, values: FloatArray) -> None:
    """Put each value in place of the largest in its heap, if it is lower."""
    for row in range(len(values)):
        for link in range(len(heaps)):
            first = start[row]
            value = values[row, link]
            at = 0
            if value >= heaps[link, first]:
                continue
            while 2 * at + 1 < room[row]:
                child = 2 * at + 1
                if (
                    child + 1 < room[row]
                    and heaps[link, first + child + 1] > heaps[link, first + child]
                ):
                    child += 1
                if heaps[link, first + child] <= value:
                    break
                heaps[link, first + at] = heaps[link, first + child]
                at = child
            heaps[link, first + at] = value


class Summary(Sink):
    """Outages count as zero throughput. Error rates are averaged only over the instants at which
    every system has a link in that direction; `compared_share` says how many those are.
    """

    def __init__(self, world: World) -> None:
        systems = world.systems
        self._fleet = world.fleet
        self._settings, self._systems = world.settings, systems
        self._instants = np.array([len(ticks) for ticks in world.fleet.ticks])
        flights = pd.DataFrame(
            {"flight": world.fleet.names, "route": [each.route for each in world.fleet.flights]}
        )
        route, routes = pd.factorize(flights["route"], sort=True)
        # For each table: its leading columns, and each flight's row in it.
        self._levels = {
            "summary": (flights, np.arange(len(flights))),
            "routes": (pd.DataFrame({"route": routes}), route),
            "totals": (pd.DataFrame(index=[0]), np.zeros(len(flights), np.int64)),
        }
        self._lowest = {
            name: Percentile(np.bincount(group, self._instants).astype(np.int64), len(systems))
            for name, (_, group) in self._levels.items()
        }
        self._sums: dict[str, FloatArray] = {}
        self._shape = (len(flights), len(systems))
        self._handovers = Counter[str | None]()

    def add(self, batch: Batch, measured: None) -> Tables:
        rows = batch.rows
        flight = rows["flight"][:, 0].copy()
        up = (rows["state"] == UP).reshape(len(flight), len(self._settings.systems), -1)
        compared = np.broadcast_to(up.all(axis=1, keepdims=True), up.shape).reshape(len(flight), -1)
        steps = flight, rows["time_s"][:, 0], self._settings.step_s
        step_bps = np.column_stack([spans.mean_rate_bps(*steps) for spans in batch.timeline])
        counted = {
            "mean_throughput_bps": step_bps,
            "mean_share_bps": step_bps * rows["part"],
            "compared_share": compared,
            "shaped_share": rows["shaped"],
            "no_coverage_share": rows["state"] == NO_COVERAGE,
            "trusted_share": rows["trusted"],
            "overloaded_share": rows["peak_dbm"] > LARGEST_INPUT_DBM,
        } | {name: np.where(compared, rows[name], 0) for name in _ERROR_RATES}
        place = (flight[:, None] * len(self._systems) + np.arange(len(self._systems))).ravel()
        for name, values in counted.items():
            total = np.bincount(place, values.ravel(), math.prod(self._shape)).reshape(self._shape)
            self._sums[name] = self._sums.get(name, 0.0) + total.astype(float)
        self._handovers.update(each[1] for each in batch.notes if each[4] == "handover")
        for name, (_, group) in self._levels.items():
            self._lowest[name].add(group[flight], rows["throughput_bps"])
        return {}

    def finish(self, tables: Tables) -> Tables:
        flights, outages = self._fleet.flights, tables["outages"]
        links = pd.MultiIndex.from_tuples([(each.name, each.direction) for each in self._systems])
        at = (
            pd.Index(self._fleet.names).get_indexer(outages["flight"]),
            links.get_indexer(pd.MultiIndex.from_frame(outages[["system", "direction"]])),
        )
        self._longest_s, self._sums["outage_s"] = np.zeros((2, *self._shape))
        np.maximum.at(self._longest_s, at, outages["outage_s"].to_numpy())
        np.add.at(self._sums["outage_s"], at, outages["outage_s"].to_numpy())
        self._sums["flown_s"] = np.array([[each.duration_s] for each in flights])
        self._sums["handovers"] = np.array([[self._handovers[each.id]] for each in flights])
        return {name: self._table(name, *level) for name, level in self._levels.items()}

    def _table(self, name: str, leading: pd.DataFrame, group: IntArray) -> pd.DataFrame:
        sums = {
            key: pd.DataFrame(each).groupby(group).sum().to_numpy()
            for key, each in self._sums.items()
        }
        instants = np.bincount(group, self._instants)[:, None]
        step_s = self._settings.step_s
        compared = np.where(sums["compared_share"] > 0, sums["compared_share"], np.nan)
        columns = {
            "system": [system.name for system in self._systems],
            "direction": [system.direction for system in self._systems],
            "mean_throughput_bps": sums["mean_throughput_bps"] / instants,
            "p05_throughput_bps": self._lowest[name].result(),
            "availability": (1 - sums["outage_s"] / sums["flown_s"]).round(8).clip(0),
            **{f"mean_{rate}": sums[rate] / compared for rate in _ERROR_RATES},
            **{
                key: sums[key] / instants
                for key in ("compared_share", "shaped_share", "no_coverage_share", "mean_share_bps")
            },
            "longest_outage_s": pd.DataFrame(self._longest_s).groupby(group).max().to_numpy(),
            "handovers": sums["handovers"].astype(np.int64),
            "duration_s": instants * step_s,
            **{key: sums[key] / instants for key in ("trusted_share", "overloaded_share")},
        }
        if name != "summary":
            columns["flights"] = np.bincount(group)[:, None]
        shape = len(leading), len(self._systems)
        table = leading.loc[leading.index.repeat(shape[1])].reset_index(drop=True)
        return table.assign(
            **{key: np.broadcast_to(np.array(each), shape).ravel() for key, each in columns.items()}
        )
