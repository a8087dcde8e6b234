"""dask on loopback, started as a user would."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

PATIENCE_S = 300
OTHER_PANDAS = (
    "from skygap.sim.cluster import parcels\n"
    "parcels.installed = (parcels.installed() | {'pandas': '0'}).copy\n"
)


def wait_for(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.02)


@contextmanager
def dask_command(folder, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", "scheduler.json"]
    command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def own_cluster(folder):
    """A scheduler and a worker, started as a user would: the address and the scheduler."""
    file = folder / "scheduler.json"
    with (
        dask_command(folder, "scheduler", "--port", "0") as scheduler,
        dask_command(folder, "worker", "--nthreads", "1", "--no-nanny", "--local-directory", "."),
    ):
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"], scheduler
