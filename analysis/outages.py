"""A run's outages as a reader wants them: where, when, how long and why, in words."""

import numpy as np
import pandas as pd

from ..scenarios.geodesy import WGS84, ecef_m
from ..scenarios.places.airports import airports, nearest_airports
from ..sim import Result
from .routes import flight_routes

_CAUSES = {
    "no-coverage": "out of coverage",
    "interfered": "interference",
    "handover": "break in a handover",
    "misjudged": "wrong channel estimate",
    "slow": "link up, but too slow",
}
_LINK = ["flight", "system", "direction"]
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_AT_AIRPORT_M = 4e3
_BLOCKED_DB = 10.0  # of loss by terrain
_WEAK_DB = 8.0  # of SNR
_NOTICED_DB = 3.0  # under the floor; weaker interference is not named


def outage_table(result: Result) -> pd.DataFrame:
    """`outages` in order of time, with each one's `route`, `place` and `why` in words."""
    outages = _from_log(result) if result.outages is None else result.outages
    routes = flight_routes(result)
    table = outages.sort_values(["from_s", "flight"], kind="stable", ignore_index=True)
    table.insert(0, "route", table["flight"].map(routes))
    if table.empty:
        return table.assign(place="", why="")
    return table.assign(place=_places(table), why=_reasons(result, table))


def merged(outages: pd.DataFrame) -> pd.DataFrame:
    """One row for the links that share an outage, with lists of their `system` and `direction`."""
    if outages.empty:
        return outages
    same = ["flight", "from_s", "until_s", "why"]
    rest = {key: "first" for key in outages if key not in same}
    by_system = outages.groupby([*same, "direction"], sort=False, as_index=False).agg(
        {key: how for key, how in rest.items() if key != "direction"} | {"system": tuple}
    )
    return by_system.groupby([*same, "system"], sort=False, as_index=False).agg(
        {key: how for key, how in rest.items() if key != "system"} | {"direction": tuple}
    )


def _from_log(result: Result) -> pd.DataFrame:
    """The first release kept no table of outages. Its log has them to the nearest step."""
    settings = result.scenario.settings
    columns = [*_LINK, "time_s", "throughput_bps", "state", "lat_deg", "lon_deg", "alt_m"]
    log = result.read_log(columns).sort_values([*_LINK, "time_s"], ignore_index=True)
    is_down = log["throughput_bps"] < settings.outputs.available_bps
    was_down = is_down.groupby([log[key] for key in _LINK]).shift(fill_value=False)
    outages = log[is_down].groupby((is_down & ~was_down).cumsum())
    table, steps = outages.first().rename(columns={"time_s": "from_s"}), outages.size()
    table["until_s"] = table["from_s"] + steps * settings.step_s
    table["outage_s"], table["cause"] = (
        steps * settings.step_s,
        table["state"].replace("up", "slow"),
    )
    return table[[*_LINK, "from_s", "until_s", "outage_s", "cause", *columns[-3:]]]


def _places(outages: pd.DataFrame) -> list[str]:
    """Where each begins, from the nearest airport that has an IATA code."""
    lat_deg, lon_deg = outages["lat_deg"].to_numpy(), outages["lon_deg"].to_numpy()
    icao = nearest_airports(ecef_m(lat_deg, lon_deg), scheduled=True).icao
    near = airports().loc[icao]
    bearing_deg, _, apart_m = WGS84.inv(near["lon_deg"], near["lat_deg"], lon_deg, lat_deg)
    side = np.take(_COMPASS, np.rint(bearing_deg / 45).astype(int), mode="wrap")
    return [
        f"at {code}" if metres < _AT_AIRPORT_M else f"{metres / 1e3:,.0f} km {way} of {code}"
        for code, metres, way in zip(icao, apart_m, side, strict=True)
    ]


def _reasons(result: Result, outages: pd.DataFrame) -> list[str]:
    """Each one's `cause`, with what the events and the row of the log in its middle add."""
    step_s, events = result.scenario.settings.step_s, result.events
    middle_s = (outages["from_s"] + outages["until_s"]) / 2
    logged_s = (np.rint(middle_s / step_s) * step_s).round(6)
    columns = [
        *_LINK,
        "time_s",
        "signal_dbm",
        "noise_dbm",
        "interference_dbm",
        "dominant_interferer",
    ]
    columns += ["terrain_loss_db"] * bool(result.scenario.settings.terrain)
    flights, times_s = outages["flight"].unique().tolist(), logged_s.unique().tolist()
    is_within = logged_s.between(outages["from_s"], outages["until_s"], inclusive="left")
    rows = outages.assign(time_s=logged_s.where(is_within))
    rows = rows.merge(result.read_log(columns, flight=flights, time_s=times_s), "left")
    failures = events[events["event"] == "station-failure"]
    failures = failures[failures["detail"].isin(result.ground_stations["id"])]
    failed = failures.groupby("time_s")["detail"].agg(" and ".join).to_dict()
    return [_reason(row, failed.get(row["from_s"])) for row in rows.to_dict("records")]


def _reason(row: dict[str, float | str], failed: str | None) -> str:
    words = _CAUSES.get(str(row["cause"]), str(row["cause"]))
    if failed:
        return f"{words}, as {failed} fails"
    if row["cause"] == "no-coverage" and float(row.get("terrain_loss_db", 0)) > _BLOCKED_DB:
        return "blocked by terrain"
    is_noticed = float(row["interference_dbm"]) > float(row["noise_dbm"]) - _NOTICED_DB
    if row["cause"] in ("interfered", "slow") and is_noticed:
        return f"{words}; the strongest interferer is {row['dominant_interferer']}"
    if (
        row["cause"] == "interfered"
        and float(row["signal_dbm"]) < float(row["noise_dbm"]) + _WEAK_DB
    ):
        return "weak signal, among other cells or weak interference"
    return words
