"""Path loss for a thousand aircraft that each hear 300 stations, to 100 km past the horizon."""

import tempfile

from measure import best_s, process, show

# isort: split
import numpy as np

from skygap.sim.geometry.paths import radio_horizon_m
from skygap.sim.propagation import smooth_earth_excess_db, two_ray_excess_db
from skygap.sim.propagation.p528 import p528_excess_db

AIRCRAFT, STATIONS = 1000, 300
PATHS = AIRCRAFT * STATIONS
IMPORT = "import numpy as np; from skygap.sim.propagation import smooth_earth_excess_db as loss"
FIRST_CALL = f"{IMPORT}; loss(*np.array([[1e5], [10], [1e4], [1e9]]))"

random = np.random.default_rng(1)
aircraft_m = np.repeat(random.uniform(300, 12_000, AIRCRAFT), STATIONS)
station_m = np.exp(random.uniform(np.log(5), np.log(2000), PATHS))
reach_m = radio_horizon_m(aircraft_m) + radio_horizon_m(station_m) + 100e3
distance_m = reach_m * np.sqrt(random.random(PATHS))
paths = distance_m, aircraft_m, station_m, random.uniform(960e6, 1215e6, PATHS)
few = *(column[:10_000] for column in paths[:3]), np.full(10_000, 1090e6)

for name, work, count in (
    ("smooth-earth", lambda: smooth_earth_excess_db(*paths), PATHS),
    ("two-ray", lambda: two_ray_excess_db(*paths, "sea", 0.1), PATHS),
    ("P.528 without tables", lambda: p528_excess_db(*few), len(few[0])),
):
    show(f"Path loss, {name}", f"{1e9 * best_s(work, repeats=10) / count:.0f} ns a path")

with tempfile.TemporaryDirectory() as cache:
    cold_s, _ = process("-c", FIRST_CALL, NUMBA_CACHE_DIR=cache)
    warm_s = min(process("-c", FIRST_CALL, NUMBA_CACHE_DIR=cache)[0] for _ in range(3))
    imports_s = min(process("-c", IMPORT)[0] for _ in range(3))
show(
    "Path loss, first call: tables and numba's start",
    f"{warm_s - imports_s:.2f} s",
    f"compiling, once: {cold_s - warm_s:.1f} s",
)
