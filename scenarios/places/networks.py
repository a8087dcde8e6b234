"""The ground networks that come with Skygap. `make networks` plans them."""

import csv
import io
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ..files.source import InputFile

FILE = Path(__file__).with_name("networks.csv")


@cache
def bundled_networks() -> dict[str, list[dict[str, str]]]:
    """Each network's stations, with a forward carrier under the name of each band."""
    networks: dict[str, list[dict[str, str]]] = {}
    with FILE.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            networks.setdefault(row["network"], []).append(row)
    return networks


def network_stations(names: Sequence[str], band: str) -> list[dict[str, Any]]:
    """The stations of these networks in one band, under the keys of `GroundStation`.

    An airport that two of them share is the first one's.
    """
    stations: dict[str, dict[str, Any]] = {}
    for name in names:
        for row in bundled_networks()[name]:
            place = {key: float(row[key]) for key in ("lat_deg", "lon_deg", "elevation_m")}
            carrier = {"forward_mhz": float(row[band])} if band in row else {}
            stations.setdefault(row["id"], {"id": row["id"]} | place | carrier)
    return list(stations.values())


def as_file(name: str, stations: list[dict[str, Any]]) -> InputFile:
    """A table of `stations` such as users give."""
    text = io.StringIO()
    writer = csv.DictWriter(text, max(stations, key=len), lineterminator="\n")
    writer.writeheader()
    writer.writerows(stations)
    return InputFile(f"{name}.csv", text.getvalue().encode())
