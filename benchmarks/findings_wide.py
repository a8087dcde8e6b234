"""The tables and pictures of `fair-rivals` in docs/findings.md, and the demo's map."""

import sys
from functools import partial
from pathlib import Path

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd

from skygap import analysis, sim
from skygap.analysis.causes import STEPS, find_causes
from skygap.scenarios import load
from skygap.sim.replay import Replay

STUDY, DENSE, DEMO = "fair-rivals", "fair-rivals-dense", "dublin-brussels"
LOW_ROUTES = ["EGKB EGBJ", "EDFE EDDK", "EHRD EBAW", "KTEB KPNE", "KVNY KCRQ", "LFPN LFOB"]
HUBS = ["EGLL", "EHAM", "EDDF", "LFPG", "EBBR", "LSZH", "EDDM", "EDDL"]
FIGURES = Path(__file__).parents[1] / "docs/figures"
# What a commercial list of 2026 has, over the stations of [navdata, builtin] in each band.
GROWTH = {(985, 1009): 2529 / 1488, (1110, 1156): 725 / 422}
PAIRS = {
    "narrow": ("ss-fbmc", "ldacs"),
    "dual": ("ldacs-dual", "ldacs"),
    "wide": ("ss-fbmc-wide", "ldacs"),
    "over dual": ("ss-fbmc-wide", "ldacs-dual"),
    "over flat": ("ss-fbmc-wide", "flat-wide"),
}
_BARE = {"base": "ldacs", "receive_filter": "none", "weighting": False}
RECEIVERS = [
    {"name": "default", "base": "ldacs"},
    {"name": "measured skirts", "base": "ldacs", "skirts": "measured"},
    {"name": "a blanker, where it helps"} | _BARE,
    {"name": "a blanker, always on", "blanking": "on"} | _BARE,
]


def made_up_stations() -> list[dict[str, object]]:
    """ILS DMEs up to today's counts, each within a degree of a listed one in its band."""
    listed, rng, added = load(STUDY).dme_stations, np.random.default_rng(0), []
    for edges_mhz, growth in GROWTH.items():
        band = listed[listed["reply_mhz"].between(*edges_mhz)]
        for near, like in rng.integers(len(band), size=(round(len(band) * (growth - 1)), 2)):
            lat, lon = band.iloc[near][["lat_deg", "lon_deg"]] + rng.uniform(-1, 1, 2)
            place = {"lat_deg": float(lat), "lon_deg": float((lon + 180) % 360 - 180)}
            kind = {"channel": band["channel"].iloc[like], "service_class": "T", "peak_w": 100}
            added.append({"ident": f"NEW{len(added)}"} | place | kind)
    return added


def conditions() -> dict[str, dict[str, object]]:
    """Each changes one thing. Those of the channels also place stations for these routes."""
    in_950 = {
        f"systems.{name}.{key}": value
        for name in ("flat-wide", "ss-fbmc-wide")
        for key, value in {"max_bandwidth_khz": 950, "reach_khz": 475}.items()
    }
    return {
        "as written": {},
        "band of 2019": {"ground.band": "ldacs-2019"},
        "quietest channels": {"ground": {"channels": "quietest"}},
        "median channels": {"ground": {"channels": "median"}},
        "worst channels": {"ground": {"channels": "worst"}},
        "today's count of DMEs": {"dme.stations": made_up_stations()},
        "measured skirts": {"systems.*.skirts": "measured"},
        "narrow Doppler": {"systems.*.fading": "narrow"},
        "2 dB of error": {"systems.*.estimate_error_db": 2},
        "SS within 475 kHz": in_950,
        "no masks": {"protection.enforce": False},
    }


def dense_conditions() -> dict[str, dict[str, object]]:
    low = [
        {"route": each.split(), "cruise_agl_ft": 3000, "departure_s": 14400 * n}
        for n, each in enumerate(LOW_ROUTES)
    ]
    worst = {"ground": {"channels": "worst"}}
    return {
        "as written": {},
        "band of 2019": {"ground.band": "ldacs-2019"},
        "worst channels": worst,
        "worst channels, no masks": worst | {"protection.enforce": False},
        "low": {"flights": low},
        "low, worst channels": worst | {"flights": low},
    }


