"""The `flights` block."""

import re
from datetime import UTC, datetime
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, SerializeAsAny, model_validator

from ..errors import SettingError, did_you_mean
from ..files.dates import DateOrder
from ..files.text import tidy
from .plan_messages import with_message_read
from .quantities import FilePath, Name, listed
from .validation import Settings

AltitudeUnit = Literal["ft", "m", "km", "fl"]

MAX_ALTITUDE_FT, MAX_SPEED_KT = 66_000, 2000
UNTYPED = {  # how a flight with no `aircraft` flies; assumed
    "cruise_ft": 35_000.0,
    "speed_kt": 450.0,
    "climb_ft_per_min": 2000.0,
    "descent_ft_per_min": 1800.0,
}
LOW_LEVEL = {  # the same with `cruise_agl_ft`, as a helicopter might; assumed
    "speed_kt": 100.0,
    "climb_ft_per_min": 500.0,
    "descent_ft_per_min": 500.0,
}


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


def _type_code(given: Any) -> Any:
    return tidy(str(given)).upper() if type(given) in (str, int) else given


def _utc(given: Any) -> str:
    """A time in ISO 8601, spelt out in UTC."""
    try:
        time = given if isinstance(given, datetime) else datetime.fromisoformat(tidy(given).upper())
        return time.replace(tzinfo=time.tzinfo or UTC).astimezone(UTC).isoformat()
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"is {given!r}, not a time. Write it as 2024-05-30T16:00:00Z.") from None


def _clock_or_utc(given: Any) -> str:
    clock = isinstance(given, str) and re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)Z?", given.strip())
    return f"{int(clock[1]):02}:{clock[2]}" if clock else _utc(given)


Waypoint = Annotated[Any, PlainValidator(_waypoint)]
AltitudeFt = Annotated[float, Field(gt=0, le=MAX_ALTITUDE_FT), BeforeValidator(_flight_level)]
DepartureS = Annotated[float, Field(ge=0, le=1e8)]
RateFtPerMin = Annotated[float, Field(ge=10, le=50_000)]
AircraftType = Annotated[str, Field(min_length=1, max_length=60), BeforeValidator(_type_code)]
AircraftTypes = Annotated[list[AircraftType], Field(min_length=1), BeforeValidator(listed)]
UtcTime = Annotated[str, BeforeValidator(_utc)]


class Entry(Settings):
    """An entry of `flights`, of any kind."""

    id: Name | None = None
    """The flight's name in the results."""

    @classmethod
    def kind_for(cls, given: dict[str, Any]) -> type["Entry"]:
        return next((KINDS[key] for key in given if key in KINDS), cls)


