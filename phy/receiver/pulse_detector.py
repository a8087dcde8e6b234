"""How well a matched filter can find pulses, for the receiver and for its model alike."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..air_interface.numerology import Numerology
from ..arrays import FloatArray
from ..channel.pulses import Pulse
from .blanker import CONVERTER_HZ, front_end

DETECTION_RATIO = 12.0  # over the background's mean power: about 3 false alarms a second


def single(pulse: Pulse) -> Pulse:
    """What the detector looks for: one nominal pulse of a pair, each by itself."""
    return replace(pulse.nominal, spacing_s=0.0)


def is_watched(pulse: Pulse) -> bool:
    """Whether `pulse` is centred within the front end, where the detector looks."""
    return (
        not (pulse.is_gap or pulse.is_burst)
        and abs(pulse.nominal.offset_hz) <= front_end(CONVERTER_HZ).high_hz
    )


@lru_cache(maxsize=1024)
def background(grid: Numerology, pulse: Pulse) -> tuple[float, FloatArray]:
    """What the filter matched to `pulse` puts out between pulses, as an apparent peak power.

    It is the first value times the noise density, plus the second times the subcarriers' powers.
    """
    if not is_watched(pulse):
        return np.inf, np.zeros(grid.size)
    frequency_hz, step_hz = np.linspace(-CONVERTER_HZ / 2, CONVERTER_HZ / 2, 1001, retstep=True)
    gain = front_end(CONVERTER_HZ).gain(frequency_hz)
    energy_s = np.sum((single(pulse).spectrum(frequency_hz) * gain) ** 2) * step_hz
    return float(1 / energy_s), single(pulse).spectrum(grid.frequencies_hz) ** 2 / energy_s**2