def under(study: str, condition: tuple[str, dict[str, object]]) -> pd.DataFrame:
    name, changes = condition
    result = sim.run(load(study, changes))
    leads = analysis.leads(result).set_index(["system", "baseline", "direction"]).sort_index()
    totals = result.totals.set_index(["system", "direction"])
    columns = {"ldacs": totals.loc["ldacs", "mean_throughput_bps"] / 1e3}
    columns |= {key: leads.loc[pair, "lead_percent"] for key, pair in PAIRS.items()}
    columns["wide, worst route"] = leads.loc[PAIRS["wide"], "lowest_route"]
    columns["time 5 % over flat"] = 100 * leads.loc[PAIRS["over flat"], "ahead_share"]
    columns["trusted"] = 100 * totals["trusted_share"].groupby("direction").min()
    return pd.DataFrame(columns).assign(condition=name).set_index("condition", append=True)


def dme_costs(study: str, ground: dict[str, str], **more: object) -> pd.DataFrame:
    """What DME costs LDACS in %, against the same stations and carriers with it switched off."""
    changes = {"systems": RECEIVERS, "ground": ground, "uncertain": {}, "protection.enforce": False}
    changes |= more
    result = sim.run(load(study, changes))
    stations = result.ground_stations.to_dict("records")
    quiet = {"ground": {"stations": stations, "band": ground["band"]}, "dme": {"source": "none"}}
    without = sim.run(load(study, changes | quiet))

    def cost_percent(with_dme: pd.DataFrame, with_none: pd.DataFrame) -> pd.Series:
        keys = [each for each in ("system", "direction", "route") if each in with_dme]
        with_bps, without_bps = (
            each.set_index(keys)["mean_throughput_bps"] for each in (with_dme, with_none)
        )
        return 100 * (1 - with_bps / without_bps)

    by_route = cost_percent(result.routes, without.routes)
    columns = {
        "cost": cost_percent(result.totals, without.totals),
        "worst route": by_route.groupby(["system", "direction"]).max(),
        "trusted": 100 * result.totals.set_index(["system", "direction"])["trusted_share"],
    }
    return pd.DataFrame(columns).reset_index().assign(ground=" ".join(ground.values()))


def show_causes() -> None:
    result = sim.run(load(STUDY))
    print(result.totals[["system", "direction", "mean_throughput_bps", "p05_throughput_bps"]])
    print(analysis.leads(result).round(3).to_string(index=False))
    steps = find_causes(Replay(result)).steps.set_index(["system", "direction"])
    print((100 * steps[[*STEPS, "total"]].div(steps["baseline_bps"], axis=0)).round(2).to_string())
    figure = analysis.figures(result, systems=["ss-fbmc-wide"])["causes"]
    figure.savefig(FIGURES / "causes.png", dpi=100)


def show_conditions(study: str, changes: dict[str, dict[str, object]]) -> None:
    table = pd.concat(in_parallel(partial(under, study), changes.items()))
    print(table.sort_index(level=0, sort_remaining=False).round(1).to_string())


def show_dme_costs(study: str) -> None:
    grounds = [
        {"band": band} | stations
        for band in ("ldacs-2009", "ldacs-2019")
        for stations in ({"stations": "world"}, {"channels": "worst"})
    ]
    table = pd.concat(in_parallel(partial(dme_costs, study), grounds))
    print(table.round(2).to_string(index=False))


if __name__ == "__main__":
    parts = sys.argv[1:] or ["causes", "conditions", "dme", "dense", "hubs", "map"]
    if "causes" in parts:
        show_causes()
    if "conditions" in parts:
        show_conditions(STUDY, conditions())
    if "dme" in parts:
        show_dme_costs(STUDY)
    if "dense" in parts:
        show_conditions(DENSE, dense_conditions())
        show_dme_costs(DENSE)
    if "hubs" in parts:
        fleet = {"fleet": 300, "aircraft": ["A320"], "airports": HUBS, "within_s": 1800}
        world = {"band": "ldacs-2009", "stations": "world"}
        print(dme_costs(DENSE, world, flights=[fleet], step_s=300).round(2).to_string(index=False))
    if "map" in parts:
        figure = analysis.coverage(load(DEMO)).difference_figure()
        figure.savefig(FIGURES / "difference.png", dpi=100)
