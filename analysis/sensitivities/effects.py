"""Which inputs a result hangs on, from a few quasi-random runs.

Sobol's total index of an input is the part of the result's variance that would go if that input
were known (Sobol, Math. Comput. Simul. 55, 2001). Estimating it takes thousands of runs, so it is
taken on a polynomial that is fitted to the runs. Of a linear one, a quadratic one, and one with
products of two inputs as well, that is chosen which best predicts each run from the others.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import qmc, sobol_indices

from ...phy.arrays import FloatArray

_EVALUATIONS_LOG2 = 12


def sample(inputs: int, count: int, seed: int) -> FloatArray:
    """The first `count` points [point, input] of a scrambled Sobol sequence in the unit cube."""
    return np.asarray(qmc.Sobol(inputs, seed=seed).random_base2((count - 1).bit_length())[:count])


@dataclass(frozen=True)
class Effects:
    share: FloatArray  # [input]: its total index
    swing: FloatArray  # [input]: the change from its first value to its last, the others averaged
    explained: float  # the part of the variance that the polynomial predicts in runs left out


def effects(quantiles: FloatArray, result: FloatArray, choices: Sequence[int]) -> Effects:
    """`quantiles` is [run, input]. An input has so many `choices`, or 0 if it is a number."""
    inputs = quantiles.shape[1]
    if np.ptp(result) <= 1e-9 * np.abs(result).max():
        return Effects(np.zeros(inputs), np.zeros(inputs), 1.0)
    fits = [(*_fit(_terms(quantiles, choices, order), result), order) for order in (1, 2, 3)]
    explained, weights, order = max(fits, key=lambda each: each[0])

    def predicted(points: FloatArray) -> FloatArray:
        return np.asarray(_terms(points, choices, order) @ weights)

    def changed(n: int, values: FloatArray | float) -> FloatArray:
        points = one.copy()
        points[:, n] = values
        return predicted(points)

    one, other = np.hsplit(sample(2 * inputs, 2**_EVALUATIONS_LOG2, 0), 2)
    mixed = np.array([changed(n, other[:, n]) for n in range(inputs)])
    values = {"f_A": predicted(one)[None], "f_B": predicted(other)[None], "f_AB": mixed[:, None]}
    # A lone input decides everything, and SciPy cannot be asked about one.
    share = np.ravel(sobol_indices(func=values, n=len(one)).total_order if inputs > 1 else 1.0)
    swing = np.array([np.mean(changed(n, 1 - 1e-9) - changed(n, 0.0)) for n in range(inputs)])
    return Effects(share.clip(0, 1), swing, max(explained, 0.0))


def _terms(quantiles: FloatArray, choices: Sequence[int], order: int) -> FloatArray:
    """[run, term]. Order 2 has the squares, and order 3 the products too."""
    linear = [
        [1.0 * (np.floor(x * count) == n) - 1 / count for n in range(1, count)]
        if count
        else [2 * x - 1]
        for x, count in zip(quantiles.T, choices, strict=True)
    ]
    terms = [np.ones(len(quantiles)), *itertools.chain(*linear)]
    if order > 1:
        terms += [each[0] ** 2 for each, count in zip(linear, choices, strict=True) if not count]
    if order > 2:
        terms += [
            x * y for pair in itertools.combinations(linear, 2) for x, y in itertools.product(*pair)
        ]
    return np.column_stack(terms)


def _fit(terms: FloatArray, result: FloatArray) -> tuple[float, FloatArray]:
    """The leave-one-out R² of a least-squares fit, and its weights."""
    inverse = np.linalg.pinv(terms)
    weights, leverage = inverse @ result, np.einsum("rt,tr->r", terms, inverse)
    if leverage.max() > 1 - 1e-6:  # some run cannot be predicted from the others
        return -np.inf, weights
    missed = (result - terms @ weights) / (1 - leverage)
    return float(1 - np.mean(missed**2) / result.var()), weights
