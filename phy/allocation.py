"""The allocator's step of a link event: each link's powers, scheme and receiver.

Choices are made on what the transmitter believes. To make them, link adaptation asks the PHY
abstraction; where the belief is the truth that answer stands, and is handed on with the choice.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .abstraction.calibration import PEAK_STEP_DB, SNR_STEP_DB
from .abstraction.interference import Interference, clean_power_w, split_interference
from .abstraction.judgement import coded_performance, performance_of
from .abstraction.noise_limited import in_white_noise, noise_limited, whitened
from .abstraction.result import Choices, Performance
from .air_interface.masks import Masks
from .allocators.allocator import FLAT, Allocator
from .arrays import BoolArray, FloatArray, IntArray, distinct_rows
from .columns import Columns
from .link_adaptation import LinkAdaptation
from .links import Links
from .radio import Radio
from .receiver.blanker import CONVERTER_HZ
from .resolved import ResolvedSystem, Setup
from .under_mask import limited
from .units import from_db

NOT_WHITE = np.iinfo(np.int64).min

# From so many links on, a batch looks its noise-limited ones up in a table. That is filled in
# blocks of SINRs, each by itself, so that an entry does not depend on which batch came first.
MANY_LINKS = 8192
_BLOCK = 512

_TRANSITIONS_HZ = 50e3  # of the receive filter, on both sides
_LEAST_PEAK = 3.0  # over signal and noise; a weaker pulse hardly ever reaches a threshold
_LEAST_CUT_S = 4e-6  # what a blanker takes out of the signal for the briefest pulse


@dataclass(frozen=True)
class Knowledge:
    """Links as they are, and as their transmitters believe them to be."""

    true: Links
    believed: Links
    is_exact: BoolArray  # [link]: where the two are the same

    @classmethod
    def exact(cls, links: Links) -> "Knowledge":
        return cls(links, links, np.ones(len(links), bool))

    @classmethod
    def from_estimate(
        cls, system: ResolvedSystem, links: Links, estimate: Links | None
    ) -> "Knowledge":
        """For a coded system, an `estimate` that is within the model's steps is the truth."""
        if estimate is None:
            return cls.exact(system.as_sent(links))
        if estimate.steady != links.steady:  # an emitter has been switched, for some of the batch
            steady = tuple(dict.fromkeys(links.steady + estimate.steady))
            links = links.with_steady(steady)
            estimate = estimate.with_steady(steady)
        true = system.as_sent(links)
        is_exact = links.agrees_with(estimate, SNR_STEP_DB, PEAK_STEP_DB) & system.radio.coded
        if is_exact.all():
            return cls.exact(true)
        believed = replace(system.as_sent(estimate), phase=links.phase, occasions=links.occasions)
        return cls(true, believed.or_where(is_exact, true), is_exact)

    def of(self, rows: IntArray) -> "Knowledge":
        true = self.true.take(rows)
        is_exact = self.is_exact[rows]
        return Knowledge(true, true if is_exact.all() else self.believed.take(rows), is_exact)


@dataclass(frozen=True)
class Allocation(Choices):
    """Choices, with what was found out about their true links on the way. Arrays are [link]."""

    is_assessed: BoolArray
    performance: Performance  # where that is so
    white_step: IntArray  # the SINR of `noise_limited`, or NOT_WHITE

    @classmethod
    def of(cls, choices: Choices) -> "Allocation":
        """With nothing found out."""
        count = len(choices.share)
        return cls(
            **vars(choices.choices),
            is_assessed=np.zeros(count, bool),
            performance=Performance.blank(count),
            white_step=np.full(count, NOT_WHITE),
        )


def run_allocator(
    system: ResolvedSystem, knowledge: Knowledge, share: FloatArray | None = None
) -> Allocation:
    """What `system` chooses on each link. A `share` [link, subcarrier] overrules its allocator."""
    count = len(knowledge.true)
    allocation = Allocation.of(Choices.none(count, system.radio.grid.size))
    for rows, setup in system.by_phase(knowledge.true.phase):
        known = knowledge.of(rows)
        if share is None:
            found = allocate_in_phase(setup, known, tabulate=count >= MANY_LINKS)
        else:
            given = share[rows, : setup.radio.grid.size]
            found = _decide(replace(setup, allocator=FLAT), known, given)
        allocation.put(rows, found)
    return allocation


