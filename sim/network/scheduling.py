"""Sharing a cell's time among aircraft that all have something to send."""

from dataclasses import dataclass

import numpy as np

from ...phy.air_interface.rates import feedback_bps, request_slots, request_tails_share
from ...phy.arrays import FloatArray, IntArray
from ...phy.compiling import compiled
from ...scenarios.settings.network import Cells
from ..radio.evaluation import Outcome
from ..radio.scene import Requests
from ..world import World

_SLOWEST_BPS = 1e3  # at which signalling is charged


@dataclass(frozen=True)
class Schedule:
    """Arrays are [covered request]."""

    time_share: FloatArray  # of the cell's time for data
    share_bps: FloatArray
    left: FloatArray  # `time_left`


class Scheduler:
    """The scheduler of every cell, for one system and direction."""

    def __init__(self, world: World) -> None:
        self._rules = world.settings.cells
        self._memory = float(np.exp(-world.settings.step_s / self._rules.fairness_window_s))
        self._recent_bps = np.full(len(world.flights), np.nan)

    def share(self, requests: Requests, throughput_bps: FloatArray, left: FloatArray) -> Schedule:
        group, served, alone_bps = requests.group, throughput_bps > 0, throughput_bps * left
        time_share = served / np.maximum(np.bincount(group, served), 1)[group]
        if self._rules.scheduler == "proportional-fair":
            order = np.argsort(group, kind="stable")
            flight, ends = requests.flight[requests.covered][order], np.cumsum(np.bincount(group))
            time_share[order] = _proportional_fair(
                ends, flight, alone_bps[order], self._recent_bps, self._memory
            )
        return Schedule(time_share, time_share * alone_bps, left)


def time_left(rules: Cells, requests: Requests, outcome: Outcome) -> FloatArray:
    """The part of a cell's time for data that is left once its further aircraft are paid for.

    A link's throughput has paid for one. Each further one has its allocation signalled, and on
    the reverse link sends a request, with its tails, in as many frames as there are slots for it.
    """
    group, system, served = requests.group, outcome.system, outcome.throughput_bps > 0
    members = np.maximum(np.bincount(group, served), 1)
    taken = (np.minimum(members, max(request_slots(system), 1)) - 1) * request_tails_share(system)
    if system.coded and not rules.allocate_in_common(system):
        rate_bps = np.maximum(outcome.mean.throughput_bps, _SLOWEST_BPS)
        taken += np.bincount(group, served * feedback_bps(system) / rate_bps) * (1 - 1 / members)
    return np.asarray(np.maximum(1 - taken * system.coded, 0))[group]


@compiled
def _proportional_fair(
    ends: IntArray, flight: IntArray, rate_bps: FloatArray, recent_bps: FloatArray, memory: float
) -> FloatArray:
    """Time shares that maximise the product of the aircraft's recent throughputs.

    Rows come by cell and instant, each group up to one of `ends`. It is water-filling over the
    time that each aircraft's recent throughput would take at its present rate.
    """
    share, start = np.zeros(len(flight)), 0
    for end in ends:
        floors = np.full(end - start, np.inf)
        for n in range(start, end):
            if np.isnan(recent_bps[flight[n]]):
                recent_bps[flight[n]] = rate_bps[n] / (end - start)
            if rate_bps[n] > 0:
                floors[n - start] = memory / (1 - memory) * recent_bps[flight[n]] / rate_bps[n]
        if floors.min() < np.inf:
            floors -= floors.min()
            level = ((1 + np.cumsum(np.sort(floors))) / np.arange(1, end - start + 1)).min()
            share[start:end] = np.maximum(level - floors, 0)
        for n in range(start, end):
            recent_bps[flight[n]] = (
                memory * recent_bps[flight[n]] + (1 - memory) * share[n] * rate_bps[n]
            )
        start = end
    return share
