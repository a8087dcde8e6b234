"""The `dme` block, and the table of stations that it stands for."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from ..errors import SettingError
from ..files.text import fold
from ..flights.navdata import CURE, Navdata
from ..loading.inputs import Inputs
from ..stations.channels import DmeChannel
from ..stations.formats import builtin_stations, read_stations
from ..stations.listing import COLUMNS, Listing
from ..stations.merging import find, merged
from .flights import Waypoint
from .quantities import (
    ElevationM,
    FilePath,
    LatitudeDeg,
    LongitudeDeg,
    MastM,
    Name,
    PeakW,
    RatePerS,
    listed,
)
from .validation import Settings

_KEYWORDS = ("builtin", "navdata", "none")


def _channel(given: Any) -> str:
    return str(DmeChannel.parse(str(given)))


def _sources(given: Any) -> Any:
    """The keywords in any letter case. Anything else is a path, and keeps its spelling."""
    if not listed(given) or not all(isinstance(each, str) and each for each in listed(given)):
        raise ValueError("must be builtin, navdata, none, a file, or a list of those.")
    sources = [fold(each) if fold(each) in _KEYWORDS else each for each in listed(given)]
    if "none" in sources and len(sources) > 1:
        raise ValueError("has none among other lists. Remove it.")
    return sources if len(sources) > 1 else sources[0]


Channel = Annotated[str, BeforeValidator(_channel)]
ServiceClass = Annotated[
    Literal["T", "L", "H"], BeforeValidator(lambda given: str(given).strip().upper())
]


class DmeStation(Settings):
    """One DME or TACAN ground station."""

    ident: Name
    """Its name in the results."""
    lat_deg: LatitudeDeg
    """North is positive."""
    lon_deg: LongitudeDeg
    """East is positive."""
    elevation_m: ElevationM = 0.0
    """The site's height above sea level."""
    channel: Channel
    """1 to 126 and the mode, as in 34X."""
    peak_w: PeakW | None = None
    """By default `dme.peak_w`."""
    rate_per_s: RatePerS | None = None
    """By default `dme.rate_per_s`."""
    service_class: ServiceClass = "H"
    """Its [service volume](wide.md#masks): terminal, low or high altitude."""


