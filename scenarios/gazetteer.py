"""Airports and navaids by name, from the data files of installed packages."""

import csv
import gzip
from dataclasses import dataclass
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import pandas as pd

from ..phy.units import FOOT_M


@dataclass(frozen=True)
class Place:
    """A point of a route. Only an airport has an elevation: a flight can land there."""

    name: str
    lat_deg: float
    lon_deg: float
    elevation_m: float | None = None


def data_file(package: str, name: str) -> Path:
    """A file of an installed distribution, found without importing it."""
    return Path(str(distribution(package).locate_file(name)))


@cache
def airports() -> pd.DataFrame:
    """`iata`, `lat_deg`, `lon_deg` and `elevation_m` of every airport, by its ICAO code."""
    table = pd.read_csv(
        data_file("airportsdata", "airportsdata/airports.csv"),
        usecols=["icao", "iata", "lat", "lon", "elevation"],
        index_col="icao",
        keep_default_na=False,
    )
    table["elevation_m"] = table.pop("elevation") * FOOT_M
    return table.rename(columns={"lat": "lat_deg", "lon": "lon_deg"}).sort_index()


@cache
def navaids() -> list[dict[str, str]]:
    """The rows of OurAirports' navaids.csv."""
    path = data_file("ourairports", "ourairports/data/navaids.csv.gz")
    with gzip.open(path, "rt", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def find_airport(code: str) -> Place | None:
    """The airport with this ICAO or IATA code."""
    table = airports()
    rows = table.loc[[code]] if code in table.index else table[table["iata"] == code]
    for icao, row in rows.iterrows():
        return Place(icao, row["lat_deg"], row["lon_deg"], row["elevation_m"])
    return None


def find_navaids(ident: str) -> list[Place]:
    """Every navaid with this ident; they repeat around the world."""
    return [
        Place(ident, float(row["latitude_deg"]), float(row["longitude_deg"]))
        for row in navaids()
        if row["ident"] == ident
    ]
