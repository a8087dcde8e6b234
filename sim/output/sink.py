"""What turns evaluated batches into a run's tables."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import pyarrow as pa

from ..network.scheduling import Schedule
from ..radio.evaluation import Outcome
from ..radio.scene import Scene
from ..world import World
from .rows import Rows

Event = tuple[float, str | None, str | None, str | None, str, str]  # as in EVENT_COLUMNS
Tables = dict[str, pa.Table | pd.DataFrame]  # rows to append, by the table's name


@dataclass(frozen=True)
class Batch:
    """Whole instants, evaluated. The lists follow `world.systems`, or are empty with no link."""

    scene: Scene
    outcomes: list[Outcome]
    schedules: list[Schedule]
    notes: list[Event]  # what the processes reported meanwhile

    @cached_property
    def rows(self) -> Rows:
        return Rows.of(self.scene, self.outcomes, self.schedules)


class Sink:
    """Takes every batch, in order of time."""

    hears_every_channel = False  # such a sink needs small batches

    def __init__(self, world: World) -> None:
        self.world = world

    @staticmethod
    def wanted(world: World) -> bool:
        """Whether the scenario asks for it."""
        return True

    def add(self, batch: Batch) -> Tables:
        return {}

    def finish(self) -> Tables:
        """What is left after the last batch."""
        return {}
