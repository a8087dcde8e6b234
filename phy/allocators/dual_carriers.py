"""Two LDACS carriers, each with its own scheme and its own part of the transmitter's power.

Over the side of the second carrier, the ratio of the two powers, and the two schemes:

    maximise    R_1·(1 - PER_1) + R_2·(1 - PER_2)
    subject to  each PER ≤ the target, and the total power and the mask

For a given ratio, both carriers are as strong as those two limits allow. The SNR that each scheme
needs in white noise bounds what a ratio can deliver. The most promising one is tried on the full
model, and each scheme that fails there has its need raised. That goes on until no ratio promises
more than the best so far, which at first is the cell's own carrier alone.
"""

from functools import lru_cache

import numpy as np

from ..abstraction.calibration import SNR_STEP_DB
from ..abstraction.coded.packet_error_rate import Targets
from ..abstraction.interference import split_interference
from ..abstraction.noise_limited import in_white_noise
from ..arrays import FloatArray
from ..link_adaptation import Decisions, LinkAdaptation, Trial, together
from ..radio import Radio
from ..units import from_db, to_db
from .allocator import WORTHWHILE_GAIN, Allocator, as_shares
from .carriers import mask_reductions, own_carrier_alone

RATIOS_DB = np.arange(-30.0, 20.1, 0.5)  # the second carrier over the cell's own

_MOST_ROUNDS = 16
_WHITE_SNRS_DB = np.arange(14.0, 62.0, 0.1)  # of a carrier's power over one subcarrier's noise
_BITS_PER_DB = 1 / 3.01  # Shannon's slope: a dB adds no more information to a symbol
_LEAST_RISE_DB = 0.05


class DualCarriers(Allocator):
    searches = True

    def decide(self, adaptation: LinkAdaptation, share: FloatArray) -> Decisions:
        radio = adaptation.radio
        best = own_carrier_alone(adaptation)
        floor_bps = np.maximum(best.objective, adaptation.to_beat_bps)
        rates_bps = adaptation.rates_bps[:, radio.grid.core.sum()]
        shares = splits(radio)
        snr_db = _snrs_db(adaptation, shares)
        # [link, side, carrier, scheme]
        need_db = np.tile(_white_needs_db(radio, adaptation.targets), (len(snr_db), 2, 2, 1))

        rows = np.arange(len(snr_db))
        for _ in range(_MOST_ROUNDS):
            promise_bps = _promises_bps(snr_db[rows], need_db[rows], rates_bps)
            may_gain = promise_bps.max(axis=(1, 2)) > floor_bps[rows] * (1 + WORTHWHILE_GAIN)
            if not may_gain.any():
                break
            rows = rows[may_gain]
            likeliest = promise_bps[may_gain].reshape(len(rows), -1).argmax(axis=1)
            side, ratio = np.divmod(likeliest, len(RATIOS_DB))

            trials = adaptation.of(rows).carrier_trials(shares[side, ratio])
            both = together(trials)
            best.offer(rows, both)
            reached_bps = rates_bps[both.scheme_index] + rates_bps[both.second_scheme_index]
            floor_bps[rows] = np.maximum(floor_bps[rows], reached_bps * (both.objective > 0))
            for carrier, trial in enumerate(trials):
                at = rows, side, carrier
                tried_db = snr_db[rows, side, ratio, carrier]
                need_db[at] = np.maximum(need_db[at], tried_db[:, None] + _shortfall_db(trial))
        return best


def splits(radio: Radio) -> FloatArray:
    """The allocations [side, ratio, subcarrier], before a mask lowers them."""
    own, *pairs = radio.waveform.spans()
    ratio = from_db(RATIOS_DB)[:, None]
    return np.array([as_shares(own + ratio * (pair & ~own)) for pair in pairs])


def _snrs_db(adaptation: LinkAdaptation, shares: FloatArray) -> FloatArray:
    """Each carrier's power over one subcarrier's noise: [link, side, ratio, carrier]."""
    radio = adaptation.radio
    links = adaptation.links
    whole = links.signal_w / (links.noise_w_per_hz * radio.grid.spacing_hz)
    allowed = whole[:, None] / mask_reductions(adaptation, np.vstack(list(shares)))
    parts = shares @ radio.waveform.carriers.T
    return to_db(allowed.reshape(-1, *shares.shape[:2], 1) * parts)


def _promises_bps(snr_db: FloatArray, need_db: FloatArray, rates_bps: FloatArray) -> FloatArray:
    """The most that each split [link, side, ratio] may deliver; 0 if a carrier has no scheme.

    A bit/s for each dB that both carriers have to spare breaks the ties.
    """
    rate_bps = np.zeros(snr_db.shape)
    spare_db = np.zeros(snr_db.shape)
    for scheme, scheme_bps in enumerate(rates_bps):
        over_db = snr_db - need_db[:, :, None, :, scheme]
        np.copyto(rate_bps, scheme_bps, where=over_db >= 0)
        np.copyto(spare_db, over_db, where=over_db >= 0)
    own_bps, second_bps = np.moveaxis(rate_bps, 3, 0)
    least_spare_db = np.minimum(spare_db[..., 0], spare_db[..., 1])
    return np.asarray((own_bps + second_bps + least_spare_db) * (own_bps * second_bps > 0))


def _shortfall_db(trial: Trial) -> FloatArray:
    """The least further power that each scheme [link, scheme] needs; -∞ where it has enough."""
    bits = np.array([each.bits for each in trial.radio.schemes])
    further_db = np.maximum(-trial.headroom * bits / _BITS_PER_DB, _LEAST_RISE_DB)
    return np.where(trial.assessment.per > trial.target, further_db, -np.inf)


@lru_cache(maxsize=256)
def _white_needs_db(radio: Radio, targets: Targets) -> FloatArray:
    """The SNR [scheme] under which one carrier misses `targets` even in white noise."""
    links = in_white_noise(radio, np.rint(_WHITE_SNRS_DB / SNR_STEP_DB))
    adaptation = LinkAdaptation.afresh(radio, targets, links, split_interference([radio], links))
    trial = adaptation.trial(as_shares(np.tile(1.0 * radio.grid.core, (len(links), 1))))
    passes = trial.assessment.per <= trial.target
    return np.asarray(np.where(passes, _WHITE_SNRS_DB[:, None], np.inf).min(axis=0))


DUAL = DualCarriers()
