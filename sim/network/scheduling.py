"""Sharing a cell's time among aircraft that all have something to send."""

from dataclasses import dataclass

import numpy as np

from ...phy.air_interface.rates import control_share, feedback_bps
from ...phy.allocators.cell_wide import sum_by_group
from ...phy.arrays import FloatArray, IntArray
from ...phy.channel.fading import PHASES
from ...phy.compiling import compiled
from ..radio.evaluation import Outcome
from ..radio.scene import Requests
from ..world import World


@dataclass(frozen=True)
class Schedule:
    """Arrays are [covered request]."""

    time_share: FloatArray  # of the cell's time for data
    share_bps: FloatArray
    alone_bps: FloatArray  # what all of that time would deliver, after the cell's overheads


class Scheduler:
    """The scheduler of every cell, for one system and direction."""

    def __init__(self, world: World) -> None:
        self._rules = world.settings.cells
        self._memory = float(np.exp(-world.settings.step_s / self._rules.fairness_window_s))
        self._recent_bps = np.full(len(world.flights), np.nan)

    def share(self, requests: Requests, outcome: Outcome) -> Schedule:
        group, system = requests.group, outcome.system
        served = outcome.throughput_bps > 0
        sharing = np.maximum(np.bincount(group, served), 1)[group]
        alone_bps = outcome.throughput_bps
        if system.shapes and system.coded and not self._rules.allocate_in_common(system):
            # Every further aircraft has its allocation signalled too.
            signalling = np.bincount(
                group, served * feedback_bps(system) / np.maximum(alone_bps, 1e3)
            )[group]
            left = 1 - signalling * (1 - 1 / sharing)
            if not system.layout.bursts:
                left -= _longer_control(outcome, group, served)
            alone_bps = alone_bps * np.maximum(left, 0)

        time_share = served / sharing
        if self._rules.scheduler == "proportional-fair":
            order = np.argsort(group, kind="stable")
            flight, ends = requests.flight[requests.covered][order], np.cumsum(np.bincount(group))
            time_share[order] = _proportional_fair(
                ends, flight, alone_bps[order], self._recent_bps, self._memory
            )
        return Schedule(time_share, time_share * alone_bps, alone_bps)


def _longer_control(outcome: Outcome, group: IntArray, served: np.ndarray) -> FloatArray:
    """The part of the time for data that control takes on top, on subcarriers that suit all."""
    share, system = outcome.prediction.share, outcome.system
    # With `subcarriers: auto` the aircraft's grids differ, so each is stretched to the finest.
    sizes = np.array([system.in_phase(phase).grid.size for phase in PHASES])
    columns = ((np.arange(share.shape[1]) + 0.5) * sizes[:, None] / share.shape[1]).astype(int)
    active = (
        np.take_along_axis(share > 0, columns[outcome.reception.links.phase], axis=1)
        & served[:, None]
    )
    support = sum_by_group(group, active)
    members = np.maximum(np.bincount(group, served), 1)
    common = np.maximum((support == members[:, None]).sum(axis=1), 1)
    control = control_share(outcome.system)
    longer = np.maximum(support.sum(axis=1) / members / common - 1, 0)
    return np.asarray(longer * control / (1 - control))[group]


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
