"""The packet error rate of the coded schemes, by mutual-information effective SINR mapping.

A decoder is taken to fail as it would in Gaussian noise with the same mean information per coded
bit (Brueninghaus et al., "Link Performance Models for System Level Simulations of Broadband Radio
Access Systems", PIMRC 2005). They measure that by Shannon's mutual information. We use Gallager's
function, which weighs bad resource elements more, and work with the mutual-information *deficit* L:
0 for clean bits, 1 for erased.

1. A resource element has v = 1/SINR: steady noise plus the pulses that hit it, over the signal.
   Under fading, the steady noise includes the signal's dispersion and the channel estimate's error
   (`fading_statistics`). Its deficit ℓ(v), averaged over the fading, is in `mutual_information`.
2. Its mean over subcarriers and Poisson pulses is in `laplace_transform`, for a receiver that
   scales each LLR by its true v. Pulses that it misses or confuses add to it: `weighting`.
3. One block's deficit varies about that mean, with its pulses, its fading and its estimate's
   errors. `block_deficit` gathers the mean, its parts and their variances.
4. PER = E[PER_AWGN(L)], with the curves of `awgn_curves`. On the forward link the mean is over a
   gamma distribution with those moments: `long_blocks`. On the reverse link single pulses decide,
   so it is over their whole compound Poisson distribution: `short_blocks`.
5. A network that is fitted to the modems corrects what is left: `correction`.
6. Sources that are on for whole symbols are off in all this, and are added last: `bursts`.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from ...arrays import BoolArray, FloatArray, IntArray
from ...radio import Radio
from ...units import from_db
from .. import calibration
from ..interference import Interference
from ..slow_sources import OFF, slow_sources
from .awgn_curves import rates_by_deficit
from .block_deficit import BlockDeficit, block_deficit, jammed_deficit, modulations
from .bursts import per_among
from .correction import corrected_per, probit, spread
from .long_blocks import Moments, SchemeTables, block_rates
from .short_blocks import tile_rates


@dataclass(frozen=True)
class Targets:
    """The most errors that link adaptation may accept."""

    per: float
    ber: float | None  # after decoding


@dataclass(frozen=True)
class Assessment:
    """How the links fare with each of the system's schemes."""

    deficit: BlockDeficit
    per: FloatArray  # [link, scheme]
    ber: FloatArray  # [link, scheme]: after decoding
    # What was assessed.
    interference: Interference
    share: FloatArray
    carrier: BoolArray | None


def assess(
    radio: Radio, interference: Interference, share: FloatArray, carrier: BoolArray | None = None
) -> Assessment:
    """Predict every scheme on the allocations `share` [link, subcarrier], or on one `carrier`."""
    assessed = interference, share, carrier
    links = interference.strong
    slow = list(slow_sources(interference.strong))
    if slow:
        off = replace(links, rate_per_s=links.rate_per_s * np.where(links.slow, OFF, 1))
        interference = replace(interference, strong=off)
    deficit = block_deficit(radio, interference, share, carrier)
    per, ber = uncorrected_rates(radio, deficit)
    corrected = corrected_per(radio, deficit, per)
    # The model says how many bits of a lost packet are wrong.
    ber = np.minimum(corrected * ber / np.maximum(per, 1e-300), 0.5)
    if not slow:
        return Assessment(deficit, corrected, ber, *assessed)
    among = per_among(radio, deficit, corrected, slow)
    return Assessment(deficit, among, ber + (among - corrected) * calibration.BURST_BER, *assessed)


def steepness_per_db(
    radio: Radio, assessment: Assessment, link: IntArray, scheme: IntArray
) -> FloatArray:
    """How far a further dB of signal lowers z = Φ⁻¹(PER), for each `link` with its `scheme`."""
    met = assessment.interference.of(link)
    stronger = replace(met.strong, signal_w=met.strong.signal_w * from_db(1.0))
    again = assess(radio, replace(met, strong=stronger), assessment.share[link], assessment.carrier)
    per = again.per[np.arange(len(link)), scheme]
    return np.asarray(probit(assessment.per[link, scheme]) - probit(per))


def uncorrected_rates(radio: Radio, deficit: BlockDeficit) -> tuple[FloatArray, FloatArray]:
    """The PER and the decoded BER of step 4: [link, scheme]."""
    rates = tile_rates(radio, deficit) if radio.layout.bursts else _long(radio, deficit)
    return np.minimum(rates[..., 0], 1), rates[..., 1]


def _long(radio: Radio, deficit: BlockDeficit) -> FloatArray:
    tables = SchemeTables(rates_by_deficit(radio.schemes), modulations(radio)[1])
    return block_rates(tables, _moments(deficit))


def _moments(deficit: BlockDeficit) -> Moments:
    faded = deficit.fading_variance + deficit.self_variance
    # Fading's variance joins the pulses' gamma variable. A larger mean keeps it close to normal.
    varying = deficit.pulsed + calibration.FADING_MEAN_PER_SIGMA * np.sqrt(faded)
    return Moments(mean=deficit.mean, varying=varying, variance=deficit.pulse_variance + faded)


def target_pers(radio: Radio, targets: Targets, assessment: Assessment) -> FloatArray:
    """The predicted PER that keeps each scheme within both targets: [link, scheme].

    The model is least sure of what wrong weights, a blanker and jammed or cut subcarriers cost, and
    of links that leave the channel, so it keeps a margin for them.
    """
    target = np.full(assessment.per.shape, targets.per)
    deficit = assessment.deficit
    if targets.ber is not None:
        wrong_share = (assessment.ber + 1e-300) / (assessment.per + 1e-298)
        target = np.minimum(targets.ber / wrong_share, target)
    unsure = calibration.WEIGHTING_MARGIN * np.maximum(deficit.collided + deficit.missed, 0)
    unsure += (
        calibration.BLANKING_MARGIN
        * np.maximum(deficit.weighted, 0)
        * deficit.powers.blanked[..., None]
    )
    m = modulations(radio)[1]
    sigma = spread(radio, deficit)
    margin = np.minimum(unsure.sum(axis=1)[:, m] / sigma, calibration.MOST_MARGIN)
    is_cut = radio.is_wide & (deficit.profile.weak > 0)
    unsure_part = np.where(is_cut, calibration.CUT_MARGIN, calibration.JAMMED_MARGIN)
    jammed = unsure_part[:, None] * jammed_deficit(radio, deficit)[:, m] / sigma
    margin += np.minimum(jammed, calibration.MOST_JAMMED_MARGIN)
    if radio.is_wide:
        margin[deficit.profile.outside > 0] += calibration.WIDE_MARGIN
    return _lowered(target, margin)


def _lowered(per: FloatArray, by_z: FloatArray) -> FloatArray:
    moved = per.copy()
    at = np.nonzero(np.abs(by_z) > 1e-4)
    moved[at] = ndtr(probit(per[at]) - by_z[at])
    return moved


def headroom(radio: Radio, assessment: Assessment, target: FloatArray) -> FloatArray:
    """About how much more mean deficit each scheme [link, scheme] would bear at its `target`."""
    return np.asarray((probit(target) - probit(assessment.per)) * spread(radio, assessment.deficit))
