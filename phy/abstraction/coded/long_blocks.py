"""The packet error rate of a long coding block, whose deficit varies from block to block.

Of a block's mean deficit, the part m varies, with the variance σ² of `block_deficit`. It is the
pulses' part Σ L_s, plus FADING_MEAN_PER_SIGMA times the standard deviation that fading causes. That
part is 0 in a block that no pulse reaches, and else has a gamma distribution. For a Poisson sum of
harms h, m²/σ² is the mean count times E[h]²/E[h²], so the chance of any is

    p = 1 - exp(-PULSE_HARM_SPREAD · m²/σ²)

In theory PULSE_HARM_SPREAD and VARIANCE_SCALE are both E[h²]/E[h]². The first is larger, since the
many slight hits count towards p and hardly towards σ².

The gamma variable has the mean m/p and the mean square (σ² + m²)/p. Its cube root is close to
normal (Wilson and Hilferty, PNAS 17(12), 1931), which gives the nodes for the mean of the PER.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, IntArray
from ...compiling import compiled
from ..calibration import HOPELESS_PER, PULSE_HARM_SPREAD
from .awgn_curves import DEFICITS

_Z = np.arange(-3.6, 5.5, 0.3)
_CHANCE = np.exp(-(_Z**2) / 2) / np.exp(-(_Z**2) / 2).sum()


class Moments(NamedTuple):
    """Of a block's deficit. Arrays are [link, modulation]."""

    mean: FloatArray
    varying: FloatArray  # the part of the mean that varies from block to block
    variance: FloatArray


class SchemeTables(NamedTuple):
    rates: FloatArray  # [scheme, (PER, BER), deficit]
    modulation: IntArray  # [scheme]


class SubsetDeficits(NamedTuple):
    active: IntArray  # [link]
    deficit: FloatArray  # [link, subcarriers kept less 1, modulation]
    pulse_deficit: FloatArray


@compiled
def _nodes(
    deficit: float, varying: float, variance: float, at: FloatArray, chance: FloatArray
) -> int:
    """Fill in deficits, in steps of the tables, with their chances, and give how many they are.

    Of the mean `deficit`, the part `varying` has `variance`.
    """
    if varying < 1e-6 or variance < 1e-10:
        at[0] = _step(deficit)
        chance[0] = 1.0
        return 1
    hit = -math.expm1(-PULSE_HARM_SPREAD * varying**2 / variance)
    mean = varying / hit
    # The cube root of (gamma variable / mean) has the mean 1 - `ninth` and the variance `ninth`.
    ninth = min(max((variance + varying**2) / hit / mean**2 - 1, 0) / 9, 0.25)
    width = math.sqrt(ninth)
    for n in range(len(_Z)):
        root = max(1 - ninth + _Z[n] * width, 0.0)
        at[n] = _step(deficit - varying + mean * root**3)
        chance[n] = hit * _CHANCE[n]
    at[len(_Z)] = _step(deficit - varying)
    chance[len(_Z)] = 1 - hit
    return len(_Z) + 1


@compiled
def _step(deficit: float) -> float:
    return min(max(deficit, 0.0), 1 - 1e-9) * DEFICITS


@compiled
def _look_up(rates: FloatArray, at: float) -> float:
    n = np.uint64(at)
    return float(rates[n] + (rates[n + np.uint64(1)] - rates[n]) * (at - n))


@compiled
def _mean_rate(rates: FloatArray, at: FloatArray, chance: FloatArray, nodes: int) -> float:
    lowest = _look_up(rates, at[nodes - 1])
    if nodes == 1 or _look_up(rates, at[nodes - 2]) == lowest:  # the curve is flat over them all
        return lowest
    total = 0.0
    for n in range(nodes):
        total += chance[n] * _look_up(rates, at[n])
    return total


@compiled
def block_rates(tables: SchemeTables, moments: Moments) -> FloatArray:
    """The mean over blocks of the PER and the BER: [link, scheme, 2]."""
    rates, modulation = tables
    mean = np.empty((len(moments.mean), len(rates), 2))
    nodes = 0
    at = np.empty(len(_Z) + 1)
    chance = np.empty(len(_Z) + 1)
    deficit, varying, variance = moments
    for link in range(len(deficit)):
        for scheme, m in enumerate(modulation):
            if scheme == 0 or m != modulation[scheme - 1]:
                nodes = _nodes(deficit[link, m], varying[link, m], variance[link, m], at, chance)
            for n in range(2):
                mean[link, scheme, n] = _mean_rate(rates[scheme, n], at, chance, nodes)
    return mean


@compiled
def best_subsets(
    tables: SchemeTables,
    rate_bps: FloatArray,
    targets: FloatArray,
    moments: Moments,
    subsets: SubsetDeficits,
) -> tuple[IntArray, FloatArray]:
    """How many of its best subcarriers each link should keep, and what they would deliver.

    `rate_bps` is [scheme, subcarriers]. The count is 0 where no subset meets its PER in
    `targets` [link, scheme].
    """
    rates, modulation = tables
    active, subset_deficit, subset_pulse_deficit = subsets
    counts = np.zeros(len(active), np.int64)
    delivered_bps = np.zeros(len(active))
    at = np.empty(len(_Z) + 1)
    chance = np.empty(len(_Z) + 1)
    for link, whole in enumerate(active):
        for scheme in range(len(rates) - 1, -1, -1):
            m, target = modulation[scheme], targets[link, scheme]
            deficit = moments.mean[link, m]
            varying = moments.varying[link, m]
            variance = moments.variance[link, m]
            # What the subsets' deficits leave out is taken to shrink with the pulses' part.
            unmodelled = deficit - subset_deficit[link, whole - 1, m]
            pulsed = max(subset_pulse_deficit[link, whole - 1, m], 0)
            for count in range(whole, 0, -1):
                if rate_bps[scheme, count] <= delivered_bps[link]:
                    break
                left = max(subset_pulse_deficit[link, count - 1, m], 0)
                mean = subset_deficit[link, count - 1, m] + unmodelled * (left + 1e-9) / (
                    pulsed + 1e-9
                )
                if _look_up(rates[scheme, 0], _step(mean)) > HOPELESS_PER * target:
                    continue
                scale = max(varying - pulsed + left, 0) / (varying + 1e-12)
                nodes = _nodes(
                    mean, varying * scale, variance * scale**2 * count / whole, at, chance
                )
                rate = _mean_rate(rates[scheme, 0], at, chance, nodes)
                if rate <= target and rate_bps[scheme, count] * (1 - rate) > delivered_bps[link]:
                    counts[link] = count
                    delivered_bps[link] = rate_bps[scheme, count] * (1 - rate)
    return counts, delivered_bps
