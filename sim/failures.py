"""Stations that are off for a while. Nothing else keeps track of which are on."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..phy.arrays import BoolArray, FloatArray, IntArray
from ..scenarios import InputError
from ..scenarios.settings.network import Failure


class Downtime:
    """When the stations called `names` are off."""

    def __init__(self, failures: Sequence[Failure], key: str, names: Sequence[str]) -> None:
        self.spans: list[tuple[int, float, float]] = []  # station, from_s, until_s
        for n, failure in enumerate(failures):
            if name := getattr(failure, key):
                stations = [row for row, each in enumerate(names) if each.upper() == name.upper()]
                if not stations:
                    raise InputError(
                        f"failures[{n}].{key} is {name!r}, but we have {', '.join(names)}. "
                        "Name one of them; `skygap plan` writes them into a scenario."
                    )
                span_s = round(failure.from_s, 6), round(failure.until_s or np.inf, 6)
                self.spans += [(row, *span_s) for row in stations]

    def changes(self) -> Iterator[tuple[float, int, bool]]:
        """Each time at which a station fails or returns, the station, and whether it is on then."""
        for station in sorted({row for row, _, _ in self.spans}):
            edges_s = {each for row, *span_s in self.spans if row == station for each in span_s}
            was_on = True
            for time_s in sorted(edges_s - {np.inf}):
                on = bool(self.is_on(np.array([station]), np.array([time_s]))[0])
                if on != was_on:
                    yield time_s, station, on
                was_on = on

    def is_on(self, station: IntArray, time_s: FloatArray) -> BoolArray:
        """Whether each `station` works at its `time_s`. Before the run, all is as at its start."""
        on = np.ones(len(station), bool)
        time_s = np.maximum(time_s, 0)
        for row, from_s, until_s in self.spans:
            on &= (station != row) | (time_s < from_s) | (time_s >= until_s)
        return on
