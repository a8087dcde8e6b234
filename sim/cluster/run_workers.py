"""One run's scans and batches on a cluster. The clock and the sinks stay with the caller."""

import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from distributed import KilledWorker
from threadpoolctl import threadpool_limits

from ...phy.arrays import BoolArray
from ...scenarios import LoadedScenario
from ..workers import Answer, Task, Workers
from ..world import World
from . import parcels
from .clients import KILLED, TRIES, Cluster, local_cluster, remote_cluster

_KEPT = threading.local()  # on a worker: the world of the run that it last worked for


@dataclass(frozen=True)
class _Recipe:
    """What a worker makes its own world from."""

    run: str
    parcel: bytes
    versions: Mapping[str, str]
    ground_stations: dict[str, list[Any]]

    def itself(self) -> "_Recipe":
        return self

    def world(self) -> World:
        if getattr(_KEPT, "run", None) != self.run:
            scenario = parcels.unpack(self.parcel, self.versions)
            _KEPT.world, _KEPT.run = World(scenario, pd.DataFrame(self.ground_stations)), self.run
        world: World = _KEPT.world
        return world


def _work(
    recipe: _Recipe, work: Callable[[World, Task], Answer], task: Task
) -> tuple[Answer, BoolArray | None]:
    """The answer, and any terrain that was found to be lacking."""
    with threadpool_limits(1):
        world = recipe.world()
        return work(
            world, task
        ), world.budget.terrain.lacking.copy() if world.budget.terrain else None


def _get_ready(world: World, _: None) -> None:
    """Nothing more. A worker that has the recipe is then as likely to get a task as any other."""


class ClusterWorkers(Workers):
    """dask gives the tasks of a worker that is lost to the others."""

    def __init__(self, world: World, cluster: Cluster, parcel: bytes) -> None:
        super().__init__(world)
        stations = world.ground_stations.to_dict("list")
        recipe = _Recipe(uuid.uuid4().hex, parcel, parcels.installed(), stations)
        # As a task, and not as scattered data, it outlives every worker.
        self._cluster, self._recipe = cluster, cluster.submit(recipe.itself)
        self._ready = cluster.on_each(_work, self._recipe, _get_ready, None)
        self.ahead = 2 * sum(cluster.threads().values())

    def submit(self, work: Callable[[World, Task], Answer], task: Task) -> Callable[[], Answer]:
        cluster = self._cluster
        future = cluster.submit(_work, self._recipe, work, task)

        def answer(future: Any = future, tries: int = TRIES) -> Answer:
            try:
                found: tuple[Answer, BoolArray | None] = future.result()
            except KilledWorker:
                raise OSError(f"A batch of links could not be evaluated. {KILLED}") from None
            except CancelledError:
                raise OSError("The scheduler was lost. Start it again, and the run too.") from None
            except Exception:
                if tries == 1 or not cluster.faults():
                    raise
                return answer(cluster.submit(_work, self._recipe, work, task), tries - 1)
            finally:
                future.release()
            if terrain := self.world.budget.terrain:
                terrain.lacking |= found[1]
            return found[0]

        return answer


@contextmanager
def cluster_workers(
    scenario: LoadedScenario, workers: int | None, scheduler: str | None
) -> Iterator[Workers]:
    """Those of `scheduler`, or else so many local ones."""
    parcel = parcels.pack(scenario)
    with ExitStack() as stack:
        if scheduler is None:
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="skygap-")))
            cluster = stack.enter_context(local_cluster(workers or 1, scratch))
        else:
            cluster = stack.enter_context(remote_cluster(scheduler, parcel, parcels.installed()))
        importing = cluster.on_each(parcels.installed)  # while this process plans the network
        stack.callback(importing.clear)
        yield ClusterWorkers(World(scenario), cluster, parcel)
