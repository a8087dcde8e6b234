"""Sources that are on for whole symbols or longer: long bursts, and Link 16's messages.

Their pulses do not come at Poisson times over a coding block. So the link is taken in two states,
with such a source off and on, and the error rates are mixed by the time that it spends in each.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..channel import link16
from ..channel.pulses import Pulse
from ..links import Links
from .subcarrier_powers import SubcarrierPowers

OFF = 1e-9  # times the rate: as good as off, while it still counts as present


@dataclass(frozen=True)
class SlowSource:
    """One transmitter of bursts, or one terminal with all its frequencies, on some links."""

    rows: IntArray
    columns: BoolArray  # [row, source]
    pulse: Pulse
    starts_per_s: FloatArray  # [row]: of bursts, or of messages

    @property
    def on_s(self) -> float:
        return link16.MESSAGE_S if self.pulse.terminal else self.pulse.width_s


def slow_sources(links: Links) -> Iterator[SlowSource]:
    """Each terminal once, and each kind of burst as often as any link has it."""
    present = links.rate_per_s > 0
    kinds = dict[object, list[int]]()
    for n, pulse in enumerate(links.pulses):
        if pulse.is_slow:
            kinds.setdefault(pulse.terminal or pulse, []).append(n)
    for numbers in kinds.values():
        pulse = links.pulses[numbers[0]]
        found = np.isin(links.pulse_index, numbers) & present
        place = found * 1 if pulse.terminal else np.cumsum(found, axis=1) * found
        for n in range(1, place.max(initial=0) + 1):
            rows = np.flatnonzero((place == n).any(axis=1))
            columns = place[rows] == n
            rate_per_s = (links.rate_per_s[rows] * columns).max(axis=1)
            in_each = link16.RATE_IN_MESSAGE_PER_S * link16.MESSAGE_S if pulse.terminal else 1
            yield SlowSource(rows, columns, pulse, rate_per_s / in_each)


def over_messages(
    links: Links, powers: SubcarrierPowers, rates: Callable[[SubcarrierPowers], FloatArray]
) -> FloatArray:
    """The mean of `rates` [kind, link] over the times with and without Link 16's messages."""
    terminals = [each for each in slow_sources(links) if each.pulse.terminal]
    if not terminals:
        return rates(powers)
    hops = links.of_each_source(lambda pulse: pulse.terminal) > 0
    off = replace(powers, rate_per_s=np.where(hops, OFF, 1) * powers.rate_per_s)
    between = rates(off)
    mean = between.copy()
    for each in terminals:
        some = off.take(each.rows)
        rate_per_s = np.where(each.columns, link16.RATE_IN_MESSAGE_PER_S, some.rate_per_s)
        added = rates(replace(some, rate_per_s=rate_per_s)) - between[:, each.rows]
        mean[:, each.rows] += each.starts_per_s * each.on_s * added
    return np.minimum(mean, 1.0)
