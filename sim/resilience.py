"""The flights with each ground station lost in turn, and their availability over all failures.

The runs have the true times of outages, the handovers and the shared cells, but one loss at a
time. `availability.py` has every combination of losses and the fading, but only a lone aircraft at
some places. So the calculation U is corrected by what it misses in each run,

    U(u) + d_0 + Σ_s u_s · (d_s - d_0),    where d_s = the run's U less the calculated one,

with station s lost, and d_0 with none. Without fading that is exact to first order in u.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..phy.arrays import FloatArray, IntArray
from ..scenarios import InputError, LoadedScenario
from ..scenarios.settings.network import Failure
from ..scenarios.settings.requirements import WHOLE_FLIGHT, Requirements
from .availability import Chances, chances, flight_parts
from .building import build_world
from .geometry.phases import PhaseClock
from .output.allocations import Allocations
from .output.messages import Messages
from .output.outages import Outages
from .output.phases import NAMES, Phases
from .output.storage import MemoryStore
from .output.verdicts import Verdicts, worst
from .simulation import simulate
from .workers import Workers
from .world import World

LINK = ["route", "system", "direction"]

_SAMPLE_M = 4e3  # along the flights, to find the stations in range
_FIGURES = ["availability", "longest_outage_s", "verdict", "shared_availability"]


@dataclass(frozen=True, eq=False)
class Losses:
    ground_stations: pd.DataFrame
    intact: pd.DataFrame  # a row for each route, system and direction
    losses: pd.DataFrame  # the same with each `station` lost
    verdicts: pd.DataFrame  # those of the runs, by the `station` lost, which is empty for none
    availability: pd.DataFrame  # over failures and repairs, for the whole flights
    by_phase: pd.DataFrame  # the same for each `phase`, with its own verdict
    has_fading: bool  # whether the propagation model varies with time


def lose_each(
    scenario: LoadedScenario, progress: Callable[[int, int], None] | None = None
) -> Losses:
    """Only the stations in range of a flight are lost. The network is planned once, intact."""
    world = build_world(scenario)
    in_range = world.cells.in_range.paths_from(world.fleet.trajectories.sampled(_SAMPLE_M))
    if len(lost := np.unique(in_range.site)) == 0:
        raise InputError("No ground station is in range of a flight. Check ground.stations.")
    names = [world.cells.names[n] for n in lost]
    flown = [_flown(world)]
    for name in names:
        if progress:
            progress(len(flown), len(names) + 2)
        flown.append(_flown(build_world(_without(scenario, name), world.cells.table)))
    runs = [phases for phases, _ in flown]
    verdicts = pd.concat([each for _, each in flown], keys=["", *names], names=["station"])
    intact, *others = (run.loc[run["phase"] == WHOLE_FLIGHT, LINK + _FIGURES] for run in runs)
    losses = pd.concat(others, keys=names, names=["station"]).reset_index("station")

    table = _over_failures(world, runs, lost)
    table["verdict"] = list(_verdicts(table, world.settings.requirements))
    overall = table.groupby(LINK, sort=False)["verdict"].agg(worst).to_numpy()
    whole = table[table["phase"] == WHOLE_FLIGHT].drop(columns="phase").assign(verdict=overall)
    return Losses(
        ground_stations=world.cells.table,
        intact=intact.reset_index(drop=True),
        losses=losses.reset_index(drop=True),
        verdicts=verdicts.reset_index("station").reset_index(drop=True),
        availability=whole.reset_index(drop=True),
        by_phase=table,
        has_fading=world.budget.varies,
    )


def _without(scenario: LoadedScenario, station: str) -> LoadedScenario:
    failures = [*scenario.settings.failures, Failure(ground=station)]
    return replace(scenario, settings=scenario.settings.model_copy(update={"failures": failures}))


def _flown(world: World) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A run's table of phases, with each link's worst `verdict`, and all its verdicts."""
    messages = [Messages] * bool(world.settings.requirements.latency)
    store = MemoryStore()
    simulate(Workers(world), store, sinks=[Outages, Phases, Allocations, *messages, Verdicts])
    phases, verdicts = store.read("phases"), store.read("verdicts")
    assert phases is not None
    if verdicts is None:
        verdicts = pd.DataFrame(columns=[*LINK, "verdict"], dtype=str)
    judged = verdicts.groupby(LINK)["verdict"].agg(worst).to_dict()
    links = phases[LINK].itertuples(index=False, name=None)
    return phases.assign(verdict=[judged.get(each, "") for each in links]), verdicts


def _over_failures(world: World, runs: list[pd.DataFrame], lost: IntArray) -> pd.DataFrame:
    """The first of `runs` is intact, and the others have each of the stations `lost`."""
    table = runs[0][[*LINK, "phase"]].copy()
    down = np.array([world.settings.ground.down_share(each) for each in world.cells.names])
    calculated = _Calculation(world, table)
    states = [np.zeros(len(down)), *(1.0 * (np.arange(len(down)) == each) for each in lost)]
    in_runs = np.array([calculated.unavailability(each, fading=False) for each in states])
    for column, of_runs, fading in (
        ("availability", "availability", False),
        ("with_fading", "availability", True),
        ("shared_with_fading", "shared_availability", True),
    ):
        missed = 1 - np.array([run[of_runs] for run in runs]) - in_runs
        correction = missed[0] + down[lost] @ (missed[1:] - missed[0])
        table[column] = (
            (1 - calculated.unavailability(down, fading) - correction).round(10).clip(0, 1)
        )
    return table


class _Calculation:
    """U for each row of a table by route, system, direction and phase."""

    def __init__(self, world: World, table: pd.DataFrame) -> None:
        fleet = world.fleet
        parts = flight_parts(fleet)
        self._chances: list[Chances] = list(chances(world, parts))
        flight = parts["flight"].to_numpy()
        ends_s = (parts["time_s"] + side * parts["length_s"] / 2 for side in (-1, 1))
        clock = PhaseClock(fleet.flights, fleet.trajectories)
        self._split_s = clock.split_s(flight, *(each.to_numpy() for each in ends_s))
        route, routes = pd.factorize(pd.Series([each.route for each in fleet.flights]))
        self._route = route[flight]
        links = [(each.name, each.direction) for each in world.systems]
        self._rows = (
            [links.index(each) for each in zip(table["system"], table["direction"], strict=True)],
            [NAMES.index(each) for each in table["phase"]],
            routes.get_indexer(table["route"]),
        )

    def unavailability(self, down: FloatArray, fading: bool) -> FloatArray:
        in_parts = (each.unavailability(down, fading) for each in self._chances)
        down_s = np.array([self._by_route(self._split_s * each) for each in in_parts])
        return np.asarray(down_s[self._rows] / self._by_route(self._split_s)[self._rows[1:]])

    def _by_route(self, split_s: FloatArray) -> FloatArray:
        return np.array([np.bincount(self._route, each) for each in split_s])


def _verdicts(table: pd.DataFrame, rules: Requirements) -> Iterator[str]:
    """On each row's `availability` and `throughput_bps`, with the fading."""
    for row in table.itertuples():
        limits = rules.by_phase[row.phase]
        holds = [row.with_fading >= limits.availability] if limits.availability else []
        if limits.throughput_bps:
            holds.append(row.shared_with_fading >= rules.held_share(row.phase))
        yield worst("met" if each else "fails" for each in holds)
