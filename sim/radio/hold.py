"""Link adaptation that does not flap: a link slows at once, but speeds up only after a while."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...phy import Links, Prediction, System
from ...phy.abstraction.prediction import predict_decided
from ...phy.air_interface.rates import net_rates_bps
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.link_adaptation import Decisions
from .scene import Requests


def holds_choices(system: System, step_s: float) -> bool:
    return system.coded and system.decides and system.hold_s > step_s


@dataclass
class Hold:
    """One system's free choices over the last `hold_s`, from batch to batch.

    A link takes the slowest of those in its cell and phase, if that still meets the targets.
    """

    system: System
    _earlier: list[np.ndarray] = field(default_factory=list)  # link, time, and the choices' columns

    def apply(
        self,
        requests: Requests,
        links: Links,
        believed: Links,
        free: Prediction,
        served: BoolArray,
        common: bool,
    ) -> Prediction:
        """`free`, with held choices in their place. A `common` allocation holds only its scheme.

        A link that is not `served` by its cell's control sends nothing, and so leaves no choice.
        """
        rows, system = requests.covered, self.system
        link = np.column_stack([requests.flight[rows], requests.cell[rows], links.phase])
        by_rate = replace(free.decisions, worth=np.where(served, self._rate_bps(free), np.inf))
        columns = [link, requests.time_s[rows], *vars(by_rate).values()]
        if self._earlier:
            columns = [np.concatenate(each) for each in zip(self._earlier, columns, strict=True)]
        link, time_s, *rest = columns
        self._earlier = [each[time_s > time_s.max() - system.hold_s] for each in columns]

        choices, now = Decisions(*rest), np.arange(len(time_s) - len(rows), len(time_s))
        slowest = _slowest(link, time_s, choices.worth, system.hold_s)[now]
        if len(some := np.flatnonzero(slowest != now)):
            held = choices.take(slowest[some])
            held = replace(held, share=free.share[some]) if common else held
            expected = predict_decided(system, believed.take(some), held)
            fits = (expected.per <= system.target_per) & (expected.ber <= (system.target_ber or 1))
            some, held = some[fits], held.take(np.flatnonzero(fits))
            free = free.take(np.arange(len(rows)))
            free.put(some, predict_decided(system, links.take(some), held))
        return free

    def _rate_bps(self, free: Prediction) -> FloatArray:
        """Each choice's rate before any loss; a link with none holds nothing back."""
        rate_bps = net_rates_bps(self.system)[free.scheme_index, free.active_subcarriers]
        return np.where(rate_bps > 0, rate_bps, np.inf)


def _slowest(link: IntArray, time_s: FloatArray, rate_bps: FloatArray, hold_s: float) -> IntArray:
    """For each row, the latest of the slowest among its link's rows of the last `hold_s`."""
    order = np.lexsort([time_s, link[:, 0]])
    slowest, rows = order.copy(), np.arange(len(order))
    for back in range(1, len(order)):
        rows = rows[rows >= back]
        now, then = order[rows], order[rows - back]
        within = (link[now] == link[then]).all(axis=1) & (
            time_s[now] - time_s[then] < hold_s - 1e-7
        )
        rows, then = rows[within], then[within]
        if len(rows) == 0:
            break
        slower = rate_bps[then] < rate_bps[slowest[rows]]
        slowest[rows[slower]] = then[slower]
    return np.asarray(slowest[np.argsort(order)])
