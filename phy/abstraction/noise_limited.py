"""Links whose interference acts as white noise. They differ only in their SINR, so a table serves.

With the interference I in a cell and the noise N, which includes the signal's dispersion, the mean
of any smooth f(N + I) is

    f(N + E[I]) + f''·var(I)/2 + ...

The variance is that over the subcarriers, plus that over time, which is Σ λ·P²·∫|a(τ)|⁴ dτ by
Campbell's theorem. Where it is small against N², the first term is enough. That needs rates that
change slowly with the SINR, as those of a long block do under fading. Elsewhere each single pulse
must be faint.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..channel.fading import dispersion_noise
from ..links import Links
from ..radio import Radio
from ..receiver.steady_response import steady_response
from ..units import from_db, to_db
from .calibration import SNR_STEP_DB, WHITE_K_DB, WHITE_VARIANCE
from .interference import as_received, faintest_hit_w, trips_blanker
from .pulse_response import PulseResponse, stacked_means_s

_MOST_DB = 500.0


def noise_limited(radios: Sequence[Radio], links: Links) -> tuple[BoolArray, IntArray]:
    """Which of `links` have only white noise, and the SINR of each in steps of SNR_STEP_DB."""
    radio = radios[0]
    grid = radio.grid
    received = as_received(radios, links)
    links = received.links
    thermal_w = links.noise_w_per_hz * grid.spacing_hz
    faint_w = faintest_hit_w(radio, links) / 2
    passband = radios[-1].widest_passband
    steady_w = links.steady_power_w(partial(steady_response, grid, passband=passband))
    load = links.load_w_per_s()
    mean_s = stacked_means_s(received.responses, grid.size)
    most_w = steady_w.max(axis=1) + load @ mean_s.max(axis=1)
    white = ~received.is_strong.any(axis=1) & (most_w < faint_w)

    if radio.fading and radio.fading.k_db <= WHITE_K_DB and not radio.layout.bursts:
        is_unlike_noise = links.of_each_source(lambda pulse: not pulse.is_dme) > 0
        if radio.receiver.blanks:
            is_unlike_noise |= trips_blanker(links)
        dispersed_w = dispersion_noise(grid, radio.fading) * links.signal_w / grid.size
        variance_w2 = _variance_w2(links, received.responses, load, mean_s)
        is_slight = variance_w2 < WHITE_VARIANCE * (thermal_w + dispersed_w) ** 2
        is_slight &= ~(received.is_strong & is_unlike_noise).any(axis=1)
        white |= is_slight & (steady_w.max(axis=1) < faint_w)

    mean_w = thermal_w + steady_w.mean(axis=1) + load @ mean_s.mean(axis=1)
    sinr_db = np.clip(to_db(links.signal_w / mean_w), -_MOST_DB, _MOST_DB)
    return white, np.rint(sinr_db / SNR_STEP_DB).astype(np.int64)


def _variance_w2(
    links: Links, responses: list[PulseResponse], load: FloatArray, mean_s: FloatArray
) -> FloatArray:
    """var(I) of each link. `load` is [link, pulse], and `mean_s` [pulse, subcarrier]."""
    squares_s = np.array([each.mean_square_s for each in responses])[links.pulse_index]
    in_time = np.einsum("ls,ls,ls->l", links.peak_w**2, links.rate_per_s, squares_s)
    swing_s = mean_s - mean_s.mean(axis=1, keepdims=True)
    across = np.einsum("lp,lp->l", load @ (swing_s @ swing_s.T), load) / mean_s.shape[1]
    return np.asarray(in_time + across)


def in_white_noise(radio: Radio, steps: IntArray) -> Links:
    """Links with nothing but noise, at the SINRs that `noise_limited` gives."""
    signal_w = from_db(steps * SNR_STEP_DB) * radio.grid.spacing_hz
    return Links.noise_only(signal_w, np.ones(len(steps)), np.zeros(len(steps), np.int64))


def whitened(radio: Radio, links: Links, white: BoolArray, steps: IntArray) -> Links:
    """`links`, with those that are `white` as `in_white_noise` has them."""
    quiet = replace(in_white_noise(radio, steps), steady=links.steady, steady_w=0 * links.steady_w)
    return links.or_where(white, quiet)
