"""What `ground.stations` names: stations, tables of them, bundled networks and `auto`."""

import posixpath
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ..documents.inputs import Inputs
from ..errors import KeyPath
from ..files.text import fold
from ..geodesy import ecef_m
from ..places.networks import as_file, bundled_networks, network_stations
from ..remarks import some_of
from ..settings.ground import OWN_KEYS, SAME_CHANNEL_MHZ, Ground
from ..settings.quantities import listed
from .ground_table import FILE_NAME, read_ground_stations, summary

_KEY = ("ground", "stations")
_SAME_SITE_M = 15e3  # a user's station takes the place of a network's within this

Station = dict[str, Any]


@dataclass(frozen=True)
class StationFiles:
    """The inputs that a scenario's stations can be read from again, with the ids in each."""

    ids: dict[str, frozenset[str]] = field(default_factory=dict)
    of_networks: frozenset[str] = frozenset()  # the ids that came from a bundled network

    def written(self, stations: list[Station], paths: dict[str, str]) -> Any:
        """`stations` for a scenario file, with the new `paths` of the inputs."""
        in_files = frozenset().union(*self.ids.values())
        files = [paths.get(name, name) for name in self.ids]
        entries = [*(each for each in stations if each["id"] not in in_files), *files]
        return files[0] if entries == files[:1] else entries


def expand_stations(inputs: Inputs) -> StationFiles:
    """Put the stations themselves in the place of all that `ground.stations` names."""
    document = inputs.document
    ground = document.data.get("ground")
    entries = _entries(ground.get("stations")) if isinstance(ground, dict) else []
    if not (words := [each for each in entries if isinstance(each, str)]):
        return StationFiles()
    stations: list[Any] = []
    places: dict[KeyPath, str] = {}
    ids: dict[str, frozenset[str]] = {}
    for entry in entries:
        if not isinstance(entry, str):
            stations.append(entry)
        elif FILE_NAME.search(entry):
            rows = _read(inputs, entry)
            places |= {(*_KEY, len(stations) + n): place for n, (place, _) in enumerate(rows)}
            stations += [values for _, values in rows]
            if not any(key in values for _, values in rows for key in OWN_KEYS):
                ids[entry] = frozenset(values["id"] for _, values in rows)
        elif fold(entry) not in ("auto", *bundled_networks()):
            raise document.error(
                _KEY,
                f"has {entry!r}, but takes stations, files such as sites.csv, auto, and the "
                f"networks {', '.join(bundled_networks())}.",
            )
    of_networks: frozenset[str] = frozenset()
    names = [fold(each) for each in words if fold(each) in bundled_networks()]
    if names and (neighbours := _neighbours(inputs, names, stations)):
        # A network counts as a file too, so that a run keeps its copy.
        inputs.files[", ".join(names)] = as_file("-".join(names), neighbours)
        of_networks = ids[", ".join(names)] = frozenset(each["id"] for each in neighbours)
        stations += neighbours
    places_more = "auto" in map(fold, words)
    ground["stations"] = "auto" if places_more and not stations else stations
    if places_more and stations:
        ground["fill_gaps"] = True
    document.places |= places
    return StationFiles(ids, of_networks)


def _entries(written: Any) -> list[Any]:
    """None for one word that is `auto` or a slip, which validation explains."""
    if not isinstance(written, str):
        return written if isinstance(written, list) else []
    parts = [each.strip() for each in written.split(",")]
    if any(fold(each) in bundled_networks() for each in parts) or "auto" in parts[1:]:
        return parts
    return [written] if FILE_NAME.search(written) else []


def _read(inputs: Inputs, written: str) -> list[tuple[str, Station]]:
    file = inputs.read(written, _KEY)
    notes: list[str] = []
    rows = read_ground_stations(file, notes)
    inputs.note(file, notes)
    if rows:
        inputs.describe(file.name, summary(rows))
    for _, values in rows:
        if "pattern" in values:  # a table names its patterns from its own folder
            values["pattern"] = posixpath.join(posixpath.dirname(file.name), values["pattern"])
    return rows


def _neighbours(inputs: Inputs, names: list[str], own: list[Any]) -> list[Station]:
    """The stations of the networks, less those that the user's `own` replace."""
    ground = inputs.document.data["ground"]
    band = fold(str(ground.get("band", Ground.model_fields["band"].default)))
    stations = network_stations(names, band)
    # Validation names a bad value later.
    with suppress(TypeError, ValueError, KeyError):
        barred_mhz = np.array(listed(ground.get("exclude_mhz")) or [], float)
        for each in stations:
            if (np.abs(barred_mhz - each["forward_mhz"]) < SAME_CHANNEL_MHZ).any():
                del each["forward_mhz"]
    with suppress(TypeError, ValueError, KeyError):
        if own:
            replaced = _replaced(stations, own)
            stations = [each for each in stations if each["id"] not in replaced]
            instead = f" Yours take the place of {some_of(replaced)}." if replaced else ""
            inputs.notes.append(
                f"The stations of {', '.join(names)} keep their channels, and serve the flights "
                f"as yours do.{instead}"
            )
    return stations


def _replaced(stations: list[Station], own: list[Station]) -> list[str]:
    theirs_m, own_m = (
        ecef_m(*np.array([(x["lat_deg"], x["lon_deg"]) for x in each], float).T)
        for each in (stations, own)
    )
    is_near = KDTree(own_m).query(theirs_m)[0] < _SAME_SITE_M
    own_ids = {fold(str(each["id"])) for each in own}
    pairs = zip(stations, is_near, strict=True)
    return [each["id"] for each, near in pairs if near or fold(each["id"]) in own_ids]
