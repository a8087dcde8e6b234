"""What the processes report, with each link's outages, recoveries and changes of allocation."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..outcomes import STATES, UP
from ..world import World
from .log_columns import NONE, SCHEME_NAMES
from .log_format import EVENT_COLUMNS
from .rows import Rows
from .sink import Batch, Event, Sink, Tables
from .timeline import Previous, Spans

_Change = tuple[float, int, str, str]  # time, flight, event and detail


class Events(Sink):
    def __init__(self, world: World) -> None:
        self._systems = world.systems
        self._flight_names = world.fleet.names
        self._states, self._allocations = (
            [Previous(len(world.fleet.flights), NONE) for _ in self._systems] for _ in range(2)
        )

    def add(self, batch: Batch, measured: None) -> Tables:
        events: list[Event] = batch.notes + [
            (time_s, self._flight_names[flight], system.name, system.direction, kind, detail)
            for link, system in enumerate(self._systems)
            for time_s, flight, kind, detail in (
                *self._of_states(link, batch.timeline[link]),
                *self._of_allocations(link, batch.rows),
            )
        ]
        events.sort(key=lambda each: (each[0], each[1] or ""))
        return {"events": pd.DataFrame(events, columns=EVENT_COLUMNS).astype({"time_s": float})}

    def _of_states(self, link: int, spans: Spans) -> Iterator[_Change]:
        was = self._states[link].of(spans.flight, spans.state)
        for n in np.flatnonzero((spans.state != was) & ((was != NONE) | (spans.state != UP))):
            state = spans.state[n]
            what = ("recovery", "") if state == UP else ("outage", STATES[state])
            yield float(spans.from_s[n]), spans.flight[n], *what

    def _of_allocations(self, link: int, rows: Rows) -> Iterator[_Change]:
        keys = ("time_s", "flight", "state", "scheme", "active_subcarriers")
        time_s, flight, state, scheme, active = (rows[key][:, link] for key in keys)
        allocation = active * len(SCHEME_NAMES) + scheme
        changed = allocation != self._allocations[link].of(flight, allocation)
        for n in np.flatnonzero(changed & (state == UP)):
            detail = f"{active[n]} subcarriers, {SCHEME_NAMES[scheme[n]]}"
            yield float(time_s[n]), flight[n], "allocation", detail
