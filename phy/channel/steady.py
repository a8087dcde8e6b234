"""Steady interference with any spectrum: a flat band, a carrier, or a measured PSD."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import FloatArray


@dataclass(frozen=True)
class Steady:
    """A spectrum with a power of 1 W, which is flat between its `edges_hz`.

    The edges count from `offset_hz`, and that from our carrier. `parts` has the power between
    each two. With no edges it is a carrier, whose amplitude is constant; otherwise it is Gaussian.
    """

    offset_hz: float
    edges_hz: tuple[float, ...] = ()
    parts: tuple[float, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if not math.isfinite(self.offset_hz):
            raise ValueError(f"The offset is {self.offset_hz}. Give a number of hertz.")

    def __hash__(self) -> int:
        return hash((self.offset_hz, len(self.edges_hz), self.edges_hz[:2], self.parts[:8]))

    @classmethod
    def band(cls, offset_hz: float, width_hz: float) -> "Steady":
        """A flat band; with a width of 0, a carrier."""
        if not 0 <= width_hz < math.inf:
            raise ValueError(
                f"The width is {width_hz}. Give a number of hertz, or 0 for a carrier."
            )
        return cls(offset_hz, (-width_hz / 2, width_hz / 2), (1.0,)) if width_hz else cls(offset_hz)

    @classmethod
    def sampled(cls, frequency_hz: ArrayLike, psd: ArrayLike) -> "Steady":
        """The shape of a PSD in any linear unit. Each sample holds halfway to its neighbours.

        >>> Steady.sampled([0, 10, 20], [1, 3, 1]).parts
        (0.125, 0.75, 0.125)
        """
        frequency = np.asarray(frequency_hz, float)
        density = np.asarray(psd, float)
        if (
            len(frequency) < 2
            or frequency.shape != density.shape
            or (np.diff(frequency) <= 0).any()
        ):
            raise ValueError("frequency_hz must rise, with a value of psd for each of two or more.")
        if not (np.isfinite(density).all() and (density >= 0).all() and density.any()):
            raise ValueError("psd must be linear, not in dB, and above 0 somewhere.")
        edges_hz = sample_edges_hz(frequency)
        power = density * np.diff(edges_hz)
        return cls(0.0, tuple(edges_hz.tolist()), tuple((power / power.sum()).tolist()))

    @property
    def is_carrier(self) -> bool:
        return not self.edges_hz

    @property
    def span_hz(self) -> tuple[float, float]:
        """Its lowest and its highest frequency."""
        edges_hz = self.edges_hz or (0.0,)
        return self.offset_hz + edges_hz[0], self.offset_hz + edges_hz[-1]

    def at(self, offset_hz: float) -> "Steady":
        return replace(self, offset_hz=offset_hz)

    def part_between(self, low_hz: FloatArray, high_hz: FloatArray) -> FloatArray:
        """The power from each of `low_hz` up to each of `high_hz`.

        >>> Steady.band(100e3, 100e3).part_between(np.array([0, 125e3]), np.array([1e6, 1e6]))
        array([1.  , 0.25])
        """
        if self.is_carrier:
            return np.asarray(1.0 * ((low_hz <= self.offset_hz) & (self.offset_hz < high_hz)))
        edges_hz, below = self._cumulative
        return np.maximum(
            np.interp(high_hz, edges_hz, below) - np.interp(low_hz, edges_hz, below), 0
        )

    def lines(self, step_hz: float, reach_hz: float) -> tuple[FloatArray, FloatArray]:
        """The frequencies and powers of lines, at most `step_hz` apart, that stand for it."""
        low_hz, high_hz = np.clip(self.span_hz, -reach_hz, reach_hz)
        if self.is_carrier:
            return np.array([self.offset_hz]), np.array([1.0 * (low_hz == self.offset_hz)])
        edges_hz = np.linspace(low_hz, high_hz, int((high_hz - low_hz) / step_hz) + 2)
        return (edges_hz[1:] + edges_hz[:-1]) / 2, self.part_between(edges_hz[:-1], edges_hz[1:])

    @cached_property
    def _cumulative(self) -> tuple[FloatArray, FloatArray]:
        return self.offset_hz + np.array(self.edges_hz), np.cumsum([0.0, *self.parts])


def sample_edges_hz(frequency_hz: FloatArray) -> FloatArray:
    """The edges of the bands that rising samples stand for."""
    middles_hz = (frequency_hz[1:] + frequency_hz[:-1]) / 2
    return np.concatenate([frequency_hz[:1], middles_hz, frequency_hz[-1:]])