class Profile(Entry):
    """How an aircraft flies between two places. A key that is None is left to its type."""

    aircraft: AircraftType | None = None
    """An [ICAO type](flights.md#aircraft-types), such as B738. The keys below win over its own."""
    cruise_ft: AltitudeFt | None = None
    """Above sea level; FL350 is 35000. By default it suits the distance, or with no type 35000."""
    cruise_agl_ft: Annotated[float, Field(ge=1, le=20_000)] | None = None
    """[Above the ground](flights.md#above-the-ground), and then by default at 100 kt."""
    speed_kt: Annotated[float, Field(ge=1, le=MAX_SPEED_KT)] | None = None
    """Over the ground: a type's cruising and greatest speed. With no type, always: 450."""
    climb_ft_per_min: RateFtPerMin | None = None
    """By default the type's, or with none 2000, which is assumed."""
    descent_ft_per_min: RateFtPerMin | None = None
    """Down to the final approach. By default the type's, or with none 1800, which is assumed."""
    final_nm: Annotated[float, Field(ge=0.5, le=30)] | None = None
    """How long a type's final approach is. By default 10 for jets, and less on hops. Assumed."""
    glide_deg: Annotated[float, Field(ge=1, le=15)] | None = None
    """How steep it is. By default 3."""
    departure_s: DepartureS = 0.0
    """From the start of the run."""

    _UNTYPED: ClassVar[dict[str, float]] = UNTYPED

    @model_validator(mode="before")
    @classmethod
    def _fill_untyped(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("aircraft") is not None:
            return given
        is_low = cls._UNTYPED and given.get("cruise_agl_ft") is not None
        defaults = LOW_LEVEL if is_low else cls._UNTYPED
        return given | {key: value for key, value in defaults.items() if given.get(key) is None}

    @property
    def turn_rate(self) -> float | None:
        """In degrees a second, where the plan sets it."""
        return getattr(self, "turn_deg_per_s", None)

    @model_validator(mode="after")
    def _keys_have_effect(self) -> "Profile":
        if self.cruise_ft and self.cruise_agl_ft:
            raise SettingError(("cruise_agl_ft",), "cannot be used with cruise_ft. Remove one.")
        for key in ("final_nm", "glide_deg"):
            if getattr(self, key) and self._UNTYPED and not self.aircraft:
                raise SettingError(
                    (key,), "would have no effect. Add a type, as in aircraft: A320."
                )
        return self


class RoutePlan(Profile):
    """A flight along waypoints."""

    id: Name | None = None
    """By default the ends of the route, as in EDDF-LIRF."""
    route: Annotated[list[Waypoint], Field(min_length=2), BeforeValidator(_words)]
    """Airports, navaids, fixes or [lat, lon], or a [filed plan](flights.md#routes)."""
    turn_deg_per_s: Annotated[float, Field(ge=0.1, le=30)] | None = None
    """By default 3, within 25° of bank. With no type and a fixed antenna, corners are sharp."""
    departure_utc: Annotated[str, BeforeValidator(_clock_or_utc)] | None = None
    """In place of `departure_s`: 12:00, or with a date. The earliest such flight starts at 0 s."""

    @model_validator(mode="before")
    @classmethod
    def _from_message(cls, given: Any) -> Any:
        return with_message_read(given)

    @model_validator(mode="after")
    def _departs_once(self) -> "RoutePlan":
        if self.departure_utc and self.departure_s:
            raise SettingError(("departure_utc",), "cannot be used with departure_s. Remove one.")
        return self

    @property
    def departure_time(self) -> tuple[float, bool]:
        """`departure_utc` as Unix time, on its first day where it has no date; and if it has."""
        assert self.departure_utc
        dated = "T" in self.departure_utc
        text = self.departure_utc if dated else f"1970-01-01T{self.departure_utc}Z"
        return datetime.fromisoformat(text).timestamp(), dated


class FleetPlan(Profile):
    """Direct flights between airports, drawn with the scenario's seed."""

    id: Name | None = None
    """What the flights' numbers follow. By default F."""
    aircraft: AircraftTypes | None = None  # type: ignore[assignment]
    """[ICAO types](flights.md#aircraft-types), each as likely. The keys below win over theirs."""
    fleet: Annotated[int, Field(ge=1, le=100_000)]
    """How many flights."""
    airports: Annotated[list[Name], Field(min_length=2, max_length=5000)] | None = None
    """Name one twice to make it twice as busy. By default [the large ones](flights.md#fleets)."""
    within_s: DepartureS = 3600.0
    """Departures are spread at random over this time, from `departure_s`."""
    min_km: Annotated[float, Field(ge=1)] = 200.0
    """The shortest flight."""
    max_km: Annotated[float, Field(ge=1)] = 2000.0
    """The longest flight."""
    levels: Annotated[int, Field(ge=1, le=40)] | None = None
    """How many cruise levels are used, each 1,000 ft lower. By default 1, or with no type 6."""

    _UNTYPED: ClassVar[dict[str, float]] = UNTYPED | {"levels": 6}

    @model_validator(mode="after")
    def _levels_have_effect(self) -> "FleetPlan":
        if self.levels and self.cruise_agl_ft:
            raise SettingError(("levels",), "cannot be used with cruise_agl_ft. Remove one.")
        return self


class SchedulePlan(Profile):
    """The direct flights of a timetable."""

    id: Name | None = None
    """What the flights' names follow. By default they are their numbers, or else their routes."""
    aircraft: AircraftType | None = None
    """The type of the rows that have no known one. By default A320."""
    departure_s: DepartureS | None = None  # type: ignore[assignment]
    """When the first of these flights leaves. By default all timetables keep their timing."""
    schedule: FilePath
    """A [timetable](flights.md#timetables) or OpenFlights' routes.dat, relative to the scenario."""
    airports: Annotated[list[Name], Field(min_length=1), BeforeValidator(listed)] | None = None
    """Fly only the rows from or to these airports. By default all."""
    times: Literal["utc", "local"] | None = None
    """For times that do not show it: UTC, which is the default, or that of each row's origin."""
    date_order: DateOrder | None = None
    """For dates, such as 01/02/2024, that do not show it."""
    within_s: DepartureS = 3600.0
    """Where there are no times, departures are spread at random over this time."""

    _UNTYPED: ClassVar[dict[str, float]] = {}  # its flights always have a type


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


# The kinds of entry, each by the key that marks it. `departures` turns each kind into flights.
KINDS: dict[str, type[Entry]] = {
    "route": RoutePlan,
    "track": TrackPlan,
    "fleet": FleetPlan,
    "schedule": SchedulePlan,
}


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
