"""The packet error rate of the coded schemes, by mutual-information effective SINR mapping.

A decoder is taken to fail as it would in Gaussian noise with the same mean mutual information per
coded bit (Brueninghaus et al., "Link Performance Models for System Level Simulations of Broadband
Radio Access Systems", PIMRC 2005). We work with the *loss* L, which is 1 less that information.

1. A cell has v = 1/SINR: steady noise plus the pulses that hit it, over the signal. Its loss ℓ(v)
   is in `mutual_information`, averaged over the fading.
2. The mean loss E[ℓ(v)] over subcarriers and Poisson pulses is in `laplace_transform`. It is for a
   receiver that weights each soft bit by its true v. Pulses that the detector misses or confuses
   add to it: `_unweighted` and `_collisions`.
3. One block's loss L varies about that mean. A source that adds L_s to the mean, with n_s pulses
   in a block, adds the variance VARIANCE_SCALE · L_s² / n_s. Fading adds `_fade_variance`.
4. PER = E[PER_AWGN(L)], with the curves of `awgn_curves`. The mean is over a gamma distribution in
   `long_blocks` (forward link), and over a compound Poisson one in `short_blocks` (reverse link).
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import ndtr

from ...air_interface.numerology import Numerology
from ...air_interface.rates import block_s
from ...arrays import BoolArray, FloatArray, IntArray
from ...channel.fading import Fading, amplitudes, dispersion_noise
from ...links import Links
from ...receiver.channel_estimation import estimation_error
from ...receiver.pulse_detector import DETECTION_RATIO, background, is_watched
from ...system import System
from ...units import from_db, to_db
from .. import calibration
from ..subcarrier_powers import Interference, SubcarrierPowers, subcarrier_powers
from . import mutual_information
from .awgn_curves import rates_by_loss
from .laplace_transform import Transforms, transforms
from .long_blocks import best_subsets, block_rates
from .short_blocks import tile_rates


@dataclass(frozen=True)
class Assessment:
    """How the links fare with each of the system's schemes."""

    powers: SubcarrierPowers  # with the self-interference of fading
    moments: FloatArray  # [link, modulation, (mean loss, its varying part, its variance)]
    per: FloatArray  # [link, scheme]
    ber: FloatArray  # [link, scheme]: after decoding
    transforms: Transforms


def modulations(system: System) -> tuple[list[int], IntArray]:
    """The bits a symbol that `system` uses, and each scheme's place among them."""
    bits, place = np.unique([scheme.bits for scheme in system.schemes], return_inverse=True)
    return bits.tolist(), place


def assess(
    system: System,
    fading: Fading | None,
    interference: Interference,
    share: FloatArray,
    subsets: bool = False,
) -> Assessment:
    """Predict every scheme on the allocations `share` [link, subcarrier]."""
    links, (bits, place) = interference.strong, modulations(system)
    active = np.maximum(np.count_nonzero(share, axis=1), 1)
    powers, sinr, own = _with_fading(
        system, fading, subcarrier_powers(system, interference, share), active
    )
    coefficients = _coefficients(tuple(bits), fading)
    found = transforms(powers, coefficients, own * sinr if subsets else None)
    loss = 1 - found.mean @ coefficients[:, 0].T
    by_source = -found.slope @ coefficients[:, 0].T

    unweighted = 1 + _collisions(system, links, powers)[:, :, None] * np.ones_like(by_source)
    loss += (by_source * (unweighted - 1)).sum(axis=1)
    by_source *= unweighted
    missed = _missed(system, links, powers)
    if len(rows := np.flatnonzero((missed > 1e-3).any(axis=1))):
        extra, extra_by_source = _unweighted(
            powers.take(rows), missed[rows], sinr[rows], bits, fading
        )
        unweighted[rows] *= 1 + np.maximum(extra_by_source, 0) / np.maximum(by_source[rows], 1e-5)
        loss[rows] += extra
        by_source[rows] += extra_by_source

    # Each source's share of the loss rises and falls with its number of pulses in a block.
    duration_s = block_s(system, system.schemes[0], active)
    pulses = np.maximum(links.rate_per_s * duration_s[:, None], 1e-9)[:, :, None]
    varying = np.maximum(by_source, 0).sum(axis=1)
    scale = np.where(powers.blanked, calibration.BLANKED_VARIANCE_SCALE, calibration.VARIANCE_SCALE)
    variance = (scale[:, :, None] * by_source**2 / pulses).sum(axis=1)
    faded: FloatArray = np.zeros_like(loss)
    if fading:
        steady = loss - varying if system.layout.bursts else loss
        faded = _fade_variance(system.grid, fading, bits, steady, duration_s)
    # Fading's variance joins the same gamma variable. A larger mean keeps that close to normal.
    moments = np.stack(
        [loss, varying + calibration.FADING_SHAPE * np.sqrt(faded), variance + faded], axis=-1
    )

    if not system.layout.bursts:
        mean = block_rates(rates_by_loss(system.schemes), place, moments)
    else:
        cells = system.schemes[0].packet_symbols / system.layout.data_share
        shape = system.grid.slots, system.air_interface.abreast(system.layout), cells
        mean = tile_rates(
            powers,
            system.schemes,
            tuple(bits),
            place,
            fading,
            shape,
            unweighted,
            faded,
        )
    return Assessment(powers, moments, np.minimum(mean[..., 0], 1), mean[..., 1], found)


