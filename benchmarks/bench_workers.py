"""One run on two workers: against one process, and for a whole day of European traffic."""

import filecmp
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from measure import show

# isort: split
import psutil
import pyarrow.parquet as pq
from browsing import blank_page, open_and_point


def flown(*arguments: object) -> tuple[float, float]:
    """Seconds, and the peak megabytes of the command and its workers together."""
    start_s, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "skygap.cli", "run", *map(str, arguments)]
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = process, *process.children(recursive=True)
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.5)
    if process.returncode:
        raise RuntimeError(f"{command} failed.")
    return time.perf_counter() - start_s, peak / 2**20


def against_one(folder: Path) -> None:
    busy = "europe-hour", "--no-report", "--set", "ground.channels=worst"
    (one_s, one_mb), (two_s, two_mb) = (
        flown(*busy, "--workers", n, "-o", folder / str(n)) for n in (1, 2)
    )
    same = all(filecmp.cmp(x, folder / "2" / x.name, False) for x in (folder / "1").iterdir())
    show("europe-hour on the worst channels, one process", f"{one_s:.0f} s, {one_mb:.0f} MB")
    beside = f"{one_s / two_s:.2f} times as fast; the files are {'the same' if same else 'UNLIKE'}"
    show("On two workers", f"{two_s:.0f} s, {two_mb:.0f} MB", beside)


def day(folder: Path) -> None:
    scenario = Path(__file__).with_name("europe-day.yaml")
    seconds, megabytes = flown(scenario, "--workers", 2, "-o", folder / "day")
    flown("frankfurt-rome", "-o", folder / "small")
    sizes = {each.name: each.stat().st_size / 1e6 for each in (folder / "day").iterdir()}
    rows = pq.read_metadata(folder / "day/log.parquet").num_rows
    beside = f"{rows:,} rows; {sum(sizes.values()):.0f} MB, the report {sizes['report.html']:.1f}"
    show("A day of Europe, with its report", f"{seconds:.0f} s, {megabytes:.0f} MB", beside)
    first_s, small_s = (answers_s(each) for each in (folder / "day", folder / "small"))
    show("Its page answers the pointer after", f"{first_s:.1f} s", f"one flight's: {small_s:.1f} s")


def answers_s(folder: Path) -> float:
    """From opening a run's page until it shows the instant under the pointer: a median."""
    times_s = []
    for _ in range(5):
        with blank_page() as page:
            start_s = time.perf_counter()
            open_and_point(page, folder / "report.html", 0.2)
            times_s.append(time.perf_counter() - start_s)
    return sorted(times_s)[2]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        against_one(Path(scratch))
        day(Path(scratch))
