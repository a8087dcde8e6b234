"""Collects what the processes ask for and report, and turns it into a run's tables."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from .network.scheduling import Scheduler
from .output.events import Event, LinkEvents
from .output.log_format import EVENT_COLUMNS
from .output.rows import Rows, Tabulator
from .output.storage import Store
from .output.summary import Summary
from .processes.messages import Traffic
from .radio.dme_protection import Harm
from .radio.evaluation import evaluate, link_systems
from .radio.scene import Requests, Sky
from .world import World

# Requests in a batch: enough to make NumPy's overhead small, and fewer where each of them hears
# hundreds of stations.
_BATCH, _WIDE_BATCH = 8192, 1024


class Recorder:
    """Evaluates links in batches of whole instants.

    No process waits for a link's result, so the requests of many instants can share a batch.
    """

    def __init__(
        self, world: World, store: Store, progress: Callable[[int, int], None] | None
    ) -> None:
        self._world, self._store, self._progress = world, store, progress
        self._systems = link_systems(world)
        settings = world.settings
        wide = settings.protection.enabled or settings.outputs.channels
        wide = wide or any(system.hears_far_pulses for system in self._systems)
        self._batch = _WIDE_BATCH if wide else _BATCH
        self._pending: list[tuple[float, int, int, float]] = []
        self._notes: list[Event] = []
        self._done, self._total = 0, sum(map(len, world.ticks))
        self._schedulers = [Scheduler(world) for _ in self._systems]
        self._tabulator, self._summary = Tabulator(world), Summary(world, self._systems)
        self._link_events = LinkEvents(world.flight_names, self._systems)
        self._harm = Harm(world) if world.settings.protection.enabled else None
        self.traffic = Traffic(world, self._systems) if world.settings.traffic else None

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
        tables = self._summary.tables() | {"ground_stations": self._world.ground_stations}
        if self._harm:
            tables["protection"] = self._harm.table()
        if self.traffic:
            self._store.append("messages", self.traffic.finish())
            tables["traffic"] = self.traffic.table()
        for name, table in tables.items():
            self._store.append(name, table)

    def _flush(self) -> None:
        time_s, flight, cell, silent = map(np.array, zip(*sorted(self._pending), strict=True))
        requests = Requests(time_s, flight, cell, silent.astype(float))
        sky = Sky(self._world, requests, requests.time_s)
        outcomes = evaluate(sky, self._systems) if len(requests.covered) else []
        shares = [
            each.share(requests, outcome)
            for each, outcome in zip(self._schedulers, outcomes, strict=False)
        ]
        rows = Rows.of(sky, len(self._systems), outcomes, shares)

        self._store.append("log", self._tabulator.log(rows))
        self._summary.add(rows)
        events = sorted(
            self._notes + self._link_events.of(rows), key=lambda each: (each[0], each[1] or "")
        )
        self._store.append(
            "events", pd.DataFrame(events, columns=EVENT_COLUMNS).astype({"time_s": float})
        )
        if self._world.settings.outputs.channels:
            self._store.append("channels", self._tabulator.channels(sky))
        if self._harm:
            self._harm.add(sky, outcomes, shares)
        if self.traffic:
            alone_bps = np.zeros(rows["per"].shape)
            for link, each in enumerate(shares):
                alone_bps[requests.covered, link] = each.alone_bps
            self._store.append("messages", self.traffic.advance(rows, alone_bps))

        self._done += len(self._pending)
        self._pending, self._notes = [], []
        if self._progress:
            self._progress(self._done, self._total)
