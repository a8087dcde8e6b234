"""An aircraft as a SimPy process."""

import math
from collections.abc import Iterator

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from ..phy.arrays import FloatArray
from ..phy.units import from_db
from .handover import NO_CELL, choose_cell
from .recorder import Recorder
from .world import World

_BLOCK = 512  # instants whose geometry is worked out at once


def instants(departure_s: float, arrival_s: float, step_s: float) -> range:
    """The ticks of the run's clock at which a flight is evaluated; at least one."""
    first = math.ceil(departure_s / step_s - 1e-9)
    return range(first, max(math.floor(arrival_s / step_s + 1e-9), first) + 1)


class Aircraft:
    """Flies one flight, keeps to the best cell, and asks for its link at every step."""

    def __init__(self, env: simpy.Environment, world: World, recorder: Recorder, flight: int):
        self.env, self.world, self.recorder, self.flight = env, world, recorder, flight
        self.departure_s = float(world.trajectories.departure_s[flight])
        self.arrival_s = float(world.trajectories.arrival_s[flight])
        self.ticks = instants(self.departure_s, self.arrival_s, world.settings.step_s)
        self.hysteresis = float(from_db(world.settings.ground.hysteresis_db))
        self.cell = NO_CELL

    def fly(self) -> ProcessGenerator:
        yield self._until(self.departure_s)
        self.recorder.note(self.departure_s, self.flight, "departure")
        for time_s, signals_w in self._positions():
            yield self._until(time_s)
            self._tune(time_s, choose_cell(signals_w, self.cell, self.hysteresis))
            signal_w = 0.0 if self.cell == NO_CELL else signals_w[self.cell]
            self.recorder.request(time_s, self.flight, self.cell, signal_w)
        yield self._until(self.arrival_s)
        self.recorder.note(self.arrival_s, self.flight, "arrival")

    def _until(self, time_s: float) -> simpy.Timeout:
        return self.env.timeout(max(time_s - self.env.now, 0))

    def _tune(self, time_s: float, cell: int) -> None:
        if cell != self.cell and NO_CELL not in (cell, self.cell):
            names = self.world.cell_names
            self.recorder.note(
                time_s, self.flight, "handover", f"{names[self.cell]} to {names[cell]}"
            )
        self.cell = cell

    def _positions(self) -> Iterator[tuple[float, FloatArray]]:
        """Each instant of the flight, with every cell's signal there."""
        for start in range(0, len(self.ticks), _BLOCK):
            time_s = (
                np.array(self.ticks[start : start + _BLOCK]) * self.world.settings.step_s
            ).round(6)
            points = self.world.trajectories.at(np.full(len(time_s), self.flight), time_s)
            yield from zip(time_s.tolist(), self.world.signals_w(points), strict=True)
