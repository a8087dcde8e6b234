"""The allocator that maximises delivered bits, and its two rivals with less freedom.

Over the scheme s, the set A of active subcarriers and their shares p_k of the power:

    maximise    R_s(|A|) · (1 - PER)
    subject to  Σ p_k ≤ 1,  p_k ≤ p_max       the transmitter's power, and the cap on its density
                Σ p_k·c_bk ≤ A_b              the mask, in each DME channel b
                PER ≤ the target

The rate R_s grows with |A|, and the PER with the mean deficit (1/|A|)·Σ ℓ_k(p_k). So each scheme
wants the most subcarriers whose mean deficit it still bears. On a given set, Lagrange's condition
for the least deficit is

    -ℓ_k'(p_k) = λ + Σ_b μ_b·c_bk

which is mercury/water-filling (Lozano, Tulino and Verdú, IEEE Trans. Inf. Theory 52(7), 2006) with
a price on leakage. Where a code works, ℓ is close to linear in dB, so p_k is about
1/(λ + Σ μ_b·c_bk): equal powers, cut as `under_mask` cuts them. `candidates.Windows` searches
those. Where pulses bend ℓ_k or single subcarriers are jammed, `Filled` follows the slopes.

Deep cuts need a margin and cost a short packet much, so windows that the mask lowers as a whole are
searched too. All work on a rough deficit. The full model confirms each candidate, and how far that
was from its target corrects the deficit that the scheme is taken to bear. Only confirmed candidates
are chosen.
"""

from dataclasses import replace
from functools import lru_cache
from typing import ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..abstraction.calibration import LEAST_SUBCARRIERS, MOST_TILE_JAMMING, SNR_STEP_DB
from ..abstraction.coded.packet_error_rate import Targets
from ..abstraction.coded.rough_deficit import Disturbances, each_deficit
from ..abstraction.interference import split_interference
from ..abstraction.noise_limited import in_white_noise
from ..arrays import BoolArray, FloatArray, IntArray
from ..link_adaptation import Decisions, LinkAdaptation
from ..radio import Radio
from ..units import to_db
from .allocator import WORTHWHILE_GAIN, Allocator, Spectrum, as_shares
from .candidates import Family, Filled, Near, Windows
from .headroom import Headroom, Parts
from .sweeps import Goals

_MOST_ROUNDS = 12
_LEAST_CONFIDENCE = -2.5  # standard deviations; a candidate with less headroom is not tried
_SAME_PER = 2.0  # the model is not checked to tell rates apart within this factor
_WHITE_SNRS_DB = np.arange(-4.0, 44.0)


class BestRate(Allocator):
    searches = True
    cell_quorums = (1.0, 0.5, 0.0)
    fills: ClassVar[bool] = True  # whether it may follow the interference, subcarrier by subcarrier

    def decide(self, adaptation: LinkAdaptation, share: FloatArray) -> "Decisions":
        search = _Search(adaptation, self.fills)
        for span in _spans(adaptation.radio):
            search.within(span)
        search.err_least(share)
        search.keep_whole_power()
        return search.best


class BestWindow(BestRate):
    """The same search among runs of subcarriers, which only a mask makes uneven."""

    fills = False


class BestFlat(BestWindow):
    """The same with equal powers throughout: the best width, place and scheme, and no shaping."""

    keeps_flat = True


def _spans(radio: Radio) -> list[BoolArray]:
    """All subcarriers, and the 500 kHz channel, within which the model needs less margin."""
    grid = radio.grid
    everything = np.ones(grid.size, bool)
    return [everything] if grid.core.all() else [everything, grid.core]


def _is_worth_filling(
    adaptation: LinkAdaptation, disturbances: Disturbances, span: BoolArray
) -> BoolArray:
    """Where interference is uneven; in reverse, only where some subcarriers are jammed.

    A single pulse decides a tile's fate. Spectra that are shaped around pulses lose three to five
    times as many tiles in the modems as the model says, and gain nothing over windows.
    """
    is_steady = adaptation.links.steady_w.any(axis=1)
    if not adaptation.radio.layout.bursts:
        return np.asarray(is_steady | (adaptation.interference.counts > 0))
    noise_w = disturbances.levels.noise_w[:, span]
    return np.asarray(is_steady & (noise_w.max(axis=1) > MOST_TILE_JAMMING * noise_w.min(axis=1)))


