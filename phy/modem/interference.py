"""Interference as samples: steady spectra, and the times and waveforms of bursts."""

from typing import NamedTuple

import numpy as np
import scipy.fft

from ..arrays import ComplexArray, FloatArray
from ..channel import link16
from ..channel.pulses import Pulse
from ..channel.recording import Recording
from ..channel.steady import Steady
from ..receiver.blanker import front_end
from .channel import add_pulses, white_noise


def add_steady(
    samples: ComplexArray,
    rng: np.random.Generator,
    steady: Steady,
    sample_rate_hz: float,
    power: float,
) -> None:
    """Add a recording, a carrier of random phase, or Gaussian noise with the spectrum given."""
    passband = front_end(sample_rate_hz)
    count = len(samples)
    if isinstance(steady, Recording):
        spectrum, kept = steady.spectrum(rng, count, sample_rate_hz)
        spectrum *= np.sqrt(power) * passband.gain(
            scipy.fft.fftfreq(len(spectrum), 1 / sample_rate_hz)
        )
        samples += scipy.fft.ifft(spectrum, norm="forward")[kept]
        return
    if steady.is_carrier:
        turns = steady.offset_hz / sample_rate_hz * np.arange(count) + rng.random()
        gain = passband.gain(np.array(steady.offset_hz))
        samples += (np.sqrt(power) * gain * np.exp(2j * np.pi * turns)).astype(np.complex64)
        return
    size = scipy.fft.next_fast_len(count)
    frequency_hz = scipy.fft.fftfreq(size, 1 / sample_rate_hz)
    half_hz = sample_rate_hz / size / 2
    parts = steady.part_between(frequency_hz - half_hz, frequency_hz + half_hz)
    shape = (np.sqrt(power * parts) * passband.gain(frequency_hz)).astype(np.float32)
    samples += scipy.fft.ifft(white_noise(rng, size, 1.0) * shape, norm="forward")[:count]


class Train(NamedTuple):
    at: FloatArray  # the fractional sample numbers on which its pulses are centred
    turns: FloatArray  # their phases


def arrivals(
    rng: np.random.Generator, sources: list[tuple[Pulse, float]], count: int, sample_rate_hz: float
) -> list[Train]:
    """A train over `count` samples for each pulse with its rate."""
    hopped: dict[int, tuple[FloatArray, np.ndarray]] = {}
    found = list[Train]()
    taken = dict[int, int]()
    for pulse, rate_per_s in sources:
        if not pulse.terminal:
            margin = pulse.duration_s * sample_rate_hz
            turns = rng.random(rng.poisson(rate_per_s * (count + 2 * margin) / sample_rate_hz))
            found.append(Train(rng.uniform(-margin, count + margin, len(turns)), turns))
            continue
        if pulse.terminal not in hopped:
            duty = rate_per_s / link16.rate_on_each_hop(1.0)
            hopped[pulse.terminal] = _messages(rng, duty, count / sample_rate_hz)
        time_s, hop = hopped[pulse.terminal]
        taken[pulse.terminal] = taken.get(pulse.terminal, -1) + 1
        at = time_s[hop == taken[pulse.terminal]] * sample_rate_hz
        found.append(Train(at, np.zeros(len(at))))  # their chips bring phases of their own
    return found


def _messages(
    rng: np.random.Generator, duty: float, span_s: float
) -> tuple[FloatArray, np.ndarray]:
    """The times of a Link 16 terminal's pulses, and the number of each one's frequency."""
    slots_s = (np.arange(-1, span_s / link16.SLOT_S) + rng.random()) * link16.SLOT_S
    used_s = slots_s[rng.random(len(slots_s)) < duty]
    time_s = (used_s[:, None] + np.arange(link16.PULSES_IN_SLOT) * link16.HOP_S).ravel()
    return time_s, rng.integers(len(link16.HOPS_HZ), size=len(time_s))


def add_train(
    samples: ComplexArray,
    rng: np.random.Generator,
    pulse: Pulse,
    sample_rate_hz: float,
    train: Train,
    peak: float,
) -> None:
    """Add the pulses of `train`, of power `peak`."""
    if pulse.chips_per_s:
        _add_modulated(samples, rng, pulse, sample_rate_hz, train.at, peak)
    elif peak:
        amplitude = np.sqrt(peak) * np.exp(2j * np.pi * train.turns)
        add_pulses(samples, pulse, sample_rate_hz, train.at, amplitude)


def _add_modulated(
    samples: ComplexArray,
    rng: np.random.Generator,
    pulse: Pulse,
    sample_rate_hz: float,
    at: FloatArray,
    peak: float,
) -> None:
    """Each burst has chips of its own."""
    length = scipy.fft.next_fast_len(int(pulse.duration_s * sample_rate_hz) + 80)
    at = at[(at > -length) & (at < len(samples) + length)]
    if len(at) == 0:
        return
    first = np.floor(at).astype(int) - length // 2
    frequency_hz = scipy.fft.fftfreq(length, 1 / sample_rate_hz)
    spectra = pulse.drawn_spectra(rng, len(at), frequency_hz)
    spectra *= np.exp(-2j * np.pi * frequency_hz * (at - first)[:, None] / sample_rate_hz)
    shapes = scipy.fft.ifft(spectra * front_end(sample_rate_hz).gain(frequency_hz))
    place = first[:, None] + np.arange(length)
    within = (place >= 0) & (place < len(samples))
    scale = np.sqrt(peak) * sample_rate_hz
    np.add.at(samples, place[within], (shapes[within] * scale).astype(np.complex64))
