"""The power that each link put on each subcarrier, at each step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...phy.arrays import BoolArray, FloatArray, IntArray
from ..outcomes import Outcome
from ..reception import Air
from ..world import World
from .log_format import ALLOCATIONS
from .sink import Batch, Measure, Sink, Tables


@dataclass(frozen=True)
class Sent:
    """One system's links in one direction. Arrays are [covered request]."""

    share: FloatArray  # [covered request, subcarrier]
    phase: IntArray
    up: BoolArray


def sent_by_each(air: Air, outcomes: Sequence[Outcome]) -> list[Sent]:
    return [Sent(each.prediction.share, each.reception.links.phase, each.up) for each in outcomes]


class Allocations(Sink):
    @staticmethod
    def wanted(world: World) -> bool:
        return world.settings.outputs.allocations or any(each.remembers for each in world.systems)

    def __init__(self, world: World) -> None:
        self._systems = world.systems
        self._flight_names = np.array(world.fleet.names, object)

    @property
    def measure(self) -> Measure:
        return sent_by_each

    def add(self, batch: Batch, measured: list[Sent]) -> Tables:
        requests = batch.requests.take(batch.requests.covered)
        parts = [ALLOCATIONS.empty_table()]
        order: list[IntArray] = [np.zeros(0, np.int64)]
        for link, sent in enumerate(measured):
            system = self._systems[link]
            for rows, setup in system.resolved.by_phase(sent.phase):
                grid = setup.radio.grid
                share = sent.share[rows, : grid.size] * sent.up[rows, None]
                columns = {
                    "time_s": requests.time_s[rows],
                    "flight": self._flight_names[requests.flight[rows]],
                    "system": [system.name] * len(rows),
                    "direction": [system.direction] * len(rows),
                    "offset_khz": _as_lists(np.tile(grid.frequencies_hz / 1e3, (len(rows), 1))),
                    "share": _as_lists(share),
                }
                parts.append(pa.table(columns, schema=ALLOCATIONS))
                order.append(rows * len(measured) + link)
        return {"allocations": pa.concat_tables(parts).take(np.argsort(np.concatenate(order)))}


def _as_lists(rows: FloatArray) -> pa.Array:
    return pa.ListArray.from_arrays(np.arange(len(rows) + 1) * rows.shape[1], rows.ravel())
