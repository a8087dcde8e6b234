"""95 % latencies in one LDACS cell, for the cell sizes of the published simulations."""

from measure import in_parallel

# isort: split
import numpy as np

from skygap import sim
from skygap.scenarios import load

# Our own profile: the published one is not known to us.
TRAFFIC = [
    {"name": "down", "direction": "forward", "size_bytes": 250, "interval_s": 10},
    {"name": "up", "direction": "reverse", "size_bytes": 60, "interval_s": 10},
]


def latencies_ms(case: tuple[int, int]) -> str:
    aircraft, request_slots = case
    starts = np.random.default_rng(1).uniform(-1.2, 1.2, (aircraft, 2)).tolist()
    scenario = {
        "step_s": 20,
        "flights": [
            {"route": [[lat, lon], [lat, lon + 0.5]], "speed_kt": 200} for lat, lon in starts
        ],
        "systems": [{"base": "ldacs", "scheme": "qpsk-1/2", "data_tiles": 160 - request_slots}],
        "directions": ["forward", "reverse"],
        "ground": {"stations": [{"id": "G", "lat_deg": 0, "lon_deg": 0}]},
        "dme": {"source": "none"},
        "traffic": TRAFFIC,
    }
    forward, reverse = sim.run(load(scenario)).traffic["p95_latency_s"] * 1e3
    return f"{aircraft:3} aircraft, {request_slots} request slots: {forward:.0f} / {reverse:.0f} ms"


if __name__ == "__main__":
    print(
        *in_parallel(latencies_ms, [(n, slots) for slots in (32, 52) for n in (45, 204, 512)]),
        sep="\n",
    )
