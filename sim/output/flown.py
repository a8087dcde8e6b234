"""The flights of a stored run, where its files are no longer read as they were when it was flown.

That happens when a misreading is corrected, or when the run's navdata are not on this machine.
"""

import hashlib
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...scenarios import InputError
from ...scenarios.flight import Flight
from ...scenarios.geodesy import ecef_m
from ...scenarios.places.airports import nearest_airports
from ..geometry.trajectories import Trajectories
from .storage import Store

_COLUMNS = ["time_s", "flight", "lat_deg", "lon_deg", "alt_m", "bridged"]
_SAME_M = 1.0


def flights_sha256(flights: Sequence[Flight]) -> str:
    """A hash of the flights' names and paths."""
    digest = hashlib.sha256()
    for each in flights:
        path = np.concatenate([each.time_s, each.lat_deg, each.lon_deg, each.alt_m])
        digest.update(each.id.encode() + path.tobytes())
    return digest.hexdigest()


def flights_of_run(
    store: Store, sha256: str | None, read: tuple[Flight, ...] | None
) -> tuple[Flight, ...]:
    """The flights as they are `read` today if the run flew those, and otherwise the log's."""
    if read and flights_sha256(read) == sha256:
        return read
    try:
        summary = store.read("summary")
        first = {} if summary is None else summary.iloc[0]
        among = {key: [first[key]] for key in ("system", "direction") if key in first}
        log = store.read("log", _COLUMNS, among)
    except InputError:
        summary = log = None
    if summary is None or log is None:  # whoever asks for these tables is told why
        if read:
            return read
        raise InputError("The run's flights cannot be read, nor its log. Run the scenario again.")
    if read and _agree(read, log):
        return read
    routes = dict(zip(summary["flight"], summary["route"], strict=True))
    return tuple(_as_logged(str(name), routes[name], rows) for name, rows in log.groupby("flight"))


def _agree(flights: Sequence[Flight], log: pd.DataFrame) -> bool:
    number = pd.Index([each.id for each in flights]).get_indexer(log["flight"])
    if (number < 0).any() or len(np.unique(number)) < len(flights):
        return False
    points = Trajectories(flights).at(number, log["time_s"].to_numpy())
    logged_m = ecef_m(log["lat_deg"], log["lon_deg"], log["alt_m"].to_numpy())
    return bool(np.abs(points.antenna_m - logged_m).max() < _SAME_M)


def _as_logged(name: str, route: str, rows: pd.DataFrame) -> Flight:
    if len(rows) == 1:
        rows = pd.concat([rows, rows.assign(time_s=rows["time_s"] + 1e-3)])
    time_s, lat_deg, lon_deg, alt_m = rows[["time_s", "lat_deg", "lon_deg", "alt_m"]].to_numpy().T
    airports_m = nearest_airports(ecef_m(lat_deg[[0, -1]], lon_deg[[0, -1]])).elevation_m
    ground_m = np.minimum(np.interp(time_s, time_s[[0, -1]], airports_m), alt_m)
    bridged = rows["bridged"].to_numpy()[:-1]
    return Flight(name, route, time_s, lat_deg, lon_deg, alt_m, ground_m, bridged)
