"""`skygap resilience` against the runs that it stands for, and the planning guide's pictures."""

import re
import shutil
import tempfile
from pathlib import Path

from measure import best_s, show, skygap

from skygap import analysis, sim
from skygap.scenarios import load

DOCS = Path(__file__).parents[1] / "docs"

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    guide = (DOCS / "planning.md").read_text(encoding="utf-8")
    for text, file in re.findall(r"^```\w+\n(# (\S+)\n.*?)^```", guide, re.S | re.M):
        (folder / file).write_text(text)
    path = folder / "poland.yaml"
    analysis.resilience(load(path), folder / "lost")
    analysis.coverage(load(path, {"region.points": 3000}), folder / "map")
    shutil.copy(folder / "lost/resilience.png", DOCS / "figures")
    shutil.copy(folder / "map/redundancy.png", DOCS / "figures")

    changes = {"ground.stations": ["sites.csv", "more.csv"]}
    names = [each.id for each in load(path, changes).settings.ground.stations]
    lost = [changes | {"failures": [{"ground": each}]} for each in names]
    runs_s = best_s(lambda: [sim.run(load(path, each)) for each in lost], 1)
    took_s = best_s(lambda: analysis.resilience(load(path, changes)), 1)
    show(
        "In a warm process", f"{took_s / runs_s:.2f} times", f"{took_s:.1f} s against {runs_s:.1f}"
    )

    sites = "--set", "ground.stations=[sites.csv, more.csv]"
    took_s = skygap("resilience", path, *sites, "-o", folder / "lost")[0]
    command = "run", path, *sites, "--no-report", "-o", folder / "run", "--set"
    runs_s = sum(skygap(*command, f"failures=[{{ground: {each}}}]")[0] for each in names)
    show("As commands", f"{took_s / runs_s:.2f} times", f"{took_s:.1f} s against {runs_s:.1f}")
