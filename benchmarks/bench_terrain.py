"""What terrain costs: a path, a flight, and the memory of a flight over a hundred tiles.

The ground is made up: 100 tiles at 3″ with ranges of 3,000 m, and rough at every scale.
"""

import json
import tempfile
from pathlib import Path

from measure import beside_earlier, best_s, earlier, show, skygap

# isort: split
import numpy as np
import scipy.fft

from skygap import scenarios, sim
from skygap.sim.building import build_world
from skygap.sim.geometry.paths import Paths
from skygap.sim.geometry.trajectories import Points

SOUTH, WEST, SIDE, PATHS = 41, 5, 1200, 20_000
ACROSS = [[SOUTH + 0.5 + n, WEST + 0.1 + 9.8 * ((n + k) % 2)] for n in range(10) for k in (0, 1)]
FLIGHTS = {
    "an airliner": {"route": ["EDDF", "LIRF"]},
    "a helicopter": {"route": [[46, 8], [47, 11]], "cruise_ft": 11_000, "speed_kt": 120},
}


def write_tiles(folder: Path, rng: np.random.Generator) -> None:
    """One square degree of fractal ground, which joins itself, times ranges that span several."""
    waves = np.hypot(*np.meshgrid(*[scipy.fft.fftfreq(SIDE, 1 / SIDE)] * 2))
    ground = scipy.fft.ifft2(np.exp(2j * np.pi * rng.random(waves.shape)) / (4 + waves) ** 2).real
    ground = np.pad((ground - ground.min()) / np.ptp(ground), (0, 1), "wrap")
    for south in range(SOUTH, SOUTH + 10):
        lat = south + np.linspace(1, 0, SIDE + 1)[:, None]
        heights_m = (ground * (300 + 2700 * np.exp(-((lat - 46.5) ** 2)))).astype(">i2")
        for west in range(WEST, WEST + 10):
            heights_m.tofile(folder / f"N{south}E{west:03}.hgt")


def path_us(terrain: str, height_m: float, reach_deg: float, rng: np.random.Generator) -> float:
    """From masts of 15 m in the range to aircraft this high over the ground."""
    scenario = scenarios.load({"flights": [FLIGHTS["an airliner"]], "terrain": terrain})
    over = build_world(scenario).budget.terrain
    site = rng.uniform([45.5, 8], [47.5, 12], (PATHS, 2))
    ends = []
    for place, up_m in ((site + rng.uniform(-1, 1, site.shape) * reach_deg, height_m), (site, 15)):
        ground_m = over.mosaic.height_m(*place.T)
        ends += [Points(*place.T, ground_m + up_m, ground_m), np.arange(PATHS)]
    paths = Paths.between(*ends)
    return 1e6 * best_s(lambda: over.loss(paths, np.full(PATHS, 1e9))) / PATHS


with tempfile.TemporaryDirectory() as name:
    folder, random = Path(name, "dem"), np.random.default_rng(1)
    folder.mkdir()
    write_tiles(folder, random)
    for height_m, reach_deg in ((300, 1), (3000, 2), (10_000, 3)):
        took_us = path_us(str(folder), height_m, reach_deg, random)
        show(f"A path to an aircraft {height_m:,} m over the ground", f"{took_us:.1f} µs")
    for who, flight in FLIGHTS.items():
        times_s = []
        for keys in ({}, {"terrain": str(folder)}):
            scenario = scenarios.load({"flights": [flight], **keys})
            times_s.append(best_s(lambda scenario=scenario: sim.run(scenario)))
        beside = f"{times_s[1]:.2f} s against {times_s[0]:.2f} s"
        show(f"The flight of {who}, with terrain", f"{times_s[1] / times_s[0]:.2f} times", beside)
    Path(name, "one.json").write_text(json.dumps({"flights": [FLIGHTS["an airliner"]]}))
    command = "run", Path(name, "one.json"), "-o", Path(name, "run")
    plain_s, hilly_s = (skygap(*command, *more)[0] for more in ((), ("--set", f"terrain={folder}")))
    beside = f"{hilly_s:.1f} s against {plain_s:.1f} s"
    show("The airliner's whole command, with terrain", f"{hilly_s / plain_s:.2f} times", beside)
    with earlier() as release:
        took_s, _, beside = beside_earlier(
            release, *command, "--set", f"terrain={folder}", repeats=2
        )
    show("The same, with warm caches", f"{took_s:.1f} s", beside)
    flight = {"route": ACROSS, "cruise_ft": 12_000}
    Path(name, "all.json").write_text(
        json.dumps({"flights": [flight], "step_s": 10, "terrain": "dem"})
    )
    took_s, peak_mb = skygap("run", Path(name, "all.json"), "-o", Path(name, "run"))
    show("A flight over 100 tiles, with its report", f"{peak_mb:.0f} MB", f"{took_s:.0f} s")
