"""Sharing a cell's time among aircraft that all have something to send."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...phy import System
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.columns import Columns
from ...phy.compiling import compiled
from ...phy.rates import feedback_bps, request_slots, request_tails_share
from ...scenarios.settings.network import SCHEDULERS, Cells
from ..fleet import Fleet
from ..outcomes import Outcome
from ..positions import Requests

_SLOWEST_BPS = 1e3  # at which signalling is charged

_Weights = TypeVar("_Weights", bound=Callable[..., ArrayLike])


@dataclass(frozen=True)
class CellLoad(Columns):
    """The aircraft of some cells at some steps, for one system and direction: [aircraft]."""

    cell: IntArray  # a number from 0, which those in one cell at one step share
    time_s: FloatArray
    flight: NDArray[np.object_]  # its id
    rate_bps: FloatArray  # what it would get with all its cell's time; 0 without a link
    _recent_bps: FloatArray | None = None

    @property
    def recent_bps(self) -> FloatArray:
        """What it has got, as an exponential mean over `cells.fairness_window_s`."""
        if self._recent_bps is None:
            raise ValueError("recent_bps needs register_scheduler(name, remembers=True)")
        return self._recent_bps


def register_scheduler(name: str, *, remembers: bool = False) -> Callable[[_Weights], _Weights]:
    """A decorator that lets a scenario say `cells.scheduler: NAME`.

    The function takes a `CellLoad`, and `cells.scheduler_parameters` as keywords. It returns
    weights [aircraft], none negative. A cell's time is shared in proportion to those of its
    aircraft that have a link. One that `remembers` may read `CellLoad.recent_bps`.
    """
    return SCHEDULERS.decorator(name, remembers)


@dataclass(frozen=True)
class Schedule:
    """Arrays are [covered request]."""

    time_share: FloatArray  # of the cell's time for data
    share_bps: FloatArray
    left: FloatArray  # `time_left`


class Scheduler:
    """That of every cell, for one system and direction. This one gives all the same time."""

    def __init__(self, rules: Cells, fleet: Fleet) -> None:
        self._rules = rules
        self._names = np.array(fleet.names, object)
        self._memory = float(np.exp(-fleet.step_s / rules.fairness_window_s))
        self._recent_bps = np.full(len(fleet), np.nan)  # [flight]

    def share(self, requests: Requests, throughput_bps: FloatArray, left: FloatArray) -> Schedule:
        """For batch after batch, in order of time."""
        rate_bps = throughput_bps * left
        time_share = self.time_shares(requests, rate_bps, throughput_bps > 0)
        return Schedule(time_share, time_share * rate_bps, left)

    def time_shares(self, requests: Requests, rate_bps: FloatArray, up: BoolArray) -> FloatArray:
        """Each link's part of its cell's time. `requests.group` numbers the cells at each step."""
        return _in_proportion(requests.group, 1.0 * up)


class ProportionalFair(Scheduler):
    def time_shares(self, requests: Requests, rate_bps: FloatArray, up: BoolArray) -> FloatArray:
        order = np.argsort(requests.group, kind="stable")
        ends = np.cumsum(np.bincount(requests.group))
        flight = requests.flight[requests.covered][order]
        shares = np.empty(len(order))
        shares[order] = _proportional_fair(
            ends, flight, rate_bps[order], self._recent_bps, self._memory
        )
        return shares


class PluggedInScheduler(Scheduler):
    """A user's function. It is called once for a batch, or if it remembers once for each step."""

    def time_shares(self, requests: Requests, rate_bps: FloatArray, up: BoolArray) -> FloatArray:
        flight = requests.flight[requests.covered]
        time_s = requests.time_s[requests.covered]
        load = CellLoad(requests.group, time_s, self._names[flight], rate_bps)
        assert self._rules.plugin
        if not self._rules.plugin.remembers:
            return self._asked(load, up)
        shares = np.empty(len(flight))
        for rows in np.split(np.arange(len(flight)), 1 + np.flatnonzero(np.diff(time_s))):
            cell = load.cell[rows] - load.cell[rows].min()
            recent_bps = self._recent_bps[flight[rows]]
            even_bps = rate_bps[rows] / np.bincount(cell)[cell]  # for a flight's first step
            recent_bps = np.where(np.isnan(recent_bps), even_bps, recent_bps)
            step = replace(load.take(rows), cell=cell, _recent_bps=recent_bps)
            shares[rows] = self._asked(step, up[rows])
            got_bps = shares[rows] * rate_bps[rows]
            self._recent_bps[flight[rows]] = (
                self._memory * recent_bps + (1 - self._memory) * got_bps
            )
        return shares

    def _asked(self, load: CellLoad, up: BoolArray) -> FloatArray:
        plugin = self._rules.plugin
        assert plugin
        parameters = self._rules.scheduler_parameters
        weights = plugin.weights(load.copy(), parameters, shape=up.shape, axes="[aircraft]")
        return _in_proportion(load.cell, weights * up)


SCHEDULERS.provide("equal-time", Scheduler)
SCHEDULERS.provide("proportional-fair", ProportionalFair)


def scheduler_for(rules: Cells, fleet: Fleet) -> Scheduler:
    kind: type[Scheduler] = SCHEDULERS.part(rules.scheduler) or PluggedInScheduler
    return kind(rules, fleet)


def _in_proportion(cell: IntArray, weights: FloatArray) -> FloatArray:
    total = np.bincount(cell, weights)[cell]
    return np.asarray(weights / np.where(total > 0, total, 1))


def time_left(rules: Cells, requests: Requests, outcome: Outcome) -> FloatArray:
    """`time_left_to` the aircraft with a link in each link's cell."""
    cell = requests.group
    up = outcome.throughput_bps > 0
    members = np.maximum(np.bincount(cell, up), 1)
    signalling = up * signalling_share(rules, outcome.system, outcome.mean.throughput_bps)
    return time_left_to(outcome.system, members, np.bincount(cell, signalling))[cell]


def signalling_share(rules: Cells, system: System, rate_bps: FloatArray) -> FloatArray:
    """The part of a cell's time that signalling its allocation takes, on links of these rates."""
    if not system.radio.coded or rules.allocate_in_common(system):
        return np.zeros(len(rate_bps))
    return np.asarray(feedback_bps(system.radio) / np.maximum(rate_bps, _SLOWEST_BPS))


def time_left_to(system: System, members: np.ndarray, signalling: np.ndarray) -> FloatArray:
    """The part of a cell's time for data that is left once its further aircraft are paid for.

    A link's throughput has paid for one of the `members`, whose `signalling_share` sums to
    `signalling`. Each further one has its allocation signalled, and on the reverse link sends a
    request, with its tails, in as many frames as there are slots for it.
    """
    radio = system.radio
    if not radio.coded:
        return np.ones(len(members))
    askers = np.minimum(members, max(request_slots(radio), 1))
    taken = (askers - 1) * request_tails_share(radio) + signalling * (1 - 1 / members)
    return np.asarray(np.maximum(1 - taken, 0))


@compiled
def _proportional_fair(
    ends: IntArray, flight: IntArray, rate_bps: FloatArray, recent_bps: FloatArray, memory: float
) -> FloatArray:
    """Time shares that maximise the product of the aircraft's recent throughputs.

    Rows come by cell and instant, each group up to one of `ends`. It is water-filling over the
    time that each aircraft's recent throughput would take at its present rate.
    """
    share = np.zeros(len(flight))
    start = 0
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
