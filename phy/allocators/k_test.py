"""The paper's allocators: the K test picks the subcarriers, and a policy shares the power.

Equation (3) of Jamal and Matolak maximises Σ Δf·log2(1 + P_n / (I_n + N)) over the powers P_n,
whose sum is fixed. I_n is the mean interference on subcarrier n, and N the noise on one. The
K test is its constraint that P_n = 0 unless I_n < K·N. Water-filling solves it exactly.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..air_interface.numerology import OfdmNumerology, shaped_grid
from ..arrays import FloatArray
from ..links import Links
from ..radio import Radio
from .allocator import NOTABLE, Allocator, Spectrum, as_shares

Policy = Literal["water-filling", "equal-sinr", "equal-power"]
POLICIES: tuple[Policy, ...] = get_args(Policy)


@dataclass(frozen=True)
class KTest(Allocator):
    policy: Policy
    k: float = 1.0

    settings = ("k",)

    def shares(self, radio: Radio, links: Links) -> FloatArray:
        spectrum = Spectrum.at(links, radio)
        interference_w = np.where(spectrum.usable, spectrum.interference_w, np.inf)
        noise_w = spectrum.noise_w[:, 0]
        return as_shares(allocate(interference_w, noise_w, spectrum.signal_w, self.k, self.policy))

    @property
    def notable_interference(self) -> float:
        return min(NOTABLE, self.k)


def allocate(
    interference_w: ArrayLike,
    noise_w: ArrayLike,
    total_w: ArrayLike,
    k: float = 1.0,
    policy: Policy = "water-filling",
) -> FloatArray:
    """Share `total_w` among the subcarriers whose interference is under `k` times the noise.

    `interference_w` is [..., subcarrier]; `noise_w` (on one subcarrier) and `total_w` are [...].
    Water-filling maximises capacity and gives a disturbed subcarrier less power; equal SINR gives
    it more. Where no subcarrier passes the test, all powers are zero: an outage.

    >>> allocate([0.0, 0.5, 2.0], noise_w=1.0, total_w=2.5)
    array([1.5, 1. , 0. ])
    >>> allocate([0.0, 0.5, 2.0], noise_w=1.0, total_w=2.5, policy="equal-sinr")
    array([1. , 1.5, 0. ])
    """
    interference = np.asarray(interference_w, float)
    noise = np.asarray(noise_w, float)[..., None]
    total = np.asarray(total_w, float)[..., None]
    if not (np.all(interference >= 0) and np.all(noise > 0) and np.all(total >= 0) and k > 0):
        raise ValueError("Powers must be linear and not negative; the noise and k must exceed 0.")
    usable = interference < k * noise
    if policy == "water-filling":
        return _water_fill(np.where(usable, interference, np.inf), total)
    if policy not in ("equal-sinr", "equal-power"):
        raise ValueError(f"{policy!r} is no policy. Use water-filling, equal-sinr or equal-power.")
    weight = np.where(usable, interference + noise if policy == "equal-sinr" else 1.0, 0.0)
    weight_sum = weight.sum(axis=-1, keepdims=True)
    return np.asarray(total * weight / np.where(weight_sum > 0, weight_sum, 1.0))


def _water_fill(floor_w: FloatArray, total_w: FloatArray) -> FloatArray:
    # Only differences between floors matter; measuring from the lowest keeps tiny totals exact.
    lowest_w = floor_w.min(axis=-1, keepdims=True)
    height_w = floor_w - np.where(np.isfinite(lowest_w), lowest_w, 0.0)
    filled_w = total_w + np.cumsum(np.sort(height_w, axis=-1), axis=-1)
    # Spreading the water over the n lowest floors overstates its level for every n but the right.
    level_w = (filled_w / np.arange(1, floor_w.shape[-1] + 1)).min(axis=-1, keepdims=True)
    return np.maximum(np.where(np.isfinite(level_w), level_w, 0.0) - height_w, 0.0)


def capacity_bps(power_w: FloatArray, disturbance_w: FloatArray, spacing_hz: float) -> FloatArray:
    """The Shannon sum of equation (3), over the last axis. It charges no prefix or overhead."""
    return np.asarray(spacing_hz * np.log2(1 + power_w / disturbance_w).sum(axis=-1))


def integrate_psd(frequency_hz: ArrayLike, psd_w_per_hz: ArrayLike, subcarriers: int) -> FloatArray:
    """Equation (2) for a sampled PSD: the interference on each usable one of N subcarriers.

    The PSD is taken as linear between its samples, which must cover ±250 kHz around the carrier.

    >>> integrate_psd([-500e3, 500e3], [1e-6, 1e-6], subcarriers=16).round(6)
    array([0.0625, 0.0625, 0.0625, 0.0625, 0.0625, 0.0625])
    """
    frequency = np.asarray(frequency_hz, float)
    psd = np.asarray(psd_w_per_hz, float)
    grid = OfdmNumerology(*shaped_grid(subcarriers))
    edges_hz = (np.arange(-grid.edge, grid.edge + 2) - 0.5) * grid.spacing_hz
    if (
        np.any(np.diff(frequency) <= 0)
        or frequency[0] > edges_hz[0]
        or frequency[-1] < edges_hz[-1]
    ):
        raise ValueError(f"frequency_hz must rise, and cover ±{edges_hz[-1]:.0f} Hz.")
    knots_hz = np.union1d(edges_hz, frequency[np.abs(frequency) < edges_hz[-1]])
    density = np.interp(knots_hz, frequency, psd)
    pieces_w = np.diff(knots_hz) * (density[1:] + density[:-1]) / 2
    return np.delete(np.add.reduceat(pieces_w, np.searchsorted(knots_hz, edges_hz[:-1])), grid.edge)
