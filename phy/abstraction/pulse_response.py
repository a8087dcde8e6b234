"""What one pulse leaves on each subcarrier, as a function of when it arrives.

`receiver.hits` gives the power |a_k(τ)|² of the *hit* on subcarrier k of a pulse that arrives at τ.
At Poisson times of rate λ, the mean number of hits in a cell with |a_k|² in some range is
λ times the span of τ that gives that range (Campbell's theorem: Kingman, "Poisson Processes",
1993, chapter 3). So the error models need only those spans.

The response depends on the receiver and on the pulse's shape and offset, not on its power, so it
is worked out once and then only shifted in level.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..air_interface.numerology import Numerology
from ..arrays import FloatArray, IntArray
from ..channel.pulses import Pulse
from ..compiling import compiled
from ..receiver.filters import Passband
from ..receiver.hits import hit_power

BIN_DB = 0.5
BINS = 200  # hits more than 100 dB under a subcarrier's strongest are dropped
_FAINTEST = 1e-60


class Arrivals(NamedTuple):
    """Which cells are hit together, for some arrival times within one symbol period."""

    span_s: FloatArray  # [arrival]: the time that each stands for
    pattern: IntArray  # [arrival, slot, subcarrier]: the bin of each hit, or BINS for none


@dataclass(frozen=True, eq=False)
class PulseResponse:
    """The hits of one kind of pulse. Bin b holds those b·BIN_DB under the strongest."""

    strongest: FloatArray  # [subcarrier]: the largest hit, per watt of peak power
    mean_s: FloatArray  # [subcarrier]: times peak power and rate, the mean power
    dwell_s: FloatArray  # [subcarrier, bin]: the span of arrival times that hits so hard
    arrivals: Callable[[], Arrivals]  # which only short packets need
    noise_like: bool = False  # a hit is Gaussian with this mean power, not of steady amplitude
    blanked: bool = False  # it is a gap, or what a blanker leaves
    known: bool = False  # the receiver knows when it comes, with no matched filter

    @cached_property
    def mean_square_s(self) -> float:
        """∫|a_k(τ)|⁴ dτ, averaged over the subcarriers.

        Times the rate and the squared peak power, it is the variance of the power in a cell.
        """
        squares = 10 ** (-2 * BIN_DB / 10 * np.arange(BINS))
        return float(np.mean(self.strongest**2 * (self.dwell_s @ squares)))


@lru_cache(maxsize=1024)
def pulse_response(grid: Numerology, pulse: Pulse, passband: Passband | None) -> PulseResponse:
    """The response of `pulse` in a linear receiver."""
    if pulse.terminal:
        return pulse_response(grid, replace(pulse, terminal=0), passband)
    if pulse.is_gap:
        return as_blanked(summarise(grid, partial(_gap_power, grid, pulse.width_s)))
    response = summarise(grid, partial(hit_power, grid, pulse, passband))
    return replace(response, noise_like=pulse.chips_per_s > 0, known=pulse.is_burst)


def as_blanked(response: PulseResponse) -> PulseResponse:
    return replace(response, noise_like=True, blanked=True, known=True)


def _gap_power(grid: Numerology, duration_s: float) -> FloatArray:
    """`hit_power` for a gap, per watt on a subcarrier.

    Where it cuts the part c out of the receive window's power, and the receiver makes the gain
    good, c/(1 - c) of the signal and noise spreads over the symbol.
    """
    periods = int(np.ceil((grid.window_s + duration_s) / grid.symbol_s)) + 1
    steps = 128
    time_s = (np.arange(periods * steps) / steps - periods / 2) * grid.symbol_s
    before = np.cumsum(grid.window(time_s) ** 2)
    late, early = (np.interp(time_s + side * duration_s, time_s, before) for side in (0.5, -0.5))
    cut = (late - early) / before[-1]
    power = (cut / np.maximum(1 - cut, 0.02)).reshape(periods, steps, 1)
    return np.broadcast_to(power, (periods, steps, grid.size))


def summarise(grid: Numerology, hits: Callable[[], FloatArray]) -> PulseResponse:
    """Reduce `hits`, which works as `hit_power` does, to what the error models need."""
    power = hits()
    _, steps, size = power.shape
    step_s = grid.symbol_s / steps
    by_subcarrier = np.require(power.reshape(-1, size).T, float, ("C", "W"))
    strongest = np.maximum(by_subcarrier.max(axis=1), _FAINTEST)
    dwell_s = (_counts(by_subcarrier, strongest)[:, :BINS] * step_s).astype(np.float32)
    arrivals = cache(lambda: _arrivals(grid, hits()))
    return PulseResponse(strongest, by_subcarrier.sum(axis=1) * step_s, dwell_s, arrivals)


@compiled
def _counts(power: FloatArray, strongest: FloatArray) -> FloatArray:
    """How many of the hits [subcarrier, arrival] fall in each bin. One between two is shared."""
    counts = np.zeros((len(power), BINS + 2))
    for k in range(len(power)):
        least = strongest[k] * 10 ** (-BINS * BIN_DB / 10)
        for hit in power[k]:
            if hit > least:
                depth = 10 / BIN_DB / math.log(10) * math.log(strongest[k] / hit)
                upper = max(int(depth), 0)
                counts[k, upper] += 1 - (depth - upper)
                counts[k, upper + 1] += depth - upper
    return counts


def _depths(power: FloatArray) -> FloatArray:
    """How many bins each hit lies under its subcarrier's strongest."""
    strongest = np.maximum(power.max(axis=(0, 1)), _FAINTEST)
    depth = -10 / BIN_DB * np.log10(np.maximum(power / strongest, 1e-30))
    return np.asarray(np.minimum(depth, BINS))


