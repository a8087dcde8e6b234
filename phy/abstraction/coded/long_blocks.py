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
from ..calibration import PULSE_HARM_SPREAD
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
