"""The figures of the README, its picture, and those of docs/models.md."""

import tempfile
from pathlib import Path

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd
from browsing import blank_page, open_and_point

from skygap import analysis, sim
from skygap.analysis.causes import find_causes
from skygap.phy import preset
from skygap.phy.rates import data_power_share, net_rate_bps
from skygap.scenarios import load
from skygap.sim.replay import Replay

BASES = ("ldacs", "ss-ofdm", "ss-fbmc")


def ten_routes(setting: tuple[str, str]) -> dict[str, object]:
    """Mean throughputs, and what DME costs: the same stations and carriers, with it off."""
    changes = {"ground.band": setting[0], "ground.channels": setting[1]}
    result = sim.run(load("ten-routes", changes))
    same = {"ground.stations": result.ground_stations.to_dict("records"), "dme.source": "none"}
    totals, quiet = (
        each.totals.set_index("system")
        for each in (result, sim.run(load("ten-routes", changes | same)))
    )
    mean_bps = totals["mean_throughput_bps"]
    cost = 100 * (1 - mean_bps / quiet["mean_throughput_bps"])
    return {
        "setting": " ".join(setting),
        **{base: mean_bps[base] / 1e3 for base in BASES},
        **{f"{base} lead %": 100 * (mean_bps[base] / mean_bps["ldacs"] - 1) for base in BASES[1:]},
        **{f"DME costs {base} %": cost[base] for base in BASES},
        "ss-fbmc shaped %": 100 * totals["shaped_share"]["ss-fbmc"],
        "trusted %": 100 * totals["trusted_share"].min(),
    }


def full_cell(allocation: str) -> pd.Series:
    """512 aircraft from 20 to 190 km from their station, with no pulses."""
    flights = [{"route": [[0, lon], [0.001, lon]]} for lon in np.linspace(0.18, 1.7, 512).tolist()]
    scenario = {
        "flights": flights,
        "directions": ["forward", "reverse"],
        "dme": {"source": "none"},
        "ground": {"stations": [{"id": "G", "lat_deg": 0, "lon_deg": 0}]},
        "cells": {"allocation": allocation},
    }
    log = sim.run(load(scenario)).read_log(time_s=0.0)
    return (log.groupby(["direction", "system"])["share_bps"].sum() / 1e3).rename(allocation)


def photograph(result: sim.Result, path: Path) -> None:
    """The top of its report, as a browser shows it."""
    with tempfile.TemporaryDirectory() as folder, blank_page(height=1050) as page:
        analysis.write_report(result, folder)
        open_and_point(page, Path(folder, "report.html"), 0.42)
        page.screenshot(path=path)


if __name__ == "__main__":
    bands, ranks = ("ldacs-2009", "ldacs-2019"), ("quietest", "median", "worst")
    rows = in_parallel(ten_routes, [(band, rank) for band in bands for rank in ranks])
    print(pd.DataFrame(rows).round(2).to_string(index=False))

    demo = sim.run(load("frankfurt-rome"))
    photograph(
        sim.run(load("dublin-brussels")), Path(__file__).parents[1] / "docs/figures/demo.png"
    )
    steps = find_causes(Replay(demo)).steps.set_index(["system", "direction"])
    print(
        "frankfurt-rome's lead over LDACS in kbit/s:", (steps / 1e3).round(1).to_string(), sep="\n"
    )
    print(demo.totals[["system", "mean_throughput_bps", "mean_ber", "availability"]].to_string())
    print("A cell of 512 in kbit/s:")
    print(pd.concat(map(full_cell, ("per-aircraft", "common")), axis=1).round().to_string())
    for system in (preset(base).towards(way) for base in BASES for way in ("forward", "reverse")):
        top_bps = net_rate_bps(system.radio, system.schemes[-1], np.array(system.grid.size))
        pilots_db = -10 * np.log10(data_power_share(system.radio)) + 0
        print(
            system.name, system.direction, f"{top_bps / 1e3:.1f} kbit/s, pilots {pilots_db:.2f} dB"
        )
