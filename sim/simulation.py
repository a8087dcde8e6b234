"""Running a scenario."""

import os
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import simpy
from threadpoolctl import threadpool_limits

from ..scenarios import LoadedScenario
from ..scenarios.loading.scenario import Source, loaded
from .adaptation.estimates import known_at_s
from .aircraft import Aircraft
from .building import build_world
from .clock import at, now_s
from .cluster import require_one_cluster
from .engine import SINKS, Engine
from .network.handover import Handover
from .network.scanner import Scanner
from .output.result import Result
from .output.run_folder import provenance, run_folder
from .output.sink import Sink
from .output.storage import FolderStore, MemoryStore, Store
from .workers import Workers

Progress = Callable[[int, int], None]


def run(
    scenario: LoadedScenario | Source,
    output: str | os.PathLike[str] | None = None,
    *,
    progress: Progress | None = None,
    extras: Callable[[Result, Path], None] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Fly every flight of `scenario`, which may also be anything that `load` takes.

    With `output`, the tables stream into that run folder, which appears whole or not at all;
    otherwise they stay in memory. `extras` may add files to the folder before it appears.
    `progress` is told the instants done and their total. The links are evaluated in this process,
    in so many `workers` of its own, or on the dask cluster of `scheduler`; the tables are the same.
    """
    require_one_cluster(workers, scheduler)
    scenario = loaded(scenario)
    facts = provenance(scenario)

    def fly(store: Store) -> None:
        if scheduler is None and (workers or 1) == 1:
            simulate(Workers(build_world(scenario)), store, progress)
            return
        from .cluster.run_workers import cluster_workers  # dask is slow to import

        with cluster_workers(scenario, workers, scheduler) as cluster:
            simulate(cluster, store, progress)

    if output is None:
        if extras:
            raise ValueError("extras adds files to a run folder. Give an output too.")
        memory = MemoryStore()
        fly(memory)
        return Result(scenario, memory, facts)
    with run_folder(scenario, output) as staging:
        with closing(FolderStore(staging)) as store:
            fly(store)
        if extras:
            extras(Result(scenario, store, facts), staging)
        ours = [each.name for each in staging.iterdir()]
    return Result(scenario, FolderStore(Path(output).resolve(), ours), facts)


# The matrices are small, so threads would only spin; and one thread sums in one order everywhere.
@threadpool_limits.wrap(limits=1)  # type: ignore[untyped-decorator]
def simulate(
    workers: Workers,
    store: Store,
    progress: Progress | None = None,
    sinks: Sequence[type[Sink]] = SINKS,
) -> Engine:
    """Start a process for each failure and each aircraft, and let the clock run."""
    world = workers.world
    env = simpy.Environment()
    engine = Engine(workers, store, progress, sinks)
    scanner = Scanner(workers)
    fleet: list[Aircraft] = []

    def interrupt(cell: int | None) -> None:
        """The aircraft in range of our station `cell`; for an emitter, all in the air."""
        touched = [e for e in fleet if e.heard is not None and (cell is None or cell in e.heard)]
        if touched:
            scans = scanner.between_steps(np.array([e.flight for e in touched]), now_s(env))
            for each, scan in zip(touched, scans, strict=True):
                each.process.interrupt(scan)

    # These start first, and so come first in their instants.
    cells = world.cells
    changes: list[tuple[float, str, str, int | None]] = [
        (time_s, cells.names[n], "station-return" if on else "station-failure", n)
        for time_s, n, on in cells.downtime.changes()
    ]
    changes += [(*change, None) for each in world.environment.emitters for change in each.changes()]
    for time_s, name, event, cell in changes:
        env.process(at(env, time_s, partial(engine.note, time_s, None, event, name)))
        # The links change once more when the transmitters' estimates have caught up.
        for each_s in sorted({time_s, *(known_at_s(each, time_s) for each in world.systems)}):
            env.process(at(env, each_s, partial(interrupt, cell)))
    members = [0] * len(cells.names)
    for n, flight in enumerate(world.fleet.flights):
        handover = Handover(world.settings.cells, world.settings.ground, members)
        fleet.append(Aircraft(env, n, flight.time_s, scanner, handover, engine))
    env.run()
    engine.finish()
    return engine
