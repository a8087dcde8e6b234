"""All the emitters together: the interference at any receiver, on any channel."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np
import pandas as pd

from ...phy import Links, Pulse, Steady
from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.air_interface.schemes import Direction
from ...phy.arrays import FloatArray, IntArray
from ...phy.channel.pulses import band_energy_s
from ..antennas import Antenna
from ..positions import Positions
from .emitter import NEARBY_HZ, Culprit, Emitter, Heard, Receivers

NO_SOURCE, OWN_CELLS = -2, -1  # besides the numbers of `Environment.culprits`

Shape = Pulse | Steady
_Kind = TypeVar("_Kind", bound=Emitter)


@dataclass(frozen=True)
class Environment:
    """Numbers the sources and the shapes of its emitters one after another."""

    emitters: Sequence[Emitter]

    @property
    def names(self) -> list[str]:
        return [name for each in self.emitters for name in each.names]

    @property
    def channels(self) -> list[str]:
        return [name for each in self.emitters for name in each.channels or [""] * len(each.names)]

    @property
    def shapes(self) -> list[Shape]:
        return [shape for each in self.emitters for shape in each.shapes]

    @cached_property
    def culprits(self) -> list[Culprit]:
        """What can be blamed. The last, which OWN_CELLS picks, is our own transmitters."""
        named = (culprit for each in self.emitters for culprit in each.culprits())
        return [*dict.fromkeys(named), ("own-cells", "own cells")]

    @cached_property
    def culprit_of(self) -> IntArray:
        """For each source, its place in `culprits`."""
        places = {culprit: n for n, culprit in enumerate(self.culprits)}
        return np.array([places[x] for each in self.emitters for x in each.culprits()], np.int64)

    @cached_property
    def keys(self) -> np.ndarray:
        """A hash of each source's name, for its random draws. Its number moves as others come."""
        named = (
            f"{name} {channel}".encode()
            for name, channel in zip(self.names, self.channels, strict=True)
        )
        return np.frombuffer(b"".join(hashlib.sha256(each).digest()[:8] for each in named), "<u8")

    def of(self, kind: type[_Kind]) -> _Kind:
        return next(each for each in self.emitters if isinstance(each, kind))

    def at(self, receivers: Receivers) -> tuple[Heard, Heard]:
        """The pulses and the steady sources: [receiver, source]."""
        heard = self._pairs(receivers)
        count = len(receivers.points)
        steady = heard.take(heard.rate_per_s == 0)
        pulses = heard.take(heard.rate_per_s > 0) if len(steady.shape) else heard
        return pulses.packed(count), steady.packed(count)

    def added_to(self, quiet: Links, carrier_hz: FloatArray, pulses: Heard, steady: Heard) -> Links:
        """The `quiet` links with these sources, each at its true offset from their carriers."""
        links = quiet
        present = pulses.rate_per_s > 0
        if present.any():
            offset_hz = (pulses.frequency_hz - carrier_hz[:, None])[present]
            index = np.zeros(present.shape, np.int64)
            kinds, index[present] = self._distinct(pulses.shape[present], offset_hz)
            links = replace(
                links,
                pulses=tuple(replace(x, offset_hz=hz) for x, hz in kinds if isinstance(x, Pulse)),
                pulse_index=index,
                peak_w=pulses.power_w,
                rate_per_s=pulses.rate_per_s,
            )
        link, source = np.nonzero(steady.power_w)
        offset_hz = steady.frequency_hz[link, source] - carrier_hz[link]
        kinds, kind = self._distinct(steady.shape[link, source], offset_hz)
        steady_w = np.zeros((len(links), len(kinds)))
        np.add.at(steady_w, (link, kind), steady.power_w[link, source])
        spectra = tuple(each.at(hz) for each, hz in kinds if isinstance(each, Steady))
        return replace(links, steady=spectra, steady_w=steady_w)

    def steady_in_channel_w(
        self, steady: Heard, carrier_hz: FloatArray, width_hz: float = CHANNEL_WIDTH_HZ
    ) -> FloatArray:
        """Each steady source's power within its receiver's channel: [receiver, source]."""
        offset_hz = steady.frequency_hz - carrier_hz[:, None]
        at = np.nonzero(steady.power_w)
        within_w = np.zeros(offset_hz.shape)
        kinds, kind = self._distinct(steady.shape[at], offset_hz[at])
        parts = np.array([_in_each_channel(shape, hz, (0.0,), width_hz)[0] for shape, hz in kinds])
        within_w[at] = steady.power_w[at] * parts[kind]
        return within_w

    def channel_power_w(
        self, positions: Positions, antenna: Antenna, channels_mhz: Sequence[float], *, timed: bool
    ) -> FloatArray:
        """The mean power in each forward channel, at each aircraft: [request, channel].

        Unless it is `timed`, everything is switched on.
        """
        heard, load, kind, parts = self._in_channels(
            positions, antenna, channels_mhz, "forward", timed
        )
        count = len(positions.time_s)
        summed = np.bincount(kind + len(parts) * heard.receiver, load, count * len(parts))
        return np.asarray(summed.reshape(count, len(parts)) @ parts)

    def source_power_w(
        self,
        positions: Positions,
        antenna: Antenna,
        channels_mhz: Sequence[float],
        direction: Direction,
    ) -> FloatArray:
        """The same by source, as a mean over `positions` with everything on: [source, channel]."""
        heard, load, kind, parts = self._in_channels(
            positions, antenna, channels_mhz, direction, timed=False
        )
        power_w = np.zeros((len(self.names), len(channels_mhz)))
        np.add.at(power_w, heard.source, load[:, None] * parts[kind])
        return power_w / len(positions.time_s)

    def _in_channels(
        self,
        positions: Positions,
        antenna: Antenna,
        channels_mhz: Sequence[float],
        direction: Direction,
        timed: bool,
    ) -> tuple[Heard, FloatArray, IntArray, FloatArray]:
        """What is heard, each one's load and kind, and a load's power by [kind, channel]."""
        channels_hz = tuple(each * 1e6 for each in channels_mhz)
        span_hz = float(np.ptp(channels_hz)) / 2
        count = len(positions.time_s)
        receivers = Receivers(
            direction=direction,
            airborne=direction == "forward",
            points=positions.aircraft,
            antenna=antenna,
            carrier_hz=np.full(count, np.mean(channels_hz)),
            within_hz=span_hz + NEARBY_HZ,
            time_s=positions.time_s if timed else None,
            positions=positions,
            request=np.arange(count),
            span_hz=span_hz,
        )
        heard = self._pairs(receivers)
        kinds, kind = self._distinct(heard.shape, heard.frequency_hz)
        load = heard.power_w * np.where(heard.rate_per_s > 0, heard.rate_per_s, 1)
        parts = [_in_each_channel(shape, hz, channels_hz) for shape, hz in kinds]
        return heard, load, kind, np.reshape(parts, (len(kinds), len(channels_hz)))

    def _pairs(self, receivers: Receivers) -> Heard:
        parts = []
        sources = 0
        shapes = 0
        for emitter in self.emitters:
            parts += [
                replace(each, source=each.source + sources, shape=each.shape + shapes)
                for each in emitter.heard_by(receivers)
            ]
            sources = sources + len(emitter.names)
            shapes = shapes + len(emitter.shapes)
        heard = Heard.joined([Heard.none(), *parts])
        if receivers.muted is None:
            return heard
        return heard.take(receivers.muted[heard.receiver] != self.culprit_of[heard.source])

    def _distinct(
        self, shape: IntArray, frequency_hz: FloatArray
    ) -> tuple[list[tuple[Shape, float]], IntArray]:
        """The distinct pairs of a shape and a whole number of hertz, and which each entry is."""
        shapes = self.shapes
        same = np.array([shapes.index(each) for each in shapes])
        key = np.rint(frequency_hz).astype(np.int64) * len(shapes) + same[shape]
        which, keys = pd.factorize(key, sort=True)
        return [(shapes[n % len(shapes)], float(n // len(shapes))) for n in keys.tolist()], which


@lru_cache(maxsize=1024)
def _in_each_channel(
    shape: Shape,
    frequency_hz: float,
    channels_hz: tuple[float, ...],
    width_hz: float = CHANNEL_WIDTH_HZ,
) -> FloatArray:
    """A steady source's part in each channel, or a real transmitter's pulse energy per watt."""
    offset_hz = frequency_hz - np.array(channels_hz)
    if isinstance(shape, Steady):
        return shape.part_between(-offset_hz - width_hz / 2, -offset_hz + width_hz / 2)
    energy_s = np.zeros(len(channels_hz))
    for n in np.flatnonzero(np.abs(offset_hz) <= NEARBY_HZ + 2 * shape.chips_per_s):
        pulse = replace(shape, offset_hz=float(offset_hz[n])).with_skirts()
        energy_s[n] = band_energy_s(pulse, (0.0,), width_hz)[0]
    return energy_s
