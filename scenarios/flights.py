"""The `flights` block, and the flights that it stands for."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from ..phy.arrays import FloatArray
from .quantities import Name
from .validation import Settings


def _waypoint(given: Any) -> str | list[float]:
    if isinstance(given, str) and given.strip():
        return given.strip().upper()
    if not (isinstance(given, list) and [type(x) in (int, float) for x in given] == [True, True]):
        raise ValueError(
            "must be an airport, a navaid or [lat, lon] in degrees, as in [50.0, 8.5]."
        )
    if not (abs(given[0]) <= 90 and abs(given[1]) <= 180):
        raise ValueError(f"is {given}, off the globe. Write [lat, lon], within ±90 and ±180.")
    return [float(x) for x in given]


Waypoint = Annotated[Any, PlainValidator(_waypoint)]


class FlightPlan(Settings):
    """One entry of `flights`."""

    id: Name | None = None
    """By default the ends of the route, as in EDDF-LIRF."""
    route: Annotated[list[Waypoint], Field(min_length=2)]
    """Airports, navaids or [lat, lon]. An end that is no airport is at cruise altitude."""
    cruise_ft: Annotated[float, Field(gt=0, le=66_000)] = 35_000.0
    """Above sea level."""
    speed_kt: Annotated[float, Field(ge=1, le=2000)] = 450.0
    """Over the ground, for the whole flight."""
    climb_ft_per_min: Annotated[float, Field(ge=10, le=50_000)] = 2000.0
    """Assumed."""
    descent_ft_per_min: Annotated[float, Field(ge=10, le=50_000)] = 1800.0
    """Assumed."""
    departure_s: Annotated[float, Field(ge=0, le=1e8)] = 0.0
    """From the start of the run."""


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

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])
