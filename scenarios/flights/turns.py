"""Corners of a route flown as arcs."""

import math
from dataclasses import replace

from ...phy.arrays import FloatArray
from ..aircraft.airspeed import GRAVITY_M_PER_S2
from ..geodesy import WGS84
from ..places.place import Place
from .waypoints import Itinerary

STANDARD_RATE_DEG_PER_S = 3.0
USUAL_BANK_DEG = 25.0  # the most at which airliners turn. Assumed.

_STEP_DEG = 3.0
_WIDEST_FLY_BY_DEG = 90.0  # a sharper turn starts no earlier than this one does


def usual_rate_deg_per_s(speed_m_per_s: float) -> float:
    """The standard rate, or less where that would bank too far.

    >>> round(usual_rate_deg_per_s(230), 2), usual_rate_deg_per_s(50)
    (1.14, 3.0)
    """
    banked = GRAVITY_M_PER_S2 * math.tan(math.radians(USUAL_BANK_DEG)) / speed_m_per_s
    return min(STANDARD_RATE_DEG_PER_S, math.degrees(banked))


def turn_radius_m(speed_m_per_s: float, rate_deg_per_s: float | None) -> float:
    """At this rate of turn, or by default the usual one."""
    return speed_m_per_s / math.radians(rate_deg_per_s or usual_rate_deg_per_s(speed_m_per_s))


def with_turns(
    itinerary: Itinerary, speed_m_per_s: FloatArray, rate_deg_per_s: float | None
) -> Itinerary:
    """Fly-by turns at this rate, by default the usual one. `speed_m_per_s` is for each leg.

    Each starts ahead of its waypoint, and goes on until the aircraft heads for the next.
    """
    places = itinerary.places
    flown = [itinerary.places[0]]
    numbers = [0]
    for corner, target, speed in zip(places[1:-1], places[2:], speed_m_per_s[1:], strict=True):
        radius_m = turn_radius_m(speed, rate_deg_per_s)
        leaving_deg, back_deg, leg_m = course(flown[-1], corner)
        turn_deg = _signed(course(corner, target)[0] - back_deg - 180)
        lead_m = radius_m * math.tan(math.radians(min(abs(turn_deg), _WIDEST_FLY_BY_DEG)) / 2)
        place, heading_deg = _moved(flown[-1], leaving_deg, max(leg_m - lead_m, 0))
        flown.append(replace(place, name=corner.name))
        numbers.append(len(flown) - 1)
        flown += arc_towards(flown[-1], heading_deg, target, radius_m)
    numbers.append(len(flown))
    changes = {numbers[n]: change for n, change in itinerary.changes.items()}
    return replace(itinerary, places=[*flown, places[-1]], changes=changes)


def arc_towards(start: Place, heading_deg: float, target: Place, radius_m: float) -> list[Place]:
    """The points after `start` of a turn that goes on until the aircraft heads for `target`."""
    arc = [start]
    for _ in range(round(720 / _STEP_DEG)):
        bearing_deg, _, apart_m = course(arc[-1], target)
        off_deg = _signed(bearing_deg - heading_deg)
        if abs(off_deg) < _STEP_DEG / 2 or apart_m < 1:
            break
        # A point within the turning circle is only reached after flying on a little.
        within = apart_m < 2 * radius_m * abs(math.sin(math.radians(off_deg)))
        half_deg = 0 if within else math.copysign(_STEP_DEG / 2, off_deg)
        step_m = radius_m * math.radians(_STEP_DEG)
        place, heading_deg = _moved(arc[-1], heading_deg + half_deg, step_m)
        heading_deg += half_deg
        arc.append(place)
    return arc[1:]


def course(one: Place, other: Place) -> tuple[float, float, float]:
    """The azimuth at `one`, that from `other` back, and the distance in metres."""
    leaving, back, length_m = WGS84.inv(one.lon_deg, one.lat_deg, other.lon_deg, other.lat_deg)
    return leaving, back, length_m


def _moved(place: Place, heading_deg: float, length_m: float) -> tuple[Place, float]:
    """Where a geodesic ends, and its heading there."""
    lon_deg, lat_deg, back_deg = WGS84.fwd(place.lon_deg, place.lat_deg, heading_deg, length_m)
    return Place(place.name, lat_deg, lon_deg), back_deg + 180


def _signed(angle_deg: float) -> float:
    return (angle_deg + 180) % 360 - 180
