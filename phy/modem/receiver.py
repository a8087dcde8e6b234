"""The receiver's front half: blanker, receive filter, demodulator and pulse detector."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import ComplexArray, FloatArray
from ..channel.pulses import Pulse
from ..channel.steady import Steady
from ..radio import Radio
from ..receiver.blanker import blanker_gain, front_end, tracked_power
from ..receiver.filters import Passband
from ..receiver.pulse_detector import DETECTION_RATIO, background, is_watched, single
from ..receiver.steady_response import at_converter, in_detector
from ..waveforms.multicarrier import Modem
from .channel import add_pulses
from .known_bursts import Bursts

_LEAST_KEPT = 0.05  # of a symbol; with less, its gain is not made good any further


@dataclass(frozen=True)
class Demodulated:
    """All arrays are [slot, subcarrier], with the blanker's loss of gain made good."""

    slots: ComplexArray
    pulse_noise: FloatArray | None  # the receiver's estimate of what pulses did to each


class Receiver:
    """Powers are in units of the thermal noise on one subcarrier.

    With weighting, a filter matched to the nominal pulse of each channel finds the pulses. A
    replica of them is sent through the blanker, filter and demodulator, and its power on each cell
    is taken as added noise. The replica is not subtracted: no receiver knows the phase of a real
    transmitter's skirts.
    """

    def __init__(
        self,
        radio: Radio,
        modem: Modem,
        power: FloatArray,
        pulses: list[Pulse],
        steady: Sequence[tuple[Steady, float]] = (),
    ) -> None:
        """`power` is the wanted signal's on each subcarrier; `pulses` come strongest first."""
        self._radio = radio
        self._modem = modem
        self._power = power
        self._sample_rate_hz = modem.size * radio.grid.spacing_hz
        self._steady = steady
        self._passband = radio.passband(power > 0)
        self._weights = radio.receiver.weighting
        self._watched = list(dict.fromkeys(single(each) for each in pulses if is_watched(each)))

    def receive(
        self, samples: ComplexArray, awake: FloatArray | None = None, trains: Sequence[Bursts] = ()
    ) -> Demodulated:
        """`awake` is 0 for the samples in which the receiver knows that it was deaf, and else 1."""
        radio = self._radio
        modem = self._modem
        gain = awake
        passed = None
        bursts = [each for each in trains if each.pulse.is_burst]
        rate_hz = self._sample_rate_hz
        replica = self._replica(samples, bursts) if self._weights and self._watched else None
        if radio.receiver.blanks:
            passed = self._blanker_gain(samples, trains)
            samples = samples * passed
            gain = passed if awake is None else passed * awake
            replica = None if replica is None else replica * passed
        pulse_noise = None if replica is None else np.abs(self._demodulate(replica)) ** 2
        if self._weights and bursts:
            centres = modem.centres(len(modem.average(np.ones(len(samples), np.float32))))
            ahead = self._passband or front_end(rate_hz)
            for each in bursts:
                noise = each.noise(radio.grid, ahead, centres, rate_hz, passed)
                pulse_noise = noise if pulse_noise is None else pulse_noise + noise
        if gain is None:
            return Demodulated(self._demodulate(samples), pulse_noise)

        kept = np.maximum(modem.average(gain), _LEAST_KEPT)[:, None]
        slots = self._demodulate(samples) / kept
        if not self._weights:
            return Demodulated(slots, None)
        # The part of the signal that was cut out spreads over the other subcarriers.
        spread = np.maximum(modem.average(gain**2)[:, None], _LEAST_KEPT) / kept**2 - 1
        hole = np.maximum(spread, 0) * np.float32(self._power[self._power > 0].mean() + 1)
        feet = np.zeros_like(slots.real) if pulse_noise is None else pulse_noise / kept**2
        return Demodulated(slots, hole + feet)

    def cleaned(self, samples: ComplexArray, trains: Sequence[Bursts]) -> ComplexArray:
        """`samples` behind the blanker and the filter."""
        if self._radio.receiver.blanks:
            samples = samples * self._blanker_gain(samples, trains)
        return self._filter(samples)

    def _blanker_gain(self, samples: ComplexArray, trains: Sequence[Bursts]) -> FloatArray:
        design = self._radio.receiver
        rate_hz = self._sample_rate_hz
        # A gain control follows what is steady, and long bursts too.
        long = sum(each.envelope(rate_hz, len(samples)) for each in trains if each.pulse.is_long)
        clean = self._power.sum() + self._modem.size
        clean += sum(power * at_converter(spectrum) for spectrum, power in self._steady)
        if self._radio.fading:  # or the blanker would cut the signal's own peaks where it is strong
            clean = np.maximum(tracked_power(samples, rate_hz), np.float32(clean))
        return blanker_gain(samples, clean + long, design.threshold_db, design.blanker == "clip")

    def _filter(self, samples: ComplexArray) -> ComplexArray:
        if self._passband is None:
            return samples
        return _filtered(samples, self._passband, self._sample_rate_hz)

    def _demodulate(self, samples: ComplexArray) -> ComplexArray:
        return self._modem.demodulate(self._filter(samples))

    def _replica(self, samples: ComplexArray, bursts: Sequence[Bursts]) -> ComplexArray:
        """The pulses that can be found in `samples`, each kind in what the earlier ones leave."""
        grid = self._radio.grid
        replica = np.zeros_like(samples)
        for each in bursts:  # which would set off the matched filters
            samples = samples * (
                each.envelope(self._sample_rate_hz, len(samples)) < self._power.sum()
            )
        for pulse in self._watched:
            output = _filtered(samples - replica, pulse, self._sample_rate_hz)
            per_density, per_power = background(grid, pulse)
            floor = per_density / grid.spacing_hz + per_power @ self._power
            floor += sum(power * in_detector(spectrum, pulse) for spectrum, power in self._steady)
            size = np.abs(output)
            n = 1 + np.flatnonzero(size[1:-1] > np.float32(np.sqrt(DETECTION_RATIO * floor)))
            n = n[(size[n] > size[n - 1]) & (size[n] >= size[n + 1])]
            # A parabola through three samples places the peak between them.
            late = (size[n + 1] - size[n - 1]) / (2 * (2 * size[n] - size[n - 1] - size[n + 1]))
            turn = np.exp(2j * np.pi * pulse.offset_hz * late / self._sample_rate_hz)
            add_pulses(
                replica, pulse, self._sample_rate_hz, n + late.astype(float), output[n] * turn
            )
        return replica


