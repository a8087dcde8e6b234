"""What the report says that a source costs, against a whole run without that source."""

from measure import in_parallel

# isort: split
import pandas as pd

from skygap import sim
from skygap.analysis.blame import find_blame
from skygap.scenarios import load
from skygap.sim.replay import Replay

NOISE = {"id": "J", "kind": "noise", "alt_m": 900}
# Four channels for all cells, so that our own cells cost something too.
FEW = {"channels": "worst", "first_mhz": 993.5, "last_mhz": 996.5}
SCENARIOS = {
    "one flight, a narrow jammer": {
        "flights": [{"route": "EDDF LIRF", "aircraft": "A320"}],
        "step_s": 2,
        "systems": ["ldacs", "ss-fbmc"],
        "ground": FEW,
        "emitters": [
            NOISE
            | {
                "lat_deg": 47,
                "lon_deg": 10,
                "eirp_dbm": 45,
                "centre_mhz": 995,
                "bandwidth_khz": 1400,
            }
        ],
    },
    "wide systems under masks, pulses": {
        "flights": [{"route": "KJFK KORD", "aircraft": "B738"}],
        "step_s": 10,
        "systems": ["ldacs-bonded", "ss-fbmc-wide"],
        "ground": FEW | {"band": "ldacs-2019", "first_mhz": 1120.5, "last_mhz": 1123.5},
        "protection": {"enforce": True, "enabled": False},
        "emitters": [
            {"id": "J", "kind": "link16", "lat_deg": 41.5, "lon_deg": -80, "alt_m": 8000}
            | {"duty_percent": 50}
        ],
    },
    "a fleet both ways, a blanker alone": {
        "flights": [{"fleet": 12, "airports": ["EGLL", "LFPG", "EHAM", "EDDF", "LSZH"]}],
        "step_s": 10,
        "systems": [{"base": "ldacs", "weighting": False, "skirts": "measured"}, "ss-ofdm"],
        "directions": ["forward", "reverse"],
        "ground": FEW,
        "emitters": [
            NOISE
            | {
                "lat_deg": 50,
                "lon_deg": 5,
                "eirp_dbm": 55,
                "centre_mhz": 995,
                "bandwidth_khz": 4000,
            }
        ],
    },
    "two routes on two channels": {
        "flights": [{"route": each, "aircraft": "A320"} for each in ("LEMD EDDM", "EGLL EPWA")],
        "step_s": 5,
        "systems": [{"base": "ldacs", "weighting": False, "skirts": "measured"}, "ss-fbmc"],
        "ground": FEW | {"first_mhz": 1003.5, "last_mhz": 1004.5},
        "emitters": [
            NOISE
            | {
                "lat_deg": 52,
                "lon_deg": 11,
                "eirp_dbm": 48,
                "centre_mhz": 1004,
                "bandwidth_khz": 2000,
            }
        ],
    },
}
LEAST_BPS = 1000  # a smaller cost drowns in the shifts of a handover by one step


def compared(name):
    """For the worst DME, our own cells and the emitter: the cost by both ways, on each link."""
    scenario = sim.plan(load(SCENARIOS[name])).settings.model_dump(exclude_none=True)
    result = sim.run(load(scenario))
    costs = find_blame(result, Replay(result)).overall
    worst_dme = costs.query("kind == 'dme'")["source"].iloc[0]
    without = {
        worst_dme: {"failures": [{"dme": worst_dme}]},
        "own cells": {"cells.co_channel": False},
        "J": {"emitters": []},
    }
    link, parts = ["system", "direction"], []
    for source, changes in without.items():
        rerun = sim.run(load(scenario, changes)).totals.set_index(link)["mean_throughput_bps"]
        table = pd.DataFrame(
            {"rerun_bps": rerun - result.totals.set_index(link)["mean_throughput_bps"]}
        )
        table["cost_bps"] = costs[costs["source"] == source].set_index(link)["cost_bps"]
        parts.append(table.fillna(0).reset_index().assign(scenario=name, source=source))
    table = pd.concat(parts, ignore_index=True)
    table = table[table[["rerun_bps", "cost_bps"]].abs().max(axis=1) >= LEAST_BPS]
    return table.assign(error=table["cost_bps"] / table["rerun_bps"] - 1)


if __name__ == "__main__":
    table = pd.concat(in_parallel(compared, list(SCENARIOS)))
    print(table.round({"rerun_bps": 0, "cost_bps": 0, "error": 3}).to_string(index=False))
