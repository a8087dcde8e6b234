"""What each link sent at earlier steps, for an allocator plug-in that remembers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...phy import System
from ...phy.arrays import FloatArray

_Key = tuple[str, str, str, int]  # system, direction, flight and step


@dataclass(frozen=True)
class History:
    step_s: float
    _shares: Mapping[_Key, FloatArray] = field(default_factory=dict)

    def extended(self, allocations: pd.DataFrame) -> "History":
        """With some rows of a run's table of allocations."""
        steps = np.rint(allocations["time_s"].to_numpy() / self.step_s).astype(int).tolist()
        who = (allocations[key] for key in ("system", "direction", "flight"))
        added = zip(zip(*who, steps, strict=True), allocations["share"], strict=True)
        return History(self.step_s, {**self._shares, **dict(added)})

    def since(self, time_s: float) -> "History":
        """Without what no request from `time_s` on looks back to."""
        first = time_s / self.step_s - 2
        return History(self.step_s, {key: x for key, x in self._shares.items() if key[3] >= first})

    def before(self, system: System, flight: Sequence[str], time_s: FloatArray) -> FloatArray:
        """The shares [link, subcarrier] of the step before the one in which each `time_s` lies."""
        steps = np.floor((time_s + 5e-7) / self.step_s).astype(int).tolist()
        shares = np.zeros((len(steps), system.grid.size))
        for row, name, step in zip(shares, flight, steps, strict=True):
            sent = self._shares.get((system.name, system.direction, name, step - 1), ())
            row[: len(sent)] = sent
        return shares
