"""Our own ground stations, from a table."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...phy.arrays import FloatArray
from ..documents.inputs import Inputs
from ..files.archives import read_each
from ..files.lengths import LENGTHS_M
from ..files.source import InputFile
from ..files.tables import read_table
from ..files.text import fold
from ..places.networks import as_file, bundled_networks, network_stations
from ..remarks import span
from ..settings.ground import Ground
from ..settings.quantities import listed
from .listing import extent
from .sites import SITE_KEYS, SiteTable, site_keys

_MAST = ("mast", "mastheight", "antenna", "antennaheight", "towerheight", "antennaelevation")
_CARRIER = ("forward", "forwardfrequency", "carrier", "frequency", "freq", "channel")
_MAST_M = (1, 1000)

Row = tuple[str, dict[str, Any]]


def read_ground_stations(file: InputFile, notes: list[str]) -> list[Row]:
    """The place of each row in `file`, and its values under the keys of `GroundStation`."""
    return [row for rows in read_each(file, _read, notes) for row in rows]


def _read(file: InputFile, notes: list[str]) -> list[Row]:
    table = read_table(file, site_keys().union(_MAST, _CARRIER), notes)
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
    sites.account([_MAST, _CARRIER], notes)
    return [
        (
            table.columns[0].place(row),
            {"id": names[row]}
            | {key: float(each[row]) for key, each in values.items() if np.isfinite(each[row])},
        )
        for row in np.flatnonzero(sites.usable(notes)).tolist()
    ]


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


def _summary(rows: list[Row]) -> str:
    sites = pd.DataFrame([values for _, values in rows])
    parts = [f"{len(sites):,} ground station(s) {extent(sites)}"]
    for key, what, unit in (("mast_m", "masts", "m"), ("forward_mhz", "carriers", "MHz")):
        given = sites[key].dropna() if key in sites else ()
        some = "" if len(given) == len(sites) else f" for {len(given):,}"
        parts.append(f"{what} of {span(given, unit, 1)}{some}" if len(given) else f"no {what}")
    return "; ".join(parts)


def expand_station_table(inputs: Inputs) -> str | None:
    """Put in the rows of what `ground.stations` names, and give its key in `inputs.files`.

    Bundled networks count as a file too, so that a run keeps its copy of them.
    """
    document, key = inputs.document, ("ground", "stations")
    ground = document.data.get("ground")
    written = ground.get("stations") if isinstance(ground, dict) else None
    given = written.split(",") if isinstance(written, str) else listed(written) or ()
    names = [fold(each) for each in given if isinstance(each, str)]
    if names and len(names) == len(given) and set(names) <= set(bundled_networks()):
        band = fold(str(ground.get("band", Ground.model_fields["band"].default)))
        ground["stations"] = network_stations(names, band)
        inputs.files[", ".join(names)] = as_file("-".join(names), ground["stations"])
        return ", ".join(names)
    if names and isinstance(written, list):
        networks = ", ".join(bundled_networks())
        raise document.error(key, f"must list stations, or else networks out of {networks}.")
    # A word with no extension or folder is `auto` or a slip of it, which validation explains.
    if not isinstance(written, str) or not re.search(r"\.\w|[/\\]", written):
        return None
    file = inputs.read(written, key)
    notes: list[str] = []
    rows = read_ground_stations(file, notes)
    inputs.note(file, notes)
    if rows:
        inputs.describe(file.name, _summary(rows))
    ground["stations"] = [values for _, values in rows]
    document.places |= {(*key, n): place for n, (place, _) in enumerate(rows)}
    return written