class _Search:
    def __init__(self, adaptation: LinkAdaptation, fills: bool) -> None:
        self._adaptation = adaptation
        self._fills = fills
        self.best = adaptation.undecided()
        self._floor_bps = adaptation.to_beat_bps.copy()
        self._headroom = Headroom.unknown(len(adaptation.links), len(adaptation.radio.schemes))

    def within(self, span: BoolArray) -> None:
        """Search the families on the subcarriers in `span`."""
        radio = self._adaptation.radio
        widest = span & radio.waveform.widest
        ceiling_bps = self._adaptation.rates_bps[-1, widest.sum()] * (1 - WORTHWHILE_GAIN)
        links = np.flatnonzero(self._floor_bps < ceiling_bps)
        if len(links) == 0:
            return
        some = self._adaptation.of(links)
        disturbances = Disturbances.on(radio, some.interference, span)
        windows = Windows(radio, disturbances, some.links.masks, span)
        borne = _borne_in_white_noise(radio, some.targets, widest.tobytes())
        self._headroom.anchor_in_white_noise(borne)
        self._climb(windows, links)

        is_uneven = self._fills & _is_worth_filling(some, disturbances, span)
        rows = np.flatnonzero(is_uneven & (self._floor_bps[links] < ceiling_bps))
        if len(uneven := links[rows]):
            best = self.best.take(uneven)
            count = np.clip(best.active_subcarriers, LEAST_SUBCARRIERS, span.sum())
            near = Near(
                rows, best.scheme_index, count, best.share, self._headroom.factors[uneven, 1:]
            )
            self._headroom.merge_sides()
            self._climb(Filled(windows, near), uneven)

        if some.links.masks and radio.cuts_to_mask and not radio.grid.core[span].all():
            # Afresh, as `best-flat` searches them: what was learnt among cuts would mislead.
            rival = _Search(self._adaptation, fills=False)
            rival._headroom.anchor_in_white_noise(borne)
            flat = replace(radio, keeps_flat=True)
            rival._climb(Windows(flat, disturbances, some.links.masks, span), links)
            self.best.offer(links, rival.best.take(links))
            self._floor_bps = np.maximum(self._floor_bps, rival._floor_bps)
            self._headroom = rival._headroom

    def _climb(self, family: Family, links: IntArray) -> None:
        """Try the family's likeliest candidate on the full model, until none is likely to gain."""
        rates_bps = self._adaptation.rates_bps
        most = np.repeat(family.places[:, None], len(rates_bps), axis=1)
        rows = np.arange(len(links))
        for _ in range(_MOST_ROUNDS):
            known = self._headroom.take(links[rows])
            floor_bps = self._floor_bps[links[rows]] * (1 + WORTHWHILE_GAIN)
            found = family.best(Goals(rows, known.factors, known.limit, most[rows], floor_bps))
            confidence = known.confidence(Parts(found.parts[..., 0], found.parts[..., 1:]))
            confidence[found.width == 0] = -np.inf
            likely = np.flatnonzero(confidence.max(axis=1) > _LEAST_CONFIDENCE)
            if len(likely) == 0:
                break
            rows = rows[likely]
            scheme = confidence[likely].argmax(axis=1)
            start, count, parts = (each[likely, scheme] for each in found)

            at = links[rows]
            trial = self._adaptation.of(at).trial(family.shares(rows, start, count))
            self.best.offer(at, trial.decisions)
            headroom = trial.headroom[np.arange(len(at)), scheme]
            self._headroom.learn(at, scheme, Parts(parts[:, 0], parts[:, 1:]), headroom)
            # Neither a candidate that has failed nor one that has passed is found again.
            has_passed = headroom >= 0
            most[rows, scheme] = np.where(has_passed, most[rows, scheme], count - 1)
            reached_bps = np.maximum(rates_bps[scheme, count] * has_passed, self.best.objective[at])
            self._floor_bps[at] = np.maximum(self._floor_bps[at], reached_bps)

    def err_least(self, flat: FloatArray) -> None:
        """Where nothing meets the target: all subcarriers, or the few best at the most density."""
        rows = np.flatnonzero((self.best.objective < 0) & (self._adaptation.to_beat_bps <= 0))
        if len(rows) == 0:
            return
        some = self._adaptation.of(rows)
        self.best.offer(rows, some.best_scheme(flat[rows]))
        if some.radio.max_boost_db:
            self.best.offer(rows, some.best_scheme(self._densest(some)))

    def keep_whole_power(self) -> None:
        """Undo a narrowing that gives up power and rate for a PER that is hardly lower.

        Under `_full_power_width` the density no longer rises. A reverse tile still gains a little
        from lasting longer, so a link at its edge would fall to a few subcarriers to keep within
        the target, and leap back when even those fail.
        """
        count = self.best.active_subcarriers
        rows = np.flatnonzero((count > 0) & (count < _full_power_width(self._adaptation.radio)))
        if len(rows) == 0:
            return
        some = self._adaptation.of(rows)
        narrow = self.best.take(rows)
        trial = some.trial(self._densest(some))
        wider = trial.decisions
        chosen = np.arange(len(rows)), wider.scheme_index
        borne_per = np.maximum(trial.target[chosen], -narrow.objective)
        is_near = trial.assessment.per[chosen] <= _SAME_PER * borne_per
        narrow_bps = some.rates_bps[narrow.scheme_index, narrow.active_subcarriers]
        wider_bps = some.rates_bps[wider.scheme_index, wider.active_subcarriers]
        is_better = is_near & (wider_bps > narrow_bps)
        self.best.put(rows[is_better], wider.take(is_better))

    def _densest(self, adaptation: LinkAdaptation) -> FloatArray:
        """Equal shares on the `_full_power_width` least disturbed subcarriers, or such a run."""
        spectrum = Spectrum.at(adaptation.links, adaptation.radio)
        inner_first = np.abs(spectrum.frequencies_hz) * spectrum.noise_w * 1e-9
        badness = np.where(spectrum.usable, spectrum.interference_w, np.inf) + inner_first
        count = _full_power_width(adaptation.radio)
        if self._fills:
            rank = badness.argsort(axis=1).argsort(axis=1)
        else:
            start = sliding_window_view(badness, count, axis=1).sum(axis=2).argmin(axis=1)
            rank = (np.arange(badness.shape[1]) - start[:, None]) % badness.shape[1]
        return as_shares(1.0 * (rank < count))


