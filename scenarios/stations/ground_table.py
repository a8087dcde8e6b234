"""Our own ground stations, from a table."""

from typing import Any

import numpy as np

from ..files.archives import read_each
from ..files.lengths import LENGTHS_M
from ..files.source import InputFile
from ..files.tables import read_table
from .sites import SiteTable, site_keys

_MAST = ("mast", "mastheight", "antenna", "antennaheight", "towerheight")
_CARRIER = ("forward", "forwardfrequency", "carrier", "frequency", "freq")

Row = tuple[str, dict[str, Any]]


def read_ground_stations(file: InputFile, notes: list[str]) -> list[Row]:
    """The place of each row in `file`, and its values under the keys of `GroundStation`."""
    return [row for rows in read_each(file, _read, notes) for row in rows]


def _read(file: InputFile, notes: list[str]) -> list[Row]:
    table = read_table(file, site_keys().union(_MAST, _CARRIER), notes)
    sites = SiteTable.of(file, table, notes)
    megahertz = {None: 1.0, "mhz": 1.0, "khz": 1e-3, "hz": 1e-6, "ghz": 1e3}
    values = {
        "lat_deg": sites.position_deg("latitude"),
        "lon_deg": sites.position_deg("longitude"),
        "elevation_m": sites.elevation_m(None, "Call it elevation_m or elevation_ft.", notes),
        "mast_m": sites.quantity(
            table.each(_MAST), LENGTHS_M, (1, 1000), "Call it mast_m or mast_ft."
        ),
        "forward_mhz": sites.quantity(
            table.each(_CARRIER), megahertz, (960, 1215), "Call it forward_mhz."
        ),
    }
    names = sites.names()
    return [
        (
            table.columns[0].place(row),
            {"id": names[row]}
            | {key: float(each[row]) for key, each in values.items() if np.isfinite(each[row])},
        )
        for row in np.flatnonzero(sites.usable(notes)).tolist()
    ]
