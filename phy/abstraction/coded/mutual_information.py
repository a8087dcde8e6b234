"""How much of a coded bit's information a noisy QAM symbol loses.

For a bit whose max-log soft value is Λ, signed so that positive is right and held within
±SOFT_LIMIT, the deficit is

    ℓ = (E[(1 + exp(-s·Λ/(1 + ρ)))^ρ] - 1) / (2^ρ - 1)

The mean in it is 2^(ρ - E0(ρ)), with Gallager's function E0 ("Information Theory and Reliable
Communication", 1968, section 5.6) for bit-interleaved coded modulation (Martinez, Guillén i
Fàbregas, Caire and Willems, IEEE Trans. Inf. Theory 55(6), 2009). A clean bit loses 0 and an
erased one 1. At ρ → 0 the deficit is 1 less Shannon's mutual information, and at ρ = 1 it is the
Bhattacharyya factor; ρ is `calibration.ORDER`. The scale s is 1 where the receiver knows the
noise. Where it does not, the best s gives the generalised mutual information.

As a function of v = 1/SINR, the deficit is then fitted as

    ℓ(v) = 1 - Σ_n c_n · exp(-t_n·v)

with fixed decays t_n. Its mean under Poisson pulses needs only the Laplace transform of v.

In the code, *trust* is s.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...air_interface.schemes import SOFT_LIMIT
from ...arrays import BoolArray, FloatArray
from ...caching import stored
from ...channel.fading import Fading, amplitudes
from ...compiling import compiled
from ...units import from_db, to_db
from .. import calibration


class Basis(NamedTuple):
    """The decays t above, which are evenly spaced in dB."""

    first_db: int
    step_db: int
    terms: int

    @property
    def decays(self) -> FloatArray:
        return from_db(self.first_db + self.step_db * np.arange(self.terms))

    def fitter(self, noise: FloatArray, ridge: float) -> FloatArray:
        """From values at each v in `noise` to the coefficients c, which `ridge` keeps tame."""
        basis = np.exp(-noise[:, None] * self.decays)
        inverse = np.linalg.pinv(np.vstack([basis, ridge * np.eye(self.terms)]))
        return np.asarray(inverse[:, : len(basis)].T)


BASIS = Basis(first_db=-30, step_db=2, terms=32)
ASSUMED_DB = np.arange(-44.0, 10.0, 1.0)

_NOISE_DB = np.arange(-50.0, 45.0, 0.5)


def _deficit(bits: int, noise: FloatArray, assumed: FloatArray, trust: FloatArray) -> FloatArray:
    """The deficit [trust, noise] of max-log soft bits made for the noise level `assumed`."""
    place = np.arange(2 ** (bits // 2))
    level = (2 * place - place[-1]) * np.sqrt(1.5 / (2**bits - 1))
    z = np.linspace(-6, 6, 97)
    density = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
    upper = place[len(place) // 2 :]  # the lower half is its mirror image
    heard = level[upper, None] + np.sqrt(noise / 2)[:, None, None] * z
    distance = (heard[..., None] - level) ** 2 / assumed[:, None, None, None]
    total = np.zeros((len(trust), len(noise)))
    for bit in range(bits // 2):
        is_one = (place ^ (place >> 1)) >> bit & 1 == 1
        for_zero = distance[..., is_one].min(axis=-1) - distance[..., ~is_one].min(axis=-1)
        for_truth = np.clip(for_zero * (1 - 2 * is_one[upper, None]), -SOFT_LIMIT, SOFT_LIMIT)
        doubt = (
            1 + np.exp(-trust[:, None, None, None] * for_truth / (1 + calibration.ORDER))
        ) ** calibration.ORDER
        total += (doubt @ density).mean(axis=-1)
    return np.asarray((total / (bits // 2) - 1) / (2**calibration.ORDER - 1))


@cache
def _steady_deficits(bits: int) -> FloatArray:
    noise = from_db(_NOISE_DB)
    return np.maximum.accumulate(_deficit(bits, noise, noise, np.ones(1))[0])


def gaussian_deficit(sinr: FloatArray, bits: int, fading: Fading | None = None) -> FloatArray:
    """The mean over the fading of the deficit in Gaussian noise."""
    amplitude, chance = amplitudes(fading)
    noise_db = -to_db(sinr[..., None] * amplitude**2)
    # Interpolating the logit keeps the curve smooth at both ends.
    steady = np.clip(_steady_deficits(bits), 1e-9, 1 - 1e-9)
    logit = np.interp(noise_db, _NOISE_DB, np.log(steady / (1 - steady)))
    return np.asarray(1 / (1 + np.exp(-logit)) @ chance)


def over_the_best(bits: tuple[int, ...], sinr: FloatArray) -> FloatArray:
    """The mean Gaussian deficit less the least [link, modulation], where `sinr` is not 0."""
    table = np.column_stack([_steady_deficits(each) for each in bits])
    at = (-to_db(sinr + 1e-30) - _NOISE_DB[0]) / (_NOISE_DB[1] - _NOISE_DB[0])
    return _over_the_best(table, at.clip(0, len(table) - 1.001), sinr > 0)


@compiled
def _over_the_best(table: FloatArray, at: FloatArray, on: BoolArray) -> FloatArray:
    added = np.zeros((len(at), table.shape[1]))
    for link in range(len(at)):
        best = at[link].min()
        for m in range(table.shape[1]):
            total = 0.0
            for k in range(at.shape[1]):
                if on[link, k]:
                    total += _between(table, at[link, k], m)
            added[link, m] = total / on[link].sum() - _between(table, best, m)
    return added


@compiled
def _between(table: FloatArray, at: float, column: int) -> float:
    row = int(at)
    return float(table[row, column] + (at - row) * (table[row + 1, column] - table[row, column]))


@cache
def _fitter() -> FloatArray:
    return BASIS.fitter(from_db(_NOISE_DB), ridge=1e-5)


@cache
def coefficients(bits: tuple[int, ...], fading: Fading | None) -> FloatArray:
    """c [modulation, term] for each of `bits` a symbol."""
    sinr = from_db(-_NOISE_DB)
    return np.array([(1 - gaussian_deficit(sinr, each, fading)) @ _fitter() for each in bits])


@cache
def unweighted_coefficients(bits: int, fading: Fading | None) -> tuple[FloatArray, FloatArray]:
    """The deficit is a - Σ c·exp(-t·v) for a receiver that takes v to be one of ASSUMED_DB.

    Gives a [assumed, trust] and c [assumed, trust, term]. The least deficit over the trusts holds.
    """
    deficits = _unweighted_deficits(bits)
    amplitude, chance = amplitudes(fading)
    # A fade raises the true and the assumed level alike.
    shifts, which = np.unique(np.rint(-to_db(amplitude**2)).astype(int), return_inverse=True)
    mean = np.zeros_like(deficits)
    for shift, weight in zip(shifts, np.bincount(which, chance), strict=True):
        rows = np.clip(np.arange(len(ASSUMED_DB)) + shift, 0, len(ASSUMED_DB) - 1)
        columns = np.clip(np.arange(len(_NOISE_DB)) + 2 * shift, 0, len(_NOISE_DB) - 1)
        mean += weight * deficits[rows][:, :, columns]
    return mean[..., -1], (mean[..., -1:] - mean) @ _fitter()


@stored
def _unweighted_deficits(bits: int) -> FloatArray:
    coarse_db = _NOISE_DB[::3]
    noise = from_db(coarse_db)
    trust = np.array(calibration.SOFT_BIT_SCALES)
    coarse = np.log(
        [_deficit(bits, noise, np.full_like(noise, each), trust) for each in from_db(ASSUMED_DB)]
    )
    return np.asarray(
        np.exp(np.apply_along_axis(lambda row: np.interp(_NOISE_DB, coarse_db, row), -1, coarse))
    )
