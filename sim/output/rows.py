"""A batch's outcomes as rows of the log."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ...phy import System
from ..network.scheduling import Schedule
from ..outcomes import UP, Outcome
from ..positions import Requests
from ..reception import Air
from .log_columns import COLUMNS, OfAircraft, OfLink


@dataclass(frozen=True)
class Rows:
    """The log's columns as [request, link], where a link is a system in a direction.

    Text is held as places in lists of names.
    """

    columns: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    @classmethod
    def of(cls, air: Air, systems: Sequence[System], outcomes: Sequence[Outcome]) -> "Rows":
        """All but the shares of the cells' time."""
        shape = len(air.requests.time_s), len(systems)
        columns = {
            "system": np.broadcast_to(np.arange(len(systems)), shape),
            "direction": np.broadcast_to(np.arange(len(systems)), shape),
            "time_share": np.zeros(shape),
            "share_bps": np.zeros(shape),
            "part": np.ones(shape),  # of a lone aircraft's throughput; for the summaries alone
        }
        for name, column in COLUMNS.items():
            if isinstance(column, OfAircraft):
                columns[name] = np.broadcast_to(column.values(air)[:, None], shape)
            elif isinstance(column, OfLink):
                kind = float if pa.types.is_floating(column.type) else None
                columns[name] = np.full(shape, column.without_cell, kind)
                for link, outcome in enumerate(outcomes):
                    columns[name][air.requests.covered, link] = column.values(outcome)
        return cls(columns)

    def add_schedule(self, requests: Requests, link: int, schedule: Schedule) -> None:
        at = requests.covered, link
        up = self["state"][at] == UP
        members = np.bincount(requests.group, up)[requests.group] + ~up
        self["time_share"][at] = schedule.time_share
        self["share_bps"][at] = schedule.share_bps
        self["part"][at] = schedule.left * np.where(up, schedule.time_share, 1 / members)
