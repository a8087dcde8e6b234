"""Receive filters, and what they do to the wanted signal and to noise."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..air_interface.numerology import Numerology
from ..arrays import FloatArray

_NEIGHBOURS = 6  # further apart, a filter bank's subcarriers leak under -100 dB into each other


@dataclass(frozen=True)
class Passband:
    """A zero-phase filter: flat from `low_hz` to `high_hz`, then a raised cosine down to zero."""

    low_hz: float
    high_hz: float
    transition_hz: float

    @property
    def ringing_s(self) -> float:
        """How far the impulse response reaches to each side before it is below -75 dB."""
        return 4 / self.transition_hz

    @property
    def reach_hz(self) -> float:
        """The offset from which it passes nothing, on either side."""
        return max(-self.low_hz, self.high_hz) + self.transition_hz

    def gain(self, frequency_hz: FloatArray) -> FloatArray:
        """The amplitude response.

        >>> Passband(-250e3, 250e3, 30e3).gain(np.array([0, 265e3, 280e3])).round(3)
        array([1. , 0.5, 0. ])
        """
        outside_hz = np.maximum(self.low_hz - frequency_hz, frequency_hz - self.high_hz)
        return np.asarray(np.cos(np.pi / 2 * np.clip(outside_hz / self.transition_hz, 0, 1)) ** 2)


@dataclass(frozen=True)
class FilterResponse:
    """What a receiver makes of its own waveform, in power, for each usable subcarrier."""

    signal_gain: FloatArray  # [subcarrier]
    noise_gain: FloatArray  # [subcarrier]
    leakage: FloatArray  # [sent on, received on]: crosstalk from all other symbols


@lru_cache(maxsize=2048)
def filter_response(grid: Numerology, passband: Passband | None) -> FilterResponse:
    """The gains and the self-interference of `grid` behind `passband`.

    A filter that rings for longer than the prefix breaks the orthogonality of OFDM. FBMC is
    nearly untouched by a filter but has the small leakage of its prototype.
    """
    if passband is None and grid.orthogonal:
        return FilterResponse(
            np.ones(grid.size), np.ones(grid.size), np.zeros((grid.size, grid.size))
        )
    frequency_hz, sent, heard, step_hz = _spectra(grid, _reach(grid, passband), _usable(grid))
    gain = passband.gain(frequency_hz) if passband else np.ones_like(frequency_hz)
    wanted = (sent * heard) @ gain * step_hz
    noise = heard**2 @ gain**2 * step_hz / grid.spacing_hz
    return FilterResponse(wanted**2, noise, _leakage(grid, passband))


def _leakage(grid: Numerology, passband: Passband | None) -> FloatArray:
    """A filter whose edges lie between subcarriers does the same to them wherever it is."""
    edges = np.array([passband.low_hz, passband.high_hz] if passband else [0, 0]) / grid.spacing_hz
    if passband is None or np.abs(edges % 1 - 0.5).max() > 1e-6:
        return _crosstalk(grid, _usable(grid), passband)
    first = round(edges[0] + 0.5)
    width = round(edges[1] - edges[0])
    inside = np.flatnonzero((grid.indices >= first) & (grid.indices < first + width))
    place = grid.indices[inside] - first
    leakage = np.zeros((grid.size, grid.size))
    leakage[np.ix_(inside, inside)] = _across(grid, width, passband.transition_hz)[
        np.ix_(place, place)
    ]
    return leakage


@lru_cache(maxsize=1024)
def _across(grid: Numerology, width: int, transition_hz: float) -> FloatArray:
    """The leakage among `width` neighbouring subcarriers, behind a filter that just passes them."""
    if grid.hard_edged or width <= 4 * _NEIGHBOURS:
        indices = np.arange(width) - width // 2
        low_hz, high_hz = ((indices[[0, -1]] + [-0.5, 0.5]) * grid.spacing_hz).tolist()
        return _crosstalk(grid, tuple(indices.tolist()), Passband(low_hz, high_hz, transition_hz))
    # In a filter bank each meets only its neighbours, and far from both edges all fare alike.
    few = _across(grid, 4 * _NEIGHBOURS, transition_hz)
    sent_on = np.arange(width)[:, None]
    alike = np.minimum(sent_on, 2 * _NEIGHBOURS) + (sent_on - width + 2 * _NEIGHBOURS).clip(0)
    apart = np.arange(width) - sent_on
    return np.where(
        np.abs(apart) <= _NEIGHBOURS, few[alike, (alike + apart).clip(0, len(few) - 1)], 0
    )


def _crosstalk(grid: Numerology, indices: tuple[int, ...], passband: Passband | None) -> FloatArray:
    reach = _reach(grid, passband)
    frequency_hz, sent, heard, step_hz = _spectra(grid, reach, indices)
    heard = heard * passband.gain(frequency_hz) if passband else heard
    power = -np.diag(((sent * heard).sum(axis=1) * step_hz) ** 2)
    for slot in range(reach * grid.slots + 1):
        turn = 2 * np.pi * frequency_hz * slot * grid.symbol_s / grid.slots
        real = (sent * np.cos(turn)) @ heard.T
        imaginary = (sent * np.sin(turn)) @ heard.T
        kept = grid.crosstalk(real, imaginary, slot, np.array(indices))
        power += kept * step_hz**2 * (2 if slot else 1)
    return np.asarray(np.maximum(power, 0))


def _usable(grid: Numerology) -> tuple[int, ...]:
    return tuple(grid.indices.tolist())


def _reach(grid: Numerology, passband: Passband | None) -> int:
    """How many symbols to each side one can disturb."""
    return int(np.ceil((grid.window_s + (passband.ringing_s if passband else 0)) / grid.symbol_s))


@lru_cache(maxsize=32)
def _spectra(
    grid: Numerology, reach: int, indices: tuple[int, ...]
) -> tuple[FloatArray, FloatArray, FloatArray, float]:
    step_hz = 1 / ((2 * reach + 1) * grid.symbol_s)
    outermost = max(map(abs, indices)) + (0.5 if grid.orthogonal else 8.5)
    count = int((outermost * grid.spacing_hz + 155e3) / step_hz)
    frequency_hz = np.arange(-count, count + 1) * step_hz
    detuning_hz = frequency_hz - np.array(indices)[:, None] * grid.spacing_hz
    sent = grid.symbol_spectrum(detuning_hz)
    heard = grid.window_spectrum(detuning_hz)
    return frequency_hz, sent, heard, step_hz
