"""An airport's runways, and which of them a flight uses. Every threshold is an assumption."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...phy.units import FOOT_M
from ..geodesy import WGS84
from .airports import airports
from .ourairports import listed_runways
from .place import Place

_NAME = re.compile(r"(?:RWY?)?(\d{1,2})([LCR]?)")
_ASTRAY_M = 7e3  # from the airport; such a runway's coordinates are wrong, or of a former site
_LENGTH_TOLERANCE = 0.25  # between the listed length and that from end to end
_LONG_ENOUGH = 0.75  # of an airport's longest runway
_TRADE_WINDS_DEG = 30.0  # of latitude
_USUAL_LENGTH_M = {"large": 3000.0, "medium": 2200.0, "small": 1200.0}


@dataclass(frozen=True)
class Runway:
    """A runway in one direction. It is level, at its airport's elevation."""

    name: str  # as in 09L; empty where even that is not known
    lat_deg: float  # of the end at which a take-off starts
    lon_deg: float
    heading_deg: float  # true
    length_m: float
    displaced_m: float = 0.0  # from that end to the landing threshold
    assumed: bool = False  # laid through the airport's reference point, for want of coordinates

    def along(self, distance_m: float) -> tuple[float, float, float]:
        """The latitude, the longitude and the heading at a point of the extended centre line."""
        lon_deg, lat_deg, back_deg = WGS84.fwd(
            self.lon_deg, self.lat_deg, self.heading_deg, distance_m
        )
        return lat_deg, lon_deg, back_deg + 180


def runway_name(written: str) -> str | None:
    """The usual spelling, if `written` names a runway.

    >>> runway_name("9L"), runway_name("RW27"), runway_name("1230"), runway_name("40")
    ('09L', '27', None, None)
    """
    found = _NAME.fullmatch(written)
    return f"{int(found[1]):02}{found[2]}" if found and 1 <= int(found[1]) <= 36 else None


def find_runway(airport: Place, name: str) -> Runway | None:
    """The runway of this name. Where none is listed at all, the name gives its heading."""
    runways = runways_of(airport)
    if not runways:
        return _assumed(airport, name, 10.0 * int(name[:2]))
    return next((each for each in runways if each.name == name), None)


def runway_in_use(airport: Place, course_deg: float) -> Runway:
    """Of the airport's long runways, the one that points most nearly into the prevailing wind.

    That blows from the east in the tropics, and else from the west. Where it blows across the
    runways, the flight's `course_deg` decides.
    """
    runways = runways_of(airport)
    if not runways:
        return _assumed(airport, "", course_deg)
    longest_m = max(each.length_m for each in runways)
    long_ones = [each for each in runways if each.length_m >= _LONG_ENOUGH * longest_m]

    wind_from_deg = 90 if abs(airport.lat_deg) < _TRADE_WINDS_DEG else 270

    def merit(runway: Runway) -> float:
        """Of parallel runways, the longest is best."""
        into_wind = np.cos(np.radians(runway.heading_deg - wind_from_deg))
        along_course = np.cos(np.radians(runway.heading_deg - course_deg))
        return float(into_wind + 0.3 * along_course + 0.1 * runway.length_m / longest_m)

    return max(long_ones, key=merit)


@cache
def runways_of(airport: Place) -> list[Runway]:
    """Both directions of each runway that has a number. Those with coordinates, if any have."""
    listed, ident = listed_runways(), airports().loc[airport.name, "ident"]
    rows = (
        listed.iloc[listed.index.get_indexer_for([ident])] if ident in listed.index else listed[:0]
    )
    runways = [
        runway
        for row in rows.to_dict("records")
        for near, far in (("le", "he"), ("he", "le"))
        if (runway := _runway(airport, row, near, far))
    ]
    return [each for each in runways if not each.assumed] or runways


def _runway(airport: Place, row: dict[str, Any], near: str, far: str) -> Runway | None:
    name = runway_name(row[f"{near}_ident"])
    if name is None:
        return None
    start = row[f"{near}_longitude_deg"], row[f"{near}_latitude_deg"]
    end = row[f"{far}_longitude_deg"], row[f"{far}_latitude_deg"]
    heading_deg, _, length_m = WGS84.inv(*start, *end)
    listed_m = row["length_ft"] * FOOT_M
    astray_m = max(WGS84.inv(airport.lon_deg, airport.lat_deg, *each)[2] for each in (start, end))
    is_sound = length_m > 100 and astray_m < _ASTRAY_M
    if not is_sound or abs(length_m - listed_m) > _LENGTH_TOLERANCE * listed_m:
        return _assumed(airport, name, 10.0 * int(name[:2]), listed_m)
    displaced_m = float(np.nan_to_num(row[f"{near}_displaced_threshold_ft"])) * FOOT_M
    return Runway(name, start[1], start[0], heading_deg, length_m, min(displaced_m, length_m / 3))


def _assumed(airport: Place, name: str, heading_deg: float, length_m: float = np.nan) -> Runway:
    if not length_m > 100:
        length_m = _USUAL_LENGTH_M[airports().loc[airport.name, "size"]]
    lon_deg, lat_deg, onward_deg = WGS84.fwd(
        airport.lon_deg, airport.lat_deg, heading_deg + 180, length_m / 2
    )
    return Runway(name, lat_deg, lon_deg, onward_deg, length_m, assumed=True)