def _full_power_width(radio: Radio) -> int:
    """The fewest subcarriers that can carry the whole power."""
    return max(int(np.ceil(1 / radio.most_share - 1e-9)), LEAST_SUBCARRIERS)


@lru_cache(maxsize=256)
def _borne_in_white_noise(radio: Radio, targets: Targets, span_bytes: bytes) -> FloatArray:
    """The rough deficit [scheme] at which a flat spectrum in white noise meets `targets`."""
    span = np.frombuffer(span_bytes, bool)
    count = int(span.sum())
    links = in_white_noise(radio, np.rint((_WHITE_SNRS_DB + to_db(np.array(count))) / SNR_STEP_DB))
    adaptation = LinkAdaptation.afresh(radio, targets, links, split_interference([radio], links))
    headroom = adaptation.trial(np.tile(span / count, (len(links), 1))).headroom
    disturbances = Disturbances.on(radio, adaptation.interference, span)
    windows = Windows(radio, disturbances, None, span)
    nearest = np.abs(headroom).argmin(axis=0)
    snr_db = disturbances.snr_db[nearest] + to_db(np.array(min(1 / count, radio.most_share)))
    clean, _ = each_deficit(windows.rough, nearest, windows.layout.modulation, snr_db)
    borne: FloatArray = clean + headroom[nearest, np.arange(len(nearest))]
    return np.maximum(borne, 1e-3)
