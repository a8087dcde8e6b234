"""Link adaptation: the modulation and coding scheme for a power allocation.

It maximises the throughput R·(1 - PER) over the schemes whose PER meets the target, where R is the
net rate. Where none does, it takes the one with the lowest PER.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from .abstraction.calibration import WEAK_SUBCARRIER
from .abstraction.coded.packet_error_rate import (
    Assessment,
    Targets,
    assess,
    best_subset,
    target_pers,
)
from .abstraction.interference import Interference
from .abstraction.result import Choices
from .abstraction.subcarrier_powers import subcarrier_powers
from .abstraction.trust import on_islands
from .abstraction.uncoded.error_rates import uncoded_rates
from .arrays import BoolArray, FloatArray, IntArray
from .links import Links
from .radio import Radio
from .rates import net_rates_bps
from .under_mask import limited

# Under a mask: an SNR of 20 dB, and 12 dB under the strongest subcarrier. Set by hand.
_LEAST_MASKED_SNR = 100.0
_DEEPEST_CUT = 1 / 16


@dataclass(frozen=True)
class Decisions(Choices):
    """The best choice found so far for each link."""

    objective: FloatArray  # the throughput in bit/s where the target is met, and otherwise -PER

    def offer(self, rows: IntArray, other: "Decisions") -> None:
        """Take over the choices that `other` has for `rows`, where they are better."""
        better = other.objective > self.objective[rows]
        self.put(rows[better], other.take(better))


@dataclass(frozen=True)
class LinkAdaptation:
    """Judges allocations for an allocator, on links as the transmitter believes them to be."""

    radio: Radio
    targets: Targets
    links: Links
    interference: Interference
    # The first allocations that were assessed for all links, which most of them end up with.
    first: list[tuple[FloatArray, Assessment]] = field(default_factory=list, init=False)

    @property
    def rates_bps(self) -> FloatArray:
        """[scheme, number of active subcarriers]"""
        return net_rates_bps(self.radio)

    def of(self, rows: IntArray) -> "LinkAdaptation":
        """The same for some of its links."""
        return replace(self, links=self.links.take(rows), interference=self.interference.of(rows))

    def undecided(self) -> Decisions:
        """Decisions that any other beats."""
        none = Choices.none(len(self.links), self.radio.grid.size)
        return Decisions(**vars(none), objective=np.full(len(self.links), -np.inf))

    def best_scheme(self, share: FloatArray) -> Decisions:
        """The scheme with the most throughput within the targets, or else the fewest errors."""
        radio = self.radio
        share = limited(radio, self.links.masks, share)
        if radio.coded:
            assessment = self._assess(self.interference, share, subsets=False)
            return self._pick(share, assessment.per, target_pers(radio, self.targets, assessment))
        powers = subcarrier_powers(radio, self.interference, share)
        _, per = uncoded_rates(radio, self.interference.strong, powers, radio.schemes[0].bits)
        return self._pick(share, np.nan_to_num(per, nan=1.0)[:, None], self.targets.per)

    def propose(
        self, rows: IntArray, share: FloatArray, least_subcarriers: int
    ) -> tuple[Decisions, BoolArray, FloatArray]:
        """`best_scheme` for `rows`; the subcarriers that promise the most; and that, in bit/s."""
        radio = self.radio
        masks = self.links.masks
        everyone = len(rows) == len(self.links)
        interference = self.interference if everyone else self.interference.of(rows)
        share = limited(radio, masks and masks.take(rows), share)
        if masks:
            noise_w = self.links.noise_w_per_hz[rows] * radio.grid.spacing_hz
            share[_too_attenuated(share, self.links.signal_w[rows] / noise_w)] = 0
        share[on_islands(radio, share > 0)] = 0
        assessment = self._assess(interference, share, subsets=True)
        allowed_bps = self.rates_bps * (np.arange(share.shape[1] + 1) >= least_subcarriers)
        targets = target_pers(radio, self.targets, assessment)
        keep, promise_bps = best_subset(radio, assessment, targets, allowed_bps)
        return self._pick(share, assessment.per, targets), keep, promise_bps

    def _assess(self, interference: Interference, share: FloatArray, subsets: bool) -> Assessment:
        assessment = assess(self.radio, interference, share, subsets)
        if interference is self.interference and not self.first:
            self.first.append((share, assessment))
        return assessment

    def _pick(self, share: FloatArray, per: FloatArray, target: FloatArray | float) -> Decisions:
        rates_bps = self.rates_bps[:, np.count_nonzero(share, axis=1)].T
        objective = np.where(per <= target, rates_bps * (1 - per), -per.round(6))
        return Decisions(
            share=share.copy(),
            scheme_index=objective.argmax(axis=1),
            blanks=np.zeros(len(share), bool),
            objective=objective.max(axis=1),
        )


def _too_attenuated(share: FloatArray, snr: FloatArray) -> BoolArray:
    """The subcarriers that a mask has cut too far. `snr` [link] is the whole power's on one.

    On those, a link with SNR to spare would only raise its code rate, where the model is unsure.
    """
    cut = share / np.maximum(share.max(axis=1, keepdims=True), 1e-300)
    is_noisy = share * snr[:, None] < _LEAST_MASKED_SNR
    return np.asarray((cut < _DEEPEST_CUT) | (cut < WEAK_SUBCARRIER) & is_noisy)
