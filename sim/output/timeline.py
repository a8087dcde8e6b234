"""Each link through time, with no gaps: what outages, events and messages are read from.

An evaluation holds until the aircraft's next one. Within it, a handover's break and each estimate
have their own times.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...phy.arrays import FloatArray, IntArray
from ..radio.evaluation import HANDOVER, NO_COVERAGE, UP, Outcome
from ..radio.scene import Scene


@dataclass(frozen=True)
class Spans:
    """Stretches of time in which one system's link stays as it is. All arrays are [span]."""

    flight: IntArray
    from_s: FloatArray
    cell: IntArray
    state: IntArray
    rate_bps: FloatArray  # delivered to an aircraft that has its cell alone
    left: FloatArray  # the part of that which the cell's other aircraft leave
    per: FloatArray
    scheme_index: IntArray

    @classmethod
    def joined(cls, parts: Sequence["Spans"]) -> "Spans":
        """All of `parts`, sorted by flight and then by time."""
        columns = [
            np.concatenate(each) for each in zip(*(vars(n).values() for n in parts), strict=True)
        ]
        order = np.lexsort([columns[1], columns[0]])
        return cls(*(column[order] for column in columns))

    def mean_rate_bps(self, flight: IntArray, time_s: FloatArray, step_s: float) -> FloatArray:
        """The mean over the step that each `flight` begins at its `time_s`."""
        starts = flight + 1j * time_s  # complex numbers sort by their real part first
        order = np.argsort(starts)
        step = order[np.searchsorted(starts[order], self.flight + 1j * self.from_s, "right") - 1]
        within = (flight[step] == self.flight) & (time_s[step] <= self.from_s)
        follows = np.append(np.diff(self.flight) == 0, False)
        until_s = np.where(follows, np.roll(self.from_s, -1), time_s[step] + step_s)
        bits = self.rate_bps * (until_s - self.from_s) * within
        return np.asarray(np.bincount(step, bits, len(flight)) / step_s)


def spans_of(
    scene: Scene,
    until_s: FloatArray,
    ready_s: FloatArray,
    evaluated: tuple[Outcome, FloatArray] | None,
) -> list[Spans]:
    """The spans of one link on the requests of `scene`, each of which holds `until_s`.

    A break lasts until `ready_s`. `evaluated` is the outcome with `time_left`, if any has a cell.
    """
    requests, covered = scene.requests, scene.requests.covered

    def idle(rows: IntArray, state: int) -> Spans:
        nothing, states = np.zeros(len(rows)), np.full(len(rows), state)
        who = requests.flight[rows], requests.time_s[rows], requests.cell[rows]
        return Spans(*who, states, nothing, nothing, nothing, 0 * states)

    parts = [idle(np.setdiff1d(np.arange(len(until_s)), covered, assume_unique=True), NO_COVERAGE)]
    if evaluated is None:
        return parts
    (outcome, left), time_s = evaluated, requests.time_s[covered]
    parts.append(idle(covered[ready_s[covered] > time_s], HANDOVER))
    heard = np.flatnonzero((ready_s[covered] < until_s[covered]) | (ready_s[covered] <= time_s))
    variants = outcome.variants
    span, from_s, _ = variants.estimates.pieces(
        np.maximum(ready_s[covered], time_s)[heard], until_s[covered][heard]
    )
    link = heard[span]
    flight = requests.flight[covered[link]]
    at = variants.estimates.variant_at(scene.world.flight_keys[flight], from_s), link
    state = variants.state[at]
    results = variants.rate_bps[at], left[link], np.where(state == UP, variants.per[at], 0)
    cell = requests.cell[covered[link]]
    return [*parts, Spans(flight, from_s, cell, state, *results, variants.scheme_index[at])]


class Previous:
    """For a value along each flight, the one before, from batch to batch."""

    def __init__(self, flights: int, first: int) -> None:
        self._last = np.full(flights, first)

    def of(self, flight: IntArray, values: np.ndarray) -> IntArray:
        """Call it once for each batch, whose rows are in order of time within each flight."""
        order = np.argsort(flight, kind="stable")
        first = np.diff(flight[order], prepend=-1) != 0
        before = np.empty(len(values), np.int64)
        before[order] = np.where(first, self._last[flight[order]], values[np.roll(order, 1)])
        last = order[np.roll(first, -1)]
        self._last[flight[last]] = values[last]
        return before
