"""How long flights spend in each phase, at true times."""

from collections.abc import Sequence

import numpy as np

from ...phy.arrays import FloatArray, IntArray
from ...phy.channel.fading import PHASES
from ...scenarios.flight import Flight
from .trajectories import PHASE_CEILINGS_M, Trajectories

FLOWN_PHASES = PHASES[: len(PHASE_CEILINGS_M) + 1]

_TERRAIN_STEP_S = 2.0  # at which the ground under a flight is looked at, where there is terrain


class PhaseClock:
    """All flights lie end to end on one time axis, along which each phase's time is summed."""

    def __init__(self, flights: Sequence[Flight], trajectories: Trajectories) -> None:
        self._departure_s = trajectories.departure_s
        self._duration_s = trajectories.arrival_s - self._departure_s
        self._start_s = np.cumsum(self._duration_s + 1) - self._duration_s - 1
        times_s = [each.time_s for each in flights]
        if trajectories.has_terrain:
            times_s = [np.union1d(x, np.arange(x[0], x[-1], _TERRAIN_STEP_S)) for x in times_s]
        flight = np.repeat(np.arange(len(flights)), list(map(len, times_s)))
        time_s = np.concatenate(times_s)
        points = trajectories.at(flight, time_s)
        axis_s = self._on_axis(flight, time_s)
        height_m = points.alt_m - points.ground_m

        crossings_s = [_crossings_s(axis_s, height_m - each) for each in PHASE_CEILINGS_M]
        self._edges_s = np.unique(np.concatenate([axis_s, *crossings_s]))
        middle_s = (self._edges_s[1:] + self._edges_s[:-1]) / 2
        phase = np.searchsorted(PHASE_CEILINGS_M, np.interp(middle_s, axis_s, height_m))
        lengths_s = np.diff(self._edges_s) * (phase == np.arange(len(FLOWN_PHASES))[:, None])
        self._so_far_s = np.pad(lengths_s.cumsum(axis=1), ((0, 0), (1, 0)))

    def split_s(self, flight: IntArray, from_s: FloatArray, until_s: FloatArray) -> FloatArray:
        """How long each stretch lasts within its flight: [(in all, each phase), stretch]."""
        start_s = self._on_axis(flight, from_s)
        end_s = self._on_axis(flight, until_s)
        by_phase_s = [
            np.interp(end_s, self._edges_s, each) - np.interp(start_s, self._edges_s, each)
            for each in self._so_far_s
        ]
        return np.array([end_s - start_s, *by_phase_s])

    def _on_axis(self, flight: IntArray, time_s: FloatArray) -> FloatArray:
        flown_s = np.clip(time_s - self._departure_s[flight], 0, self._duration_s[flight])
        return np.asarray(self._start_s[flight] + flown_s)


def _crossings_s(time_s: FloatArray, level: FloatArray) -> FloatArray:
    """Where `level`, which is linear between its points, passes through 0."""
    n = np.flatnonzero(level[:-1] * level[1:] < 0)
    return np.asarray(time_s[n] + np.diff(time_s)[n] * level[n] / (level[n] - level[n + 1]))
