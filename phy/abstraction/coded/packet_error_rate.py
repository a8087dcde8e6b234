"""The packet error rate of the coded schemes, by mutual-information effective SINR mapping.

A decoder is taken to fail as it would in Gaussian noise with the same mean information per coded
bit (Brueninghaus et al., "Link Performance Models for System Level Simulations of Broadband Radio
Access Systems", PIMRC 2005). They measure that by Shannon's mutual information. We use Gallager's
function, which weighs bad cells more, and work with the *loss* L: 0 for clean bits, 1 for erased.

1. A cell has v = 1/SINR: steady noise plus the pulses that hit it, over the signal. Under fading,
   the steady noise includes the signal's dispersion and the channel estimate's error
   (`fading_statistics`). Its loss ℓ(v), averaged over the fading, is in `mutual_information`.
2. Its mean over subcarriers and Poisson pulses is in `laplace_transform`, for a receiver that
   weights each soft bit by its true v. Pulses that it misses or confuses add to it: `weighting`.
3. One block's loss varies about that mean, with its pulses, its fading and its estimate's errors.
   `block_loss` gathers the mean, its parts and their variances.
4. PER = E[PER_AWGN(L)], with the curves of `awgn_curves`. On the forward link the mean is over a
   gamma distribution with those moments: `long_blocks`. On the reverse link single pulses decide,
   so it is over their whole compound Poisson distribution: `short_blocks`.
5. A network that is fitted to the modems corrects what is left: `correction`.
6. Sources that are on for whole symbols are off in all this, and are added last: `bursts`.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from ...arrays import BoolArray, FloatArray
from ...channel.fading import Fading
from ...system import System
from .. import calibration
from ..slow_sources import OFF, slow_sources
from ..subcarrier_powers import Interference
from .awgn_curves import rates_by_loss
from .block_loss import BlockLoss, block_loss, jammed_loss, modulations
from .bursts import per_among
from .correction import corrected_per, probit, spread
from .long_blocks import best_subsets, block_rates
from .short_blocks import tile_rates


@dataclass(frozen=True)
class Assessment:
    """How the links fare with each of the system's schemes."""

    loss: BlockLoss
    per: FloatArray  # [link, scheme]
    ber: FloatArray  # [link, scheme]: after decoding
    uncorrected_per: FloatArray  # [link, scheme]: that of step 4


def assess(
    system: System,
    fading: Fading | None,
    interference: Interference,
    share: FloatArray,
    subsets: bool = False,
) -> Assessment:
    """Predict every scheme on the allocations `share` [link, subcarrier]."""
    links, slow = interference.strong, list(slow_sources(interference.strong))
    if slow:
        off = replace(links, rate_per_s=links.rate_per_s * np.where(links.slow, OFF, 1))
        interference = replace(interference, strong=off)
    loss = block_loss(system, fading, interference, share, subsets)
    per, ber = uncorrected_rates(system, fading, loss)
    corrected = corrected_per(system, fading, loss, per)
    # The model says how many bits of a lost packet are wrong.
    ber = np.minimum(corrected * ber / np.maximum(per, 1e-300), 0.5)
    if not slow:
        return Assessment(loss, corrected, ber, per)
    among = per_among(system, fading, loss, corrected, slow)
    return Assessment(loss, among, ber + (among - corrected) * calibration.BURST_BER, per)


def uncorrected_rates(
    system: System, fading: Fading | None, loss: BlockLoss
) -> tuple[FloatArray, FloatArray]:
    """The PER and the decoded BER of step 4: [link, scheme]."""
    rates = tile_rates(system, fading, loss) if system.layout.bursts else _long(system, loss)
    return np.minimum(rates[..., 0], 1), rates[..., 1]


def _long(system: System, loss: BlockLoss) -> FloatArray:
    return block_rates(rates_by_loss(system.schemes), modulations(system)[1], _moments(loss))


def _moments(loss: BlockLoss) -> FloatArray:
    """[link, modulation, (the mean loss, the part of it that varies, its variance)]"""
    faded = loss.fading_variance + loss.self_variance
    # Fading's variance joins the pulses' gamma variable. A larger mean keeps it close to normal.
    varying = loss.pulsed + calibration.FADING_MEAN_PER_SIGMA * np.sqrt(faded)
    return np.stack([loss.mean, varying, loss.pulse_variance + faded], axis=-1)


def target_pers(system: System, assessment: Assessment) -> FloatArray:
    """The predicted PER that keeps each scheme within both targets: [link, scheme].

    The model is least sure of what wrong weights, a blanker and jammed subcarriers cost, and of
    links that leave the channel, so it keeps a margin for them.
    """
    target, loss = np.full(assessment.per.shape, system.target_per), assessment.loss
    if system.target_ber is not None:
        wrong_share = (assessment.ber + 1e-300) / (assessment.per + 1e-298)
        target = np.minimum(system.target_ber / wrong_share, target)
    unsure = calibration.WEIGHTING_MARGIN * np.maximum(loss.collided + loss.missed, 0)
    unsure += (
        calibration.BLANKING_MARGIN * np.maximum(loss.weighted, 0) * loss.powers.blanked[..., None]
    )
    m, sigma = modulations(system)[1], spread(system, loss)
    margin = np.minimum(unsure.sum(axis=1)[:, m] / sigma, calibration.MOST_MARGIN)
    jammed = calibration.JAMMED_MARGIN * jammed_loss(system, loss)[:, m] / sigma
    margin += np.minimum(jammed, calibration.MOST_JAMMED_MARGIN)
    if system.is_wide:
        margin[loss.powers.signal_w[:, ~system.grid.core].any(axis=1)] += calibration.WIDE_MARGIN
    return _lowered(target, margin)


def _lowered(per: FloatArray, by_z: FloatArray) -> FloatArray:
    moved, at = per.copy(), np.nonzero(np.abs(by_z) > 1e-4)
    moved[at] = ndtr(probit(per[at]) - by_z[at])
    return moved


def best_subset(
    system: System, assessment: Assessment, targets: FloatArray, rates_bps: FloatArray
) -> tuple[BoolArray, FloatArray]:
    """The subset of each assessed allocation that promises the most, and that promise in bit/s.

    `targets` are `target_pers`, and `rates_bps` is [scheme, number of active subcarriers]. The
    promise is -inf where no subset meets the target. Subsets are judged by the formula of
    `long_blocks`, against a target that is moved by as much as that errs on the whole allocation.
    """
    loss, found = assessment.loss, assessment.loss.transforms
    rough = _long(system, loss)[..., 0] if system.layout.bursts else assessment.uncorrected_per
    error, sure = np.zeros(rough.shape), ndtr(1 - calibration.HIGHEST_Z)
    at = np.nonzero((assessment.per > sure) & (assessment.per < 1 - sure))
    error[at] = probit(assessment.per[at]) - probit(rough[at])
    count, promise_bps = best_subsets(
        rates_by_loss(system.schemes),
        modulations(system)[1],
        rates_bps,
        _lowered(targets, error),
        np.count_nonzero(loss.powers.signal_w, axis=1),
        _moments(loss),
        found.subset_loss,
        found.subset_pulse_loss,
    )
    keep = np.zeros(found.order.shape, bool)
    np.put_along_axis(keep, found.order, np.arange(system.grid.size) < count[:, None], axis=1)
    return keep, np.where(count > 0, promise_bps, -np.inf)
