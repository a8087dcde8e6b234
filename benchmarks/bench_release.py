"""The loop's speed beside that of an earlier commit, by default the first release, in one run."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import show

RELEASE = "a4d6123"
CASES = {"One flight": ("frankfurt-rome", {})} | {
    f"100 flights, {rank} channels": (
        "europe-hour",
        {"systems": ["ss-fbmc", "ss-ofdm", "ldacs"], "directions": ["forward"]}
        | {"flights.0.fleet": 100, "ground.channels": rank},
    )
    for rank in ("quietest", "worst")
}
TIMING = """
from measure import best_s
from skygap import scenarios, sim
loaded = scenarios.load(*{case!r})
print(loaded.log_rows / best_s(lambda: sim.run(loaded), repeats=2))
"""


def links_per_s(case: tuple[str, object], *paths: object) -> float:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
    command = [sys.executable, "-c", TIMING.format(case=case)]
    return float(subprocess.check_output(command, env=environment, cwd=Path(__file__).parent))


if __name__ == "__main__":
    commit, root = (sys.argv[1:] or [RELEASE])[0], Path(__file__).parents[1]
    archive = subprocess.check_output(["git", "archive", "--prefix=skygap/", commit], cwd=root)
    with tempfile.TemporaryDirectory() as earlier:
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        for name, case in CASES.items():
            turns = [(links_per_s(case, earlier), links_per_s(case)) for _ in range(2)]
            then, now = map(max, zip(*turns, strict=True))
            show(name, f"{now:,.0f} links/s", f"{now / then:.2f} times {commit}'s {then:,.0f}")
