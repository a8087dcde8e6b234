"""Everything that is fixed before the clock starts. `building.py` makes it.

It is handed only to what is set up for a whole run, and to the tasks that go to workers. Those take
from it the parts that they need.
"""

from dataclasses import dataclass

from ..phy import System
from ..scenarios.settings.scenario import Scenario
from .cells import GroundNetwork
from .fleet import Fleet
from .interference.dme_stations import DmeStations
from .interference.environment import Environment
from .link_budget import LinkBudget
from .reception import Medium


@dataclass(frozen=True, eq=False)
class World:
    settings: Scenario
    systems: list[System]  # each in each direction, in the order of the log
    medium: Medium

    @property
    def fleet(self) -> Fleet:
        return self.medium.fleet

    @property
    def cells(self) -> GroundNetwork:
        return self.medium.cells

    @property
    def budget(self) -> LinkBudget:
        return self.medium.budget

    @property
    def environment(self) -> Environment:
        return self.medium.environment

    @property
    def dme(self) -> DmeStations:
        return self.environment.of(DmeStations)
