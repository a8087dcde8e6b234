"""A named point, and where the packages keep their lists of such points."""

from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path


@dataclass(frozen=True)
class Place:
    """A point of a route. Only an airport has an elevation: a flight can land there."""

    name: str
    lat_deg: float
    lon_deg: float
    elevation_m: float | None = None


def data_file(package: str, name: str) -> Path:
    """A file of an installed distribution, found without importing it."""
    return Path(str(distribution(package).locate_file(name)))
