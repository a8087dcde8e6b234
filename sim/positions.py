"""Which links are due, and where their aircraft are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..phy.arrays import FloatArray, IntArray
from ..phy.columns import Columns
from .geometry.trajectories import Points

NO_CELL = -1


@dataclass(frozen=True)
class Requests(Columns):
    """Links that are due, sorted by time and flight. An instant comes whole. All are [request]."""

    time_s: FloatArray
    flight: IntArray
    cell: IntArray
    silent: FloatArray  # the share of the step that a handover takes
    apart: bool = False  # whether each is an instant of its own, and hears no other aircraft
    muted: IntArray | None = None  # one of `Environment.culprits` that each does not hear

    @classmethod
    def alone(
        cls, time_s: FloatArray, flight: IntArray, cell: IntArray, muted: IntArray | None = None
    ) -> "Requests":
        return cls(time_s, flight, cell, np.zeros(len(cell)), apart=True, muted=muted)

    @cached_property
    def covered(self) -> IntArray:
        """The requests that have a cell; only they have a link."""
        return np.flatnonzero(self.cell != NO_CELL)

    @cached_property
    def instant(self) -> IntArray:
        if self.apart:
            return np.arange(len(self.cell))
        return np.cumsum(np.diff(self.time_s, prepend=self.time_s[:1]) > 0)

    @cached_property
    def group(self) -> IntArray:
        """For each covered request, a number that those of one cell and instant share."""
        key = self.instant * (self.cell.max() + 1) + self.cell
        return np.unique(key[self.covered], return_inverse=True)[1]


@dataclass(frozen=True, eq=False)
class Positions:
    """The aircraft of `requests` at `time_s`, which may be earlier than the requests' own."""

    requests: Requests
    time_s: FloatArray
    aircraft: Points

    @cached_property
    def instant_key(self) -> FloatArray:
        """Instants lie 2 apart in an index of `Sites`, so that its pairs never cross them."""
        return 2.0 * self.requests.instant
