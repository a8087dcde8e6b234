"""Gathers the processes' requests into batches, has them evaluated, and feeds the sinks."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import fields

import numpy as np

from .adaptation.history import History
from .adaptation.hold import longest_hold_s
from .batches import Asked, Evaluated, Stretch, evaluate_stretch
from .network.scheduling import scheduler_for
from .output.allocations import Allocations
from .output.dme_protection import DmeProtection
from .output.events import Events
from .output.log import Channels, Log
from .output.mask_tables import MaskTables
from .output.messages import Messages
from .output.outages import Outages
from .output.phases import Phases
from .output.sink import Batch, Event, Sink, Tables
from .output.storage import Store
from .output.summary import Summary
from .output.tiles import MissingTiles
from .output.verdicts import Verdicts
from .positions import Requests
from .workers import Workers

SINKS: list[type[Sink]] = [
    Log,
    Outages,
    Summary,
    Phases,
    Events,
    Channels,
    Allocations,
    DmeProtection,
    MaskTables,
    Messages,
    Verdicts,
    MissingTiles,
]

# Requests in a batch: enough to make NumPy's overhead small, and fewer where each of them hears
# hundreds of stations.
_BATCH, _WIDE_BATCH = 16_384, 2048
# Batches go to a worker together until they span the first figure times `hold_s`, or number the
# second, so that evaluating the `hold_s` before them again costs little.
_HOLDS, _MOST_BATCHES = 16, 8
_FIELDS = len(fields(Asked))


class Engine:
    """A process acts on its scans and waits for no data link, so many steps can share a batch.

    Batches are cut, and reach the sinks, in the same way whoever evaluates them.
    """

    def __init__(
        self,
        workers: Workers,
        store: Store,
        progress: Callable[[int, int], None] | None,
        sinks: Sequence[type[Sink]],
    ) -> None:
        world = workers.world
        fleet = self._fleet = world.fleet
        self._cell_names = world.cells.names
        self._workers = workers
        self._store = store
        self._progress = progress
        self._schedulers = [scheduler_for(world.settings.cells, fleet) for _ in world.systems]
        self.sinks = [kind(world) for kind in sinks if kind.wanted(world)]
        # An allocator that remembers needs each step's outcome before the next can begin.
        self._step_by_step = any(system.remembers for system in world.systems)
        self._history = History(fleet.step_s)
        is_wide = any(sink.hears_every_channel for sink in self.sinks)
        is_wide |= any(system.resolved.hears_far_pulses for system in world.systems)
        self._batch = 1 if self._step_by_step else _WIDE_BATCH if is_wide else _BATCH
        self._hold_s = longest_hold_s(world.systems, fleet.step_s)
        self._pending: list[float] = []  # the fields of `Asked`, request after request
        self._last_logged_s = np.inf
        self._notes: list[Event] = []
        self._batches: list[Asked] = []  # of the stretch that is being gathered
        self._lead_in: Requests | None = None
        self._notes_of_batches: deque[list[Event]] = deque()
        self._out: deque[Callable[[], list[Evaluated]]] = deque()
        self._done, self._total = 0, fleet.requests

    def request(self, time_s: float, flight: int, cell: int, ready_s: float, logged: bool) -> None:
        """Ask for the links of `flight` through `cell`, which is silent until `ready_s`.

        A request between two steps is not `logged`.
        """
        if logged:
            if len(self._pending) >= _FIELDS * self._batch and time_s > self._last_logged_s:
                self._close_batch(time_s)
            self._last_logged_s = time_s
        self._pending += time_s, flight, cell, ready_s, logged

    def note(self, time_s: float, flight: int | None, event: str, detail: str = "") -> None:
        """Record an event that holds for every system."""
        name = None if flight is None else self._fleet.names[flight]
        self._notes.append((time_s, name, None, None, event, detail))

    def note_handover(self, time_s: float, flight: int, left: int, entered: int) -> None:
        names = self._cell_names
        self.note(time_s, flight, "handover", f"{names[left]} to {names[entered]}")

    def finish(self) -> None:
        """Evaluate what is left, and write the tables that sum the run up."""
        self._close_batch(np.inf)
        self._receive(0)
        tables: Tables = {}
        for sink in self.sinks:
            tables |= sink.finish(tables)
        self._keep(tables)

    def _close_batch(self, before_s: float) -> None:
        table = np.reshape(self._pending, (-1, _FIELDS))
        time_s, flight, cell, ready_s, logged = table[np.lexsort(table.T[::-1])].T.copy()
        self._batches.append(
            Asked(time_s, flight.astype(int), cell.astype(int), ready_s, logged > 0)
        )
        notes = [each for each in self._notes if each[0] < before_s]
        self._notes_of_batches.append(notes)
        self._pending = []
        self._notes = self._notes[len(notes) :]
        is_long = before_s - self._batches[0].time_s[0] >= _HOLDS * self._hold_s
        if is_long or len(self._batches) == _MOST_BATCHES or self._step_by_step:
            measures = [each.measure for each in self.sinks]
            stretch = Stretch(self._batches, self._lead_in, self._history, measures)
            self._out.append(self._workers.submit(evaluate_stretch, stretch))
            self._batches = []
            self._lead_in = _since(stretch, before_s - self._hold_s)
            self._receive(0 if self._step_by_step else self._workers.ahead)

    def _receive(self, keep_out: int) -> None:
        while len(self._out) > keep_out:
            for evaluated in self._out.popleft()():
                self._feed_sinks(evaluated)

    def _feed_sinks(self, evaluated: Evaluated) -> None:
        requests = evaluated.requests
        rows = evaluated.rows
        schedules = []
        for link, left in enumerate(evaluated.left):
            throughput_bps = rows["throughput_bps"][requests.covered, link]
            schedules.append(self._schedulers[link].share(requests, throughput_bps, left))
            rows.add_schedule(requests, link, schedules[-1])
        notes = self._notes_of_batches.popleft()
        batch = Batch(requests, rows, schedules, evaluated.timeline, notes)
        for sink, measured in zip(self.sinks, evaluated.measured, strict=True):
            batch.tables.update(sink.add(batch, measured))
        self._keep(batch.tables)
        if self._step_by_step:
            history = self._history.since(requests.time_s[0] - self._hold_s)
            self._history = history.extended(batch.tables["allocations"].to_pandas())
        self._done += len(requests.time_s)
        if self._progress:
            self._progress(self._done, self._total)

    def _keep(self, tables: Tables) -> None:
        for name, rows in tables.items():
            self._store.append(name, rows)


def _since(stretch: Stretch, from_s: float) -> Requests | None:
    """The logged requests after `from_s`, up to the end of `stretch`."""
    asked = Asked.joined(stretch.batches)
    requests = Requests(asked.time_s, asked.flight, asked.cell, np.zeros(len(asked.cell)))
    requests = requests.take(asked.logged)
    if stretch.lead_in:
        requests = Requests.joined([stretch.lead_in, requests])
    is_late = requests.time_s > from_s
    return requests.take(is_late) if is_late.any() else None
