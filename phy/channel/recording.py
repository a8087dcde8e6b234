"""Recorded samples as an interferer. The modems play them; the abstraction knows only their PSD."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import scipy.fft

from ..air_interface.numerology import CHANNEL_WIDTH_HZ
from ..arrays import ComplexArray, FloatArray
from .pulses import Pulse
from .steady import Steady

_SEGMENT_S = 50e-6  # so short that most fall between the pulses of a few DME stations
_PIECES, _PIECE_SAMPLES = 64, 2**15  # read from all over a long recording, for its spectrum
_QUIET_QUANTILE = 0.25  # of the segments, taken to hold no pulse
_MARGIN = 256  # samples of the result, to each side, that resampling spoils


@dataclass(frozen=True)
class Samples:
    """`read(start, count)` gives some of `count` complex samples."""

    read: Callable[[int, int], ComplexArray]
    count: int
    rate_hz: float
    mean_power: float

    def looped(self, start: int, count: int) -> ComplexArray:
        if self.count <= count:
            return np.resize(np.roll(self.read(0, self.count), -start), count)
        first = min(count, self.count - start)
        return np.concatenate([self.read(start, first), self.read(0, count - first)])


@dataclass(frozen=True, eq=False)
class Recording(Steady):
    """Its mean spectrum, with the samples. `offset_hz` is where their centre lies."""

    samples: Samples = field(kw_only=True)
    floor: Steady = field(kw_only=True)  # what is there between its pulses, which a receiver knows
    floor_share: float = field(kw_only=True)  # of its power
    expected: tuple[Pulse, ...] = field(
        kw_only=True
    )  # what the receiver looks for, strongest first

    __eq__, __hash__ = object.__eq__, object.__hash__

    @classmethod
    def of(cls, samples: Samples, offset_hz: float, dme_offsets_hz: list[float]) -> Self:
        """A receiver takes any pulses at `dme_offsets_hz` from its carrier to be DME's."""
        frequency_hz, power = _periodograms(samples)
        # Noise's periodogram is exponential, so its quantile q is -ln(1 - q) times its mean.
        floor = np.quantile(power, _QUIET_QUANTILE, axis=0) / -np.log1p(-_QUIET_QUANTILE)
        # The small terms keep every bin of both above zero.
        mean = power.mean(axis=0) + 1e-20 * samples.mean_power
        floor = np.minimum(floor + 1e-6 * mean.min(), mean)
        shape = Steady.sampled(frequency_hz, mean).at(offset_hz)
        heard = shape.part_between(
            *np.add.outer([-CHANNEL_WIDTH_HZ / 2, CHANNEL_WIDTH_HZ / 2], dme_offsets_hz)
        )
        return cls(
            offset_hz,
            shape.edges_hz,
            shape.parts,
            samples=samples,
            floor=Steady.sampled(frequency_hz, floor).at(offset_hz),
            floor_share=float(floor.sum() / mean.sum()),
            expected=tuple(Pulse(dme_offsets_hz[n]) for n in np.argsort(-heard)),
        )

    def spectrum(
        self, rng: np.random.Generator, count: int, rate_hz: float
    ) -> tuple[ComplexArray, slice]:
        """The FFT at `rate_hz` of a random stretch, and where its inverse has `count` samples.

        The whole recording has a mean power of 1.
        """
        size = scipy.fft.next_fast_len(count + 2 * _MARGIN)
        source = self.samples
        taken = max(round(size * source.rate_hz / rate_hz), 1)
        lines = scipy.fft.fft(source.looped(int(rng.integers(source.count)), taken), norm="forward")
        place = (np.arange(taken) + taken // 2) % taken - taken // 2
        place += round(self.offset_hz * size / rate_hz)
        within = np.abs(place) < size // 2
        spectrum = np.zeros(size, np.complex64)
        spectrum[place[within]] = lines[within] / np.sqrt(source.mean_power)
        return spectrum, slice(_MARGIN, _MARGIN + count)


def _periodograms(samples: Samples) -> tuple[FloatArray, FloatArray]:
    """Rising frequencies, and the power [segment, frequency] in short segments."""
    size = max(2 * round(_SEGMENT_S * samples.rate_hz / 2), 8)
    length = max(_PIECE_SAMPLES // size, 4) * size
    starts = np.linspace(
        0, max(samples.count - length, 0), min(samples.count // length + 1, _PIECES)
    )
    segments = np.concatenate([samples.looped(int(each), length) for each in starts])
    window = np.blackman(size).astype(np.float32)
    power = np.abs(scipy.fft.fft(segments.reshape(-1, size) * window)).astype(float) ** 2
    frequency_hz = scipy.fft.fftfreq(size, 1 / samples.rate_hz)
    return scipy.fft.fftshift(frequency_hz), scipy.fft.fftshift(power, axes=1)
