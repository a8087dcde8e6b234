"""Collects what the processes ask for and report, and turns it into a run's tables."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from .evaluation import Requests, channel_psds, evaluate
from .log_format import EVENT_COLUMNS
from .world import World

_BATCH = 1024  # requests; enough to make NumPy's overhead small
_LINK = ["flight", "system", "direction"]


class Recorder:
    """Evaluates links in batches of whole instants.

    No process waits for a link's result, so the requests of many instants can share a batch.
    """

    def __init__(self, world: World, on_progress: Callable[[int], None]) -> None:
        self._world, self._on_progress = world, on_progress
        self._pending: list[tuple[float, int, int, float]] = []
        self._notes: list[tuple[float, str, None, None, str, str]] = []
        self._log: list[pd.DataFrame] = []
        self._channels: list[pd.DataFrame] = []

    def request(self, time_s: float, flight: int, cell: int, signal_w: float) -> None:
        """Ask for the link of `flight` through `cell` to be evaluated and logged."""
        if len(self._pending) >= _BATCH and time_s > self._pending[-1][0]:
            self.flush()
        self._pending.append((time_s, flight, cell, signal_w))

    def note(self, time_s: float, flight: int, event: str, detail: str = "") -> None:
        """Record an event that holds for every system."""
        self._notes.append((time_s, self._world.flights[flight].id, None, None, event, detail))

    def flush(self) -> None:
        """Evaluate every link that is due."""
        requests = Requests(*map(np.array, zip(*sorted(self._pending), strict=True)))
        self._log.append(evaluate(self._world, requests))
        if self._world.settings.outputs.channels:
            self._channels.append(channel_psds(self._world, requests))
        self._on_progress(len(self._pending))
        self._pending = []

    def tables(self) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame | None]:
        """The log, the events and, if they were asked for, the channels."""
        log = pd.concat(self._log, ignore_index=True)
        events = pd.concat([pd.DataFrame(self._notes, columns=EVENT_COLUMNS), link_events(log)])
        events = events.sort_values(["time_s", "flight"], kind="stable", ignore_index=True)
        return log, events, pd.concat(self._channels, ignore_index=True) if self._channels else None


def link_events(log: pd.DataFrame) -> pd.DataFrame:
    """Outages, recoveries, and changes in the number of subcarriers or the scheme."""
    before = log.groupby(_LINK, sort=False)[["state", "active_subcarriers", "scheme"]].shift()
    up, was_down = log["state"] == "up", before["state"].notna() & (before["state"] != "up")
    changed = (log["active_subcarriers"] != before["active_subcarriers"]) | (
        log["scheme"] != before["scheme"]
    )
    outages = log[~up & (log["state"] != before["state"])]
    allocations = log[up & changed]
    described = (
        allocations["active_subcarriers"].astype(str) + " subcarriers, " + allocations["scheme"]
    )
    parts = [
        outages.assign(event="outage", detail=outages["state"]),
        log[up & was_down].assign(event="recovery", detail=""),
        allocations.assign(event="allocation", detail=described),
    ]
    return pd.concat(parts)[EVENT_COLUMNS]
