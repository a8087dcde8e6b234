"""The flights of a run: their paths, their steps on the clock, and the keys of their draws."""

import hashlib
from functools import cached_property

import numpy as np

from ..phy.arrays import IntArray
from ..scenarios import LoadedScenario
from ..scenarios.terrain.mosaic import mosaic_of
from .geometry.trajectories import Trajectories


class Fleet:
    """A flight is known by its place in `flights`."""

    def __init__(self, scenario: LoadedScenario) -> None:
        settings = scenario.settings
        mosaic = mosaic_of(scenario.tiles) if scenario.tiles else None
        self.flights = scenario.flights
        self.names = [flight.id for flight in self.flights]
        self.step_s = settings.step_s
        self.trajectories = Trajectories(self.flights, mosaic, settings.radio.needs_attitude)
        self.ticks = [flight.ticks(self.step_s) for flight in self.flights]
        # A flight's random draws hang on the seed and its id, never on the order of work.
        self.keys = np.array([_key(settings.seed, name) for name in self.names], np.uint64)
        self._first_ticks = np.sort([each.start for each in self.ticks])
        self._stop_ticks = np.sort([each.stop for each in self.ticks])

    def __len__(self) -> int:
        return len(self.flights)

    @property
    def requests(self) -> int:
        """How many are logged over the whole run."""
        return sum(map(len, self.ticks))

    def flying(self, ticks: IntArray) -> IntArray:
        """The number of flights in the air at each of `ticks`."""
        departed = np.searchsorted(self._first_ticks, ticks, "right")
        return departed - np.searchsorted(self._stop_ticks, ticks, "right")

    @cached_property
    def most_flying(self) -> int:
        return int(self.flying(self._first_ticks).max())


def _key(seed: int, name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{seed} {name}".encode()).digest()[:8])