def allocate_in_phase(setup: Setup, knowledge: Knowledge, tabulate: bool) -> Allocation:
    """`_decide`, with the noise-limited links that are alike decided only once."""
    radio = setup.radios[-1]
    start = flat = FLAT.shares(radio, knowledge.true)
    if type(setup.allocator).shares is not Allocator.shares:
        start = setup.allocator.shares(radio, knowledge.believed)
    if not radio.coded:
        return _decide(setup, knowledge, start)

    white = _WhiteLinks.among(setup, knowledge)
    if start is not flat:
        white.is_white[np.abs(start - flat).max(axis=1) >= 1e-12] = False
    if tabulate and white.is_white.any() and not knowledge.true.masks:
        allocation = Allocation.of(Choices.none(*start.shape))
        rows = np.flatnonzero(white.is_white)
        others = np.flatnonzero(~white.is_white)
        allocation.put(rows, _from_table(setup, white.take(rows)))
        allocation.put(others, _decide(setup, knowledge.of(others), start[others]))
    else:
        distinct, place = white.distinct(knowledge.true.masks)
        simplified = white.take(distinct).simplified(radio, knowledge.of(distinct))
        allocation = _decide(setup, simplified, start[distinct]).take(place)
    return replace(allocation, white_step=np.where(white.is_white, white.true_step, NOT_WHITE))


def _decide(setup: Setup, knowledge: Knowledge, start: FloatArray) -> Allocation:
    """Choose on the believed links, from the allocations `start`."""
    allocation = Allocation.of(Choices.none(*start.shape))
    interference = split_interference(setup.radios, knowledge.believed)
    for rows in interference.chunks(np.arange(len(start))):
        believed = knowledge.believed.take(rows)
        met = interference.of(rows)
        adaptation = LinkAdaptation.afresh(setup.radio, setup.targets, believed, met)
        chosen = _best_of_radios(setup, adaptation, start[rows])
        allocation.put(rows, _with_trials(setup, chosen, adaptation, knowledge.is_exact[rows]))
    return allocation


def _with_trials(
    setup: Setup, chosen: Choices, adaptation: LinkAdaptation, is_exact: BoolArray
) -> Allocation:
    """`chosen`, with what its trials found wherever they were on the true link."""
    allocation = Allocation.of(chosen)
    for trial in adaptation.trials:
        rows = trial.rows
        stands = is_exact[rows] & ~allocation.is_assessed[rows]
        stands &= chosen.blanks[rows] == (trial.radio is not setup.radio)
        stands &= (chosen.share[rows] == trial.decisions.share).all(axis=1)
        if len(link := np.flatnonzero(stands)):
            choices = chosen.take(rows[link])
            found = coded_performance(trial.radio, trial.strong, trial.assessment, link, choices)
            allocation.performance.put(rows[link], found)
            allocation.is_assessed[rows[link]] = True
    return allocation


def _best_of_radios(setup: Setup, adaptation: LinkAdaptation, start: FloatArray) -> Choices:
    """The allocator's choice with the first radio, or with one that blanks if that is better."""
    radio, *blanking_radios = setup.radios
    if len(radio.schemes) == 1 and not blanking_radios and not setup.allocator.searches:
        share = limited(radio, adaptation.links.masks, start)
        return replace(Choices.none(*share.shape), share=share)  # there is nothing to choose
    best = setup.allocator.decide(adaptation, start)
    for blanking in blanking_radios:
        if len(rows := np.flatnonzero(may_gain_by_blanking(blanking, adaptation.interference))):
            to_beat_bps = np.maximum(best.objective[rows], 0)
            rival = replace(adaptation.of(rows), radio=blanking, to_beat_bps=to_beat_bps)
            blanked = setup.allocator.decide(rival, start[rows])
            blanked.blanks[:] = True
            best.offer(rows, blanked)
    return best.choices