class DmeChoice(Settings):
    """One station of the lists. An ident alone will do where it is unique."""

    ident: Name
    """In any letter case."""
    near: Waypoint | None = None
    """[lat, lon]: of several stations with this ident, the one nearest to here."""

    @model_validator(mode="before")
    @classmethod
    def _from_ident(cls, given: Any) -> Any:
        return {"ident": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _near_a_point(self) -> "DmeChoice":
        if isinstance(self.near, str):
            raise SettingError(("near",), "must be [lat, lon] in degrees, as in [50.0, 8.5].")
        return self


class DmeOverride(DmeChoice):
    """New values for one station of the lists."""

    lat_deg: LatitudeDeg | None = None
    """North is positive."""
    lon_deg: LongitudeDeg | None = None
    """East is positive."""
    elevation_m: ElevationM | None = None
    """The site's height above sea level."""
    channel: Channel | None = None
    """1 to 126 and the mode, as in 34X."""
    peak_w: PeakW | None = None
    """The transmitter's peak power."""
    rate_per_s: RatePerS | None = None
    """Pulse pairs."""
    service_class: ServiceClass | None = None
    """Its service volume."""

    @property
    def changes(self) -> dict[str, Any]:
        return self.model_dump(exclude=set(DmeChoice.model_fields), exclude_none=True)

    @model_validator(mode="after")
    def _changes_something(self) -> "DmeOverride":
        if not self.changes:
            raise ValueError("changes nothing. Add a key such as peak_w or channel.")
        return self


class Dme(Settings):
    """The interfering stations."""

    source: Annotated[FilePath | list[FilePath], BeforeValidator(_sources)] = "builtin"
    """`builtin`, `navdata` (with ILS DMEs), `none`, a file, or a list whose later entries win."""
    elevation_unit: Literal["ft", "m"] | None = None
    """For a table in `source` whose heading for elevation names no unit."""
    stations: list[DmeStation] = []
    """Added to the source, in place of any that it has for the same station."""
    exclude: Annotated[list[DmeChoice], BeforeValidator(listed)] = []
    """Stations to switch off."""
    overrides: list[DmeOverride] = []
    """Stations to change."""
    peak_w: PeakW = 1000.0
    """The transmitter's peak power. Assumed."""
    low_peak_w: PeakW = 100.0
    """The same for stations of class LOW. Assumed."""
    rate_per_s: RatePerS = 2700.0
    """Pulse pairs of a DME: a fully loaded transponder."""
    tacan_rate_per_s: RatePerS = 3600.0
    """Pulse pairs of a TACAN or VORTAC."""
    mast_m: MastM = 5.0
    """The antenna's height above its site. Assumed."""
    width_tolerance_us: Annotated[float, Field(ge=0, le=1)] = 0.0
    """Each station's pulses are off the nominal 3.51 µs by up to this. The standards allow 0.5."""
    frequency_tolerance_khz: Annotated[float, Field(ge=0, le=100)] = 0.0
    """And off their channel by up to this; 20 is a fair assumption. The seed draws both."""

    @property
    def sources(self) -> list[str]:
        return [self.source] if isinstance(self.source, str) else self.source


def station_table(dme: Dme, inputs: Inputs, navdata: Callable[[], Navdata | None]) -> pd.DataFrame:
    """Every station, with the keys of `DmeStation`, `reply_mhz` and `spacing_us`."""
    table = _merged_lists(dme, inputs, navdata)
    rows: dict[int, str] = {}
    for key, choices in (("exclude", dme.exclude), ("overrides", dme.overrides)):
        for n, choice in enumerate(choices):
            with inputs.blaming("dme", key, n):
                row = find(table, choice.ident, choice.near)
                if row in rows:
                    raise SettingError((), f"is the same station as {rows[row]}. Keep one.")
            rows[row] = f"{key}[{n}]"
    chosen = list(rows)
    table = table.drop(chosen[: len(dme.exclude)])
    for row, override in zip(chosen[len(dme.exclude) :], dme.overrides, strict=True):
        for name, value in override.changes.items():
            table.loc[row, name] = value
    return completed(table, dme)


def completed(listing: pd.DataFrame, dme: Dme) -> pd.DataFrame:
    """A reader's stations with the defaults of `dme` filled in, and with their frequencies."""
    peak_w = listing["is_low"].map({True: dme.low_peak_w, False: dme.peak_w})
    rate_per_s = listing["is_tacan"].map({True: dme.tacan_rate_per_s, False: dme.rate_per_s})
    table = listing.fillna({"peak_w": peak_w, "rate_per_s": rate_per_s})
    channels = {text: DmeChannel.parse(text) for text in table["channel"].unique()}
    on = [channels[text] for text in table["channel"].tolist()]
    return (
        table[list(DmeStation.model_fields)]
        .assign(
            reply_mhz=[float(channel.reply_mhz) for channel in on],
            spacing_us=[float(channel.reply_spacing_us) for channel in on],
        )
        .reset_index(drop=True)
    )


def require_unit_used(dme: Dme, listings: Iterable[Listing]) -> None:
    if dme.elevation_unit and not any(listing.used_unit for listing in listings):
        raise SettingError(
            ("elevation_unit",), "would have no effect: no list leaves it open. Remove it."
        )


def _merged_lists(dme: Dme, inputs: Inputs, navdata: Callable[[], Navdata | None]) -> pd.DataFrame:
    listings, has_own_list = {}, False
    for n, source in enumerate(dme.sources):
        key = ("dme", "source", n) if len(dme.sources) > 1 else ("dme", "source")
        if source == "builtin":
            listings[source] = builtin_stations()
        elif source == "navdata" and not inputs.find(source).is_file():
            if not (found := navdata()) or "nav" not in found.files:
                raise inputs.document.error(key, f"is navdata, but those are missing. {CURE}")
            listings[source] = read_stations(found.files["nav"])
            if found.is_own:
                inputs.note(found.files["nav"], listings[source].notes)
                has_own_list = True
        elif source != "none":
            file = inputs.read(source, key)
            listings[source] = read_stations(file, dme.elevation_unit)
            inputs.note(file, listings[source].notes)
            has_own_list = True
    with inputs.blaming("dme"):
        require_unit_used(dme, listings.values())
    lists = [(name, listing.stations) for name, listing in listings.items()]
    own = [each.model_dump() | {"is_low": False, "is_tacan": False} for each in dme.stations]
    lists.append(("dme.stations", pd.DataFrame(own, columns=list(COLUMNS)).astype(COLUMNS)))

    table = lists[0][1]
    for name, later in lists[1:]:
        both, table = len(table) + len(later), merged(table, later)
        if len(table) < both and (name not in _KEYWORDS or has_own_list):
            inputs.notes.append(f"{name} replaces {both - len(table):,} station(s) listed before.")
    return table
