"""What an emitter is asked, and what it answers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...phy import Pulse, Steady
from ...phy.air_interface.schemes import Direction
from ...phy.arrays import FloatArray, IntArray
from ...phy.columns import Columns
from ..antennas import Antenna
from ..geometry.trajectories import Points
from ..positions import Positions

# Behind a filter or a filter bank, pulses farther off than this are over 100 dB down.
NEARBY_HZ = 5.6e6

Culprit = tuple[str, str]  # a kind and a name
Change = tuple[float, str, str]  # a time, a source's name, and the event


@dataclass(frozen=True)
class Receivers:
    """Some of our receivers in one direction. All arrays are [receiver]."""

    direction: Direction
    airborne: bool
    points: Points
    antenna: Antenna
    carrier_hz: FloatArray
    within_hz: float  # sources farther from the carrier need not be told of
    time_s: FloatArray | None  # None in planning, where everything is switched on
    positions: Positions  # of the aircraft in the air
    request: IntArray  # the one in `positions` that each receiver serves
    span_hz: float = 0.0  # how far to each side of the carrier the channels asked about lie
    scans: bool = False  # whether they only rank cells

    @property
    def muted(self) -> IntArray | None:
        """The culprit that each does not hear, where links are tried without one."""
        muted = self.positions.requests.muted
        return None if muted is None else muted[self.request]


@dataclass(frozen=True)
class Heard(Columns):
    """Sources at receivers. All arrays are [pair], or [receiver, source] once they are `packed`."""

    receiver: IntArray
    source: IntArray  # into the emitter's `names`
    shape: IntArray  # into its `shapes`
    frequency_hz: FloatArray
    rate_per_s: FloatArray  # 0 for what is steady, and only for that
    power_w: FloatArray  # a pulse's peak, or a steady source's power
    distance_m: FloatArray

    @classmethod
    def none(cls) -> "Heard":
        index = np.zeros(0, np.int64)
        value = np.zeros(0)
        return cls(index, index, index, value, value, value, value)

    def packed(self, receivers: int) -> "Heard":
        """A row for each receiver, padded with sources of 0 W."""
        order = np.argsort(self.receiver, kind="stable")
        counts = np.bincount(self.receiver, minlength=receivers)
        filled = np.arange(counts.max(initial=0)) < counts[:, None]
        # Padding reads a zero that is appended for it.
        index = np.full(filled.shape, len(order))
        index[filled] = order
        return Heard(*(np.append(each, each.dtype.type(0))[index] for each in vars(self).values()))


class Emitter(ABC):
    """All the sources of one kind. It is made before our cells are planned."""

    kind = "emitter"  # as the table of interferers calls its sources
    names: Sequence[str]  # of its sources
    shapes: Sequence[Pulse | Steady]  # that they send, at no offset
    channels: Sequence[str] = ()  # a label for each source's channel, if it keeps to one

    def culprits(self) -> list[Culprit]:
        """What each source is blamed as. Sources with one culprit are taken away together."""
        return [(self.kind, name) for name in self.names]

    def changes(self) -> Iterator[Change]:
        """The times at which its sources are switched on and off."""
        return iter(())

    @abstractmethod
    def heard_by(self, receivers: Receivers) -> list[Heard]:
        """What `receivers` hear of it at their inputs, by the link budget."""
