"""Flying scenarios on dask.distributed."""

import logging
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import dask.config
from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster, as_completed
from distributed.comm import get_address_host_port
from distributed.versions import VersionMismatchWarning

from ...scenarios import InputError, LoadedScenario
from . import worker

CONNECT_S = 10  # for a scheduler to answer
FIRST_WORKER_S = 60  # for it to have a worker

_TRIES = 3  # for a point that may have failed on a worker with other versions
_LOOPBACK = "127.0.0.1"
_LOCAL_SETTINGS = {
    # dask always opens an HTTP port. With no routes, it serves nothing.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    # These would be set in the caller's own environment. A run limits its threads itself.
    "distributed.nanny.pre-spawn-environ": {},
}
# Ctrl-C reaches every process of the terminal. The sweep takes it, and ends its workers.
_IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"
_LOST = "The scheduler was lost before this point was done."


@contextmanager
def local_cluster(workers: int | None, points: int, scratch: Path) -> Iterator[Any]:
    """A client of processes on loopback, which end when this one does, however it ends."""
    settings = _LOCAL_SETTINGS | {"temporary-directory": str(scratch)}
    with _quiet(), dask.config.set(settings), ExitStack() as stack:
        try:
            cluster = LocalCluster(
                n_workers=min(workers or CPU_COUNT, points),
                threads_per_worker=1,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,  # a worker at its limit would pause for good: nothing can spill
                preload=[_IGNORE_CTRL_C],
                silence_logs=logging.CRITICAL + 1,
            )
        except RuntimeError as error:
            raise RuntimeError(
                "The workers did not start. Each imports the main script, so a script must call "
                'sweep() under `if __name__ == "__main__":`.'
            ) from error
        stack.callback(_close, cluster)
        yield stack.enter_context(Client(cluster, set_as_default=False))


@contextmanager
def remote_cluster(
    address: str, sample: LoadedScenario, versions: Mapping[str, str]
) -> Iterator[Any]:
    """A client of the user's scheduler, whose workers could fly `sample` with our `versions`."""
    with _quiet():
        try:
            get_address_host_port(address)  # a client with a malformed address is slow to close
            client = Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"No scheduler answers here ({error}). Start one with `dask scheduler` and give "
                "the address that it prints, as in tcp://127.0.0.1:8786.",
                address,
            ) from None
        with client:
            _check_cluster(client, address, worker.pack(sample), versions)
            yield client


def fly_all(
    client: Any,
    names: Sequence[str],
    scenario_of: Callable[[str], LoadedScenario],
    versions: Mapping[str, str],
    is_ours: bool,
) -> Iterator[tuple[str, dict[str, bytes] | str]]:
    """Each name as it finishes, with its run folder's files or the reason why it failed.

    No more points are out than the workers can fly at once. So memory does not grow with the
    sweep, and a run that kills its worker does not take a queue of others with it. Unless the
    cluster `is_ours`, a worker that joins is checked, and one that is unfit is kept from work.
    """
    waiting, flying = list(reversed(names)), dict[Any, str]()
    finished, tries = as_completed(loop=client.loop), Counter[str]()
    sample = b"" if is_ours else worker.pack(scenario_of(names[0]))
    faults: dict[str, str] = {}  # of each worker that was checked; empty if it is fit

    def fit_threads() -> dict[str, int]:
        threads = client.nthreads()
        if not is_ours and (new := [each for each in threads if each not in faults]):
            faults.update(_faults(client, sample, versions, new))
        return {address: count for address, count in threads.items() if not faults.get(address)}

    def hand_out() -> None:
        fit = fit_threads() if waiting else {}
        while waiting and len(flying) < max(sum(fit.values()), 1):
            future = client.submit(
                worker.fly,
                worker.pack(scenario_of(waiting[-1])),
                versions,
                key=f"skygap-{uuid.uuid4().hex}",
                workers=list(fit) if fit and not is_ours else None,
                # Or a point whose workers are all lost would wait for ever.
                allow_other_workers=bool(fit) and not is_ours,
            )
            flying[future] = waiting.pop()
            finished.add(future)

    try:
        hand_out()
        for future in finished:
            outcome, name = _outcome(future), flying[future]
            tries[name] += 1
            may_be_unfit = isinstance(outcome, str) and fit_threads() and any(faults.values())
            del flying[future]
            if may_be_unfit and tries[name] < _TRIES:
                waiting.append(name)
            else:
                yield name, outcome
            future.release()
            hand_out()
    except (CancelledError, OSError, RuntimeError):
        if client.status == "running":
            raise
    for name in [*flying.values(), *reversed(waiting)]:
        yield name, _LOST


def _faults(
    client: Any, parcel: bytes, versions: Mapping[str, str], addresses: list[str] | None = None
) -> dict[str, str]:
    """Why each worker could not fly `parcel` as the sweep would; empty for one that could."""
    answers = client.run(worker.check, parcel, versions, workers=addresses, on_error="return")
    return {
        address: str(error or "")
        if isinstance(error, InputError | None)
        else f"The worker fails with {error!r}"
        for address, error in answers.items()
    }


def _outcome(future: Any) -> dict[str, bytes] | str:
    try:
        return dict(future.result())
    except CancelledError:
        return _LOST
    except KilledWorker:
        return "Its worker died on every try. It may need more memory: use fewer workers."
    except InputError as error:
        return str(error)
    except Exception as error:  # whatever one run raises, the others go on
        return f"{type(error).__name__}: {error}"


def _check_cluster(client: Any, address: str, parcel: bytes, versions: Mapping[str, str]) -> None:
    cure = "Install the same Skygap and packages on every machine, and start dask again."
    try:
        client.wait_for_workers(1, timeout=FIRST_WORKER_S)
    except TimeoutError:
        raise InputError(
            f"This scheduler has no workers. Start some with `dask worker {address}`.", address
        ) from None
    for place, fault in _faults(client, parcel, versions).items():
        if fault:
            raise InputError(f"{fault}. {cure}", place)
    try:
        client.run_on_scheduler(repr, worker.fly)  # it unpickles every task, so it imports ours
    except Exception as error:
        raise InputError(f"The scheduler fails with {error!r}. {cure}", address) from None


def _close(cluster: Any) -> None:
    with suppress(TimeoutError):  # a busy worker is killed, and may be slow to go
        cluster.close()


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence dask. What goes wrong is reported with the point or the address it concerns."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", VersionMismatchWarning)
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        logger.setLevel(level)
