"""Timing for the benchmarks."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

# Set before NumPy loads: every figure is for one core.
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ[_name] = "1"


def best_s(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of `repeats` calls, after one that warms the caches."""
    work()
    times_s = []
    for _ in range(repeats):
        start_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - start_s)
    return min(times_s)


_Task, _Result = TypeVar("_Task"), TypeVar("_Result")


def in_parallel(
    work: Callable[[_Task], _Result], tasks: Iterable[_Task], together: int = 1
) -> list[_Result]:
    """`work` on each task, on all cores. Each core takes so many tasks `together`."""
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, tasks, chunksize=together))


def process(*arguments: object, **environment: str) -> tuple[float, float]:
    """Seconds and peak megabytes of a whole Python process with these arguments."""
    start_s = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as notes:
        env = os.environ | environment
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=notes, env=env)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            notes.seek(0)
            raise RuntimeError(f"{command} failed: {notes.read()}")
    return time.perf_counter() - start_s, usage.ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def skygap(*arguments: object, **environment: str) -> tuple[float, float]:
    """Seconds and peak megabytes of one `skygap` command."""
    return process("-m", "skygap.cli", *arguments, **environment)


def show(what: str, figure: str, beside: str = "") -> None:
    print(f"{what:<58}{figure:>22}   {beside}", flush=True)
