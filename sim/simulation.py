"""Running a scenario."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import simpy

from ..scenarios import LoadedScenario
from .aircraft import Aircraft
from .recorder import Recorder
from .summary import summarise
from .world import World


@dataclass(frozen=True, eq=False)
class Result:
    """The tables of one run."""

    scenario: LoadedScenario
    log: pd.DataFrame
    events: pd.DataFrame
    channels: pd.DataFrame | None
    ground_stations: pd.DataFrame

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each flight, system and direction."""
        return self._summarise(["flight", "route"]).drop(columns="flights")

    @cached_property
    def routes(self) -> pd.DataFrame:
        """A row for each route, system and direction."""
        return self._summarise(["route"])

    @cached_property
    def totals(self) -> pd.DataFrame:
        """A row for each system and direction, over all flights."""
        return self._summarise([])

    def _summarise(self, by: list[str]) -> pd.DataFrame:
        settings = self.scenario.settings
        route = self.log["flight"].map({each.id: each.route for each in self.scenario.flights})
        return summarise(
            self.log.assign(route=route), by, settings.step_s, settings.outputs.available_bps
        )


def run(scenario: LoadedScenario, progress: Callable[[int, int], None] | None = None) -> Result:
    """Fly every flight of `scenario`. `progress` is told the instants done and their total."""
    world, env = World(scenario), simpy.Environment()
    done = 0

    def advance(instants: int) -> None:
        nonlocal done
        done += instants
        if progress:
            progress(done, total)

    recorder = Recorder(world, advance)
    fleet = [Aircraft(env, world, recorder, flight) for flight in range(len(world.flights))]
    total = sum(len(aircraft.ticks) for aircraft in fleet)
    for aircraft in fleet:
        env.process(aircraft.fly())
    env.run()
    recorder.flush()
    return Result(scenario, *recorder.tables(), world.ground_stations)
