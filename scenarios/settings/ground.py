"""The `ground` block: the stations of our own link."""

import math
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
    SerializationInfo,
    field_serializer,
    field_validator,
    model_validator,
)

from ...phy.air_interface.schemes import Direction
from ...phy.arrays import FloatArray
from ..channel_plans import BANDS
from ..errors import SettingError
from ..places.networks import bundled_networks
from .quantities import (
    ElevationM,
    FilePath,
    LatitudeDeg,
    LevelDbm,
    LongitudeDeg,
    LossDb,
    MastM,
    Name,
    listed,
)
from .validation import Settings, require_unique

CarrierMhz = Annotated[float, Field(ge=960, le=1215)]
Hours = Annotated[float, Field(gt=0, le=1e9)]

SAME_CHANNEL_MHZ = 0.5  # carriers that are nearer than this overlap
# The keys of a station that only some have. Tables hold them where any does.
OWN_KEYS = ("eirp_dbm", "pattern", "azimuth_deg", "mtbf_h", "mttr_h")


class GroundStation(Settings):
    """One station of our own link."""

    id: Name
    """Its name in the results."""
    lat_deg: LatitudeDeg
    """North is positive."""
    lon_deg: LongitudeDeg
    """East is positive."""
    elevation_m: ElevationM = 0.0
    """The site's height above sea level."""
    mast_m: MastM | None = None
    """By default `ground.mast_m`."""
    forward_mhz: float | None = None
    """The carrier, anywhere within the band. By default it is assigned."""
    eirp_dbm: LevelDbm | None = None
    """By default `radio.ground_eirp_dbm`."""
    pattern: FilePath | None = None
    """By default `radio.ground_pattern`."""
    azimuth_deg: Annotated[float, Field(ge=-360, le=360)] | None = None
    """Where the pattern's azimuth 0 points, clockwise from true north. By default north."""
    mtbf_h: Hours | None = None
    """By default `ground.mtbf_h`."""
    mttr_h: Hours | None = None
    """By default `ground.mttr_h`."""

    @model_validator(mode="before")
    @classmethod
    def _without_empty_cells(cls, given: Any) -> Any:
        """A row of a run's `ground_stations` has NaN where a station sets nothing."""
        if not isinstance(given, dict):
            return given
        empty = [
            key for key in OWN_KEYS if isinstance(x := given.get(key), float) and math.isnan(x)
        ]
        return {key: value for key, value in given.items() if key not in empty}


