"""An aircraft as a SimPy process."""

from collections.abc import Iterator

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from ..engine import Engine
from ..network.handover import NO_CELL, Admission
from ..world import World
from .clock import until

_BLOCK = 256  # instants whose geometry is worked out at once


class Aircraft:
    """Flies one flight, keeps to the best cell, and asks for its link at every step."""

    def __init__(
        self, env: simpy.Environment, world: World, cells: Admission, engine: Engine, flight: int
    ) -> None:
        self.env, self.world, self.cells, self.engine = env, world, cells, engine
        self.flight, self.step_s = flight, world.settings.step_s
        self.cell = NO_CELL
        self.silent_until_s = 0.0

    def fly(self) -> ProcessGenerator:
        departure_s, arrival_s = self.world.flights[self.flight].time_s[[0, -1]].tolist()
        yield until(self.env, departure_s)
        self.engine.note(departure_s, self.flight, "departure")
        for time_s, cells, signals_w in self._positions():
            yield until(self.env, time_s)
            self._tune(time_s, *self.cells.choose(cells, signals_w, self.cell))
            silent = min(max(self.silent_until_s - time_s, 0) / self.step_s, 1)
            self.engine.request(time_s, self.flight, self.cell, silent)
        yield until(self.env, arrival_s)
        self.cells.move(self.cell, NO_CELL)
        self.engine.note(arrival_s, self.flight, "arrival")

    def _tune(self, time_s: float, cell: int, lost: bool) -> None:
        if cell == self.cell:
            return
        if NO_CELL not in (cell, self.cell):
            names, rules = self.world.cell_names, self.world.settings.cells
            self.engine.note(
                time_s, self.flight, "handover", f"{names[self.cell]} to {names[cell]}"
            )
            if lost or rules.handover == "break-before-make":
                self.silent_until_s = time_s + rules.interruption_s
        self.cells.move(self.cell, cell)
        self.cell = cell

    def _positions(self) -> Iterator[tuple[float, list[int], list[float]]]:
        """Each instant of the flight, with the cells around and their signals there."""
        ticks = self.world.ticks[self.flight]
        for start in range(0, len(ticks), _BLOCK):
            time_s = (np.array(ticks[start : start + _BLOCK]) * self.step_s).round(6)
            points = self.world.trajectories.at(np.full(len(time_s), self.flight), time_s)
            cells, signals_w = self.world.signals_w(points)
            around = cells.tolist()
            for each_s, row_w in zip(time_s.tolist(), signals_w, strict=True):
                yield each_s, around, row_w.tolist()
