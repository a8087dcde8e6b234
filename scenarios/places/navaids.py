"""Navaids by their idents."""

import csv
import gzip
from functools import cache
from pathlib import Path

from .place import Place, data_file


def navaids_file() -> Path:
    """OurAirports' navaids.csv, gzipped."""
    return data_file("ourairports", "ourairports/data/navaids.csv.gz")


def find_navaids(ident: str) -> list[Place]:
    """Every navaid with this ident; they repeat around the world."""
    return _navaids().get(ident, [])


@cache
def _navaids() -> dict[str, list[Place]]:
    places: dict[str, list[Place]] = {}
    with gzip.open(navaids_file(), "rt", encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            place = Place(row["ident"], float(row["latitude_deg"]), float(row["longitude_deg"]))
            places.setdefault(place.name, []).append(place)
    return places
