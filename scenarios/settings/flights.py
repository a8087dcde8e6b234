"""The `flights` block, and the flights that it stands for."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, SerializeAsAny, model_validator

from ...phy.arrays import BoolArray, FloatArray
from ..errors import SettingError, did_you_mean
from ..files.dates import DateOrder
from ..files.text import tidy
from ..geodesy import WGS84
from .quantities import FilePath, Name, listed
from .validation import Settings

AltitudeUnit = Literal["ft", "m", "km", "fl"]

MAX_ALTITUDE_FT, MAX_SPEED_KT = 66_000, 2000


def _waypoint(given: Any) -> str | list[float]:
    if isinstance(given, str) and given.strip():
        return tidy(given).upper()
    if not (isinstance(given, list) and [type(x) in (int, float) for x in given] == [True, True]):
        raise ValueError(
            "must be an airport, a navaid or [lat, lon] in degrees, as in [50.0, 8.5]."
        )
    if not (abs(given[0]) <= 90 and abs(given[1]) <= 180):
        raise ValueError(f"is {given}, off the globe. Write [lat, lon], within ±90 and ±180.")
    return [float(x) for x in given]


def _words(given: Any) -> Any:
    """A route as a list of single words. Spaces part them, or the FAA's dots."""
    words: list[Any] = []
    for each in [given] if isinstance(given, str) else given if isinstance(given, list) else ():
        is_text = isinstance(each, str) and re.search(r"\w", each)
        words += re.findall(r"[^\s.,;>→–-]+", tidy(each)) if is_text else [each]
    return words or given


def _flight_level(given: Any) -> Any:
    level = isinstance(given, str) and re.fullmatch(r"FL ?(\d{1,3})", tidy(given).upper())
    return int(level[1]) * 100.0 if level else given


def _utc(given: Any) -> str:
    """A time in ISO 8601, spelt out in UTC."""
    try:
        time = given if isinstance(given, datetime) else datetime.fromisoformat(tidy(given).upper())
        return time.replace(tzinfo=time.tzinfo or UTC).astimezone(UTC).isoformat()
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"is {given!r}, not a time. Write it as 2024-05-30T16:00:00Z.") from None


Waypoint = Annotated[Any, PlainValidator(_waypoint)]
AltitudeFt = Annotated[float, Field(gt=0, le=MAX_ALTITUDE_FT), BeforeValidator(_flight_level)]
DepartureS = Annotated[float, Field(ge=0, le=1e8)]
UtcTime = Annotated[str, BeforeValidator(_utc)]


class Entry(Settings):
    """An entry of `flights`, of any kind."""

    id: Name | None = None
    """The flight's name in the results."""

    @classmethod
    def kind_for(cls, given: dict[str, Any]) -> type["Entry"]:
        return next((KINDS[key] for key in given if key in KINDS), cls)


class Profile(Entry):
    """How an aircraft flies between two places."""

    cruise_ft: AltitudeFt = 35_000.0
    """Above sea level. FL350 is 35000."""
    speed_kt: Annotated[float, Field(ge=1, le=MAX_SPEED_KT)] = 450.0
    """Over the ground, for the whole flight."""
    climb_ft_per_min: Annotated[float, Field(ge=10, le=50_000)] = 2000.0
    """Assumed."""
    descent_ft_per_min: Annotated[float, Field(ge=10, le=50_000)] = 1800.0
    """Assumed."""
    departure_s: DepartureS = 0.0
    """From the start of the run."""


class RoutePlan(Profile):
    """A flight along waypoints."""

    id: Name | None = None
    """By default the ends of the route, as in EDDF-LIRF."""
    route: Annotated[list[Waypoint], Field(min_length=2), BeforeValidator(_words)]
    """Airports, navaids, fixes or [lat, lon], or [ICAO's field 15](input-files.md#routes)."""
    turn_deg_per_s: Annotated[float, Field(ge=0.1, le=30)] | None = None
    """By default corners are sharp; or 3, within 25° of bank, where the antenna banks too."""


class FleetPlan(Profile):
    """Direct flights between airports, drawn with the scenario's seed."""

    id: Name | None = None
    """What the flights' numbers follow. By default F."""
    fleet: Annotated[int, Field(ge=1, le=100_000)]
    """How many flights."""
    airports: Annotated[list[Name], Field(min_length=2, max_length=5000)]
    """Every pair is as likely; name an airport twice to make it twice as busy."""
    within_s: DepartureS = 3600.0
    """Departures are spread at random over this time, from `departure_s`."""
    min_km: Annotated[float, Field(ge=1)] = 200.0
    """The shortest flight."""
    max_km: Annotated[float, Field(ge=1)] = 2000.0
    """The longest flight."""
    levels: Annotated[int, Field(ge=1, le=40)] = 6
    """How many cruise levels are used, 1,000 ft apart from `cruise_ft` down."""


class TrackColumns(Settings):
    """The headings of a table of reports, where they are not ordinary ones."""

    time: Name | None = None
    """A date with a clock, a clock alone, Unix time, or seconds."""
    date: Name | None = None
    """The date, where `time` is a clock alone."""
    utc_offset: Name | None = None
    """How far `time` is ahead of UTC, as in -07:00."""
    lat: Name | None = None
    """Latitude in degrees."""
    lon: Name | None = None
    """Longitude in degrees."""
    position: Name | None = None
    """Latitude and longitude in one cell, in that order."""
    altitude: Name | None = None
    """Above sea level."""
    id: Name | None = None
    """What tells the flights apart, and names them."""
    on_ground: Name | None = None
    """True or 1 while the aircraft is on the ground."""
    speed: Name | None = None
    """Over the ground, in any unit. It tells a hover from a position that is only repeated."""

    @model_validator(mode="after")
    def _one_position(self) -> "TrackColumns":
        if self.position and (self.lat or self.lon):
            raise SettingError(("position",), "cannot be used with lat or lon. Remove one.")
        return self


