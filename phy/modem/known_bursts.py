"""What a receiver does about bursts, which no matched filter finds since their chips are random.

It is taken to know when each is on and its mean spectrum, as a detector of energy beside the
channel would tell it, and not its waveform. That is an ideal, and the same for every system.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..air_interface.numerology import Numerology
from ..arrays import FloatArray, IntArray
from ..channel.pulses import Pulse, band_energy_s
from ..receiver.blanker import CONVERTER_HZ
from ..receiver.filters import Passband
from ..receiver.hits import hit_power

_HELD_S = 10e-6  # for which the gain control stays down before and after a long burst


@dataclass(frozen=True)
class Bursts:
    """Those of one source."""

    pulse: Pulse
    peak: float
    at: FloatArray  # the fractional sample numbers of their middles

    def _edges(self, sample_rate_hz: float, count: int, margin_s: float = 0.0) -> IntArray:
        half = (self.pulse.width_s / 2 + margin_s) * sample_rate_hz
        return np.rint([self.at - half, self.at + half]).clip(0, count).astype(np.int64)

    def envelope(self, sample_rate_hz: float, count: int) -> FloatArray:
        """Their power at the converter, sample by sample, as a gain control follows it."""
        first, last = self._edges(sample_rate_hz, count, _HELD_S)
        on = np.cumsum(np.bincount(first, None, count + 1) - np.bincount(last, None, count + 1))
        seen = band_energy_s(self.pulse, (0.0,), CONVERTER_HZ)[0] / self.pulse.width_s
        return np.asarray(self.peak * seen * on[:-1], np.float32)

    def noise(
        self,
        grid: Numerology,
        passband: Passband,
        centres: IntArray,
        sample_rate_hz: float,
        passed: FloatArray | None,
    ) -> FloatArray:
        """Their mean power in each cell [slot, subcarrier], of what a blanker has `passed`."""
        table = _hits(grid, replace(self.pulse, terminal=0), passband)
        level = np.ones(len(self.at))
        if passed is not None and not self.pulse.is_long:
            first, last = self._edges(sample_rate_hz, len(passed))
            so_far = np.append(0, np.cumsum(passed**2, dtype=float))
            level = (so_far[last] - so_far[first]) / np.maximum(last - first, 1)
        steps_per_sample = table.shape[1] / (grid.symbol_s * sample_rate_hz)
        table = table.reshape(-1, grid.size)
        step = (
            np.rint((self.at[:, None] - centres) * steps_per_sample).astype(int) + len(table) // 2
        )
        burst, slot = np.nonzero((step >= 0) & (step < len(table)))
        noise = np.zeros((len(centres), grid.size), np.float32)
        np.add.at(
            noise, slot, table[step[burst, slot]] * np.float32(self.peak * level[burst, None])
        )
        return noise


@lru_cache(maxsize=32)
def _hits(grid: Numerology, pulse: Pulse, passband: Passband) -> FloatArray:
    return hit_power(grid, pulse, passband).astype(np.float32)
