"""The log boiled down as it streams by: by flight, by route and over all."""

import numpy as np
import pandas as pd

from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.compiling import compiled
from ..network.handover import NO_CELL
from ..radio.evaluation import NO_COVERAGE, UP
from ..world import World
from .events import Previous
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
            below, above = lowest[:, int(rank)], lowest[:, -1]
            rows.append(below + (above - below) * (rank % 1))
        return np.array(rows)


@compiled
def _keep_lowest(heaps: FloatArray, start: IntArray, room: IntArray, values: FloatArray) -> None:
    """Put each value in place of the largest in its heap, if it is lower."""
    for row in range(len(values)):
        for link in range(len(heaps)):
            first, value, at = start[row], values[row, link], 0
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
                heaps[link, first + at], at = heaps[link, first + child], child
            heaps[link, first + at] = value


@compiled
def _count_outages(
    flight: IntArray, available: BoolArray, run: IntArray, longest: IntArray
) -> None:
    for row, each in enumerate(flight):
        for link in range(available.shape[1]):
            run[each, link] = 0 if available[row, link] else run[each, link] + 1
            longest[each, link] = max(longest[each, link], run[each, link])


class Summary(Sink):
    """Outages count as zero throughput. Error rates are averaged only over the instants at which
    every system has a link in that direction; `compared_share` says how many those are.
    """

    def __init__(self, world: World) -> None:
        super().__init__(world)
        systems = world.systems
        self._settings, self._systems = world.settings, systems
        self._instants = np.array([len(ticks) for ticks in world.ticks])
        flights = pd.DataFrame(
            {"flight": world.flight_names, "route": [each.route for each in world.flights]}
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
        self._run, self._longest = np.zeros((2, len(flights), len(systems)), np.int64)
        self._cell = Previous(len(flights), len(systems))

    def add(self, batch: Batch) -> Tables:
        rows = batch.rows
        flight, throughput_bps, cell = (
            rows["flight"][:, 0].copy(),
            rows["throughput_bps"],
            rows["ground_station"],
        )
        up = (rows["state"] == UP).reshape(len(flight), len(self._settings.systems), -1)
        compared = np.broadcast_to(up.all(axis=1, keepdims=True), up.shape).reshape(len(flight), -1)
        available, before = (
            throughput_bps >= self._settings.outputs.available_bps,
            self._cell.of(flight, cell),
        )
        counted = {
            "mean_throughput_bps": throughput_bps,
            "mean_share_bps": rows["share_bps"],
            "availability": available,
            "compared_share": compared,
            "shaped_share": rows["shaped"],
            "no_coverage_share": rows["state"] == NO_COVERAGE,
            "handovers": (cell != before) & (cell != NO_CELL) & (before != NO_CELL),
        } | {name: np.where(compared, rows[name], 0) for name in _ERROR_RATES}
        place = (flight[:, None] * len(self._systems) + np.arange(len(self._systems))).ravel()
        for name, values in counted.items():
            total = np.bincount(place, values.ravel(), self._run.size).reshape(self._run.shape)
            self._sums[name] = self._sums.get(name, 0.0) + total.astype(float)
        _count_outages(flight, available, self._run, self._longest)
        for name, (_, group) in self._levels.items():
            self._lowest[name].add(group[flight], throughput_bps)
        return {}

    def finish(self) -> Tables:
        return {name: self._table(name, *level) for name, level in self._levels.items()}

    def _table(self, name: str, leading: pd.DataFrame, group: IntArray) -> pd.DataFrame:
        sums = {
            key: pd.DataFrame(each).groupby(group).sum().to_numpy()
            for key, each in self._sums.items()
        }
        instants, step_s = np.bincount(group, self._instants)[:, None], self._settings.step_s
        compared = np.where(sums["compared_share"] > 0, sums["compared_share"], np.nan)
        columns = {
            "system": [system.name for system in self._systems],
            "direction": [system.direction for system in self._systems],
            "mean_throughput_bps": sums["mean_throughput_bps"] / instants,
            "p05_throughput_bps": self._lowest[name].result(),
            "availability": sums["availability"] / instants,
            **{f"mean_{rate}": sums[rate] / compared for rate in _ERROR_RATES},
            **{
                key: sums[key] / instants
                for key in ("compared_share", "shaped_share", "no_coverage_share", "mean_share_bps")
            },
            "longest_outage_s": pd.DataFrame(self._longest).groupby(group).max().to_numpy()
            * step_s,
            "handovers": sums["handovers"].astype(np.int64),
            "duration_s": instants * step_s,
        }
        if name != "summary":
            columns["flights"] = np.bincount(group)[:, None]
        shape = len(leading), len(self._systems)
        table = leading.loc[leading.index.repeat(shape[1])].reset_index(drop=True)
        return table.assign(
            **{key: np.broadcast_to(np.array(each), shape).ravel() for key, each in columns.items()}
        )
