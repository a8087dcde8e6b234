"""Gathers the processes' requests into batches, evaluates them, and hands them to the sinks."""

from collections.abc import Callable

import numpy as np

from ..phy import System
from ..phy.arrays import BoolArray, FloatArray, IntArray
from .network.scheduling import Scheduler, time_left
from .output.events import Events
from .output.log import Channels, Log
from .output.mask_tables import MaskTables
from .output.outages import Outages
from .output.sink import Batch, Event, Sink, Tables
from .output.storage import Store
from .output.summary import Summary
from .output.tiles import MissingTiles
from .output.timeline import Spans, spans_of
from .output.verdicts import Verdicts
from .processes.messages import Messages
from .radio.dme_protection import DmeProtection
from .radio.evaluation import Outcome, evaluate
from .radio.hold import Hold
from .radio.scene import Requests, Scene
from .world import World

SINKS: list[type[Sink]] = [
    Log,
    Outages,
    Summary,
    Events,
    Channels,
    DmeProtection,
    MaskTables,
    Messages,
    Verdicts,
    MissingTiles,
]

# Requests in a batch: enough to make NumPy's overhead small, and fewer where each of them hears
# hundreds of stations.
_BATCH, _WIDE_BATCH = 8192, 1024


class Engine:
    """A process acts on its scans and waits for no data link, so many steps can share a batch."""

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
        self._pending: list[tuple[float, int, int, float, bool]] = []
        self._holds: dict[System, Hold] = {}
        self._last_logged_s = np.inf
        self._notes: list[Event] = []
        self._done, self._total = 0, sum(map(len, world.ticks))

    def request(self, time_s: float, flight: int, cell: int, ready_s: float, logged: bool) -> None:
        """Ask for the links of `flight` through `cell`, which is silent until `ready_s`.

        A request between two steps is not `logged`.
        """
        if logged and len(self._pending) >= self._batch and time_s > self._last_logged_s:
            self._flush(time_s)
        self._last_logged_s = time_s if logged else self._last_logged_s
        self._pending.append((time_s, flight, cell, ready_s, logged))

    def note(self, time_s: float, flight: int | None, event: str, detail: str = "") -> None:
        """Record an event that holds for every system."""
        name = None if flight is None else self._world.flight_names[flight]
        self._notes.append((time_s, name, None, None, event, detail))

    def finish(self) -> None:
        """Evaluate what is left, and write the tables that sum the run up."""
        self._flush(np.inf)
        tables: Tables = {}
        for sink in self.sinks:
            tables |= sink.finish(tables)
        self._keep(tables)

    def _flush(self, before_s: float) -> None:
        world, step_s = self._world, self._world.settings.step_s
        time_s, flight, cell, ready_s, logged = map(
            np.array, zip(*sorted(self._pending), strict=True)
        )
        next_s = _next_request_s(time_s, flight, step_s)
        silent = _silent_shares(flight, logged, np.minimum(ready_s, next_s) - time_s, step_s)
        until_s = np.minimum(next_s, world.trajectories.arrival_s[flight].round(6))
        parts: list[list[Spans]] = [[] for _ in self._systems]

        def evaluated(
            rows: BoolArray, holds: dict[System, Hold] | None
        ) -> tuple[Scene, list[Outcome]]:
            requests = Requests(time_s[rows], flight[rows], cell[rows], silent[rows])
            scene = Scene(world, requests, requests.time_s)
            outcomes = evaluate(scene, self._systems, holds)
            results = [(each, time_left(world.settings.cells, requests, each)) for each in outcomes]
            for link, spans in enumerate(parts):
                result = results[link] if results else None
                spans += spans_of(scene, until_s[rows], ready_s[rows].round(6), result)
            return scene, outcomes

        if not logged.all():
            evaluated(~logged, None)
        scene, outcomes = evaluated(logged, self._holds)
        schedules = [
            each.share(scene.requests, outcome)
            for each, outcome in zip(self._schedulers, outcomes, strict=False)
        ]
        notes = [each for each in self._notes if each[0] < before_s]
        batch = Batch(scene, outcomes, schedules, list(map(Spans.joined, parts)), notes)
        for sink in self.sinks:
            batch.tables.update(sink.add(batch))
        self._keep(batch.tables)
        self._done += len(scene.time_s)
        self._pending, self._notes = [], self._notes[len(notes) :]
        if self._progress:
            self._progress(self._done, self._total)

    def _keep(self, tables: Tables) -> None:
        for name, rows in tables.items():
            self._store.append(name, rows)


def _next_request_s(time_s: FloatArray, flight: IntArray, step_s: float) -> FloatArray:
    """When each request's aircraft asks again: at the next step, unless it is interrupted."""
    next_s = ((np.floor((time_s + 5e-7) / step_s) + 1) * step_s).round(6)
    order = np.argsort(flight, kind="stable")
    again = np.flatnonzero(np.diff(flight[order]) == 0)
    next_s[order[again]] = time_s[order[again + 1]]
    return np.asarray(next_s)


def _silent_shares(
    flight: IntArray, logged: BoolArray, silent_s: FloatArray, step_s: float
) -> FloatArray:
    """The part of each logged step that breaks take, from the `silent_s` after each request."""
    order = np.argsort(flight, kind="stable")
    step = np.cumsum(logged[order] | (np.diff(flight[order], prepend=-1) != 0)) - 1
    total_s = np.empty(len(order))
    total_s[order] = np.bincount(step, silent_s[order].clip(0))[step]
    return np.where(total_s > step_s - 2e-6, 1.0, total_s.round(6) / step_s) * logged
