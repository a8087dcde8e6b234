"""Link evaluations a second through the whole loop, and against simulating the waveforms."""

import time

from measure import best_s, show

# isort: split
import numpy as np

from skygap import analysis, sim
from skygap.phy import Stop, measure
from skygap.scenarios import load

DEFAULTS = {"systems": ["ss-fbmc", "ss-ofdm", "ldacs"], "directions": ["forward"]}

flight = load("frankfurt-rome")
flight_s = best_s(lambda: sim.run(flight))
show(
    "Loop, one flight (target 20,000)",
    f"{flight.log_rows / flight_s:,.0f} links/s",
    "planning included",
)
for rank in ("quietest", "worst"):
    fleet = load("europe-hour", DEFAULTS | {"flights.0.fleet": 200, "ground.channels": rank})
    fleet_s = best_s(lambda fleet=fleet: sim.run(fleet), repeats=1)
    show(
        f"Loop, 200 flights, {rank} channels (target 50,000)",
        f"{fleet.log_rows / fleet_s:,.0f} links/s",
    )

# The modems on some instants of the same flight give the cost of one second of each link.
result, rng, costs = sim.run(flight), np.random.default_rng(1), []
for time_s in np.linspace(100, flight.flights[0].duration_s - 100, 5):
    for link in analysis.explain(result, time_s).links:
        choice = link.prediction.choice(link.system, link.links)
        measure(choice, link.links[0], rng, Stop(1))
        start_s = time.perf_counter()
        bits = measure(choice, link.links[0], rng, Stop(1e6)).channel_bits.trials
        sent_s = (
            bits / choice.scheme.bits / np.count_nonzero(choice.share) * choice.system.grid.symbol_s
        )
        costs.append((time.perf_counter() - start_s) / sent_s)
waveform_s = np.mean(costs) * flight.log_rows * flight.settings.step_s
show(
    "That flight as waveforms, estimated from 15 links",
    f"{waveform_s / 60:.0f} min",
    f"the loop is {waveform_s / flight_s:,.0f} times as fast",
)
