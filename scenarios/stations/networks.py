"""The ground networks that come with Skygap. `make networks` plans them."""

import csv
from functools import cache
from pathlib import Path
from typing import Any

FILE = Path(__file__).with_name("networks.csv")


@cache
def bundled_networks() -> dict[str, list[dict[str, str]]]:
    """Each network's stations, with a forward carrier under the name of each band."""
    networks: dict[str, list[dict[str, str]]] = {}
    with FILE.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            networks.setdefault(row["network"], []).append(row)
    return networks


def network_stations(name: str, band: str) -> list[dict[str, Any]]:
    """The stations of one network in one band, under the keys of `GroundStation`."""
    return [
        {"id": row["id"]}
        | {key: float(row[key]) for key in ("lat_deg", "lon_deg", "elevation_m")}
        | ({"forward_mhz": float(row[band])} if band in row else {})
        for row in bundled_networks()[name]
    ]
