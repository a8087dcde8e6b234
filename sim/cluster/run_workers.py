"""One run's scans and batches on a cluster. The clock and the sinks stay with the caller."""

import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from ...phy.arrays import BoolArray
from ...scenarios import LoadedScenario
from ..building import build_world
from ..workers import Answer, Task, Workers
from ..world import World
from . import parcels
from .clients import Cluster, Job, WorkerLostError, open_cluster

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
            _KEPT.world = build_world(scenario, pd.DataFrame(self.ground_stations))
            _KEPT.run = self.run
        world: World = _KEPT.world
        return world


def _work(
    recipe: _Recipe, work: Callable[[World, Task], Answer], task: Task
) -> tuple[Answer, BoolArray | None]:
    """The answer, and any terrain that was found to be lacking."""
    with threadpool_limits(1):
        world = recipe.world()
        answer = work(world, task)
        terrain = world.budget.terrain
        return answer, terrain.lacking.copy() if terrain else None


def _get_ready(world: World, _: None) -> None:
    """Nothing more. A worker that has the recipe is then as likely to get a task as any other."""


class ClusterWorkers(Workers):
    """dask gives the tasks of a worker that is lost to the others."""

    def __init__(self, world: World, cluster: Cluster, parcel: bytes) -> None:
        super().__init__(world)
        stations = world.cells.table.to_dict("list")
        recipe = _Recipe(uuid.uuid4().hex, parcel, parcels.installed(), stations)
        # As a task, and not as scattered data, it outlives every worker.
        self._cluster = cluster
        self._recipe = cluster.submit(recipe.itself)
        self._ready = cluster.on_each(_work, self._recipe, _get_ready, None)
        self.ahead = 2 * sum(cluster.threads().values())

    def submit(self, work: Callable[[World, Task], Answer], task: Task) -> Callable[[], Answer]:
        job = Job(self._cluster, _work, self._recipe, work, task)

        def answer() -> Answer:
            try:
                found: tuple[Answer, BoolArray | None] = job.answer()
            except WorkerLostError as error:
                raise OSError(f"A batch of links could not be evaluated. {error}") from None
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
    with open_cluster(scenario, parcels.installed(), workers or 1, scheduler) as cluster:
        importing = cluster.on_each(parcels.installed)  # while this process plans the network
        yield ClusterWorkers(build_world(scenario), cluster, parcel)
        importing.clear()
