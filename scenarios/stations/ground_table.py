"""Our own ground stations, from a table."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...phy.arrays import FloatArray
from ...phy.units import w_to_dbm
from ..files.archives import read_each
from ..files.lengths import LENGTHS_M
from ..files.source import InputFile
from ..files.tables import read_table
from ..files.unused import is_stored
from ..remarks import some_of, span
from .listing import extent
from .sites import SITE_KEYS, SiteTable, Units, site_keys

_MAST = ("mast", "mastheight", "antenna", "antennaheight", "towerheight", "antennaelevation")
_CARRIER = ("forward", "forwardfrequency", "carrier", "frequency", "freq", "channel")
_MAST_M = (1, 1000)
_PATTERN = ("pattern", "antennapattern", "patternfile")
_HOURS: Units = {"h": 1.0, "days": 24.0, "years": 8766.0, "min": 1 / 60}
_DBM: Units = {
    "dbm": 1.0,
    "dbw": lambda level: level + 30,
    "w": lambda power: w_to_dbm(power.clip(1e-40)),
    "kw": lambda power: w_to_dbm(1e3 * power.clip(1e-40)),
}
# What only some stations have: the keys of its headings, their units, and its range.
_OWN: dict[str, tuple[tuple[str, ...], Units, tuple[float, float]]] = {
    "eirp_dbm": (("eirp",), _DBM, (-250, 100)),
    "azimuth_deg": (("azimuth", "antennaazimuth"), {None: 1.0, "rad": 180 / np.pi}, (-360, 360)),
    "mtbf_h": (("mtbf",), _HOURS, (1e-6, 1e9)),
    "mttr_h": (("mttr",), _HOURS, (1e-6, 1e9)),
}
FILE_NAME = re.compile(r"\.\w|[/\\]")  # has an extension or a folder

Row = tuple[str, dict[str, Any]]


def read_ground_stations(file: InputFile, notes: list[str]) -> list[Row]:
    """The place of each row in `file`, and its values under the keys of `GroundStation`."""
    return [row for rows in read_each(file, _read, notes) for row in rows]


def _read(file: InputFile, notes: list[str]) -> list[Row]:
    roles = [_MAST, _CARRIER, _PATTERN, *(keys for keys, *_ in _OWN.values())]
    table = read_table(file, site_keys().union(*roles), notes)
    sites = SiteTable.of(file, table, notes)
    megahertz = {None: 1.0, "mhz": 1.0, "khz": 1e-3, "hz": 1e-6, "ghz": 1e3}
    elevation_m = sites.elevation_m(None, "Call it elevation_m or elevation_ft.", notes)
    # A bare `channel` is a number in some plan, and no frequency.
    carriers = [x for x in table.each(_CARRIER) if x.heading.unit or x.heading.key != "channel"]
    for column in (each for each in carriers if not each.heading.unit):
        notes.append(f"{column.heading.text} names no unit, and is taken as MHz.")
    values = {
        "lat_deg": sites.position_deg("latitude"),
        "lon_deg": sites.position_deg("longitude"),
        "elevation_m": elevation_m,
        "mast_m": _masts_m(sites, elevation_m, notes),
        "forward_mhz": sites.quantity(carriers, megahertz, (960, 1215), "Call it forward_mhz."),
    }
    names = sites.names()
    patterns = {}
    # A run that used these columns has their values in its scenario, and no table.
    if not is_stored.get():
        values |= _own_values(sites, notes)
        patterns = _patterns(sites, notes)
    sites.account(roles, notes)
    return [
        (
            table.columns[0].place(row),
            {"id": names[row]}
            | {key: float(each[row]) for key, each in values.items() if np.isfinite(each[row])}
            | ({"pattern": patterns[row]} if row in patterns else {}),
        )
        for row in np.flatnonzero(sites.usable(notes)).tolist()
    ]


def _own_values(sites: SiteTable, notes: list[str]) -> dict[str, FloatArray]:
    values = {}
    for key, (headings, units, within) in _OWN.items():
        columns = sites.table.each(headings)
        for column in (each for each in columns if each.heading.unit not in units):
            notes.append(f"{column.heading.text} names no unit that fits it. Call it {key}.")
        columns = [each for each in columns if each.heading.unit in units]
        values[key] = sites.quantity(columns, units, within, f"Call it {key}.")
    return values


def _patterns(sites: SiteTable, notes: list[str]) -> dict[int, str]:
    """The file that each row names, by its number."""
    if not (column := sites.table.first(_PATTERN)):
        return {}
    sites.used.append(column)
    codes, names = column.names()
    if words := [each for each in names if each and not FILE_NAME.search(each)]:
        notes.append(f"Not used in {column.heading.text}, as no file's name: {some_of(words)}.")
    return {row: names[code] for row, code in enumerate(codes) if FILE_NAME.search(names[code])}


def _masts_m(sites: SiteTable, elevation_m: FloatArray, notes: list[str]) -> FloatArray:
    """The antennas' heights over the ground, also where they are given over the sea."""
    table = sites.table
    columns = table.each(_MAST)
    columns += [x for x in table.each(SITE_KEYS["elevation"].split()) if x.heading.over_ground]
    over_sea = [x for x in columns if x.heading.over_sea or x.heading.key == "antennaelevation"]
    over_sea = [each for each in over_sea if not each.heading.over_ground]
    cure = "Call it mast_m or mast_ft."
    mast_m = sites.quantity([x for x in columns if x not in over_sea], LENGTHS_M, _MAST_M, cure)
    for column in over_sea[: int(np.isnan(mast_m[sites.rows]).any())]:
        if not table.each(SITE_KEYS["elevation"].split()):
            raise column.error(0, "over the sea, but no column has the site's elevation. Add one.")
        own_m = sites.quantity([column], LENGTHS_M, (-500, 10_000), cure) - elevation_m
        fits = ~np.isnan(mast_m) | ~((own_m < _MAST_M[0]) | (own_m > _MAST_M[1]))
        sites.require(fits, column, "but must be 1 to 1000 m over the site. Correct it.")
        notes.append(f"The masts are {column.heading.text} less the sites' elevations.")
        mast_m = np.where(np.isnan(mast_m), own_m, mast_m)
    return mast_m


def summary(rows: list[Row]) -> str:
    sites = pd.DataFrame([values for _, values in rows])
    parts = [f"{len(sites):,} ground station(s) {extent(sites)}"]
    for key, what, unit in (("mast_m", "masts", "m"), ("forward_mhz", "carriers", "MHz")):
        given = sites[key].dropna() if key in sites else ()
        some = "" if len(given) == len(sites) else f" for {len(given):,}"
        parts.append(f"{what} of {span(given, unit, 1)}{some}" if len(given) else f"no {what}")
    for key, what, unit in (("eirp_dbm", "EIRPs", "dBm"), ("mtbf_h", "MTBFs", "h")):
        if key in sites:
            parts.append(f"{what} of {span(sites[key].dropna(), unit, 1)}")
    return "; ".join(parts)
