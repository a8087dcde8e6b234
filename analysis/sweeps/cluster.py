"""Flying a sweep's points on a cluster. Files come back through memory, so no disk is shared."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

from distributed import as_completed, get_worker

from ... import sim
from ...scenarios import InputError, LoadedScenario
from ...sim.cluster.clients import Cluster, Job, SchedulerLostError, WorkerLostError
from ...sim.cluster.parcels import pack, unpack
from ...sim.output import files_in

_LOST = "The scheduler was lost before this point was done."


def fly_all(
    cluster: Cluster,
    names: Sequence[str],
    scenario_of: Callable[[str], LoadedScenario],
    versions: Mapping[str, str],
) -> Iterator[tuple[str, dict[str, bytes] | str]]:
    """Each name as it finishes, with its run folder's files or the reason why it failed.

    No more points are out than the workers can fly at once. So memory does not grow with the
    sweep, and a run that kills its worker does not take a queue of others with it.
    """
    waiting = list(reversed(names))
    flying: dict[Any, tuple[str, Job]] = {}  # by the job's first future
    finished = as_completed(loop=cluster.client.loop)

    def hand_out() -> None:
        room = max(sum(cluster.threads().values()), 1) if waiting else 0
        while waiting and len(flying) < room:
            job = Job(cluster, _fly, pack(scenario_of(waiting[-1])), versions)
            flying[job.future] = waiting.pop(), job
            finished.add(job.future)

    try:
        hand_out()
        for future in finished:
            name, job = flying.pop(future)
            yield name, _outcome(job)
            hand_out()
    except (CancelledError, OSError, RuntimeError):
        if cluster.client.status == "running":
            raise
    for name in [*(name for name, _ in flying.values()), *reversed(waiting)]:
        yield name, _LOST


def _fly(parcel: bytes, versions: Mapping[str, str]) -> dict[str, bytes]:
    """The files of the run folder of a packed scenario, by their paths in it."""
    scenario = unpack(parcel, versions)  # a worker may join before it has been checked
    with tempfile.TemporaryDirectory(dir=get_worker().local_directory) as scratch:
        run = Path(scratch, "run")
        sim.run(scenario, run)
        return {name: (run / name).read_bytes() for name in files_in(run)}


def _outcome(job: Job) -> dict[str, bytes] | str:
    try:
        return dict(job.answer())
    except SchedulerLostError:
        return _LOST
    except (WorkerLostError, InputError) as error:
        return str(error)
    except Exception as error:  # whatever one run raises, the others go on
        return f"{type(error).__name__}: {error}"
