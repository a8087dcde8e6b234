"""What turns evaluated batches into a run's tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import pyarrow as pa

from ..network.scheduling import Schedule
from ..outcomes import Outcome
from ..positions import Requests
from ..reception import Air
from ..world import World
from .rows import Rows
from .timeline import Spans

Event = tuple[float, str | None, str | None, str | None, str, str]  # as in EVENT_COLUMNS
Tables = dict[str, pa.Table | pd.DataFrame]  # rows to append, by the table's name
Measure = Callable[[Air, Sequence[Outcome]], Any]  # a plain function, so that it pickles


@dataclass(frozen=True)
class Batch:
    """Whole steps, evaluated. The lists follow `world.systems`."""

    requests: Requests  # the logged ones
    rows: Rows
    schedules: list[Schedule]  # empty where no request has a cell
    timeline: list[Spans]  # with what happened between the logged instants
    notes: list[Event]  # what the processes reported meanwhile
    tables: Tables = field(default_factory=dict)  # what the sinks before have made of it


class Sink:
    """Takes every batch, in order of time."""

    hears_every_channel = False  # such a sink needs small batches

    def __init__(self, world: World) -> None:
        """Take from `world` what it needs."""

    @staticmethod
    def wanted(world: World) -> bool:
        """Whether the scenario asks for it."""
        return True

    @property
    def measure(self) -> Measure:
        """What works out, on a worker, whatever `add` needs of a batch besides its rows."""
        return _nothing

    def add(self, batch: Batch, measured: Any) -> Tables:
        return {}

    def finish(self, tables: Tables) -> Tables:
        """What is left after the last batch. `tables` is what the sinks before had left."""
        return {}


def _nothing(air: Air, outcomes: Sequence[Outcome]) -> None:
    return None
