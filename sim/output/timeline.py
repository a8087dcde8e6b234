"""Each link through time, with no gaps: what outages, events and messages are read from.

An evaluation holds until the aircraft's next one. Within it, a handover's break and each estimate
have their own times.
"""

from dataclasses import dataclass

import numpy as np

from ...phy.arrays import FloatArray, IntArray
from ...phy.columns import Columns
from ..outcomes import HANDOVER, NO_COVERAGE, UP, Outcome
from ..positions import NO_CELL, Requests


@dataclass(frozen=True)
class Spans(Columns):
    """Stretches of time in which one system's link stays as it is. All arrays are [span]."""

    flight: IntArray
    from_s: FloatArray
    cell: IntArray
    state: IntArray
    rate_bps: FloatArray  # delivered to an aircraft that has its cell alone
    left: FloatArray  # the part of that which the cell's other aircraft leave
    per: FloatArray
    scheme_index: IntArray

    def in_order(self) -> "Spans":
        """Sorted by flight, and then by time."""
        return self.take(np.lexsort([self.from_s, self.flight]))

    def mean_rate_bps(self, flight: IntArray, time_s: FloatArray, step_s: float) -> FloatArray:
        """The mean over the step that each `flight` begins at its `time_s`."""
        step, length_s = self.in_steps(flight, time_s, step_s)
        return np.asarray(np.bincount(step, self.rate_bps * length_s, len(flight)) / step_s)

    def in_steps(
        self, flight: IntArray, time_s: FloatArray, step_s: float
    ) -> tuple[IntArray, FloatArray]:
        """In which of those steps each span lies, and its length; 0 before its flight's first."""
        starts = flight + 1j * time_s  # complex numbers sort by their real part first
        order = np.argsort(starts)
        step = order[np.searchsorted(starts[order], self.flight + 1j * self.from_s, "right") - 1]
        within = (flight[step] == self.flight) & (time_s[step] <= self.from_s)
        follows = np.append(np.diff(self.flight) == 0, False)
        until_s = np.where(follows, np.roll(self.from_s, -1), time_s[step] + step_s)
        return step, (until_s - self.from_s) * within


@dataclass(frozen=True)
class Validity(Columns):
    """When the evaluation of each request holds. Arrays are [request]."""

    ready_s: FloatArray  # the end of any handover's break
    until_s: FloatArray


def uncovered_spans(requests: Requests) -> Spans:
    return _idle(requests.take(requests.cell == NO_CELL), NO_COVERAGE)


def covered_spans(
    requests: Requests, validity: Validity, outcome: Outcome, left: FloatArray, keys: np.ndarray
) -> list[Spans]:
    """Those of the requests that have a cell. `left` is `time_left`, and `keys` the fleet's."""
    validity = validity.take(requests.covered)
    requests = requests.take(requests.covered)
    in_break = validity.ready_s > requests.time_s
    heard = np.flatnonzero(~in_break | (validity.ready_s < validity.until_s))

    variants = outcome.variants
    start_s = np.maximum(validity.ready_s, requests.time_s)
    piece, from_s, _ = variants.estimates.pieces(start_s[heard], validity.until_s[heard])
    link = heard[piece]
    flight = requests.flight[link]
    at = variants.estimates.variant_at(keys[flight], from_s), link
    linked = Spans(
        flight=flight,
        from_s=from_s,
        cell=requests.cell[link],
        state=variants.state[at],
        rate_bps=variants.rate_bps[at],
        left=left[link],
        per=np.where(variants.state[at] == UP, variants.per[at], 0),
        scheme_index=variants.scheme_index[at],
    )
    return [_idle(requests.take(in_break), HANDOVER), linked]


def _idle(requests: Requests, state: int) -> Spans:
    nothing = np.zeros(len(requests.flight))
    return Spans(
        flight=requests.flight,
        from_s=requests.time_s,
        cell=requests.cell,
        state=np.full(len(nothing), state),
        rate_bps=nothing,
        left=nothing,
        per=nothing,
        scheme_index=np.zeros(len(nothing), np.int64),
    )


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
