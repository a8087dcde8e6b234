"""The loss of information L in a coding block: its mean, what causes that, and its variances.

A source s adds L_s to the mean, and has a Poisson number of pulses in a block, n_s in the mean.
By Campbell's theorem its part has the variance VARIANCE_SCALE · L_s²/n_s, where the scale allows
for pulses that harm unequally; what a blanker leaves has BLANKED_VARIANCE_SCALE.

Fading's variance is in `fading_statistics`. The *self-noise*, which is dispersion and the error of
the channel estimate, adds L_e = dL/d ln(noise) × its part of the steady noise. That has the
variance L_e² × the errors' likeness. An estimate with the error ε also leaves 1 - ε of the signal.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...air_interface.rates import block_s
from ...arrays import BoolArray, FloatArray, IntArray
from ...channel.fading import Fading, dispersion_noise
from ...links import Links
from ...system import System
from .. import calibration
from ..subcarrier_powers import Interference, SubcarrierPowers, subcarrier_powers
from .fading_statistics import BlockFading, block_fading, error_at, loss_statistics, when_uneven
from .laplace_transform import Transforms, transforms
from .mutual_information import gaussian_loss, stacked_coefficients
from .weighting import collided_share, missed_share, unweighted_loss

_FEW_MISSED = 1e-3  # a smaller share of missed pulses is not worked out


@dataclass(frozen=True)
class BlockLoss:
    """Arrays are [link, modulation] unless they say otherwise."""

    links: Links  # with their strong sources
    powers: SubcarrierPowers  # the noise includes `self_noise`
    block: BlockFading
    transforms: Transforms
    sinr: FloatArray  # [link]: the signal over all steady noise
    self_noise: FloatArray  # [link]: the part of that from dispersion and the channel estimate
    mean: FloatArray
    weighted: FloatArray  # [link, source, modulation]: each one's part, with ideal weighting
    collided: FloatArray  # the same shape: what confusing its pulses adds
    missed: FloatArray  # and what missing them adds
    pulse_variance: FloatArray
    fading_variance: FloatArray
    self_loss: FloatArray  # the part of the mean that comes from `self_noise`

    @cached_property
    def pulsed(self) -> FloatArray:
        """The part of the mean that comes from pulses."""
        return np.asarray(np.maximum(self.weighted + self.collided + self.missed, 0).sum(axis=1))

    @property
    def self_variance(self) -> FloatArray:
        return self.self_loss**2 * self.block.error_likeness[:, None]

    @cached_property
    def variance(self) -> FloatArray:
        """From block to block, by all causes."""
        return self.pulse_variance + self.fading_variance + self.self_variance


def modulations(system: System) -> tuple[list[int], IntArray]:
    """The bits a symbol that `system` uses, and each scheme's place among them."""
    each = [scheme.bits for scheme in system.schemes]
    bits = sorted(set(each))
    return bits, np.array([bits.index(n) for n in each])


def block_loss(
    system: System,
    fading: Fading | None,
    interference: Interference,
    share: FloatArray,
    subsets: bool = False,
) -> BlockLoss:
    """The loss on the allocations `share` [link, subcarrier], and on their `subsets` if asked."""
    links, (bits, _) = interference.strong, modulations(system)
    active = np.maximum(np.count_nonzero(share, axis=1), 1)
    powers, block, sinr, self_noise = _with_fading(
        system, fading, subcarrier_powers(system, interference, share), active
    )
    coefficients = stacked_coefficients(tuple(bits), fading)
    headroom = system.most_share / np.maximum(share.max(axis=1), 1e-9)
    found = transforms(powers, coefficients, self_noise if subsets else None, headroom)
    weighted = -found.slope @ coefficients[:, 0].T
    collided = weighted * collided_share(system, links, powers)[:, :, None]
    mean = 1 - found.mean @ coefficients[:, 0].T + collided.sum(axis=1)

    missed, shares = np.zeros_like(weighted), missed_share(system, links, powers)
    if len(rows := np.flatnonzero((shares > _FEW_MISSED).any(axis=1))):
        extra, missed[rows] = unweighted_loss(
            powers.take(rows), shares[rows], sinr[rows], bits, fading
        )
        mean[rows] += extra

    # A source's part L_s is the sum over a Poisson number n_s of pulses: its variance is L_s²/n_s.
    by_source = weighted + collided + missed
    pulses = links.rate_per_s * block_s(system, system.schemes[0], active)[:, None]
    scale = np.where(powers.known, calibration.BLANKED_VARIANCE_SCALE, calibration.VARIANCE_SCALE)
    pulse_variance = ((scale / np.maximum(pulses, 1e-9))[:, :, None] * by_source**2).sum(axis=1)
    fading_variance, slope = np.zeros((2, *mean.shape))
    if fading:
        steady = mean - np.maximum(by_source, 0).sum(axis=1)
        fading_variance, slope = loss_statistics(fading, block, bits, steady)
        if len(rows := np.flatnonzero(powers.steady_w.any(axis=1))):
            each = powers.signal_w[rows] / powers.noise_w[rows]
            spread, steep = when_uneven(fading, bits, each, sinr[rows])
            fading_variance[rows] *= spread**2
            slope[rows] *= steep
    parts = weighted, collided, missed, pulse_variance, fading_variance, slope * self_noise[:, None]
    return BlockLoss(links, powers, block, found, sinr, self_noise, mean, *parts)


