"""From the transmitter's samples to the converter's: fading, offsets, noise and interference."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import ComplexArray, FloatArray
from ..channel.pulses import Pulse
from ..channel.recording import Recording
from ..channel.steady import Steady
from ..links import Link
from ..radio import Radio
from ..receiver.front_end import overload_s
from .channel import Multipath, shut, white_noise
from .interference import add_steady, add_train, arrivals
from .known_bursts import Bursts
from .synchronisation import Offset


@dataclass(frozen=True)
class Arrived:
    """What reaches the converter."""

    samples: ComplexArray
    awake: FloatArray | None  # 0 for each sample that the receiver does not hear, and else 1
    multipath: Multipath | None
    bursts: list[Bursts]  # of every source of pulses, with their times
    interference: ComplexArray | None  # its part of the samples, where that was asked for
    offset: Offset  # the signal's; the receiver is not told it

    def retimed(self, offset: Offset, sample_rate_hz: float) -> "Arrived":
        """As a receiver takes it in that has tuned itself to `offset`."""
        late = offset.whole_samples(sample_rate_hz)
        return replace(
            self,
            samples=offset.removed(self.samples, sample_rate_hz),
            awake=None if self.awake is None else np.roll(self.awake, -late),
            bursts=[replace(each, at=each.at - late) for each in self.bursts],
        )


class Air:
    """One link's. Powers are in units of the thermal noise on one subcarrier."""

    def __init__(self, radio: Radio, link: Link, sample_rate_hz: float) -> None:
        self._radio = radio
        self._sample_rate_hz = sample_rate_hz
        unit_w = link.noise_w_per_hz * radio.grid.spacing_hz
        self._saturation = radio.receiver.saturation_w / unit_w
        self._sources = [
            (each.pulse.with_skirts(radio.skirts), each.peak_w / unit_w, each.rate_per_s)
            for each in sorted(link.interferers, key=lambda each: -each.peak_w)
        ]
        self._steady = [(each.spectrum, each.power_w / unit_w) for each in link.steady]

    def expected_pulses(self) -> list[Pulse]:
        """What a receiver looks for, the strongest first."""
        pulses = [pulse for pulse, _, _ in self._sources]
        for each in (x for x, _ in self._steady if isinstance(x, Recording)):
            pulses += [pulse.with_skirts(self._radio.skirts) for pulse in each.expected]
        return pulses

    def known_spectra(self) -> list[tuple[Steady, float]]:
        """The steady interference that a receiver knows by long averaging, with its powers."""
        return [
            (each.floor, level * each.floor_share) if isinstance(each, Recording) else (each, level)
            for each, level in self._steady
        ]

    def carry(
        self, rng: np.random.Generator, sent: ComplexArray, offset: Offset | None, apart: bool
    ) -> Arrived:
        """`sent` as it arrives, and on request the interference `apart`.

        With an `offset`, its phase is unknown too.
        """
        radio = self._radio
        rate_hz = self._sample_rate_hz
        multipath = None
        if radio.fading:
            multipath = Multipath.draw(rng, radio.fading, len(sent), rate_hz)
            sent = multipath.apply(sent)
        if offset is not None:
            sent = offset.applied(sent, rate_hz) * np.complex64(np.exp(2j * np.pi * rng.random()))
        samples = white_noise(rng, len(sent), round(rate_hz / radio.grid.spacing_hz))
        samples += sent
        clean = samples.copy() if apart else None
        for spectrum, power in self._steady:
            add_steady(samples, rng, spectrum, rate_hz, power)

        level = self._saturation
        awake = None
        limited = np.zeros_like(samples)
        times = arrivals(rng, [(each[0], each[2]) for each in self._sources], len(sent), rate_hz)
        trains = []
        for (pulse, peak, _), train in zip(self._sources, times, strict=True):
            trains.append(Bursts(pulse, min(peak, level), train.at))
            deafens = pulse.is_gap or peak > level
            add_train(limited if deafens else samples, rng, pulse, rate_hz, train, min(peak, level))
            if deafens:
                awake = np.ones(len(samples), np.float32) if awake is None else awake
                length = overload_s(pulse) * rate_hz
                recovery = 0 if pulse.is_gap else radio.receiver.recovery_s * rate_hz
                shut(awake, train.at - length / 2, length + recovery)
        samples = samples if awake is None else samples * awake + limited
        alone = None if clean is None else samples - (clean if awake is None else clean * awake)
        return Arrived(samples, awake, multipath, trains, alone, offset or Offset())