def _filtered(
    samples: ComplexArray, shape: Passband | Pulse, sample_rate_hz: float
) -> ComplexArray:
    """`samples` through a passband, or through the filter matched to a pulse, by overlap-save."""
    reach_s = shape.ringing_s if isinstance(shape, Passband) else shape.duration_s + 20e-6
    margin = int(reach_s * sample_rate_hz)
    size = 1 << (10 * margin).bit_length()
    step = size - 2 * margin
    padded = np.pad(samples, (margin, margin + -len(samples) % step))
    spectra = scipy.fft.fft(sliding_window_view(padded, size)[::step])
    spectra *= _gains(shape, size, sample_rate_hz)
    pieces = scipy.fft.ifft(spectra, overwrite_x=True)[:, margin:-margin]
    return np.asarray(pieces.ravel()[: len(samples)])


@lru_cache(maxsize=16)
def _gains(shape: Passband | Pulse, size: int, sample_rate_hz: float) -> FloatArray:
    frequency_hz = scipy.fft.fftfreq(size, 1 / sample_rate_hz)
    if isinstance(shape, Passband):
        return shape.gain(frequency_hz).astype(np.float32)
    spectrum = shape.spectrum(frequency_hz) * front_end(sample_rate_hz).gain(frequency_hz)
    return np.asarray(spectrum / (np.mean(spectrum**2) * sample_rate_hz), np.float32)
