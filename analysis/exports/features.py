"""What a map program is given of a run: flights, outages and the stations that served."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...phy.arrays import FloatArray
from ..report.subject import Subject

_POINTS, _POINTS_OF_ONE = 500_000, 2000
_FIGURES = ["mean_throughput_bps", "p05_throughput_bps", "availability", "longest_outage_s"]
_PLACE = ["lon_deg", "lat_deg", "alt_m"]


@dataclass(frozen=True)
class Feature:
    kind: str  # flight, outage or station
    name: str
    points: FloatArray  # [point, (longitude, latitude, metres above the sea)]
    properties: dict[str, Any]
    # For a flight, by system and direction: [point]
    throughput_bps: dict[tuple[str, str], FloatArray] | None = None


def features(subject: Subject) -> Iterator[Feature]:
    result = subject.result
    columns = ["flight", "time_s", "ground_station", *_PLACE]
    first = {"system": subject.baseline.name, "direction": subject.direction}
    log = result.read_log(columns, **first)
    yield from _flights(subject, log)
    for row in subject.outages.to_dict("records"):
        name = f"{row['flight']}: {row['outage_s']:.1f} s without {row['system']}"
        yield _point("outage", name, row)
    stations = result.ground_stations[result.ground_stations["id"].isin(log["ground_station"])]
    for row in stations.to_dict("records"):
        yield _point("station", row["id"], row | {"alt_m": row["elevation_m"] + row["mast_m"]})


def _flights(subject: Subject, log: pd.DataFrame) -> Iterator[Feature]:
    result, places = subject.result, log[_PLACE].to_numpy()
    links: list[tuple[str, str]] = [
        (name, way) for name in subject.colours for way in subject.settings.directions
    ]
    rates_bps = result.read_log(["throughput_bps"]).to_numpy().reshape(-1, len(links))
    figures = result.summary[_FIGURES].to_numpy().reshape(-1, len(links) * len(_FIGURES))
    keys = [f"{name}_{way}_{figure}" for name, way in links for figure in _FIGURES]
    flights = result.summary.drop_duplicates("flight")
    rows_of = log.groupby("flight").indices
    most = max(min(_POINTS // len(flights), _POINTS_OF_ONE), 2)
    for flight, route, values in zip(flights["flight"], flights["route"], figures, strict=True):
        rows = rows_of[flight]
        rows = rows[np.linspace(0, len(rows) - 1, np.clip(len(rows), 2, most)).round().astype(int)]
        about = {"flight": flight, "route": route, "route_name": subject.route_names[route]}
        about |= {"from_s": log["time_s"].iloc[rows[0]], "until_s": log["time_s"].iloc[rows[-1]]}
        properties = about | dict(zip(keys, values.round(6).tolist(), strict=True))
        rates = dict(zip(links, rates_bps[rows].T, strict=True))
        yield Feature("flight", flight, places[rows], properties, rates)


def _point(kind: str, name: str, row: dict[str, Any]) -> Feature:
    place = np.array([[row.pop(key) for key in _PLACE]])
    known = {key: x for key, x in row.items() if not (isinstance(x, float) and math.isnan(x))}
    return Feature(kind, name, place, known)
