"""The allocator that maximises delivered bits, by a search on the coded model.

From each of a few starts, it drops the worst subcarriers for as long as that promises more. Under a
mask the starts have several widths. Only allocations that the full model has assessed are chosen.
"""

import numpy as np

from ..abstraction.calibration import LEAST_SUBCARRIERS
from ..arrays import BoolArray, FloatArray
from ..link_adaptation import Decisions, LinkAdaptation
from ..under_mask import widths
from .allocator import WORTHWHILE_GAIN, Allocator, Spectrum, as_shares

_ROUNDS = 3
# A second start sets P_k ∝ (1 + min(INR_k, _TILT_UP_TO))^_TILT, between equal power and equal SINR.
# It is tried where some subcarrier's INR is over _TILT_FROM. Set by hand, as are the others here.
_TILT = 0.3
_TILT_FROM = 0.5
_TILT_UP_TO = 30.0
_BAND_LIMITS = (30.0, 4.0, 1.0, 0.3)  # further starts drop interference over these times the noise
# Under a mask, starts are as wide as leaves these SNRs: what the top scheme needs, and 7 dB less.
_SPAN_SNRS = (50.0, 10.0)


class BestRate(Allocator):
    searches = True
    cell_quorums = (1.0, 0.5, 0.0)

    def decide(self, adaptation: LinkAdaptation, share: FloatArray) -> "Decisions":
        best = adaptation.undecided()
        ceiling_bps = adaptation.rates_bps[-1] * (1 - WORTHWHILE_GAIN)
        spectrum = Spectrum.at(adaptation.links, adaptation.radio)
        for start, differs in _starts(adaptation, spectrum):
            promise_bps = ceiling_bps[np.count_nonzero(start, axis=1)]
            rows = np.flatnonzero(differs & (promise_bps > best.objective))
            weight = start[rows]
            for _ in range(_ROUNDS):
                if len(rows) == 0:
                    break
                share = as_shares(weight)
                found, keep, promise_bps = adaptation.propose(rows, share, LEAST_SUBCARRIERS)
                best.offer(rows, found)
                goes_on = (promise_bps > best.objective[rows]) & (keep != (share > 0)).any(axis=1)
                rows = rows[goes_on]
                weight = (share * keep)[goes_on]
        # Where nothing meets the target, the highest density that is allowed errs least.
        width = max(int(np.ceil(1 / adaptation.radio.most_share - 1e-9)), LEAST_SUBCARRIERS)
        if adaptation.radio.max_boost_db and len(rows := np.flatnonzero(best.objective < 0)):
            inner_first = np.abs(spectrum.frequencies_hz) * spectrum.noise_w[rows] * 1e-9
            badness = np.where(spectrum.usable[rows], spectrum.interference_w[rows], np.inf)
            rank = (badness + inner_first).argsort(axis=1).argsort(axis=1)
            best.offer(rows, adaptation.of(rows).best_scheme(as_shares(1.0 * (rank < width))))
        return best


def _starts(adaptation: LinkAdaptation, spectrum: Spectrum) -> list[tuple[FloatArray, BoolArray]]:
    """Relative powers to search from, each with the links for which it differs from the others."""
    over_noise = spectrum.interference_w / spectrum.noise_w
    spans = _spans(adaptation, spectrum)
    everything = spans[0]
    starts = list[tuple[FloatArray, BoolArray]]()
    for n, span in enumerate(spans):
        differs = np.ones(len(span), bool)
        for earlier in spans[:n]:
            differs &= (span != earlier).any(axis=1)
        starts.append((span * 1.0, differs))
    tilted = everything * (1 + np.minimum(over_noise, _TILT_UP_TO)) ** _TILT
    starts.append((tilted, (over_noise * everything).max(axis=1) > _TILT_FROM))
    # Dropping subcarriers one by one holds the receive filter and the pulses' model fixed. Where
    # those change with the allocation, the subcarriers under each of _BAND_LIMITS are a start too.
    radio, links = adaptation.radio, adaptation.links
    narrows = radio.receiver.filter == "allocation" and radio.grid.orthogonal
    tried = links.steady_w.any(axis=1) | links.slow.any(axis=1)
    tried |= narrows or radio.is_wide or radio.layout.bursts or not radio.receiver.weighting
    wider = everything
    for limit in _BAND_LIMITS if tried.any() else ():
        band = everything & (over_noise < limit)
        differs = (band != wider).any(axis=1) & (band.sum(axis=1) >= LEAST_SUBCARRIERS)
        starts.append((band * 1.0, differs & tried))
        wider = band
    return starts


def _spans(adaptation: LinkAdaptation, spectrum: Spectrum) -> list[BoolArray]:
    """The contiguous spans [link, subcarrier] to start from.

    The search only removes subcarriers, so each width that a mask allows needs its own start.
    """
    radio = adaptation.radio
    masks = adaptation.links.masks
    spans = [spectrum.usable]
    if not radio.is_wide:
        return spans
    if masks:
        found = widths(radio, masks.table)
        snr = (spectrum.signal_w / spectrum.noise_w[:, 0])[:, None] / found.counts
        snr = snr / found.reduction[masks.index]
        within = found.counts == spectrum.usable.sum(axis=1, keepdims=True)
        spans = [found.widest(masks.index, within | (snr >= each)) for each in _SPAN_SNRS] + spans
    return [*spans, np.broadcast_to(radio.grid.core, spectrum.usable.shape)]
