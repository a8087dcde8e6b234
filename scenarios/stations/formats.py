"""The formats of DME lists. To add one, write its two functions and list them in `FORMATS`."""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import pandas as pd

from ..files.archives import read_each
from ..files.source import InputFile, read_file
from ..files.unused import is_stored
from ..places.navaids import navaids_file
from . import xplane
from .listing import COLUMNS, Listing
from .table import read_dme_table

BUILTIN_LIMITS = (
    "This list dates from 2022, gives a power class and no watts, and has no ILS DMEs. "
    "For a study, name a current list in dme.source, or add the ILS DMEs with navdata."
)


class Format(NamedTuple):
    """How to know a format by its content, and how to read it.

    Both get the file unpacked, and in UTF-8 if it is text. `read` adds to a list of notes.
    """

    recognise: Callable[[InputFile], bool]
    read: Callable[[InputFile, list[str]], Listing]


FORMATS = (Format(xplane.is_earth_nav, xplane.read_earth_nav),)


def read_stations(file: InputFile, elevation_unit: str | None = None) -> Listing:
    """The DME stations in `file`, which is a table unless one of `FORMATS` recognises it."""
    return _read(file.name, file.data, elevation_unit, is_stored.get())


@cache
def builtin_stations() -> Listing:
    """The list of OurAirports that is installed with Skygap."""
    return read_stations(read_file(navaids_file()))


@lru_cache(maxsize=8)  # a sweep loads its scenario once for each point
def _read(name: str, data: bytes, elevation_unit: str | None, _stored: bool) -> Listing:
    def read(member: InputFile, notes: list[str]) -> Listing:
        for each in FORMATS:
            if each.recognise(member):
                return each.read(member, notes)
        return read_dme_table(member, elevation_unit, notes)

    file = InputFile(name, data)
    notes: list[str] = []
    parts = read_each(file, read, notes)
    stations = pd.concat([part.stations for part in parts], ignore_index=True).astype(COLUMNS)[
        list(COLUMNS)
    ]
    if stations.empty:
        raise file.error("This lists no DME or TACAN station. Give a list that does.")
    # Where a site is listed both as a DME and as a TACAN, the TACAN has the more pulses.
    by_rate = stations.sort_values("is_tacan", ascending=False, kind="stable")
    repeated = by_rate.round(3).duplicated(["ident", "channel", "lat_deg", "lon_deg"]).sort_index()
    if repeated.any():
        notes.append(f"Left out {repeated.sum():,} repeat(s) of an ident, channel and place.")
    return Listing(
        ", ".join(dict.fromkeys(part.format for part in parts)),
        stations[~repeated].reset_index(drop=True),
        any(part.used_unit for part in parts),
        tuple(notes),
    )
