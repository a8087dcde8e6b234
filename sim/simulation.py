"""Running a scenario."""

import os
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

import simpy
from threadpoolctl import threadpool_limits

from ..scenarios import LoadedScenario
from .engine import Engine
from .network.handover import Admission
from .output.result import Result
from .output.run_folder import provenance, run_folder
from .output.storage import FolderStore, MemoryStore, Store
from .processes.aircraft import Aircraft
from .processes.failures import fail
from .world import World

Progress = Callable[[int, int], None]


def run(
    scenario: LoadedScenario,
    output: str | os.PathLike[str] | None = None,
    *,
    progress: Progress | None = None,
    extras: Callable[[Result, Path], None] | None = None,
) -> Result:
    """Fly every flight of `scenario`.

    With `output`, the tables stream into that run folder, which appears whole or not at all;
    otherwise they stay in memory. `extras` may add files to the folder before it appears.
    `progress` is told the instants done and their total.
    """
    facts = provenance(scenario)
    if output is None:
        if extras:
            raise ValueError("extras adds files to a run folder. Give an output too.")
        memory = MemoryStore()
        simulate(World(scenario), memory, progress)
        return Result(scenario, memory, facts)
    with run_folder(scenario, output) as staging:
        with closing(FolderStore(staging)) as store:
            simulate(World(scenario), store, progress)
        if extras:
            extras(Result(scenario, store, facts), staging)
    return Result(scenario, FolderStore(Path(output).resolve()), facts)


# The matrices are small, so threads would only spin; and one thread sums in one order everywhere.
@threadpool_limits.wrap(limits=1)  # type: ignore[untyped-decorator]
def simulate(world: World, store: Store, progress: Progress | None = None) -> Engine:
    """Start a process for each failure and each aircraft, and let the clock run."""
    env, cells, engine = simpy.Environment(), Admission(world), Engine(world, store, progress)

    def switch(name: str, cell: int | None, time_s: float, on: bool) -> None:
        engine.note(time_s, None, "station-return" if on else "station-failure", name)
        if cell is not None:
            cells.fault(cell, -1 if on else 1)

    for cell, *span_s in world.cell_downtime.spans:
        env.process(fail(env, span_s[0], span_s[1], partial(switch, world.cell_names[cell], cell)))
    for station, *span_s in world.dme.downtime.spans:
        env.process(
            fail(
                env, span_s[0], span_s[1], partial(switch, f"DME {world.dme.names[station]}", None)
            )
        )
    for flight in range(len(world.flights)):
        env.process(Aircraft(env, world, cells, engine, flight).fly())
    env.run()
    engine.finish()
    return engine
