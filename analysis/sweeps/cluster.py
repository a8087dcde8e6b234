"""Flying a sweep's points on a cluster. Files come back through memory, so no disk is shared."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from dask.system import CPU_COUNT
from distributed import KilledWorker, as_completed, get_worker

from ... import sim
from ...scenarios import InputError, LoadedScenario
from ...sim.cluster.clients import KILLED, TRIES, Cluster, local_cluster, remote_cluster
from ...sim.cluster.parcels import pack, unpack

_LOST = "The scheduler was lost before this point was done."


def cluster_for(
    sample: LoadedScenario,
    versions: Mapping[str, str],
    points: int,
    workers: int | None,
    scheduler: str | None,
    scratch: Path,
) -> AbstractContextManager[Cluster]:
    if scheduler is None:
        return local_cluster(min(workers or CPU_COUNT, points), scratch)
    return remote_cluster(scheduler, pack(sample), versions)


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
    waiting, flying = list(reversed(names)), dict[Any, str]()
    finished, tries = as_completed(loop=cluster.client.loop), Counter[str]()

    def hand_out() -> None:
        room = max(sum(cluster.threads().values()), 1) if waiting else 0
        while waiting and len(flying) < room:
            future = cluster.submit(_fly, pack(scenario_of(waiting[-1])), versions)
            flying[future] = waiting.pop()
            finished.add(future)

    try:
        hand_out()
        for future in finished:
            outcome, name = _outcome(future), flying[future]
            tries[name] += 1
            may_be_unfit = isinstance(outcome, str) and cluster.threads() and cluster.faults()
            del flying[future]
            if may_be_unfit and tries[name] < TRIES:
                waiting.append(name)
            else:
                yield name, outcome
            future.release()
            hand_out()
    except (CancelledError, OSError, RuntimeError):
        if cluster.client.status == "running":
            raise
    for name in [*flying.values(), *reversed(waiting)]:
        yield name, _LOST


def _fly(parcel: bytes, versions: Mapping[str, str]) -> dict[str, bytes]:
    """The files of the run folder of a packed scenario, by their paths in it."""
    scenario = unpack(parcel, versions)  # a worker may join before it has been checked
    with tempfile.TemporaryDirectory(dir=get_worker().local_directory) as scratch:
        run = Path(scratch, "run")
        sim.run(scenario, run)
        files = (path for path in sorted(run.rglob("*")) if path.is_file())
        return {path.relative_to(run).as_posix(): path.read_bytes() for path in files}


def _outcome(future: Any) -> dict[str, bytes] | str:
    try:
        return dict(future.result())
    except CancelledError:
        return _LOST
    except KilledWorker:
        return KILLED
    except InputError as error:
        return str(error)
    except Exception as error:  # whatever one run raises, the others go on
        return f"{type(error).__name__}: {error}"
