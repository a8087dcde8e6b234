"""What steady interference leaves on each subcarrier, for the receiver and its model alike.

A spectrum S(f) leaves the power ∫ S(f)·|G(f)|²·|W(f - f_k)|² df on subcarrier k, where G is the
receive filter and W the spectrum of the receive window. It is Gaussian unless S is a carrier.
"""

from functools import lru_cache

import numpy as np

from ..air_interface.numerology import Numerology
from ..arrays import FloatArray
from ..channel.pulses import Pulse
from ..channel.steady import Steady
from .blanker import CONVERTER_HZ, front_end
from .filters import Passband
from .pulse_detector import single

_NEAR_HZ = CONVERTER_HZ / 2  # beyond it, only a hard-edged window with no filter lets anything in
_FAR_EDGES_HZ = np.geomspace(_NEAR_HZ, 1e9, 200)


@lru_cache(maxsize=4096)
def steady_response(grid: Numerology, steady: Steady, passband: Passband | None) -> FloatArray:
    """The power on each subcarrier, per watt."""
    frequency_hz, seen = _through_the_window(grid, steady)
    if passband:
        return np.asarray(seen @ passband.gain(frequency_hz) ** 2)
    response = seen.sum(axis=1)
    for side in (-1, 1) if grid.hard_edged else ():
        # Far off, the sidelobes are averaged: a window's jumps leak as 1/f².
        low_hz, high_hz = np.sort(side * np.array([_FAR_EDGES_HZ[:-1], _FAR_EDGES_HZ[1:]]), axis=0)
        jump = grid.window(np.array(0.4999 * grid.window_s))
        apart_hz = (low_hz + high_hz) / 2 - grid.frequencies_hz[:, None]
        response += 2 * (jump / (2 * np.pi * apart_hz)) ** 2 @ steady.part_between(low_hz, high_hz)
    return np.asarray(response)


@lru_cache(maxsize=32)
def _through_the_window(grid: Numerology, steady: Steady) -> tuple[FloatArray, FloatArray]:
    """Lines that stand for `steady`, and the power that each leaves: [subcarrier, line]."""
    frequency_hz, power = steady.lines(1 / (8 * grid.window_s), _NEAR_HZ)
    window = grid.window_spectrum(frequency_hz - grid.frequencies_hz[:, None])
    return frequency_hz, window**2 * power


@lru_cache(maxsize=1024)
def at_converter(steady: Steady) -> float:
    """The part of its power that passes the front end, and so raises a blanker's threshold."""
    frequency_hz, power = steady.lines(2e3, _NEAR_HZ)
    return float(power @ front_end(CONVERTER_HZ).gain(frequency_hz) ** 2)


@lru_cache(maxsize=4096)
def in_detector(steady: Steady, pulse: Pulse) -> float:
    """What one watt of it adds to the `background` of the filter that is matched to `pulse`."""
    everywhere_hz, step_hz = np.linspace(-_NEAR_HZ, _NEAR_HZ, 1001, retstep=True)
    frequency_hz, power = steady.lines(2e3, _NEAR_HZ)
    matched = [
        (single(pulse).spectrum(each) * front_end(CONVERTER_HZ).gain(each)) ** 2
        for each in (frequency_hz, everywhere_hz)
    ]
    return float(power @ matched[0] / (matched[1].sum() * step_hz + 1e-150) ** 2)