class Ground(Settings):
    """Where our stations are, and which channels they use."""

    band: Literal["ldacs-2009", "ldacs-2019"] = "ldacs-2009"
    """The forward link is at 985.5-1008.5 MHz or at 1110-1156 MHz."""
    first_mhz: CarrierMhz | None = None
    """The lowest forward carrier; the others follow 1 MHz apart. By default the band's."""
    last_mhz: CarrierMhz | None = None
    """The highest forward carrier. By default the band's."""
    duplex_mhz: Annotated[float, Field(ge=-250, le=250)] | None = None
    """From a forward carrier to its reverse carrier. By default the band's: 63 or -146."""
    channels: Literal["quietest", "median", "worst", "quietest-both-ways"] = "quietest"
    """Which free channel a station gets. All but the last rank by forward interference alone."""
    exclude_mhz: Annotated[list[CarrierMhz], BeforeValidator(listed)] = []
    """Forward carriers that no station may use."""
    stations: Annotated[list[GroundStation], Field(min_length=1)] | None = None
    """Stations, files, [networks](wide.md#networks) and `auto`: [one, or a mix](planning.md)."""
    fill_gaps: bool = False
    """Whether stations are placed where the listed ones leave gaps. `auto` among them sets it."""
    mtbf_h: Hours | None = None
    """A station's mean time between failures, for `skygap resilience`. By default none fails."""
    mttr_h: Hours = 4.0
    """Its mean time to repair. Assumed."""
    mast_m: MastM = 15.0
    """The antenna's height above its site. Assumed."""
    cell_radius_nm: Annotated[float, Field(ge=5, le=500)] = 120.0
    """The radius that placement and channel ranking plan for."""
    max_range_nm: Annotated[float, Field(gt=0, le=1000)] = 200.0
    """No link is longer; the guard times of LDACS set this."""
    reuse_nm: Annotated[float, Field(gt=0, le=5000)] | None = None
    """Nearer stations get different channels. By default, those heard together at `planning_ft`."""
    planning_ft: Annotated[float, Field(ge=1000, le=70_000)] = 41_000.0
    """The altitude at which channels are ranked and reuse is judged, whatever the flights."""
    hysteresis_db: LossDb = 3.0
    """How much better another cell's SINR must be for a handover. Assumed."""
    time_to_trigger_s: Annotated[float, Field(ge=0, le=600)] = 1.0
    """And for how long. Assumed."""

    @property
    def channels_mhz(self) -> list[float]:
        """The forward carriers."""
        first_mhz = self.first_mhz or BANDS[self.band].first_mhz
        last_mhz = self.last_mhz or BANDS[self.band].last_mhz
        return [first_mhz + n for n in range(math.floor(last_mhz - first_mhz + 1e-9) + 1)]

    @property
    def places_stations(self) -> bool:
        return self.fill_gaps or not self.stations

    def is_barred(self, forward_mhz: float) -> bool:
        return any(abs(forward_mhz - each) < SAME_CHANNEL_MHZ for each in self.exclude_mhz)

    def down_share(self, station_id: str) -> float:
        """The chance that a station is under repair at any moment: MTTR / (MTBF + MTTR)."""
        own = next((each for each in self.stations or () if each.id == station_id), self)
        mtbf_h = own.mtbf_h or self.mtbf_h or math.inf
        mttr_h = own.mttr_h or self.mttr_h
        return mttr_h / (mtbf_h + mttr_h)

    @property
    def reverse_shift_mhz(self) -> float:
        return BANDS[self.band].duplex_mhz if self.duplex_mhz is None else self.duplex_mhz

    def carrier_mhz(self, forward_mhz: FloatArray, direction: Direction) -> FloatArray:
        """The carriers in `direction` of the cells with these forward carriers."""
        return forward_mhz + {"forward": 0.0, "reverse": self.reverse_shift_mhz}[direction]

    @field_validator("stations", mode="before")
    @classmethod
    def _read_auto(cls, given: Any) -> Any:
        if isinstance(given, str) and given != "auto":
            raise ValueError(
                f"is {given!r}, but must be auto, a list, a file such as sites.csv, or one of the "
                f"networks {', '.join(bundled_networks())}."
            )
        return None if given == "auto" else given

    @field_serializer("stations")
    def _write_auto(self, stations: list[GroundStation] | None, info: SerializationInfo) -> Any:
        rows = [each.model_dump(exclude_none=True, context=info.context) for each in stations or ()]
        return rows or "auto"

    @field_validator("stations")
    @classmethod
    def _unique(cls, stations: list[GroundStation] | None) -> list[GroundStation] | None:
        require_unique((each.id for each in stations or ()), "id")
        return stations

    @model_validator(mode="after")
    def _within_band(self) -> "Ground":
        channels_mhz = self.channels_mhz
        if not channels_mhz:
            key = "last_mhz" if self.last_mhz else "first_mhz"
            raise SettingError((key,), "leaves no channel. Put first_mhz under last_mhz.")
        low_mhz, high_mhz = channels_mhz[0] - 0.5, channels_mhz[-1] + 0.5
        for n, station in enumerate(self.stations or ()):
            if station.forward_mhz is not None and not low_mhz <= station.forward_mhz <= high_mhz:
                raise SettingError(
                    ("stations", n, "forward_mhz"),
                    f"is {station.forward_mhz:g}, outside {self.band} ({low_mhz:g} to "
                    f"{high_mhz:g} MHz). Change it, or set ground.band.",
                )
        return self

    @model_validator(mode="after")
    def _barred_rightly(self) -> "Ground":
        channels_mhz = self.channels_mhz
        for n, barred_mhz in enumerate(self.exclude_mhz):
            if min(abs(barred_mhz - each) for each in channels_mhz) >= SAME_CHANNEL_MHZ:
                raise SettingError(
                    ("exclude_mhz", n),
                    f"is {barred_mhz:g}, which is no forward carrier. Those are 1 MHz apart from "
                    f"{channels_mhz[0]:g} to {channels_mhz[-1]:g}. To bar a reverse carrier, name "
                    f"its forward one: here {barred_mhz - self.reverse_shift_mhz:g}.",
                )
        if all(map(self.is_barred, channels_mhz)):
            raise SettingError(("exclude_mhz",), "leaves no channel. Bar fewer.")
        for n, station in enumerate(self.stations or ()):
            if station.forward_mhz and self.is_barred(station.forward_mhz):
                raise SettingError(
                    ("stations", n, "forward_mhz"),
                    f"is {station.forward_mhz:g}, which exclude_mhz bars. Change it, or leave it "
                    "out to have one assigned.",
                )
        return self