def best_subset(
    system: System, assessment: Assessment, rates_bps: FloatArray
) -> tuple[BoolArray, FloatArray]:
    """The subset of each assessed allocation that promises the most, and that promise in bit/s.

    `rates_bps` is [scheme, number of active subcarriers]. The promise is -inf where no subset
    meets the target PER.
    """
    found, signal_w = assessment.transforms, assessment.powers.signal_w
    count, promise_bps = best_subsets(
        rates_by_loss(system.schemes),
        modulations(system)[1],
        rates_bps,
        system.target_per,
        np.count_nonzero(signal_w, axis=1),
        assessment.moments,
        found.subset_loss,
        found.subset_pulse_loss,
    )
    keep = np.zeros(signal_w.shape, bool)
    np.put_along_axis(keep, found.order, np.arange(system.grid.size) < count[:, None], axis=1)
    return keep, np.where(count > 0, promise_bps, -np.inf)


@cache
def _coefficients(bits: tuple[int, ...], fading: Fading | None) -> FloatArray:
    return np.array([mutual_information.coefficients(each, fading) for each in bits])


def _with_fading(
    system: System, fading: Fading | None, powers: SubcarrierPowers, active: IntArray
) -> tuple[SubcarrierPowers, FloatArray, FloatArray]:
    """Add the noise that grows with the signal: dispersion, and errors of the channel estimate.

    Also gives each link's steady SINR, and that noise over the signal.
    """
    signal_w = np.maximum(powers.signal_w.sum(axis=1), 1e-300)
    noise = np.maximum((powers.noise_w * (powers.signal_w > 0)).sum(axis=1) / signal_w, 1e-12)
    own = np.full(len(active), dispersion_noise(system.grid, fading))
    kept = np.ones(len(active))
    if fading and system.channel_estimation == "pilots":
        error = _estimation_errors(system, fading, active, 1 / (noise + own))
        if system.layout.bursts:
            error *= calibration.FADED_TILE_ERROR_SCALE
        own, kept = own + error, np.maximum(1 - error, 1e-3)
    if fading:
        noise_w = powers.noise_w + own[:, None] * powers.signal_w
        powers = replace(powers, signal_w=powers.signal_w * kept[:, None], noise_w=noise_w)
    return powers, kept / (noise + own), own / kept


