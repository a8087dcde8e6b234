"""The `dme` block: the stations that interfere."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from ..channel_plans import DmeChannel
from ..errors import SettingError
from ..files.text import fold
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

KEYWORDS = ("builtin", "navdata", "none")


def _channel(given: Any) -> str:
    return str(DmeChannel.parse(str(given)))


def _sources(given: Any) -> Any:
    """The keywords in any letter case. Anything else is a path, and keeps its spelling."""
    if not listed(given) or not all(isinstance(each, str) and each for each in listed(given)):
        raise ValueError("must be builtin, navdata, none, a file, or a list of those.")
    sources = [fold(each) if fold(each) in KEYWORDS else each for each in listed(given)]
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
