"""Link adaptation: the modulation and coding scheme for a power allocation.

It maximises the throughput R·(1 - PER) over the schemes whose PER meets the target, where R is the
net rate. Where none does, it takes the one with the lowest PER.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .abstraction.coded.packet_error_rate import Assessment, Targets, assess, headroom, target_pers
from .abstraction.interference import Interference
from .abstraction.result import Choices
from .abstraction.subcarrier_powers import subcarrier_powers
from .abstraction.uncoded.error_rates import uncoded_rates
from .arrays import BoolArray, FloatArray, IntArray
from .links import Links
from .radio import Radio
from .rates import net_rates_bps
from .under_mask import limited

# Beyond about this PER, one more subcarrier loses more packets than it adds, whatever the target.
_BEST_PER = 0.03


@dataclass(frozen=True)
class Decisions(Choices):
    """The best choice found so far for each link."""

    objective: FloatArray  # the throughput in bit/s where the target is met, and otherwise -PER

    def offer(self, rows: IntArray, other: "Decisions") -> None:
        """Take over the choices that `other` has for `rows`, where they are better."""
        better = other.objective > self.objective[rows]
        self.put(rows[better], other.take(better))


@dataclass(frozen=True)
class Trial:
    """Allocations on the full model."""

    radio: Radio
    rows: IntArray  # among the links that were first given to link adaptation
    strong: Links
    assessment: Assessment
    target: FloatArray  # [link, scheme]
    decisions: Decisions

    @property
    def headroom(self) -> FloatArray:
        """The further deficit that each scheme [link, scheme] would gainfully bear."""
        return headroom(self.radio, self.assessment, np.minimum(self.target, _BEST_PER))


@dataclass(frozen=True)
class LinkAdaptation:
    """Judges allocations for an allocator, on links as the transmitter believes them to be."""

    radio: Radio
    targets: Targets
    links: Links
    interference: Interference
    rows: IntArray  # [link]: as in `Trial`
    to_beat_bps: FloatArray  # [link]: what another receiver delivers, or 0
    trials: list[Trial]  # all so far, so that the winners need not be assessed again

    @classmethod
    def afresh(
        cls, radio: Radio, targets: Targets, links: Links, interference: Interference
    ) -> "LinkAdaptation":
        rows = np.arange(len(links))
        return cls(radio, targets, links, interference, rows, np.zeros(len(links)), trials=[])

    @property
    def rates_bps(self) -> FloatArray:
        """[scheme, number of active subcarriers]"""
        return net_rates_bps(self.radio)

    def of(self, rows: IntArray) -> "LinkAdaptation":
        """The same for some of its links."""
        if np.array_equal(rows, np.arange(len(self.links))):
            return self
        return replace(
            self,
            links=self.links.take(rows),
            interference=self.interference.of(rows),
            rows=self.rows[rows],
            to_beat_bps=self.to_beat_bps[rows],
        )

    def undecided(self) -> Decisions:
        """Decisions that any other beats."""
        none = Choices.none(len(self.links), self.radio.grid.size)
        return Decisions(**vars(none), objective=np.full(len(self.links), -np.inf))

    def best_scheme(self, share: FloatArray) -> Decisions:
        """The scheme with the most throughput within the targets, or else the fewest errors."""
        radio = self.radio
        if radio.has_carriers_apart and share[:, ~radio.grid.core].any():
            return together(self.carrier_trials(share))
        if radio.coded:
            return self.trial(share).decisions.copy()
        share = limited(radio, self.links.masks, share)
        powers = subcarrier_powers(radio, self.interference, share)
        _, per = uncoded_rates(radio, self.interference.strong, powers, radio.schemes[0].bits)
        return self._pick(share, np.nan_to_num(per, nan=1.0)[:, None], self.targets.per)

    def trial(self, share: FloatArray) -> Trial:
        """`best_scheme` for a coded system, with what it rests on."""
        trial = self._tried(limited(self.radio, self.links.masks, share))
        self.trials.append(trial)
        return trial

    def carrier_trials(self, share: FloatArray) -> list[Trial]:
        """The same for each carrier that is coded apart."""
        share = limited(self.radio, self.links.masks, share)
        return [self._tried(share, each) for each in self.radio.waveform.carriers]

    def _tried(self, share: FloatArray, carrier: BoolArray | None = None) -> Trial:
        radio = self.radio
        assessment = assess(radio, self.interference, share, carrier)
        target = target_pers(radio, self.targets, assessment)
        decoded = share if carrier is None else share * carrier
        decisions = self._pick(decoded, assessment.per, target)
        return Trial(radio, self.rows, self.interference.strong, assessment, target, decisions)

    def _pick(self, share: FloatArray, per: FloatArray, target: FloatArray | float) -> Decisions:
        rates_bps = self.rates_bps[:, np.count_nonzero(share, axis=1)].T
        objective = np.where(per <= target, rates_bps * (1 - per), -per.round(6))
        return Decisions(
            share=share,
            scheme_index=objective.argmax(axis=1),
            blanks=np.zeros(len(share), bool),
            second_scheme_index=np.zeros(len(share), np.int64),
            objective=objective.max(axis=1),
        )


def together(trials: Sequence[Trial]) -> Decisions:
    """Two carriers as one link, which meets the target if each that is on does."""
    own, second = (each.decisions for each in trials)
    objective = np.array([each.objective * each.share.any(axis=1) for each in (own, second)])
    worst = objective.min(axis=0)
    return replace(
        own,
        share=own.share + second.share,
        second_scheme_index=second.scheme_index,
        objective=np.where(worst < 0, worst, objective.sum(axis=0)),
    )
