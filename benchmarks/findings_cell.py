"""What a shared cell delivers as it fills: the table of docs/findings.md."""

import numpy as np
import pandas as pd

from skygap import sim
from skygap.scenarios import load

AIRCRAFT = (16, 20, 24, 32, 256, 320, 512)


def delivered_kbps(aircraft: int, allocation: str) -> pd.Series:
    """With aircraft from 20 to 190 km from their station, and no pulses."""
    lons_deg = np.linspace(0.18, 1.7, aircraft).tolist()
    scenario = {
        "flights": [{"route": [[0, lon], [0.001, lon]]} for lon in lons_deg],
        "directions": ["forward", "reverse"],
        "dme": {"source": "none"},
        "ground": {"stations": [{"id": "G", "lat_deg": 0, "lon_deg": 0}]},
        "cells": {"allocation": allocation},
    }
    log = sim.run(load(scenario)).read_log(time_s=0.0)
    return log.groupby(["direction", "system"])["share_bps"].sum() / 1e3


if __name__ == "__main__":
    for allocation in ("per-aircraft", "common"):
        table = pd.DataFrame({count: delivered_kbps(count, allocation) for count in AIRCRAFT})
        print(f"kbit/s by the number of aircraft, {allocation}:\n{table.round().to_string()}\n")
