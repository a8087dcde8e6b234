"""The mutual-information deficit L in a coding block: its mean, its causes and its variances.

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

from ...arrays import BoolArray, FloatArray, IntArray
from ...channel.fading import dispersion_noise
from ...links import Links
from ...radio import Radio
from ...rates import block_s
from .. import calibration
from ..interference import Interference
from ..subcarrier_powers import SubcarrierPowers, subcarrier_powers
from .fading_statistics import BlockFading, block_fading, deficit_statistics, error_at, when_uneven
from .laplace_transform import Transforms, transforms
from .mutual_information import coefficients, over_the_best
from .profile import Profile, profile_of
from .weighting import collided_share, missed_share, unweighted_deficit

_FEW_MISSED = 1e-3  # a smaller share of missed pulses is not worked out


@dataclass(frozen=True)
class Faded:
    """Links with the noise that fading makes of their own signal."""

    powers: SubcarrierPowers  # the noise includes `self_noise`
    block: BlockFading
    snr: FloatArray  # [link]: the signal over the continuous noise that does not grow with it
    sinr: FloatArray  # [link]: the signal over all continuous noise
    self_noise: FloatArray  # [link]: the part of that from dispersion and the channel estimate


@dataclass(frozen=True)
class BlockDeficit(Faded):
    """Arrays are [link, modulation] unless they say otherwise."""

    links: Links  # with their strong sources
    transforms: Transforms
    profile: Profile
    mean: FloatArray
    weighted: FloatArray  # [link, source, modulation]: each one's part, with ideal weighting
    collided: FloatArray  # the same shape: what confusing its pulses adds
    missed: FloatArray  # and what missing them adds
    pulse_variance: FloatArray
    fading_variance: FloatArray
    fading_scale: FloatArray  # how far jamming lowers fading's σ, which is in `fading_variance`
    self_deficit: FloatArray  # the part of the mean that comes from `self_noise`

    @cached_property
    def pulsed(self) -> FloatArray:
        """The part of the mean that comes from pulses."""
        return np.asarray(np.maximum(self.weighted + self.collided + self.missed, 0).sum(axis=1))

    @property
    def self_variance(self) -> FloatArray:
        return self.self_deficit**2 * self.block.error_likeness[:, None]

    @cached_property
    def variance(self) -> FloatArray:
        """From block to block, by all causes."""
        return self.pulse_variance + self.fading_variance + self.self_variance


def modulations(radio: Radio) -> tuple[list[int], IntArray]:
    """The bits a symbol that `radio` uses, and each scheme's place among them."""
    each = [scheme.bits for scheme in radio.schemes]
    bits = sorted(set(each))
    return bits, np.array([bits.index(n) for n in each])


def block_deficit(
    radio: Radio, interference: Interference, share: FloatArray, carrier: BoolArray | None = None
) -> BlockDeficit:
    """The deficit on the allocations `share` [link, subcarrier].

    Of a `carrier` that is coded apart, it is that of a narrow link on those subcarriers. The rest
    of `share` still drives the amplifier, opens the filter and spreads from a blanker's holes.
    """
    links = interference.strong
    bits, _ = modulations(radio)
    powers = subcarrier_powers(radio, interference, share)
    channel = radio.grid.core
    if carrier is not None:
        powers = replace(powers, signal_w=powers.signal_w * carrier)
        share = share * carrier
        channel = carrier
    active = np.maximum(np.count_nonzero(share, axis=1), 1)
    faded = _with_self_noise(radio, powers, active)
    powers = faded.powers

    terms = coefficients(tuple(bits), radio.fading).T
    found = transforms(powers)
    weighted = -found.slope @ terms
    collided = weighted * collided_share(radio, links, powers)[:, :, None]
    mean = 1 - found.mean @ terms + collided.sum(axis=1)

    missed = np.zeros_like(weighted)
    shares = missed_share(radio, links, powers)
    if len(rows := np.flatnonzero((shares > _FEW_MISSED).any(axis=1))):
        extra, missed[rows] = unweighted_deficit(
            powers.take(rows), shares[rows], faded.sinr[rows], bits, radio.fading
        )
        mean[rows] += extra

    # A source's part L_s is the sum over a Poisson number n_s of pulses: its variance is L_s²/n_s.
    by_source = weighted + collided + missed
    pulses = links.rate_per_s * block_s(radio, radio.schemes[0], active)[:, None]
    scale = np.where(powers.known, calibration.BLANKED_VARIANCE_SCALE, calibration.VARIANCE_SCALE)
    pulse_variance = ((scale / np.maximum(pulses, 1e-9))[:, :, None] * by_source**2).sum(axis=1)

    without_pulses = mean - np.maximum(by_source, 0).sum(axis=1)
    fading_variance, fading_scale, slope = _under_fading(radio, faded, without_pulses)
    return BlockDeficit(
        **vars(faded),
        links=links,
        transforms=found,
        profile=profile_of(powers.levels, powers.steady_w, channel),
        mean=mean,
        weighted=weighted,
        collided=collided,
        missed=missed,
        pulse_variance=pulse_variance,
        fading_variance=fading_variance,
        fading_scale=fading_scale,
        self_deficit=slope * faded.self_noise[:, None],
    )


