"""What a transmitter believes of its link: an old measurement, with an error.

Measurements keep their own period, so one step may hold many. The link is then evaluated for a few
*variants*, each an age and an error, and every moment of the step takes the variant nearest to its
own. An error is a hash of the flight and the period: every system draws the same, at any step.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ...phy import Links, System
from ...phy.air_interface.framing import SUPER_FRAME_S
from ...phy.air_interface.schemes import DIRECTIONS
from ...phy.arrays import GOLDEN_FRACTION, FloatArray, IntArray
from ..reception import Air

_AGES = 6  # in one period
_SHORTEST_AGEING_S = 1.0  # over a shorter period nothing moves enough to matter
_ERRORS = np.arange(-2.5, 2.6, 0.5)  # in standard deviations


@dataclass(frozen=True)
class Estimates:
    """One system's measurements in a run with this step."""

    system: System
    step_s: float

    @property
    def exact(self) -> bool:
        system = self.system
        imperfect = system.estimate_period_s or system.estimate_delay_s or system.estimate_error_db
        return not (system.decides and imperfect)

    @property
    def ages(self) -> int:
        """How many ages stand for a period; 1 where the step is short enough to follow it."""
        period_s = self.system.estimate_period_s
        return (
            _AGES if not self.exact and _SHORTEST_AGEING_S <= period_s < _AGES * self.step_s else 1
        )

    @property
    def errors(self) -> FloatArray:
        return _ERRORS if self.system.estimate_error_db and not self.exact else np.zeros(1)

    @property
    def varies(self) -> bool:
        return self.ages * len(self.errors) > 1

    @property
    def _period_s(self) -> float:
        return max(self.system.estimate_period_s, SUPER_FRAME_S)

    def measured_at_s(self, time_s: FloatArray, age: int) -> FloatArray:
        """When the measurement of the variants with this `age` was made."""
        made_s = time_s - self.system.estimate_delay_s
        period_s = self.system.estimate_period_s
        if self.ages > 1:
            return made_s - (age + 0.5) / self.ages * period_s
        return np.floor(made_s / period_s + 1e-9) * period_s if period_s else made_s

    def misjudged(self, air: Air, age: int, error: int) -> Links | None:
        """The links as one variant has them; None if that is the truth.

        The signal is off by one of `errors`, and each source by a draw of its own.
        """
        if self.exact:
            return None
        requests = air.requests
        measured = air.earlier(self.measured_at_s(requests.time_s, age))
        reception = measured.received(self.system.resolved)
        links = reception.links
        if len(self.errors) == 1:
            return links
        keys = air.medium.fleet.keys[requests.flight[requests.covered]]
        key = self._key(keys, requests.time_s[requests.covered]) + np.uint64(1 + error)
        # The last column is for all steady sources together.
        pulsed = air.medium.environment.keys[reception.pulses.source]
        sources = np.column_stack([pulsed, np.full(len(key), -1).view(np.uint64)])
        draws = np.full((len(key), 1), self.errors[error]), _normal(_mix(key)[:, None] + sources)
        return links.misjudged(self.system.estimate_error_db * np.hstack(draws))

    def variant_at(self, keys: np.ndarray, time_s: FloatArray) -> IntArray:
        """The variant, age × errors + error, in force at each time for the flight with each key."""
        age = self._slot(time_s) % self.ages
        error = np.abs(_normal(self._key(keys, time_s))[:, None] - self.errors).argmin(axis=1)
        return np.asarray(age * len(self.errors) + error)

    def logged_variant(self, keys: np.ndarray, time_s: FloatArray) -> IntArray:
        """That of some moment in the step: a period in time with the step then has every age."""
        within = np.rint(time_s / self.step_s) * GOLDEN_FRACTION % 1 * (self.ages > 1)
        return self.variant_at(keys, time_s + within * self.step_s)

    def pieces(
        self, from_s: FloatArray, until_s: FloatArray
    ) -> tuple[IntArray, FloatArray, FloatArray]:
        """Cut spans wherever the variant may change: each piece's span, start and end."""
        if not self.varies:
            return np.arange(len(from_s)), from_s, until_s
        first = self._slot(from_s)
        span = np.repeat(
            np.arange(len(first)), np.maximum(self._slot(until_s - 1e-5) - first, 0) + 1
        )
        slot = first[span] + np.arange(len(span)) - np.searchsorted(span, span)
        edges_s = (
            np.array([slot, slot + 1]) * self._period_s / self.ages + self.system.estimate_delay_s
        )
        start_s, end_s = np.clip(edges_s.round(6), from_s[span], until_s[span])
        return span, start_s, end_s

    def _slot(self, time_s: FloatArray) -> IntArray:
        periods = (time_s - self.system.estimate_delay_s + 2e-6) / self._period_s
        return np.floor(periods * self.ages).astype(np.int64)

    def _key(self, keys: np.ndarray, time_s: FloatArray) -> np.ndarray:
        moment = self._slot(time_s) // self.ages * 2 + DIRECTIONS.index(self.system.direction)
        return _mix(keys ^ _mix(moment.view(np.uint64)))


def known_at_s(system: System, time_s: float) -> float:
    """When every estimate that stands for a step has seen what changed at `time_s`."""
    lag_s = system.estimate_period_s + system.estimate_delay_s
    return round(time_s + lag_s * system.decides, 6)


def _normal(key: np.ndarray) -> FloatArray:
    return np.asarray(ndtri(((_mix(key) >> np.uint64(12)) + 0.5) / 2**52))


def _mix(x: np.ndarray) -> np.ndarray:
    """The finaliser of the SplitMix64 generator."""
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray(x ^ x >> np.uint64(31))
