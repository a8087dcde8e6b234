"""Bit and packet errors of uncoded QAM under Poisson pulses. Nothing is fitted to the modems.

For each subcarrier, `amplitude_histogram` counts the hits by level, `characteristic_function` turns
them and the noise into a BER, and `packet_errors` blames those errors on single pulses. With

    losses = (cells in a packet) · (-ln P(noise spares a cell)) + Σ λ · fatal span

summed over the sources of rate λ, the packet error rate is 1 - exp(-losses).
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, IntArray
from ...channel.fading import Fading
from ...compiling import compiled
from ...links import Links
from ...radio import Radio
from ..calibration import FAINT, FAINT_PER_NOISE, MOST_FAINT
from ..pulse_response import BINS, stacked_patterns
from ..slow_sources import over_messages
from ..subcarrier_powers import Levels, SubcarrierPowers
from .amplitude_histogram import HEADROOM, LEVELS, count_hits, dwell_by_amplitude_s, level_of
from .carrier import with_carrier_as_noise
from .characteristic_function import (
    BLOCK,
    Detection,
    Histogram,
    detection_terms,
    gaussian_rates,
    invert,
)
from .packet_errors import Packet, apportion, crossings, fatal_span_s


def uncoded_rates(radio: Radio, links: Links, powers: SubcarrierPowers, bits: int) -> FloatArray:
    """`error_rates` [2, link], with any carrier and any slots of Link 16 allowed for."""
    fading = radio.fading
    slots = radio.grid.slots
    packet_symbols = 0 if radio.coded else radio.schemes[0].packet_symbols
    powers = powers if fading else with_carrier_as_noise(powers, bits)
    return over_messages(
        links, powers, lambda each: np.array(error_rates(each, bits, fading, packet_symbols, slots))
    )


def error_rates(
    powers: SubcarrierPowers,
    bits: int,
    fading: Fading | None = None,
    packet_symbols: int = 0,
    slots: int = 1,
) -> tuple[FloatArray, FloatArray]:
    """The BER of each link, and its error rate for packets of `packet_symbols` QAM symbols.

    Packets fill subcarriers first and then time. `slots` is as in `Numerology`. With no
    `packet_symbols`, only the BER is worked out; only the BER allows for `fading`.
    """
    responses, size = powers.responses, powers.signal_w.shape[1]
    dwell_s = np.array([dwell_by_amplitude_s(each) for each in responses], np.float32)
    dwell_s = dwell_s.reshape(len(responses), size, 2, BINS)
    headroom = np.array([HEADROOM * each.noise_like for each in responses], np.int64)
    patterns = stacked_patterns(responses if packet_symbols else (), size)
    half_distance_w = powers.signal_w * 1.5 / (2**bits - 1)
    inner = 1 - 2.0 ** (-bits // 2)
    return _error_rates(
        powers.levels._replace(signal_w=half_distance_w),
        _Responses(dwell_s, headroom, *patterns),
        detection_terms(bits, fading),
        _Packets(packet_symbols, slots, inner, crossings()),
    )


class _Responses(NamedTuple):
    """Arrays are by `SubcarrierPowers.responses`."""

    dwell_s: FloatArray
    headroom: IntArray
    arrival_s: FloatArray
    pattern: IntArray


class _Packets(NamedTuple):
    symbols: int  # in one; 0 for the BER alone
    slots: int
    inner: float  # the chance that crossing a boundary leads to a neighbour
    crossing: FloatArray


@compiled
def _error_rates(
    powers: Levels, responses: _Responses, detection: Detection, packets: _Packets
) -> tuple[FloatArray, FloatArray]:
    """The signal of `powers` is d², for half the distance d between constellation points."""
    half_distance_w, noise_w, index, strongest_w, rate_per_s = powers
    dwell_s, headroom, arrival_s, pattern = responses
    packet_symbols, slots, inner, crossing = packets
    log_rates = detection.log_rates
    links, sources, size = strongest_w.shape
    ber = np.full(links, np.nan)
    per = np.full(links, np.nan)
    hits = np.zeros(LEVELS)
    harm = np.zeros((size, LEVELS))
    top = np.zeros((sources, size), np.int64)
    exponent = np.empty(BLOCK)
    levels = (0, 0)
    for link in range(links):
        active = np.flatnonzero(half_distance_w[link] > 0)
        if len(active) == 0:
            continue
        wrong_bits, steady = 0.0, 0.0
        for k in active:
            unit_w = half_distance_w[link, k]
            noise = noise_w[link, k] / unit_w
            # The higher the BER, the stronger a hit can be and still act as noise.
            faintest = noise * min(max(FAINT, FAINT_PER_NOISE * noise), MOST_FAINT)
            first = max(0, min(LEVELS - 1, int(level_of(faintest)))) if sources else 0
            highest = -1
            for level in range(levels[0], levels[1]):
                hits[level] = 0
            for s in range(sources):
                top[s, k] = -1
                hit = strongest_w[link, s, k] / unit_w
                rate = rate_per_s[link, s]
                n = index[link, s]
                if rate > 0 and 2 * hit < faintest and not (headroom[n] or packet_symbols):
                    noise += rate * dwell_s[n, k, 1, 0] * hit  # as below, with no logarithm
                elif rate > 0:
                    at = level_of(hit)
                    top[s, k] = round(at)
                    noise += count_hits(hits, first, at + headroom[n], rate, dwell_s[n, k])
                    highest = max(highest, top[s, k] + headroom[n] + 1)
            levels = first, min(highest + 1, LEVELS)
            histogram = Histogram(hits, levels[0], levels[1], noise / 2)
            if highest < first:
                bit, beyond = gaussian_rates(noise / 2, log_rates)
            else:
                bit, beyond = invert(histogram, detection, exponent)
            wrong_bits += bit
            if packet_symbols:
                steady += 2 * apportion(harm[k], histogram, beyond, inner, crossing)
        ber[link] = wrong_bits / len(active)
        if packet_symbols:
            length = packet_symbols / len(active)
            losses = steady * length
            for s in range(sources):
                if top[s][active].max() >= 0:
                    n = index[link, s]
                    fatal_s = fatal_span_s(
                        arrival_s[n], pattern[n], top[s], harm, Packet(active, slots, length)
                    )
                    losses += rate_per_s[link, s] * fatal_s
            per[link] = -math.expm1(-losses)
    return ber, per
