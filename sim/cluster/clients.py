"""Starting a local cluster or joining the user's, and knowing which of its workers are fit."""

import logging
import os
import tempfile
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import dask.config
from distributed import Client, KilledWorker, LocalCluster
from distributed.comm import get_address_host_port
from distributed.versions import VersionMismatchWarning

from ...scenarios import InputError, LoadedScenario
from . import parcels, start_method

CONNECT_S = 10  # for a scheduler to answer
FIRST_WORKER_S = 60  # for it to have a worker
_TRIES = 3  # for a task that may have failed on a worker with other versions

_LOOPBACK = "127.0.0.1"
_LOCAL_SETTINGS = {
    # dask always opens an HTTP port. With no routes, it serves nothing.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",  # its watches would take a twentieth of a core
    "distributed.admin.system-monitor.interval": "5s",
    # These would be set in the caller's own environment. A run limits its threads itself.
    "distributed.nanny.pre-spawn-environ": {},
}
# Ctrl-C reaches every process of the terminal. The caller takes it, and ends its workers.
_IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"
_COLLECT_SELDOM = "import gc\ngc.set_threshold(100_000)\n"  # as the commands do


class WorkerLostError(OSError):
    def __init__(self) -> None:
        super().__init__(
            "Its worker died on every try. It may need more memory: use fewer workers."
        )


class SchedulerLostError(OSError):
    def __init__(self) -> None:
        super().__init__("The scheduler was lost. Start it again, and this command too.")


class Job:
    """A call on a cluster. One that fails while an unfit worker is there is made again."""

    def __init__(self, cluster: "Cluster", function: Callable[..., Any], *arguments: Any) -> None:
        self._cluster = cluster
        self._submit = partial(cluster.submit, function, *arguments)
        self.future = self._submit()

    def answer(self) -> Any:
        """Wait for what the call returns, or raise what it does."""
        for _ in range(_TRIES - 1):
            try:
                return self._outcome()
            except SchedulerLostError:
                raise
            except Exception:
                if not (self._cluster.faults() and self._cluster.threads()):
                    raise
            self.future = self._submit()
        return self._outcome()

    def _outcome(self) -> Any:
        try:
            return self.future.result()
        except KilledWorker:
            raise WorkerLostError from None
        except CancelledError:
            raise SchedulerLostError from None
        finally:
            self.future.release()


class Cluster:
    """A client that keeps work from any worker that could not open `parcel` as we do.

    With no parcel the workers are our own, and are all fit.
    """

    def __init__(self, client: Any, parcel: bytes, versions: Mapping[str, str]) -> None:
        self.client = client
        self._parcel = parcel
        self._versions = versions
        self._faults: dict[str, str] = {}  # of each worker that was checked; empty if it is fit

    def faults(self) -> dict[str, str]:
        """Why each unfit worker is so. Those that have joined are checked first."""
        if not self._parcel:
            return {}
        new = [each for each in self.client.nthreads() if each not in self._faults]
        if new:
            check = parcels.check, self._parcel, self._versions
            for address, error in self.client.run(*check, workers=new, on_error="return").items():
                is_ours = isinstance(error, InputError | None)
                self._faults[address] = (
                    str(error or "") if is_ours else f"The worker fails with {error!r}"
                )
        return {address: fault for address, fault in self._faults.items() if fault}

    def threads(self) -> dict[str, int]:
        """Those of each fit worker."""
        unfit = self.faults()
        return {key: count for key, count in self.client.nthreads().items() if key not in unfit}

    def on_each(self, function: Callable[..., Any], *arguments: Any) -> list[Any]:
        """Have every fit worker start on `function`. It runs for as long as the answer is kept."""
        return [self._submit(function, arguments, [address]) for address in self.threads()]

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._submit(function, arguments, list(self.threads()) if self._parcel else [])

    def _submit(
        self, function: Callable[..., Any], arguments: Iterable[Any], fit: list[str]
    ) -> Any:
        return self.client.submit(
            function,
            *arguments,
            key=f"skygap-{uuid.uuid4().hex}",
            workers=fit or None,
            allow_other_workers=bool(fit),  # or a task whose workers are all lost waits for ever
        )


@contextmanager
def open_cluster(
    sample: LoadedScenario,
    versions: Mapping[str, str],
    workers: int,
    scheduler: str | None,
    scratch: Path | None = None,
) -> Iterator[Cluster]:
    """That of `scheduler`, whose workers must be fit for `sample`; or else so many local ones."""
    if scheduler is not None:
        with _remote_cluster(scheduler, parcels.pack(sample), versions) as cluster:
            yield cluster
        return
    with (
        tempfile.TemporaryDirectory(prefix="skygap-", dir=scratch) as folder,
        _local_cluster(workers, Path(folder)) as cluster,
    ):
        yield cluster


@contextmanager
def _local_cluster(workers: int, scratch: Path) -> Iterator[Cluster]:
    """Processes on loopback, which end when this one does, however it ends."""
    settings = _LOCAL_SETTINGS | {"temporary-directory": str(scratch)}
    settings["distributed.worker.multiprocessing-method"] = start_method()
    with _quiet(), dask.config.set(settings), _environment_kept(), ExitStack() as stack:
        try:
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,  # a worker at its limit would pause for good: nothing can spill
                preload=[_IGNORE_CTRL_C + _COLLECT_SELDOM],
                silence_logs=logging.CRITICAL + 1,
            )
        except RuntimeError as error:
            raise RuntimeError(
                "The workers did not start. Each imports the main script, so a script must call "
                'Skygap under `if __name__ == "__main__":`.'
            ) from error
        stack.callback(_close, cluster)
        yield Cluster(stack.enter_context(Client(cluster, set_as_default=False)), b"", {})


@contextmanager
def _environment_kept() -> Iterator[None]:
    """dask sets its workers' variables, such as PYTHONHASHSEED, in our own process."""
    names = {"PYTHONHASHSEED", "__DASK_PARENT_PID"}
    names |= {*dask.config.get("distributed.nanny.pre-spawn-environ", {})}
    before = {name: os.environ.get(name) for name in names}
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@contextmanager
def _remote_cluster(address: str, parcel: bytes, versions: Mapping[str, str]) -> Iterator[Cluster]:
    """The user's, whose workers can all open `parcel` with our `versions`."""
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
        try:
            cluster = Cluster(client, parcel, versions)
            _check(cluster, address)
            yield cluster
        finally:
            # A client that has lost its scheduler is closing itself, and a second close can fail.
            with suppress(RuntimeError, TimeoutError):
                client.close()


def _check(cluster: Cluster, address: str) -> None:
    cure = "Install the same Skygap and packages on every machine, and start dask again."
    try:
        cluster.client.wait_for_workers(1, timeout=FIRST_WORKER_S)
    except TimeoutError:
        raise InputError(
            f"This scheduler has no workers. Start some with `dask worker {address}`.", address
        ) from None
    for place, fault in cluster.faults().items():
        raise InputError(f"{fault}. {cure}", place)
    try:
        # It unpickles every task, so it imports ours.
        cluster.client.run_on_scheduler(repr, parcels.check)
    except Exception as error:
        raise InputError(f"The scheduler fails with {error!r}. {cure}", address) from None


def _close(cluster: Any) -> None:
    with suppress(TimeoutError):  # a busy worker is killed, and may be slow to go
        cluster.close()


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence dask. What goes wrong is reported with the task or the address it concerns."""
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