def _arrivals(grid: Numerology, power: FloatArray) -> Arrivals:
    _, steps, size = power.shape
    depth = _depths(power)
    chosen, width = _typical_arrivals(depth, 24 if grid.hard_edged else 4)
    # A later slot sees the same pulse earlier.
    by_slot = np.rint(depth).astype(np.uint8).reshape(-1, size)
    times = chosen[:, None] + np.arange(0, len(by_slot), steps // grid.slots)[::-1]
    return Arrivals(width * (grid.symbol_s / steps), by_slot[times % len(by_slot)])


def _typical_arrivals(depth: FloatArray, count: int) -> tuple[IntArray, IntArray]:
    """The middles and widths of spans of a period: short ones where the hits change fast."""
    level = 10 ** (-depth * BIN_DB / 40)
    change = np.abs(np.gradient(level, axis=1)).sum(axis=(0, 2)) + 1e-12
    progress = np.cumsum(change + 0.3 * change.mean())
    ends = np.searchsorted(progress, progress[-1] * np.arange(1, count) / count)
    edges = np.unique([0, *ends, len(progress)])
    return (edges[:-1] + edges[1:]) // 2, np.diff(edges)


def stacked_means_s(responses: Sequence[PulseResponse], size: int) -> FloatArray:
    """`mean_s` of several responses, or of none: [response, subcarrier]."""
    return np.reshape([each.mean_s for each in responses], (len(responses), size))


def stacked_patterns(responses: Sequence[PulseResponse], size: int) -> tuple[FloatArray, IntArray]:
    """The `Arrivals` of several responses, padded to one shape."""
    arrivals = [each.arrivals() for each in responses]
    shape = np.max([(1, 1, size), *(each.pattern.shape for each in arrivals)], axis=0)
    span_s = np.zeros((len(responses), shape[0]))
    pattern = np.full((len(responses), *shape), BINS, np.uint8)
    for n, each in enumerate(arrivals):
        count, slots, _ = each.pattern.shape
        span_s[n, :count] = each.span_s
        pattern[n, :count, :slots] = each.pattern
    return span_s, pattern
