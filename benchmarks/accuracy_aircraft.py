"""Flights by type against recorded ones: the time in the air, and that under 10,000 ft.

    python benchmarks/accuracy_aircraft.py FILE[:TYPE]...

Each recording that begins and ends low, near two different airports, is flown again direct between
them, as TYPE, the type in its SO6 file or an A320. Recordings seldom reach the runway, so both
flights are timed between the heights at which the recording begins and ends.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from skygap.phy.units import FOOT_M
from skygap.scenarios import InputError, load
from skygap.scenarios.geodesy import WGS84
from skygap.scenarios.places.airports import find_airport

LOW_M = 10_000 * FOOT_M
AIRBORNE_M = 30.0
HIGHEST_END_M, FARTHEST_END_M = 1000.0, 15e3  # from the airport
LONGEST_GAP_S = 1800.0


def between_s(flight, first_m, last_m):
    """The time from climbing through one altitude to descending through another, and that low."""
    time_s = np.arange(flight.time_s[0], flight.time_s[-1])
    alt_m = np.interp(time_s, flight.time_s, flight.alt_m)
    first, last = np.flatnonzero(alt_m >= first_m)[0], np.flatnonzero(alt_m >= last_m)[-1]
    return last - first, int((alt_m[first:last] < LOW_M).sum())


def compared(recorded, aircraft):
    """A row of the table, or None if the recording is no whole flight between two airports."""
    airports = [find_airport(each) for each in recorded.route.split("-")]
    if airports[0] == airports[-1] or recorded.gaps_s.max(initial=0) > LONGEST_GAP_S:
        return None
    ends_m = []
    for end, airport in zip((0, -1), airports, strict=True):
        place = recorded.lon_deg[end], recorded.lat_deg[end]
        apart_m = WGS84.inv(*place, airport.lon_deg, airport.lat_deg)[2]
        if apart_m > FARTHEST_END_M or recorded.alt_m[end] - airport.elevation_m > HIGHEST_END_M:
            return None
        ends_m.append(max(recorded.alt_m[end], airport.elevation_m + AIRBORNE_M))
    route = [each.name for each in airports]
    (flown,) = load({"flights": [{"route": route, "aircraft": aircraft}]}).flights
    if min(recorded.alt_m.max(), flown.alt_m.max()) <= max(ends_m):
        return None
    (real_s, real_low_s), (our_s, our_low_s) = (between_s(x, *ends_m) for x in (recorded, flown))
    return {
        "flight": recorded.id,
        "route": recorded.route,
        "type": aircraft,
        "minutes": real_s / 60,
        "flown": our_s / 60,
        "error": our_s / real_s - 1,
        "low_minutes": real_low_s / 60,
        "low_flown": our_low_s / 60,
        "low_error": our_low_s / real_low_s - 1,
    }


def table_of(path, aircraft="A320"):
    rows, types = [], {}
    if str(path).endswith(".so6"):
        types = {line.split()[9]: line.split()[3] for line in Path(path).read_text().splitlines()}
    for recorded in load({"flights": [{"track": str(path)}]}).flights:
        try:
            rows.append(compared(recorded, types.get(recorded.id, aircraft)))
        except InputError as error:
            print(recorded.id, error)
    return pd.DataFrame(filter(None, rows))


def medians(table):
    errors = table[["error", "low_error"]]
    return pd.DataFrame({"median": errors.median(), "median of size": errors.abs().median()})


if __name__ == "__main__":
    if len(sys.argv) == 1:
        print("No recordings were named, so flights by type are not checked.")
    tables = [table_of(*each.split(":")) for each in sys.argv[1:]]
    for name, table in zip(sys.argv[1:], tables, strict=True):
        print(f"{name}: {len(table)} flight(s)")
        print(table.round(3).to_string() if len(table) < 10 else medians(table).round(3))
    if tables:
        print(medians(pd.concat(tables)).round(3))
