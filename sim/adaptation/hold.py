"""Link adaptation that does not flap: a link slows at once, but speeds up only after a while."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...phy import Links, System
from ...phy.abstraction.result import Choices
from ...phy.allocation import Allocation
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.prediction import performance_with
from ...phy.rates import net_rates_bps
from ..positions import Requests


def holds_choices(system: System, step_s: float) -> bool:
    return system.coded and system.decides and system.hold_s > step_s


def longest_hold_s(systems: Sequence[System], step_s: float) -> float:
    return max((each.hold_s for each in systems if holds_choices(each, step_s)), default=0.0)


@dataclass(frozen=True)
class _Recent(Choices):
    """Free choices, with whose they were and when. Arrays are [link]."""

    flight: IntArray
    cell: IntArray
    phase: IntArray
    time_s: FloatArray
    rate_bps: FloatArray  # before any loss; infinite where nothing is sent, and so held back


class Hold:
    """One system's free choices over the last `hold_s`, from batch to batch.

    A link takes the slowest of those in its cell and phase, if that still meets the targets.
    """

    def __init__(self, system: System, keeps_share: bool) -> None:
        """Unless it `keeps_share`, as under a cell's common allocation, only the scheme is held."""
        self._system = system
        self._keeps_share = keeps_share
        self._earlier: _Recent | None = None

    def apply(
        self, requests: Requests, believed: Links, free: Allocation, served: BoolArray
    ) -> Allocation:
        """`free`, with held choices in their place. A link that is not `served` sends nothing."""
        system = self._system
        rates_bps = net_rates_bps(system.radio)
        carriers = free.on_each(system.radio.waveform.carriers)
        rate_bps = np.sum([rates_bps[x.scheme_index, x.active_subcarriers] for x in carriers], 0)
        now = _Recent(
            **vars(free.choices),
            flight=requests.flight[requests.covered],
            cell=requests.cell[requests.covered],
            phase=believed.phase,
            time_s=requests.time_s[requests.covered],
            rate_bps=np.where(served & (rate_bps > 0), rate_bps, np.inf),
        )
        recent = _Recent.joined([self._earlier, now]) if self._earlier else now
        self._earlier = recent.take(recent.time_s > recent.time_s.max() - system.hold_s)

        own = np.arange(len(recent.time_s) - len(believed), len(recent.time_s))
        slowest = _slowest(recent, system.hold_s)[own]
        rows = np.flatnonzero(slowest != own)
        if len(rows) == 0:
            return free
        held = recent.choices.take(slowest[rows])
        if not self._keeps_share:
            held = replace(held, share=free.share[rows])
        expected = performance_with(system.resolved, believed.take(rows), held)
        fits = (expected.per <= system.target_per) & (expected.ber <= (system.target_ber or 1))
        allocation = free.copy()
        allocation.put(rows[fits], Allocation.of(held.take(fits)))
        return allocation


def _slowest(recent: _Recent, hold_s: float) -> IntArray:
    """For each row, the latest of the slowest among its link's rows of the last `hold_s`."""
    link = np.column_stack([recent.flight, recent.cell, recent.phase])
    time_s = recent.time_s
    rate_bps = recent.rate_bps
    order = np.lexsort([time_s, recent.flight])
    slowest = order.copy()
    rows = np.arange(len(order))
    for back in range(1, len(order)):
        rows = rows[rows >= back]
        now = order[rows]
        then = order[rows - back]
        within = (link[now] == link[then]).all(axis=1)
        within &= time_s[now] - time_s[then] < hold_s - 1e-7
        rows, then = rows[within], then[within]
        if len(rows) == 0:
            break
        slower = rate_bps[then] < rate_bps[slowest[rows]]
        slowest[rows[slower]] = then[slower]
    return np.asarray(slowest[np.argsort(order)])