class TrackPlan(Entry):
    """The recorded flights in a file."""

    id: Name | None = None
    """A new name, where one flight is read. By default its callsign, or the file's name."""
    track: FilePath
    """A table or another [track format](input-files.md#track-formats), relative to the scenario."""
    select: Annotated[list[Name], Field(min_length=1), BeforeValidator(listed)] | None = None
    """The flights to fly, by id, callsign or aircraft address. By default all."""
    from_utc: UtcTime | None = None
    """Leave out what was flown before this time, as in 2024-05-30T16:00:00Z."""
    until_utc: UtcTime | None = None
    """Leave out what was flown after this time."""
    departure_s: DepartureS | None = None
    """When the first of these flights starts. By default all tracks keep their recorded timing."""
    columns: TrackColumns | None = None
    """For a table whose headings are not recognised."""
    altitude_unit: AltitudeUnit | None = None
    """For a table that does not show it: feet, metres, kilometres or flight levels."""
    date_order: DateOrder | None = None
    """For a table whose dates, such as 01/02/2024, do not show it."""

    @property
    def window_s(self) -> tuple[float, float]:
        """`from_utc` and `until_utc` as Unix times, infinite where they are not set."""
        from_s, until_s = (
            datetime.fromisoformat(text).timestamp() if text else default
            for text, default in ((self.from_utc, -np.inf), (self.until_utc, np.inf))
        )
        return from_s, until_s

    @model_validator(mode="after")
    def _window_is_open(self) -> "TrackPlan":
        if self.window_s[0] >= self.window_s[1]:
            raise SettingError(("until_utc",), "is not after from_utc. Swap or change them.")
        return self


# The kinds of entry, each by the key that marks it. `schedule` turns each kind into flights.
KINDS: dict[str, type[Entry]] = {"route": RoutePlan, "track": TrackPlan, "fleet": FleetPlan}


def _of_its_kind(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    marks = [key for key in given if key in KINDS]
    if not marks:
        for key in given:
            if cure := did_you_mean(str(key), KINDS):
                raise SettingError((key,), f"is not a known key. {cure}")
        raise ValueError(f"has no {' or '.join(KINDS)}. Add one.")
    kind = KINDS[marks[0]]
    for key in given:
        if key not in kind.model_fields and any(key in k.model_fields for k in KINDS.values()):
            raise SettingError((key,), f"would have no effect on a {marks[0]}. Remove it.")
    return kind.model_validate(given)


FlightPlan = SerializeAsAny[Annotated[Entry, BeforeValidator(_of_its_kind)]]


@dataclass(frozen=True, eq=False)
class Flight:
    """Two or more timed points, joined by geodesics at a steady speed and rate of climb."""

    id: str
    route: str
    time_s: FloatArray  # strictly rising, from the start of the run
    lat_deg: FloatArray
    lon_deg: FloatArray
    alt_m: FloatArray  # above sea level
    ground_m: FloatArray  # the elevation of the ground below, as far as it is known
    bridged: BoolArray  # [point - 1]: whether a step spans a gap in a recording

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])

    @property
    def gaps_s(self) -> FloatArray:
        """How long each bridged step lasts."""
        return np.diff(self.time_s)[self.bridged]

    def ticks(self, step_s: float) -> range:
        """The multiples of `step_s` that fall within the flight."""
        first, last = self.time_s[[0, -1]] / step_s
        return range(math.ceil(first - 1e-9), math.floor(last + 1e-9) + 1)

    def delayed(self, delay_s: float) -> "Flight":
        return replace(self, time_s=(self.time_s + delay_s).round(6))

    def between(self, first_s: float, last_s: float) -> "Flight":
        """The part between two of its own times, with a new point at each cut."""
        within = (self.time_s > first_s) & (self.time_s < last_s)
        return self.at(np.concatenate([[first_s], self.time_s[within], [last_s]]))

    def at(self, time_s: FloatArray) -> "Flight":
        """The flight through its points at these rising times."""
        step = np.searchsorted(self.time_s[1:-1], time_s, side="right")
        lat, lon = self.lat_deg[step], self.lon_deg[step]
        azimuth_deg, _, step_m = WGS84.inv(lon, lat, self.lon_deg[step + 1], self.lat_deg[step + 1])
        done = (time_s - self.time_s[step]) / np.diff(self.time_s)[step]
        lon, lat, _ = WGS84.fwd(lon, lat, azimuth_deg, done * step_m)
        alt_m = np.interp(time_s, self.time_s, self.alt_m)
        ground_m = np.minimum(np.interp(time_s, self.time_s, self.ground_m), alt_m)
        bridged = self.bridged[step[:-1]]
        return Flight(self.id, self.route, time_s, lat, lon, alt_m, ground_m, bridged)


def with_unique_ids(flights: Sequence[Flight]) -> list[Flight]:
    """`flights`, in which the second of one id has -2 added to it, and so on."""
    reserved = {flight.id for flight in flights}
    named: dict[str, Flight] = {}
    copies: Counter[str] = Counter()
    for flight in flights:
        name = flight.id
        while name in named or (name != flight.id and name in reserved):
            copies[flight.id] += 1
            name = f"{flight.id}-{copies[flight.id] + 1}"
        named[name] = replace(flight, id=name)
    return list(named.values())
