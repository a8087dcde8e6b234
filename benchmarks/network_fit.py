"""Fitting a network of `phy/abstraction/coded/correction.py`, by Adam."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

Layers = list[np.ndarray]
Slope = Callable[
    [np.ndarray, np.ndarray], np.ndarray
]  # of the misfit by the shift, from it and the rows

_BATCH = 256


def outputs(layers: Layers, inputs: np.ndarray) -> list[np.ndarray]:
    """The inputs, and each layer's values."""
    values = [inputs]
    for weights in layers:
        total = values[-1] @ weights[:, :-1].T + weights[:, -1]
        values.append(total / np.sqrt(1 + total**2))
    return values


def shift(layers: Layers, inputs: np.ndarray, levers: np.ndarray) -> np.ndarray:
    return (outputs(layers, inputs)[-1] * levers).sum(axis=1)


def descend(
    inputs: np.ndarray,
    levers: np.ndarray,
    slope: Slope,
    width: int,
    steps: int,
    decay: float,
    seed: int,
) -> Layers:
    rng, sizes = np.random.default_rng(seed), [inputs.shape[1], width, width, levers.shape[1]]
    layers = [
        np.float32(rng.normal(size=(m, n + 1)) * (0.7 if m == width else 0.05) / n**0.5)
        for n, m in pairwise(sizes)
    ]
    moments = [np.zeros((2, *each.shape), np.float32) for each in layers]
    for step in range(1, steps + 1):
        rows = rng.integers(len(inputs), size=_BATCH)
        values = outputs(layers, inputs[rows])
        shifts = (values[-1] * levers[rows]).sum(axis=1)
        back = np.float32(slope(shifts, rows)[:, None] * levers[rows] / _BATCH)
        rate = 6e-3 * min(step / 100, 1) * np.cos(np.pi / 2 * step / steps) ** 2
        for n in (2, 1, 0):
            left = 1 - values[n + 1] ** 2
            back = back * left * np.sqrt(np.abs(left))
            gradient = np.column_stack([back.T @ values[n], back.sum(axis=0)])
            gradient[:, :-1] += decay * layers[n][:, :-1]
            back = back @ layers[n][:, :-1]
            mean, square = moments[n]
            mean += 0.1 * (gradient - mean)
            square += max(0.002, 1 / step) * (gradient**2 - square)
            layers[n] -= np.float32(rate) * mean / (np.sqrt(square) + 1e-8)
    return layers


def fit(
    inputs: np.ndarray,
    levers: np.ndarray,
    slope: Slope,
    decay: float,
    members: int = 5,
    width: int = 32,
) -> Layers:
    """One network that imitates the mean of several, which errs less than any of them."""
    centre, scale = inputs.mean(axis=0), np.maximum(inputs.std(axis=0), 0.15)
    standard, rng = np.float32((inputs - centre) / scale), np.random.default_rng(0)
    several = [descend(standard, levers, slope, width, 9000, decay, n) for n in range(members)]
    # It also learns their mean a little way from each measurement towards another.
    one, other = rng.integers(len(standard), size=(2, 8 * len(standard)))
    way = np.float32(0.4 * rng.random((len(one), 1)) ** 2)
    near, levers = standard[one] + way * (standard[other] - standard[one]), levers[one]
    mean = np.mean([shift(each, near, levers) for each in several], axis=0)
    layers = descend(
        near, levers, lambda f, rows: np.tanh(3 * (f - mean[rows])), width, 25_000, 0, members
    )
    first = layers[0][:, :-1] / scale
    return [np.column_stack([first, layers[0][:, -1] - first @ centre]), *layers[1:]]