def _estimation_errors(
    system: System, fading: Fading, active: IntArray, pilot_sinr: FloatArray
) -> FloatArray:
    """Each link's error as it is on a block of as many subcarriers: fewer have fewer pilots."""
    size = system.grid.size
    # A forward frame has pilots enough for the error to run smoothly between a few widths.
    widths = (
        np.unique(np.minimum([1, 2, 4, 8, 16, 32, size], size))
        if not system.layout.bursts
        else np.arange(1, size + 1)
    )
    at = np.interp(-1 / active, -1 / widths, np.arange(len(widths)))
    error = np.zeros(len(active))
    for n in np.unique([np.floor(at), np.ceil(at)]).astype(int):
        block = np.roll(np.arange(size) < widths[n], (size - widths[n]) // 2) * 1.0
        error += np.maximum(1 - np.abs(at - n), 0) * estimation_error(
            system.frame(block), fading, pilot_sinr
        )
    return error


def _missed(system: System, links: Links, powers: SubcarrierPowers) -> FloatArray:
    """The share of each source's pulses that hit with no weighting: [link, source]."""
    present = links.rate_per_s > 0
    if not system.weighting or not links.pulses:
        return present * 1.0
    per_density, per_power = map(
        np.array, zip(*(background(system.grid, each) for each in links.pulses), strict=True)
    )
    floor_w = links.noise_w_per_hz[:, None] * per_density + powers.signal_w @ per_power.T
    clearness = links.peak_w / np.take_along_axis(floor_w, links.pulse_index, axis=1)
    found = ndtr(np.sqrt(2 * clearness + 1) - np.sqrt(2 * DETECTION_RATIO))
    found *= np.array([is_watched(each) for each in links.pulses])[links.pulse_index]
    # Hits under the steady noise need no weighting, and the blanker knows what it cut.
    matters = (powers.strongest_w > calibration.NEEDS_WEIGHTING * powers.noise_w[:, None]).any(
        axis=2
    )
    return np.asarray((1 - found) * (present & matters & ~powers.blanked))


def _collisions(system: System, links: Links, powers: SubcarrierPowers) -> FloatArray:
    """The share of each source's pulses that the detector confuses with another: [link, source]."""
    offset_hz = np.array([pulse.offset_hz for pulse in links.pulses])[links.pulse_index]
    amplitude = np.sqrt(links.peak_w) + 1e-30
    rivalry = np.minimum(amplitude[:, None] / amplitude[:, :, None], 1)
    rivalry *= offset_hz[:, None] == offset_hz[:, :, None]
    rivals_per_s = np.einsum("lsr,lr->ls", rivalry, links.rate_per_s) * system.weighting
    return np.asarray(-np.expm1(-rivals_per_s * calibration.COLLISION_US / 1e6) * ~powers.blanked)


def _unweighted(
    powers: SubcarrierPowers,
    missed: FloatArray,
    sinr: FloatArray,
    bits: list[int],
    fading: Fading | None,
) -> tuple[FloatArray, FloatArray]:
    """What it adds to the loss, and to each source's part in it, that `missed` hits are trusted."""
    coefficients = _coefficients(tuple(bits), fading)
    rate_per_s = powers.rate_per_s * np.maximum(missed, 1e-9)
    found = transforms(replace(powers, rate_per_s=rate_per_s), coefficients)
    at = np.interp(
        -to_db(sinr), mutual_information.ASSUMED_DB, np.arange(len(mutual_information.ASSUMED_DB))
    )
    lower = np.minimum(at.astype(np.int64), len(mutual_information.ASSUMED_DB) - 2)
    above, links = (at - lower)[:, None], np.arange(len(at))
    extra, by_source = [], []
    for each, weighted in zip(bits, coefficients[:, 0], strict=True):
        constant, terms = mutual_information.unweighted_coefficients(each, fading)
        terms = terms[lower] + (terms[lower + 1] - terms[lower]) * above[:, :, None]
        constant = constant[lower] + (constant[lower + 1] - constant[lower]) * above
        losses = constant - np.einsum("ltn,ln->lt", terms, found.mean)
        best = losses.argmin(axis=1)
        extra.append(np.maximum(losses[links, best] - (1 - found.mean @ weighted), 0))
        by_source.append(np.einsum("lsn,ln->ls", found.slope, weighted - terms[links, best]))
    return np.stack(extra, axis=-1), np.stack(by_source, axis=-1)


def _fade_variance(
    grid: Numerology, fading: Fading, bits: list[int], loss: FloatArray, duration_s: FloatArray
) -> FloatArray:
    """The variance of a block's mean loss that fading causes: [link, modulation]."""
    durations_s, *likeness = _likeness(grid, fading)
    variance = np.zeros_like(loss)
    for m, each in enumerate(bits):
        mean, *parts = _cell_variance(each, fading)
        for part, alike in zip(parts, likeness, strict=True):
            variance[:, m] += np.interp(loss[:, m], mean, part) * np.interp(
                duration_s, durations_s, alike
            )
    return variance


@cache
def _cell_variance(bits: int, fading: Fading) -> tuple[FloatArray, FloatArray, FloatArray]:
    """A cell's mean loss, and its variance in two parts: linear in the channel's power, and not."""
    amplitude, chance = amplitudes(fading)
    loss = mutual_information.gaussian_loss(
        from_db(np.arange(40.0, -20.0, -1.0))[:, None] * amplitude**2, bits
    )
    mean, swing = loss @ chance, amplitude**2 - 1
    linear = (loss @ (chance * swing)) ** 2 / (chance @ swing**2)
    return mean, linear, np.maximum(loss**2 @ chance - mean**2 - linear, 0)


@cache
def _likeness(grid: Numerology, fading: Fading) -> tuple[FloatArray, FloatArray, FloatArray]:
    """By a block's duration, the mean correlation of the channel's power between two of its cells.

    The mean of its square follows, which is how the part of the loss that is not linear goes.
    """
    step_s, steps = 50e-6, np.arange(1 - grid.size, grid.size)
    count, direct = np.arange(1, 4001), 2 * (1 - fading.scattered)
    in_time = fading.covariance((count - 1) * step_s, np.zeros(1)).real / fading.scattered
    field = in_time[:, None] * fading.covariance(np.zeros(1), steps * grid.spacing_hz)
    power = (direct * field.real + np.abs(field) ** 2) / (
        fading.scattered * (direct + fading.scattered)
    )
    alike = np.array([power, power**2]) @ ((grid.size - np.abs(steps)) / grid.size**2)
    alike[:, 0] /= 2
    linear, other = np.maximum(2 * alike.cumsum(axis=1).cumsum(axis=1) / count**2, 0)
    return count * step_s, linear, other
