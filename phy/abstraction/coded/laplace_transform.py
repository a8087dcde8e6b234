"""The Laplace transform of v = 1/SINR under Poisson pulses, which gives the mean deficit.

On subcarrier k, with the signal S_k, the steady noise N_k, and sources of rate λ_s and peak
power P_s whose `pulse_response` is a_sk(τ), Campbell's theorem (Kingman, "Poisson Processes", 1993)
gives

    ln E[exp(-t·v)] = -t·N_k/S_k + Σ_s λ_s ∫ (exp(-t·γ·P_s·|a_sk(τ)|²/S_k) - 1) dτ

where γ is PULSE_DB as a factor. For a gap, or what a blanker leaves, P_s·|a_sk|² is the mean power
of that residue and γ is 1. The mean deficit is 1 - Σ_n c_n·E[exp(-t_n·v)], averaged over the active
subcarriers. A source's own part in it is taken as the derivative by ln λ_s.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, IntArray
from ...compiling import compiled_in_place
from ...units import from_db
from .. import calibration
from ..pulse_response import BIN_DB, BINS, PulseResponse
from ..subcarrier_powers import Levels, SubcarrierPowers
from .mutual_information import BASIS, Basis

_DB = 10 / math.log(10)
_LOWEST_DB, _STEPS = -70, 160  # of a hit's level, in steps of 1 dB
_UNFELT = 2e-3  # of the steady noise; a source that never hits so hard adds under 0.001 dB to it


class Transforms(NamedTuple):
    """Means over the active subcarriers of the Laplace transform of disturbance over signal."""

    mean: FloatArray  # [link, term]
    slope: FloatArray  # [link, source, term]: its derivative by the log of each source's rate


class HitTables(NamedTuple):
    """∫(exp(-t·hit) - 1) dτ. The terms for one level of the hit lie side by side."""

    integral_s: FloatArray  # [response, subcarrier, level modulo the step of the terms, the rest]
    decays: FloatArray  # t


def transforms(powers: SubcarrierPowers) -> Transforms:
    tables = hit_tables(powers.responses, powers.signal_w.shape[1], BASIS)
    links, sources = powers.rate_per_s.shape
    found = Transforms(np.zeros((links, BASIS.terms)), np.zeros((links, sources, BASIS.terms)))
    work = np.empty((sources + 1, BASIS.terms))
    _transforms(powers.levels, tables, found, work, np.empty(sources, np.uint64))
    return found


@lru_cache(maxsize=4)
def hit_tables(responses: Sequence[PulseResponse], size: int, basis: Basis) -> HitTables:
    shape = len(responses), size, basis.step_db, _STEPS // basis.step_db + basis.terms
    integral_s = np.array([_integral_s(each, basis) for each in responses], np.float32)
    return HitTables(integral_s.reshape(shape), basis.decays)


@lru_cache(maxsize=1024)
def _integral_s(response: PulseResponse, basis: Basis) -> FloatArray:
    by_bin = _by_bin(basis, 0.0 if response.noise_like else calibration.PULSE_DB)
    return np.asarray(np.tensordot(response.dwell_s, by_bin, 1), np.float32)


@lru_cache(maxsize=8)
def _by_bin(basis: Basis, gain_db: float) -> FloatArray:
    """exp(-t·hit) - 1 for the hits in each bin of a response, laid out as in `HitTables`."""
    rest = np.arange(_STEPS // basis.step_db + basis.terms)
    steps = rest * basis.step_db + np.arange(basis.step_db)[:, None]
    level_db = _LOWEST_DB + basis.first_db + steps + gain_db
    return np.asarray(np.expm1(-from_db(level_db - BIN_DB * np.arange(BINS)[:, None, None])))


@compiled_in_place
def pulses_exponent(integral_s: FloatArray, hit: float, rate_per_s: float, out: FloatArray) -> None:
    """One source's part [term] of the exponent on one subcarrier, whose table is `integral_s`."""
    level = _DB * math.log(hit) - _LOWEST_DB
    step = np.uint32(min(max(level, 0), _STEPS - 2))
    above = rate_per_s * min(max(level - step, 0), 1)
    below = rate_per_s - above
    stride = np.uint32(len(integral_s))
    after = np.uint32(step + np.uint32(1))
    low = integral_s[step % stride, step // stride :]
    high = integral_s[after % stride, after // stride :]
    for n in range(len(out)):
        out[n] = below * low[n] + above * high[n]


@compiled_in_place
def _transforms(
    levels: Levels, tables: HitTables, found: Transforms, work: FloatArray, felt: IntArray
) -> None:
    signal_w, noise_w, index, strongest_w, rate_per_s = levels
    mean, slope = found
    links, sources, size = strongest_w.shape
    decays = tables.decays
    terms = len(decays)  # a constant count would be unrolled, and then not vectorised
    whole = work[0]
    each = work[1:]
    for link in range(links):
        present = 0
        while present < sources and rate_per_s[link, present] > 0:
            present += 1
        active = 0
        for k in range(size):
            if signal_w[link, k] == 0:
                continue
            active += 1
            per_w = 1 / signal_w[link, k]
            steady = noise_w[link, k] * per_w
            for n in range(terms):
                whole[n] = -decays[n] * steady
            hitting = 0
            for s in range(present):
                if strongest_w[link, s, k] < _UNFELT * noise_w[link, k]:
                    continue
                felt[hitting] = s
                hitting = hitting + 1
                hit = strongest_w[link, s, k] * per_w
                table = tables.integral_s[index[link, s], k]
                pulses_exponent(table, hit, rate_per_s[link, s], each[s])
                for n in range(terms):
                    whole[n] += each[s, n]
            for n in range(terms):
                whole[n] = _rough_exp(whole[n])
                mean[link, n] += whole[n]
            for s in felt[:hitting]:
                for n in range(terms):
                    slope[link, s, n] += whole[n] * each[s, n]
        for n in range(terms):
            mean[link, n] /= max(active, 1)
            for s in range(present):
                slope[link, s, n] /= max(active, 1)


@compiled_in_place
def _rough_exp(x: float) -> float:
    """exp(x) for x <= 0, to within 1e-8, in a form that vectorises."""
    x = max(x, -24.0) / 32
    y = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
    for _ in range(5):
        y *= y
    return y
