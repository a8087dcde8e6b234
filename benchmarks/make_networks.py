"""Plan the bundled ground networks, and write scenarios/stations/networks.csv."""

from measure import in_parallel

# isort: split
import pandas as pd

from skygap import sim
from skygap.scenarios import load
from skygap.scenarios.stations.channels import BANDS
from skygap.scenarios.stations.networks import FILE

# South, north, west and east. Together they hold `ten-routes`.
REGIONS = {
    "europe": (35, 71, -11, 32),
    "north-america": (17, 50, -125, -66),
    "brazil": (-30, -10, -55, -38),
    "south-africa": (-35, -22, 16, 33),
    "india": (8, 32, 68, 90),
    "china": (22, 43, 108, 123),
    "australia": (-39, -26, 138, 154),
}


def planned(name: str, band: str) -> pd.DataFrame:
    edges = dict(
        zip(("south_deg", "north_deg", "west_deg", "east_deg"), REGIONS[name], strict=True)
    )
    scenario = {
        "flights": [{"route": ["EDDF", "LIRF"]}],  # which has no effect on the plan
        "region": edges | {"altitude_ft": 10_000, "points": 20_000},
        "directions": ["forward", "reverse"],
        "dme": {"source": ["navdata", "builtin"]},
        "radio": {"backoff_db": 8},
        "protection": {"enforce": True},
        # From this far, a cell on the same channel is behind the horizon all over our own.
        "ground": {"band": band, "reuse_nm": 380},
    }
    stations = sim.plan(load(scenario)).settings.ground.stations
    return pd.DataFrame([each.model_dump(exclude={"mast_m"}) for each in stations])


def network(name: str) -> pd.DataFrame:
    plans = {band: planned(name, band) for band in BANDS}
    carriers = {band: each.pop("forward_mhz") for band, each in plans.items()}
    table = next(iter(plans.values())).round({"lat_deg": 3, "lon_deg": 3, "elevation_m": 0})
    table.insert(0, "network", name)
    return table.assign(**carriers)


if __name__ == "__main__":
    table = pd.concat(in_parallel(network, REGIONS))
    table.to_csv(FILE, index=False, float_format="%.10g", lineterminator="\n")
    print(table.groupby("network", sort=False).size().to_string())
