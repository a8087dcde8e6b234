"""The `world` network: links on the runways of large airports, and trips between hubs."""

from measure import in_parallel

# isort: split
import pandas as pd

from skygap import sim
from skygap.scenarios import load
from skygap.scenarios.channel_plans import BANDS
from skygap.scenarios.documents.document import parse_yaml
from skygap.scenarios.loading.trip import trip_scenario
from skygap.scenarios.places.airports import airports, find_airport
from skygap.scenarios.places.runways import runway_in_use, runways_of

PAIRS = [
    "LFPG-LSZH",
    "EGLL-EDDM",
    "LEMD-EDDF",
    "EHAM-LIRF",
    "LOWW-LTFM",
    "ESSA-EPWA",
    "KJFK-KORD",
    "KATL-KDEN",
    "KLAX-KDFW",
    "CYYZ-CYVR",
    "MMMX-KIAH",
    "SBGR-SBBR",
    "SCEL-SAEZ",
    "SKBO-SEQM",
    "FAOR-FACT",
    "HKJK-HAAB",
    "VIDP-VABB",
    "ZBAA-ZGGG",
    "OMDB-OERK",
    "YSSY-YMML",
]
ROLL = {"cruise_agl_ft": 1, "speed_kt": 60}


def runways(band):
    """Whether each large airport has its links all along every one of its runways."""
    flights = []
    for icao in airports().query("size == 'large'").index:
        airport = find_airport(icao)
        for runway in runways_of(airport)[::2] or [runway_in_use(airport, 0)]:
            ends = [list(runway.along(each)[:2]) for each in (0, runway.length_m)]
            flights.append({"id": f"{icao} {len(flights)}", "route": ends, **ROLL})
    scenario = {"flights": flights, "step_s": 20, "systems": ["ss-fbmc", "ldacs"]}
    scenario |= {
        "directions": ["forward", "reverse"],
        "ground": {"stations": "world", "band": band},
    }
    summary = sim.run(load(scenario)).summary
    return summary["availability"].groupby(summary["flight"].str[:4]).min() == 1


def trip(pair):
    name, text = trip_scenario(*pair.split("-"))
    totals = sim.run(load(parse_yaml(text, name).data)).totals
    return name, totals["availability"].min(), totals["longest_outage_s"].max()


if __name__ == "__main__":
    for band, served in zip(BANDS, in_parallel(runways, list(BANDS)), strict=True):
        print(
            f"{band}: {served.sum()} of {len(served)} large airports; not", *served.index[~served]
        )
    columns = ["trip", "least availability", "longest outage, s"]
    print(pd.DataFrame(in_parallel(trip, PAIRS), columns=columns).to_string())
