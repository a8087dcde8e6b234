"""Our own ground stations, from a table."""

import re
from typing import Any

import numpy as np

from ..documents.inputs import Inputs
from ..files.archives import read_each
from ..files.lengths import LENGTHS_M
from ..files.source import InputFile
from ..files.tables import read_table
from ..files.text import fold
from ..places.networks import as_file, bundled_networks, network_stations
from ..settings.ground import Ground
from ..settings.quantities import listed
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
    ground["stations"] = [values for _, values in rows]
    document.places |= {(*key, n): place for n, (place, _) in enumerate(rows)}
    return written
