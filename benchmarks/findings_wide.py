"""The figures of docs/wide.md besides those of `skygap sensitivity`, and the README's map."""

from pathlib import Path

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd

from skygap import analysis, sim
from skygap.scenarios import load
from skygap.scenarios.channel_plans import BANDS

DEMO = "dublin-brussels"
# Between large airports of different countries, 700 to 1,300 km apart.
ROUTES = (
    "EGLL-EDDM EGLL-LEMD EGLL-LSZH EHAM-LOWW EHAM-LEBL LFPG-LIRF LFPG-EKCH LFPG-LEMD EDDF-LIRF "
    "EDDF-ESSA EDDF-EPWA EDDB-LIMC EIDW-EBBR LEBL-LSZH ENGM-EHAM"
)
# What a commercial list of 2026 has, over the stations of [navdata, builtin] in each band.
GROWTH = {(985, 1009): 2529 / 1488, (1110, 1156): 725 / 422}


def leads(summary: pd.DataFrame, by: str) -> pd.DataFrame:
    mean = summary.pivot(index=by, columns="system", values="mean_throughput_bps") / 1e3
    others = {name: 100 * (mean[name] / mean["ldacs"] - 1) for name in mean if name != "ldacs"}
    return mean[["ldacs"]].assign(**others)


def candidates() -> pd.DataFrame:
    """The demo's route among others like it."""
    flights = [{"id": each, "route": each, "aircraft": "A320"} for each in ROUTES.split()]
    result = sim.run(load(DEMO, {"flights": flights, "step_s": 30, "protection.enabled": False}))
    return leads(result.summary, "flight").sort_values("ss-fbmc-wide")


def made_up_stations() -> list[dict[str, object]]:
    """ILS DMEs up to today's counts, each within a degree of a listed one in its band."""
    listed, rng, added = load("ten-routes-wide").dme_stations, np.random.default_rng(0), []
    for edges_mhz, growth in GROWTH.items():
        band = listed[listed["reply_mhz"].between(*edges_mhz)]
        for near, like in rng.integers(len(band), size=(round(len(band) * (growth - 1)), 2)):
            lat, lon = band.iloc[near][["lat_deg", "lon_deg"]] + rng.uniform(-1, 1, 2)
            place = {"lat_deg": float(lat), "lon_deg": float((lon + 180) % 360 - 180)}
            kind = {"channel": band["channel"].iloc[like], "service_class": "T", "peak_w": 100}
            added.append({"ident": f"NEW{len(added)}"} | place | kind)
    return added


def with_stations(case: tuple[str, str]) -> pd.DataFrame:
    band, stations = case
    changes = {"ground.band": band, "sweep": {}}
    if stations == "builtin":
        changes["dme.source"] = "builtin"
    if stations == "as many as today":
        changes["dme.stations"] = made_up_stations()
    totals = sim.run(load("ten-routes-wide", changes)).totals
    found = leads(totals.assign(case=f"{band}, {stations}"), "case")
    return found.assign(trusted=totals["trusted_share"].min(), up=totals["availability"].min())


if __name__ == "__main__":
    print("LDACS in kbit/s, and the others' leads in %", candidates().round(1), sep="\n")
    lists = "builtin", "navdata and builtin", "as many as today"
    table = pd.concat(in_parallel(with_stations, [(a, b) for a in BANDS for b in lists]))
    print(table.round(3).to_string())
    figure = analysis.coverage(load(DEMO)).difference_figure()
    figure.savefig(Path(__file__).parents[1] / "docs/figures/difference.png", dpi=100)
