"""Gathers the processes' requests into batches, evaluates them, and hands them to the sinks."""

from collections.abc import Callable

import numpy as np

from .network.scheduling import Scheduler
from .output.events import Events
from .output.log import Channels, Log
from .output.sink import Batch, Event, Sink, Tables
from .output.storage import Store
from .output.summary import Summary
from .processes.messages import Messages
from .radio.dme_protection import DmeProtection
from .radio.evaluation import evaluate
from .radio.scene import Requests, Scene
from .world import World

SINKS: list[type[Sink]] = [Log, Summary, Events, Channels, DmeProtection, Messages]

# Requests in a batch: enough to make NumPy's overhead small, and fewer where each of them hears
# hundreds of stations.
_BATCH, _WIDE_BATCH = 8192, 1024


class Engine:
    """No process waits for a link's result, so the requests of many instants can share a batch."""

    def __init__(
        self, world: World, store: Store, progress: Callable[[int, int], None] | None
    ) -> None:
        self._world, self._store, self._progress = world, store, progress
        self._systems = world.systems
        self._schedulers = [Scheduler(world) for _ in self._systems]
        self.sinks = [kind(world) for kind in SINKS if kind.wanted(world)]
        wide = any(sink.hears_every_channel for sink in self.sinks)
        wide = wide or any(system.hears_far_pulses for system in self._systems)
        self._batch = _WIDE_BATCH if wide else _BATCH
        self._pending: list[tuple[float, int, int, float]] = []
        self._notes: list[Event] = []
        self._done, self._total = 0, sum(map(len, world.ticks))

    def request(self, time_s: float, flight: int, cell: int, silent: float) -> None:
        """Ask for the links of `flight` through `cell` to be evaluated and logged."""
        if len(self._pending) >= self._batch and time_s > self._pending[-1][0]:
            self._flush()
        self._pending.append((time_s, flight, cell, silent))

    def note(self, time_s: float, flight: int | None, event: str, detail: str = "") -> None:
        """Record an event that holds for every system."""
        name = None if flight is None else self._world.flight_names[flight]
        self._notes.append((time_s, name, None, None, event, detail))

    def finish(self) -> None:
        """Evaluate what is left, and write the tables that sum the run up."""
        self._flush()
        for sink in self.sinks:
            self._keep(sink.finish())

    def _flush(self) -> None:
        time_s, flight, cell, silent = map(np.array, zip(*sorted(self._pending), strict=True))
        requests = Requests(time_s, flight, cell, silent.astype(float))
        scene = Scene(self._world, requests, requests.time_s)
        outcomes = evaluate(scene, self._systems)
        schedules = [
            each.share(requests, outcome)
            for each, outcome in zip(self._schedulers, outcomes, strict=False)
        ]
        batch = Batch(scene, outcomes, schedules, self._notes)
        for sink in self.sinks:
            self._keep(sink.add(batch))
        self._done += len(self._pending)
        self._pending, self._notes = [], []
        if self._progress:
            self._progress(self._done, self._total)

    def _keep(self, tables: Tables) -> None:
        for name, rows in tables.items():
            self._store.append(name, rows)
