"""A system with nothing left on `auto`: a setup for each flight phase."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .abstraction.coded.packet_error_rate import Targets
from .allocators.allocator import Allocator
from .arrays import IntArray
from .channel.fading import PHASES
from .links import Links
from .radio import Radio


@dataclass(frozen=True)
class Setup:
    """What a system has to work with in one direction and flight phase."""

    # One radio; or with `blanking: auto` two, of which the second blanks. Each link picks one.
    radios: tuple[Radio, ...]
    allocator: Allocator
    targets: Targets

    @property
    def radio(self) -> Radio:
        """The first. They differ in their blankers alone."""
        return self.radios[0]


@dataclass(frozen=True)
class ResolvedSystem:
    setups: tuple[Setup, ...]  # for each of PHASES

    @property
    def static(self) -> Setup:
        """With no fading. No other has more subcarriers, or longer symbols."""
        return self.setups[PHASES.index("static")]

    @property
    def radio(self) -> Radio:
        """That of the `static` setup, for what holds in every phase."""
        return self.static.radio

    @property
    def fades(self) -> bool:
        return any(each.radio.fading for each in self.setups)

    @property
    def hears_far_pulses(self) -> bool:
        return all(each.hears_far_pulses for each in self.static.radios)

    def by_phase(self, phase: IntArray) -> Iterator[tuple[IntArray, Setup]]:
        """Each setup that is used, with the places in `phase` that use it."""
        if not self.fades:
            phase = np.full(len(phase), PHASES.index("static"))
        for n in np.flatnonzero(np.bincount(phase)).tolist():
            yield np.flatnonzero(phase == n), self.setups[n]

    def as_sent(self, links: Links) -> Links:
        """`links` with the pulse shape that the system assumes of DME transmitters."""
        return links.with_skirts(self.radio.skirts)
