"""Stations that are off for a while."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...scenarios import InputError
from ...scenarios.settings.network import Failure
from .clock import until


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
                self.spans += [(row, failure.from_s, failure.until_s or np.inf) for row in stations]

    def is_on(self, station: IntArray, time_s: FloatArray) -> BoolArray:
        """Whether each `station` works at its `time_s`. Before the run, all is as at its start."""
        on, time_s = np.ones(len(station), bool), np.maximum(time_s, 0)
        for row, from_s, until_s in self.spans:
            on &= (station != row) | (time_s < from_s) | (time_s >= until_s)
        return on


def fail(
    env: simpy.Environment, from_s: float, until_s: float, switch: Callable[[float, bool], None]
) -> ProcessGenerator:
    """Switch a station off, and on again."""
    yield until(env, from_s, early=True)
    switch(from_s, False)
    if math.isfinite(until_s):
        yield until(env, until_s, early=True)
        switch(until_s, True)
