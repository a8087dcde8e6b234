"""Link evaluations a second through the whole loop, on one core.

Each is measured in turn with the same in an earlier commit, by default the last release, and with
bare SimPy events. The last line compares the loop with simulating the waveforms.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

from measure import RELEASE, best_s, earlier, show

# isort: split
import numpy as np
import simpy

from skygap import analysis, sim
from skygap.phy import Stop, measure
from skygap.scenarios import load

EASTERN_US = ["KJFK", "KORD", "KATL", "KBOS", "KIAD", "KCLT", "KDTW"]
FLEET = {
    "systems": ["ss-fbmc", "ss-ofdm", "ldacs"],
    "directions": ["forward"],
    "flights.0.fleet": 120,
}
CASES = {
    "One flight": ("frankfurt-rome", {}),
    "120 flights, Europe, quietest channels": ("europe-hour", FLEET),
    "120 flights, Europe, worst channels": ("europe-hour", FLEET | {"ground.channels": "worst"}),
    "120 flights, eastern US, worst channels": (
        "europe-hour",
        FLEET | {"ground.channels": "worst", "flights.0.airports": EASTERN_US},
    ),
}
WIDE = {"systems": ["ss-fbmc-wide"], "flights.0.fleet": 40, "ground.stations": "europe"}
WIDE |= {"dme.source": ["navdata", "builtin"]}
MASKED = {"radio.backoff_db": 8, "protection": {"enforce": True, "enabled": False}}
CASES |= {
    "40 flights, wide SS-FBMC among ILS DMEs": ("europe-hour", FLEET | WIDE),
    "The same under masks, with an amplifier": ("europe-hour", FLEET | WIDE | MASKED),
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


def bare_events(count: int = 200_000) -> float:
    """SimPy's timeouts a second, in processes that do nothing else."""

    def run() -> None:
        env = simpy.Environment()
        for _ in range(100):
            env.process(env.timeout(1) for _ in range(count // 100))
        env.run()

    return count / best_s(run)


def waveform_s(result: sim.Result) -> float:
    """How long the modems would take for the flight, from five of its instants."""
    rng, costs, flight = np.random.default_rng(1), [], result.scenario
    for time_s in np.linspace(100, flight.flights[0].duration_s - 100, 5):
        for link in analysis.explain(result, time_s).links:
            choice = link.prediction.choice(link.system, link.links)
            measure(choice, link.links[0], rng, Stop(1))
            start_s = time.perf_counter()
            bits = measure(choice, link.links[0], rng, Stop(1e6)).channel_bits.trials
            symbols = bits / choice.scheme.bits / np.count_nonzero(choice.share)
            costs.append((time.perf_counter() - start_s) / (symbols * choice.system.grid.symbol_s))
    return np.mean(costs) * flight.log_rows * flight.settings.step_s


if __name__ == "__main__":
    commit = (sys.argv[1:] or [RELEASE])[0]
    with earlier(commit) as folder:
        for name, case in CASES.items():
            then, now = links_per_s(case, folder), links_per_s(case)
            beside = f"{now / then:.2f} times {commit}'s {then:,.0f}"
            show(
                name, f"{now:,.0f} links/s", f"{beside}; SimPy alone {bare_events():,.0f} events/s"
            )
    flight = load("frankfurt-rome")
    ratio = waveform_s(sim.run(flight)) / best_s(lambda: sim.run(flight), repeats=1)
    show("One flight, against the same as waveforms", f"{ratio:,.0f} times as fast")