def _under_fading(radio: Radio, faded: Faded, deficit: FloatArray) -> tuple[FloatArray, ...]:
    """The variance that fading gives to `deficit`, `fading_scale`, and dL/d ln(noise)."""
    scale = np.ones(deficit.shape)
    if radio.fading is None:
        return np.zeros(deficit.shape), scale, np.zeros(deficit.shape)
    bits, _ = modulations(radio)
    variance, slope = deficit_statistics(radio.fading, faded.block, bits, deficit)
    if len(rows := np.flatnonzero(faded.powers.steady_w.any(axis=1))):
        signal_w = faded.powers.signal_w[rows]
        noise_w = faded.powers.noise_w[rows]
        sinr = faded.sinr[rows]
        factors = np.array(when_uneven(radio.fading, bits, signal_w / noise_w, sinr))
        # A mask's cuts are left to the correction, as they are where nothing steady is heard.
        cut = _is_masked(radio, faded.powers, calibration.EVEN_POWERS)[rows]
        unjammed = signal_w[cut] / (noise_w - faded.powers.steady_w[rows])[cut]
        factors[:, cut] /= np.array(when_uneven(radio.fading, bits, unjammed, sinr[cut])) + 1e-12
        scale[rows], steepness = factors
        slope[rows] *= steepness
    return variance * scale**2, scale, slope


def _with_self_noise(radio: Radio, powers: SubcarrierPowers, active: IntArray) -> Faded:
    """Add the noise that grows with the signal: dispersion, and the channel estimate's error."""
    on = powers.signal_w > 0
    signal_w = np.maximum(powers.signal_w.sum(axis=1), 1e-300)
    even_w = powers.noise_w - powers.steady_w
    noise = np.maximum((even_w * on).sum(axis=1) / signal_w, 1e-12)  # over the signal
    if powers.steady_w.any():  # the receiver weights what it jams, so the clear subcarriers decide
        even_w = np.maximum(even_w, 1e-9 * powers.noise_w)
        clear_subcarriers = np.maximum((on * even_w / powers.noise_w).sum(axis=1), 1e-9)
        noise = np.minimum(noise * (active / clear_subcarriers), 1e9)
    if radio.fading is None:
        none = BlockFading.none(len(active))
        return Faded(powers, none, snr=1 / noise, sinr=1 / noise, self_noise=np.zeros(len(active)))

    dispersion = dispersion_noise(radio.grid, radio.fading)
    pilot_sinr = 1 / (noise + dispersion)
    block = block_fading(radio, active, pilot_sinr)
    own = dispersion + block.error
    kept = np.maximum(1 - block.error, 1e-3)
    noise_w = powers.noise_w + own[:, None] * powers.signal_w
    if len(rows := np.flatnonzero(_is_masked(radio, powers, calibration.WEAK_SUBCARRIER))):
        # A weak subcarrier has weak pilots.
        each_w = powers.signal_w[rows]
        each_sinr = each_w / (even_w[rows] + dispersion * each_w)
        further = error_at(radio, each_sinr + 1e-9) - error_at(radio, pilot_sinr[rows, None])
        noise_w[rows] += np.maximum(further, 0) * each_w
    powers = replace(powers, signal_w=powers.signal_w * kept[:, None], noise_w=noise_w)
    whole = noise + own
    return Faded(powers, block, snr=1 / noise, sinr=kept / whole, self_noise=own / whole)


def _is_masked(radio: Radio, powers: SubcarrierPowers, part: float) -> BoolArray:
    """Whether some subcarriers of a wide link have under this `part` of the strongest's power."""
    signal_w = powers.signal_w
    if not radio.is_wide:
        return np.zeros(len(signal_w), bool)
    weakest_w = signal_w.min(axis=1, where=signal_w > 0, initial=np.inf)
    return np.asarray(weakest_w < part * signal_w.max(axis=1))


def jammed_deficit(radio: Radio, deficit: BlockDeficit) -> FloatArray:
    """What steady sources and masks add to the best subcarrier's deficit: [link, modulation]."""
    added = np.zeros(deficit.mean.shape)
    powers = deficit.powers
    uneven = powers.steady_w.any(axis=1) | _is_masked(radio, powers, calibration.EVEN_POWERS)
    if len(rows := np.flatnonzero(uneven & powers.signal_w.any(axis=1))):
        sinr = powers.signal_w[rows] / powers.noise_w[rows]
        added[rows] = over_the_best(tuple(modulations(radio)[0]), sinr)
    return added
