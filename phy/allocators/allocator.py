"""What an allocator is given, and what it answers."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, FloatArray
from ..link_adaptation import Decisions, LinkAdaptation
from ..links import Links, Occasions
from ..plugins.registry import Registry
from ..radio import Radio
from ..receiver.steady_response import steady_response
from ..under_mask import usable

# Interference from this share of the noise on, on any subcarrier, is something to shape around.
NOTABLE = 0.1
WORTHWHILE_GAIN = 1e-3  # a search skips what cannot raise the throughput by this part


class _HasRadio(Protocol):
    @property
    def radio(self) -> Radio: ...


@dataclass(frozen=True)
class Spectrum:
    """A batch of links as their transmitters believe them to be, in watts at the receiver."""

    frequencies_hz: FloatArray  # [subcarrier]: of the usable ones, from the carrier
    signal_w: FloatArray  # [link]: what the transmitter's whole power arrives as
    interference_w: FloatArray  # [link, subcarrier]: the mean power of pulses and steady sources
    noise_w: FloatArray  # [link, subcarrier]: thermal noise and other cells
    usable: BoolArray  # [link, subcarrier]: the widest flat spectrum that its mask allows
    occasions: Occasions | None = None  # in a run

    @classmethod
    def of(cls, links: Links, system: _HasRadio) -> "Spectrum":
        """What the allocator of a `System` would be given on `links`."""
        return cls.at(links, system.radio)

    @classmethod
    def at(cls, links: Links, radio: Radio) -> "Spectrum":
        """Pulses count as in the paper's equation (2), and steady sources as they are received."""
        grid = radio.grid
        pulses_w = links.pulse_power_w(grid.frequencies_hz, grid.spacing_hz)
        steady_w = links.steady_power_w(
            partial(steady_response, grid, passband=radio.widest_passband)
        )
        return cls(
            frequencies_hz=grid.frequencies_hz.copy(),
            signal_w=links.signal_w.copy(),
            interference_w=pulses_w + steady_w,
            noise_w=np.repeat(links.noise_w_per_hz[:, None] * grid.spacing_hz, grid.size, axis=1),
            usable=usable(radio, links.masks, len(links)),
            occasions=links.occasions and links.occasions.copy(),
        )

    @property
    def time_s(self) -> FloatArray:
        """[link]: from the start of the run; 0 outside a run."""
        return self.occasions.time_s if self.occasions else np.zeros(len(self.signal_w))

    @property
    def flight(self) -> NDArray[np.object_]:
        """[link]: the id of its flight; empty outside a run."""
        return self.occasions.flight if self.occasions else np.full(len(self.signal_w), "", object)

    @property
    def previous_share(self) -> FloatArray:
        """[link, subcarrier]: what was sent on it at the last step; 0 where nothing was."""
        if self.occasions is None:
            return np.zeros(self.usable.shape)
        if self.occasions.previous_share is None:
            raise ValueError("previous_share needs register_allocator(name, remembers=True)")
        return self.occasions.previous_share[:, : len(self.frequencies_hz)]


def as_shares(weights: FloatArray) -> FloatArray:
    """`weights` [link, subcarrier] scaled to a sum of 1 for each link that has any.

    >>> as_shares(np.array([[1.0, 3.0], [0.0, 0.0]]))
    array([[0.25, 0.75],
           [0.  , 0.  ]])
    """
    total = weights.sum(axis=1, keepdims=True)
    return np.asarray(weights / np.where(total > 0, total, 1))


@dataclass(frozen=True)
class Allocator:
    """Equal power, as wide as the mask allows. The others override one of the two steps."""

    settings: ClassVar[tuple[str, ...]] = ()  # the keys of a system that are fields of its own
    searches: ClassVar[bool] = False  # whether `decide` tries allocations on the coded model
    keeps_flat: ClassVar[bool] = False  # as in `Radio`
    # A cell's common allocation is the best of these sets: the subcarriers that at least this
    # part of its aircraft would choose.
    cell_quorums: ClassVar[tuple[float, ...]] = (1.0,)

    def shares(self, radio: Radio, links: Links) -> FloatArray:
        """Each subcarrier's part of the power, from the mean spectrum: [link, subcarrier]."""
        return as_shares(1.0 * usable(radio, links.masks, len(links)))

    def decide(self, adaptation: LinkAdaptation, share: FloatArray) -> "Decisions":
        """The allocation and the scheme, given those `shares`."""
        return adaptation.best_scheme(share)

    @property
    def notable_interference(self) -> float:
        """The share of the noise from which an uneven spectrum counts as shaped around pulses."""
        return NOTABLE


FLAT = Allocator()
ALLOCATORS: Registry[Allocator] = Registry("allocator")
