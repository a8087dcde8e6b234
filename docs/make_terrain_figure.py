"""Draw docs/figures/terrain.png. The argument is the SRTM tile N42E001, at 3″."""

import sys
from pathlib import Path

from matplotlib.figure import Figure

from skygap import scenarios, sim
from skygap.analysis.style import INK, MUTED, look
from skygap.scenarios.terrain import mosaic_of

# From La Seu d'Urgell down the Segre to the lowland, with one station on the airfield.
SCENARIO = {
    "flights": [
        {"route": ["LESU", [42.2, 1.33], [42.04, 1.3]], "cruise_ft": 6500, "speed_kt": 100}
        | {"climb_ft_per_min": 1000}
    ],
    "systems": ["ldacs"],
    "ground": {"stations": [{"id": "LESU", "lat_deg": 42.3386, "lon_deg": 1.4092}]},
}


@look()
def draw(tile: str) -> Figure:
    hilly = sim.run(scenarios.load(SCENARIO, {"terrain": tile}))
    site_m = hilly.ground_stations["elevation_m"].item()
    smooth = sim.run(scenarios.load(SCENARIO, {"ground.stations.0.elevation_m": site_m}))
    figure = Figure(figsize=(8, 5.5), layout="constrained")
    heights, levels, rates = figure.subplots(3, sharex=True)
    log, minutes = hilly.log, hilly.log["time_s"] / 60
    ground_m = mosaic_of(hilly.scenario.tiles).height_m(*log[["lat_deg", "lon_deg"]].to_numpy().T)
    heights.fill_between(minutes, ground_m, color=MUTED, alpha=0.4, lw=0, label="Ground below")
    heights.plot(minutes, log["alt_m"], color=INK, label="Aircraft")
    for result, name, colour in ((smooth, "Smooth earth", MUTED), (hilly, "Terrain", "#d55e00")):
        share = result.totals["availability"].item()
        style = {"color": colour, "label": f"{name}: available for {100 * share:.0f} %"}
        levels.plot(result.log["time_s"] / 60, result.log["signal_dbm"], **style)
        rates.plot(result.log["time_s"] / 60, result.log["throughput_bps"] / 1e3, **style)
    heights.set(ylabel="Height, m", ylim=(0, None))
    levels.set(ylabel="Signal, dBm")
    rates.set(ylabel="LDACS, kbit/s", xlabel="Minutes from LESU")
    heights.legend(loc="upper left")
    levels.legend(loc="upper right")
    return figure


if __name__ == "__main__":
    draw(sys.argv[1]).savefig(Path(__file__).parent / "figures/terrain.png", dpi=110)
