"""A sweep on one worker and on two, as whole processes. Arguments go to `skygap sweep`."""

import sys
import tempfile
from pathlib import Path

from measure import show, skygap

# Seeds repeat the study's six points, so that two workers can share them evenly.
STUDY = ("sweep", "ten-routes", "--set", f"sweep.seed={list(range(12))}", *sys.argv[1:])

with tempfile.TemporaryDirectory() as folder:
    one, two = Path(folder, "one"), Path(folder, "two")
    skygap("run", "ten-routes", "--set", "step_s=300", "--no-report", "-o", Path(folder, "warm"))
    one_s, _ = skygap(*STUDY, "--workers", 1, "-o", one)
    two_s, _ = skygap(*STUDY, "--workers", 2, "-o", two)
    again_s, _ = skygap(*STUDY, "-o", two)
    if (one / "results.csv").read_bytes() != (two / "results.csv").read_bytes():
        raise SystemExit("One worker and two gave different results.")

short = "too short to tell: add seeds" if one_s < 60 else ""
show("Sweep, one worker", f"{one_s:.1f} s", short)
show("Sweep, two workers", f"{two_s:.1f} s", f"{one_s / two_s:.2f} times")
show("Sweep, nothing left to fly", f"{again_s:.1f} s")