def may_gain_by_blanking(radio: Radio, interference: Interference) -> BoolArray:
    """Whether any pulse can trip the blanker, and brings more energy than blanking it cuts out."""
    links = interference.strong
    has_filter = radio.receiver.filter != "none"
    width_hz = radio.span_hz + _TRANSITIONS_HZ if has_filter else 2 * CONVERTER_HZ
    energy_s = links.band_energies_s(np.zeros(1), width_hz)[links.pulse_index, 0]
    ratio = links.peak_w / clean_power_w(links)[:, None]
    ratio *= links.of_each_source(lambda pulse: not pulse.is_long)
    # Under a pulse that only grazes the threshold, the blanker cuts out the signal's own peaks.
    # That swamps the weak subcarriers of a wide allocation, by more than the model sees.
    least = 2 * from_db(radio.receiver.threshold_db) if radio.is_wide else _LEAST_PEAK
    return np.asarray(((ratio > least) & (ratio * energy_s > _LEAST_CUT_S)).any(axis=1))


@dataclass(frozen=True)
class _WhiteLinks(Columns):
    """Which links are `noise_limited`, in truth and in belief, and their SINRs: [link]."""

    is_white: BoolArray
    true_step: IntArray
    believed_step: IntArray

    @classmethod
    def among(cls, setup: Setup, knowledge: Knowledge) -> "_WhiteLinks":
        is_white, true_step = noise_limited(setup.radios, knowledge.true)
        believed_step = true_step.copy()
        if len(rows := np.flatnonzero(is_white & ~knowledge.is_exact)):
            believed = knowledge.believed.take(rows)
            is_white[rows], believed_step[rows] = noise_limited(setup.radios, believed)
        return cls(is_white, true_step, believed_step)

    def distinct(self, masks: Masks | None) -> tuple[IntArray, IntArray]:
        """One of each set of links that are alike, and for every link its place among those."""
        rows = np.flatnonzero(self.is_white)
        keys = [self.true_step, self.believed_step, *([masks.index] if masks else [])]
        first, alike = distinct_rows(np.column_stack(keys)[rows])
        stand_in = np.arange(len(self.is_white))
        stand_in[rows] = rows[first[alike]]
        return np.unique(stand_in, return_inverse=True)

    def simplified(self, radio: Radio, knowledge: Knowledge) -> Knowledge:
        """`knowledge`, with nothing but noise on the white links."""
        return Knowledge(
            true=whitened(radio, knowledge.true, self.is_white, self.true_step),
            believed=whitened(radio, knowledge.believed, self.is_white, self.believed_step),
            is_exact=knowledge.is_exact | self.is_white & (self.true_step == self.believed_step),
        )


def _from_table(setup: Setup, white: _WhiteLinks) -> Allocation:
    steps = np.array([white.true_step, white.believed_step])
    blocks, block = np.unique(steps // _BLOCK, return_inverse=True)
    table = Allocation.joined([_table(setup, n) for n in blocks.tolist()])
    true, believed = block * _BLOCK + steps % _BLOCK
    allocation = table.take(true)
    # Most estimates lead to the same choice as the truth would.
    rows = np.flatnonzero(true != believed)
    chosen = table.choices.take(believed[rows])
    differs = chosen.scheme_index != allocation.scheme_index[rows]
    differs |= chosen.second_scheme_index != allocation.second_scheme_index[rows]
    differs |= (chosen.share != allocation.share[rows]).any(axis=1)
    allocation.put(rows[differs], Allocation.of(chosen.take(differs)))
    return allocation


@lru_cache(maxsize=512)
def _table(setup: Setup, block: int) -> Allocation:
    links = in_white_noise(setup.radio, block * _BLOCK + np.arange(_BLOCK))
    table = _decide(setup, Knowledge.exact(links), FLAT.shares(setup.radio, links))
    rows = np.flatnonzero(~table.is_assessed)
    table.performance.put(rows, performance_of(setup.radios, links.take(rows), table.take(rows)))
    table.is_assessed[:] = True
    return table
