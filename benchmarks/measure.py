"""Timing for the benchmarks."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

# Set before NumPy loads: every figure is for one core.
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ[_name] = "1"


RELEASE = "73b8113"  # that figures are set beside


@contextmanager
def earlier(commit: str = RELEASE) -> Iterator[str]:
    """A folder for PYTHONPATH, in which `skygap` is as it was at `commit`."""
    command = ["git", "archive", "--prefix=skygap/", commit]
    archive = subprocess.check_output(command, cwd=Path(__file__).parents[1])
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder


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


def beside_earlier(folder: str, *arguments: object, repeats: int = 3) -> tuple[float, float, str]:
    """`skygap` in turn with the `earlier` one in `folder`, warm, and words for their ratio."""
    times = [
        (skygap(*arguments), skygap(*arguments, PYTHONPATH=folder)) for _ in range(1 + repeats)
    ]
    (now_s, now_mb), (then_s, _) = (min(each) for each in zip(*times[1:], strict=True))
    return now_s, now_mb, f"{then_s / now_s:.2f} times as fast as {RELEASE}'s {then_s:.1f} s"


def show(what: str, figure: str, beside: str = "") -> None:
    print(f"{what:<58}{figure:>22}   {beside}", flush=True)
