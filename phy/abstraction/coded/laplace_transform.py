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
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray, IntArray
from ...compiling import compiled
from ...units import from_db
from .. import calibration
from ..calibration import CLEARLY_BETTER
from ..pulse_response import BIN_DB, BINS, PulseResponse
from ..subcarrier_powers import Levels, SubcarrierPowers
from .mutual_information import BOOST_STEP_DB, BOOSTS, DECAYS, FIRST_TERM_DB, TERM_STEP_DB, TERMS

_DB = 10 / math.log(10)
_LOWEST_DB, _STEPS = -70, 160  # of a hit over the signal, in steps of 1 dB
_UNFELT = 2e-3  # of the steady noise; a source that never hits so hard adds under 0.001 dB to it


@dataclass(frozen=True)
class Transforms:
    """Means over the active subcarriers of the Laplace transform of disturbance over signal."""

    mean: FloatArray  # [link, term]
    slope: FloatArray  # [link, source, term]: its derivative by the log of each source's rate
    # What the best j + 1 subcarriers would have if they shared all the power:
    order: IntArray  # [link, subcarrier], best first
    subset_deficit: FloatArray  # [link, j, modulation]
    subset_pulse_deficit: FloatArray  # [link, j, modulation]: the pulses' part in that deficit


def transforms(
    powers: SubcarrierPowers,
    coefficients: FloatArray,
    own: FloatArray | None = None,
    headroom: FloatArray | None = None,
) -> Transforms:
    """The transforms of `powers`, and the subsets too if `own` is given.

    `coefficients` is [modulation, boost, term]. `own` is the share of each link's steady noise
    that grows with the signal, and `headroom` the factor by which its powers may rise at most.
    """
    size = powers.signal_w.shape[1]
    tables = [_log_transform_s(each) for each in powers.responses]
    shape = len(tables), size, TERM_STEP_DB, _STEPS // TERM_STEP_DB + TERMS
    return Transforms(
        *_transforms(
            powers.levels,
            np.array(tables, np.float32).reshape(shape),
            coefficients,
            np.zeros(0) if own is None else own,
            np.zeros(0) if headroom is None else headroom,
        )
    )


