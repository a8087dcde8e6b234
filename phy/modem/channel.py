"""What happens to samples on their way: fading, pulses and noise."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.fft

from ..arrays import ComplexArray, FloatArray, IntArray
from ..channel.fading import Fading
from ..channel.pulses import Pulse
from ..compiling import compiled
from ..receiver.blanker import front_end

_FRACTIONS = 32  # of a sample, to which a pulse's arrival is rounded
_RAYS = 32  # that make up the Doppler spectrum of one echo
_HELD = 16  # samples between the points at which an echo's gain is worked out


def white_noise(rng: np.random.Generator, count: int, power: float) -> ComplexArray:
    """Complex Gaussian samples, by Box and Muller from 32 bits: exact down to 1e-9."""
    draws = rng.integers(2**64, size=count, dtype=np.uint64).view(np.uint32).astype(np.float32)
    radius, angle = draws[:count], draws[count:]
    radius = np.sqrt(np.float32(-power) * np.log((radius + np.float32(0.5)) * np.float32(2.0**-32)))
    angle *= np.float32(2 * np.pi * 2.0**-32)
    noise = np.empty(count, np.complex64)
    noise.real = radius * np.cos(angle)
    noise.imag = radius * np.sin(angle)
    return noise


@lru_cache(maxsize=256)
def _templates(pulse: Pulse, sample_rate_hz: float) -> ComplexArray:
    """`pulse` behind the front end, for each fraction of a sample of delay: [fraction, sample]."""
    length = 2 * int(pulse.duration_s * sample_rate_hz / 2 + 40)
    frequency_hz = scipy.fft.fftfreq(length, 1 / sample_rate_hz)
    spectrum = pulse.spectrum(frequency_hz) * front_end(sample_rate_hz).gain(frequency_hz)
    delay_s = (length // 2 + np.arange(_FRACTIONS)[:, None] / _FRACTIONS) / sample_rate_hz
    shapes = scipy.fft.ifft(spectrum * np.exp(-2j * np.pi * frequency_hz * delay_s))
    return np.asarray(shapes * sample_rate_hz, np.complex64)


def add_pulses(
    samples: ComplexArray,
    pulse: Pulse,
    sample_rate_hz: float,
    at: FloatArray,
    amplitude: ComplexArray,
) -> None:
    """Add pulses centred on the fractional sample numbers `at`."""
    ticks = np.rint(at * _FRACTIONS).astype(np.int64)
    _add(samples, _templates(pulse, sample_rate_hz), ticks, amplitude.astype(np.complex64))


@compiled
def _add(
    samples: ComplexArray, templates: ComplexArray, ticks: IntArray, amplitude: ComplexArray
) -> None:
    length = templates.shape[1]
    for n in range(len(ticks)):
        first = ticks[n] // _FRACTIONS - length // 2
        skipped = max(-first, 0)
        shape = templates[ticks[n] % _FRACTIONS, skipped:]
        target = samples[first + skipped :]
        for j in range(min(len(shape), len(target))):
            target[j] += amplitude[n] * shape[j]


def shut(awake: FloatArray, starts: FloatArray, length: float) -> None:
    """Zero `length` samples of `awake` from each of `starts`."""
    for first, last in np.rint([starts, starts + length]).clip(0).astype(int).T.tolist():
        awake[first:last] = 0


@dataclass(frozen=True)
class Multipath:
    """One draw of a fading channel: a tapped delay line with delays of whole samples."""

    direct: complex
    delays: IntArray  # [echo]
    gains: ComplexArray  # [echo, time]: every _HELD samples
    sample_rate_hz: float

    @classmethod
    def draw(
        cls, rng: np.random.Generator, fading: Fading, samples: int, sample_rate_hz: float
    ) -> "Multipath":
        delay_s, power = fading.taps()
        shape = len(power), _RAYS
        shifts_hz = fading.shifts_hz((np.arange(_RAYS) + rng.random(shape)) / _RAYS)
        turn = 2j * np.pi * shifts_hz * _HELD / sample_rate_hz
        rays = rng.normal(size=(*shape, 2)) @ [1, 1j] * np.sqrt(power / (2 * _RAYS))[:, None]
        # exp(a + b) = exp(a)·exp(b) turns the sum over rays at every time into a matrix product.
        side = int(np.sqrt(samples / _HELD + 2)) + 1
        steps = np.arange(side)[:, None] * turn[:, None]
        gains = (np.exp(side * steps) * rays[:, None]) @ np.exp(steps).transpose(0, 2, 1)
        direct = np.sqrt(1 - fading.scattered) * np.exp(2j * np.pi * rng.random())
        delays = np.rint(delay_s * sample_rate_hz).astype(np.int64)
        return cls(
            direct, delays, gains.reshape(len(power), -1).astype(np.complex64), sample_rate_hz
        )

    def apply(self, samples: ComplexArray) -> ComplexArray:
        """`samples` after the channel."""
        received = samples * np.complex64(self.direct)
        for delay, gain in zip(self.delays, self.gains, strict=True):
            held = np.repeat(gain, _HELD)[delay : len(samples)]
            received[delay:] += held * samples[: len(samples) - delay]
        return received

    def response(self, at: IntArray, frequency_hz: FloatArray) -> ComplexArray:
        """The true gain [time, frequency] at the sample numbers `at`."""
        turns = np.exp(-2j * np.pi * self.delays[:, None] * frequency_hz / self.sample_rate_hz)
        return np.asarray(self.direct + self.gains[:, at // _HELD].T @ turns, np.complex64)
