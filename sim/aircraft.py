"""An aircraft as a SimPy process."""

from typing import cast

import simpy
from simpy.events import ProcessGenerator

from ..phy.arrays import FloatArray
from .clock import now_s, ticks, until
from .engine import Engine
from .network.handover import Handover
from .network.scanner import Scanner
from .network.scanning import Scan


class Aircraft:
    """Flies one flight, listens to the cells around it, and asks for its link whenever it does."""

    def __init__(
        self,
        env: simpy.Environment,
        flight: int,
        times_s: FloatArray,
        scanner: Scanner,
        handover: Handover,
        engine: Engine,
    ) -> None:
        """`times_s` are those of the flight's own points."""
        self.env = env
        self.flight = flight
        self.departure_s, self.arrival_s = times_s[[0, -1]].round(6).tolist()
        self.scanner = scanner
        self.handover = handover
        self.engine = engine
        self.heard: Scan | None = None  # its last scan, while it is in the air
        self._listened_s = -1.0
        self.process = env.process(self._fly())

    def _fly(self) -> ProcessGenerator:
        yield until(self.env, self.departure_s)
        self.engine.note(self.departure_s, self.flight, "departure")
        for time_s, scan, logged in self.scanner.along(self.flight):
            yield from self._fly_until(time_s)
            self._listen(time_s, scan, logged)
        yield from self._fly_until(self.arrival_s)
        self.heard = None
        self.handover.leave()
        self.engine.note(self.arrival_s, self.flight, "arrival")

    def _fly_until(self, time_s: float) -> ProcessGenerator:
        """A station that fails or returns meanwhile interrupts the flight, with a new scan."""
        while True:
            try:
                yield until(self.env, time_s)
            except simpy.Interrupt as change:
                if ticks(self._listened_s) < self.env.now < ticks(time_s):
                    self._listen(now_s(self.env), cast(Scan, change.cause), logged=False)
            else:
                return

    def _listen(self, time_s: float, scan: Scan, logged: bool) -> None:
        self.heard, self._listened_s = scan, time_s
        left = self.handover.update(time_s, scan)
        cell = self.handover.cell
        self.engine.request(time_s, self.flight, cell, self.handover.ready_s, logged)
        if left is not None:
            self.engine.note_handover(time_s, self.flight, left, cell)
