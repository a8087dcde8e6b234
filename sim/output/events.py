"""What changes from one instant of a flight to the next."""

from typing import Any

import numpy as np
import pandas as pd

from ...phy.arrays import IntArray
from ..radio.evaluation import STATES, UP
from ..world import World
from .log_format import EVENT_COLUMNS
from .rows import NONE, SCHEME_NAMES, Rows
from .sink import Batch, Event, Sink, Tables


class Previous:
    """For one column of the log, each row's value at its flight's instant before."""

    def __init__(self, flights: int, links: int) -> None:
        self._last = np.full((flights, links), NONE)

    def of(self, flight: IntArray, values: Any) -> IntArray:
        """Call it once for each batch. At a flight's first instant the value is NONE."""
        order = np.argsort(flight, kind="stable")
        first = np.diff(flight[order], prepend=-1) != 0
        before = np.empty(values.shape, np.int64)
        before[order] = np.where(
            first[:, None], self._last[flight[order]], values[np.roll(order, 1)]
        )
        last = order[np.roll(first, -1)]
        self._last[flight[last]] = values[last]
        return before


class Events(Sink):
    """What the processes report, with outages, recoveries and changes of allocation or scheme."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        flights, systems = self._flights, self._systems = world.flight_names, world.systems
        self._state, self._allocation = (Previous(len(flights), len(systems)) for _ in range(2))

    def add(self, batch: Batch) -> Tables:
        events = batch.notes + self._of_links(batch.rows)
        events.sort(key=lambda each: (each[0], each[1] or ""))
        return {"events": pd.DataFrame(events, columns=EVENT_COLUMNS).astype({"time_s": float})}

    def _of_links(self, rows: Rows) -> list[Event]:
        flight, state, scheme, active = (
            rows["flight"][:, 0],
            rows["state"],
            rows["scheme"],
            rows["active_subcarriers"],
        )
        allocation = active * len(SCHEME_NAMES) + scheme
        was, had = self._state.of(flight, state), self._allocation.of(flight, allocation)
        kinds = {
            "outage": (state != UP) & (state != was),
            "recovery": (state == UP) & (was != UP) & (was != NONE),
            "allocation": (state == UP) & (allocation != had),
        }
        events: list[Event] = []
        for kind, happens in kinds.items():
            for row, link in np.argwhere(happens).tolist():
                detail = STATES[state[row, link]] if kind == "outage" else ""
                if kind == "allocation":
                    detail = f"{active[row, link]} subcarriers, {SCHEME_NAMES[scheme[row, link]]}"
                system, time_s = self._systems[link], float(rows["time_s"][row, 0])
                events.append(
                    (
                        time_s,
                        self._flights[flight[row]],
                        system.name,
                        system.direction,
                        kind,
                        detail,
                    )
                )
        return events