def _with_fading(
    system: System, fading: Fading | None, powers: SubcarrierPowers, active: IntArray
) -> tuple[SubcarrierPowers, BlockFading, FloatArray, FloatArray]:
    """Add the noise that grows with the signal. Also gives `BlockLoss.sinr` and `self_noise`."""
    signal_w = np.maximum(powers.signal_w.sum(axis=1), 1e-300)
    on, even_w = powers.signal_w > 0, powers.noise_w - powers.steady_w
    noise = np.maximum((even_w * on).sum(axis=1) / signal_w, 1e-12)
    if powers.steady_w.any():  # the receiver weights what it jams, so the clear subcarriers decide
        even_w = np.maximum(even_w, 1e-9 * powers.noise_w)
        noise *= np.maximum(on.sum(axis=1), 1) / np.maximum(
            (on * even_w / powers.noise_w).sum(axis=1), 1e-9
        )
        noise = np.minimum(noise, 1e9)
    if fading is None:
        return powers, BlockFading.none(len(active)), 1 / noise, np.zeros(len(active))
    dispersion = dispersion_noise(system.grid, fading)
    block = block_fading(system, fading, active, 1 / (noise + dispersion))
    own, kept = dispersion + block.error, np.maximum(1 - block.error, 1e-3)
    noise_w = powers.noise_w + own[:, None] * powers.signal_w
    if len(rows := np.flatnonzero(_is_masked(system, powers))):  # a weak subcarrier has weak pilots
        each_w, mean = powers.signal_w[rows], 1 / (noise[rows, None] + dispersion)
        at_pilots = each_w / (even_w[rows] + dispersion * each_w)
        further = error_at(system, fading, at_pilots + 1e-9) - error_at(system, fading, mean)
        noise_w[rows] += np.maximum(further, 0) * each_w
    powers = replace(powers, signal_w=powers.signal_w * kept[:, None], noise_w=noise_w)
    return powers, block, kept / (noise + own), own / (noise + own)


def _is_masked(system: System, powers: SubcarrierPowers) -> BoolArray:
    """Whether some subcarriers of a wide link are far weaker than the others, as under a mask."""
    signal_w = powers.signal_w
    if not system.is_wide:
        return np.zeros(len(signal_w), bool)
    weakest_w = signal_w.min(axis=1, where=signal_w > 0, initial=np.inf)
    return np.asarray(weakest_w < calibration.WEAK_SUBCARRIER * signal_w.max(axis=1))


def jammed_loss(system: System, loss: BlockLoss) -> FloatArray:
    """What steady sources and masks add to the loss of the best subcarrier: [link, modulation]."""
    added, powers = np.zeros(loss.mean.shape), loss.powers
    uneven = powers.steady_w.any(axis=1) | _is_masked(system, powers)
    if len(rows := np.flatnonzero(uneven & powers.signal_w.any(axis=1))):
        sinr = powers.signal_w[rows] / powers.noise_w[rows]
        for m, bits in enumerate(modulations(system)[0]):
            each = gaussian_loss(sinr + 1e-30, bits)
            added[rows, m] = each.mean(axis=1, where=sinr > 0) - each.min(axis=1)
    return added