@lru_cache(maxsize=1024)
def _log_transform_s(response: PulseResponse) -> FloatArray:
    """∫(exp(-t·hit) - 1) dτ, laid out so that one level's terms lie side by side."""
    steps = (
        np.arange(_STEPS // TERM_STEP_DB + TERMS) * TERM_STEP_DB + np.arange(TERM_STEP_DB)[:, None]
    )
    level_db = (
        _LOWEST_DB + FIRST_TERM_DB + steps + (0 if response.noise_like else calibration.PULSE_DB)
    )
    by_bin = np.expm1(-from_db(level_db.ravel() - BIN_DB * np.arange(BINS)[:, None]))
    return np.asarray(response.dwell_s @ by_bin, np.float32).reshape(-1, *steps.shape)


@compiled
def _transforms(
    levels: Levels,
    tables: FloatArray,
    coefficients: FloatArray,
    own: FloatArray,
    headroom: FloatArray,
) -> tuple[FloatArray, FloatArray, IntArray, FloatArray, FloatArray]:
    signal_w, noise_w, index, strongest_w, rate_per_s = levels
    links, sources, size = strongest_w.shape
    terms = coefficients.shape[2]  # a constant count would be unrolled, and then not vectorised
    mean = np.zeros((links, TERMS))
    slope = np.zeros((links, sources, TERMS))
    order = np.zeros((len(own), size), np.int64)
    subset_deficit = np.ones((len(own), size, len(coefficients)))
    subset_pulse_deficit = np.zeros((len(own), size, len(coefficients)))
    each = np.empty((sources, TERMS))
    pulsed = np.empty((size, TERMS))
    whole = np.empty((size, TERMS))
    felt = np.empty(sources, np.uint64)
    for link in range(links):
        present = 0
        while present < sources and rate_per_s[link, present] > 0:
            present += 1
        active = 0
        for k in range(size):
            if signal_w[link, k] == 0:
                continue
            active += 1
            for n in range(terms):
                pulsed[k, n] = 0
            hitting = 0
            for s in range(present):
                if strongest_w[link, s, k] < _UNFELT * noise_w[link, k]:
                    continue
                felt[hitting] = s
                hitting = hitting + 1
                level = _DB * math.log(strongest_w[link, s, k] / signal_w[link, k]) - _LOWEST_DB
                step = int(min(max(level, 0), _STEPS - 2))
                above = rate_per_s[link, s] * min(max(level - step, 0), 1)
                below = rate_per_s[link, s] - above
                low = tables[index[link, s], k, step % TERM_STEP_DB, step // TERM_STEP_DB :]
                high = tables[
                    index[link, s], k, (step + 1) % TERM_STEP_DB, (step + 1) // TERM_STEP_DB :
                ]
                for n in range(terms):
                    each[s, n] = below * low[n] + above * high[n]
                    pulsed[k, n] += each[s, n]
            steady = noise_w[link, k] / signal_w[link, k]
            for n in range(terms):
                whole[k, n] = _rough_exp(pulsed[k, n] - DECAYS[n] * steady)
            for n in range(terms):
                mean[link, n] += whole[k, n]
                pulsed[k, n] *= whole[k, n]
            for s in felt[:hitting]:
                for n in range(terms):
                    slope[link, s, n] += whole[k, n] * each[s, n]
        for n in range(terms):
            mean[link, n] /= max(active, 1)
            for s in range(present):
                slope[link, s, n] /= max(active, 1)
        if len(own):
            subcarriers = _Subcarriers(signal_w[link], whole, pulsed)
            found = _Subsets(order[link], subset_deficit[link], subset_pulse_deficit[link])
            _subsets(subcarriers, coefficients, own[link], headroom[link], found)
    return mean, slope, order, subset_deficit, subset_pulse_deficit


@compiled
def _rough_exp(x: float) -> float:
    """exp(x) for x <= 0, to within 1e-8, in a form that vectorises."""
    x = max(x, -24.0) / 32
    y = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
    for _ in range(5):
        y *= y
    return y


class _Subcarriers(NamedTuple):
    signal_w: FloatArray  # [subcarrier]
    transform: FloatArray  # [subcarrier, term]
    pulses_part: FloatArray  # the same shape


class _Subsets(NamedTuple):
    order: IntArray
    deficit: FloatArray
    pulse_deficit: FloatArray


@compiled
def _subsets(
    subcarriers: _Subcarriers,
    coefficients: FloatArray,
    own: float,
    headroom: float,
    found: _Subsets,
) -> None:
    signal_w, whole, pulsed = subcarriers
    order, deficit, pulse_deficit = found
    size = len(signal_w)
    total_w = signal_w.sum()
    terms = coefficients.shape[2]
    badness = np.empty(size)
    for count in range(size):
        # Inner subcarriers go first, and a later one must be clearly better to pass them.
        k = size // 2 + (count // 2 if count % 2 else -1 - count // 2)
        value = np.inf
        if signal_w[k] > 0:
            value = CLEARLY_BETTER * count
            for n in range(terms):
                value -= coefficients[-1, 0, n] * whole[k, n]
        at = count
        while at > 0 and badness[at - 1] > value:
            badness[at] = badness[at - 1]
            order[at] = order[at - 1]
            at -= 1
        badness[at], order[at] = value, k

    sums = np.zeros((2, TERMS))
    kept_w = 0.0
    for j in range(size):
        best = np.uint64(order[j])
        if signal_w[best] == 0:
            break
        kept_w += signal_w[best]
        for n in range(terms):
            sums[0, n] += whole[best, n]
        for n in range(terms):
            sums[1, n] += pulsed[best, n]
        gain_db = -_DB * math.log(own + (1 - own) * max(kept_w / total_w, 1 / headroom))
        boost = np.uint64(min(int(gain_db / BOOST_STEP_DB + 0.5), BOOSTS - 1))
        for m in range(len(coefficients)):
            kept, harmed = 0.0, 0.0
            for n in range(terms):
                kept += coefficients[m, boost, n] * sums[0, n]
                harmed += coefficients[m, boost, n] * sums[1, n]
            deficit[j, m] = 1 - kept / (j + 1)
            pulse_deficit[j, m] = -harmed / (j + 1)
