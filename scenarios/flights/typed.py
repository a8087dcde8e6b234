"""A flight as its type flies it: roll, climb, cruise, descent, final approach and roll-out.

The ground track comes first. Height and speed are then functions of the distance along it.
"""

from dataclasses import dataclass

import numpy as np

from ...phy.arrays import FloatArray
from ...phy.units import FOOT_M, NAUTICAL_MILE_M
from ..aircraft.performance import FT_PER_MIN, Performance
from ..aircraft.slopes import (
    Slope,
    climb_slope,
    cruise_m_per_s,
    descent_slope,
    middles,
    roll_length_m,
)
from ..aircraft.types import AircraftType
from ..errors import SettingError
from ..flight import Flight
from ..geodesy import WGS84
from ..places.runways import Runway
from ..remarks import Remarks
from ..settings.flights import Profile
from .ground_track import Straight, ground_track, runways_for
from .levels import require_above_airports, speeds_and_levels
from .turns import course, turn_radius_m
from .type_checks import remark_on_cruise, remark_on_type
from .waypoints import Itinerary

GLIDE_DEG = 3.0
_THRESHOLD_HEIGHT_M = 50 * FOOT_M  # at which the glide path crosses the threshold
# These are assumed.
_MOST_SLOPING = 0.8  # of a flight's length; the rest is level
_LEAST_CRUISE_FT, _LEAST_HOP_FT = 3000, 1000  # over the higher airport
_FINAL_SHARE, _SHORTEST_FINAL_M = 0.2, 2 * NAUTICAL_MILE_M  # on a hop

_ROLL_POINTS = 12


@dataclass(frozen=True)
class _End:
    """One end of a flight. In the air it has no runway, and no roll."""

    slope: Slope
    straight: Straight | None = None
    roll_m: float = 0.0

    @property
    def roll_points_m(self) -> FloatArray:
        """Distances from the standstill, even in time under a steady acceleration."""
        return self.roll_m * np.linspace(0, 1, _ROLL_POINTS + 1) ** 2

    def roll_m_per_s(self, edges_m: FloatArray) -> FloatArray:
        """The mean speed between these distances from the standstill: v = v₁·√(x / x₁)."""
        speed_m_per_s = self.slope.speed_m_per_s[0] * np.sqrt(edges_m.clip(0) / (self.roll_m or 1))
        return middles(speed_m_per_s)


def fly_typed(
    plan: Profile,
    aircraft: AircraftType,
    itinerary: Itinerary,
    remarks: Remarks,
    lower_ft: float = 0.0,
) -> Flight:
    """The flight along `itinerary`, `lower_ft` under the level that suits it."""
    performance, runways = aircraft.performance, runways_for(itinerary)
    route_m = itinerary.length_m
    filed_m_per_s = speeds_and_levels(plan, itinerary, performance.cruise_m)[0]
    most_m_per_s = np.nan_to_num(filed_m_per_s.max(), nan=np.inf)
    ground_m = _ground_at_ends_m(itinerary)
    start = _take_off(plan, performance, runways[0], ground_m[0], most_m_per_s)
    end = _landing(plan, performance, runways[1], ground_m[1], most_m_per_s, route_m)
    remark_on_type(aircraft, itinerary, runways, remarks)

    usual_m = _suitable_level_m(performance, itinerary, start, end, lower_ft)
    speed_m_per_s, level_m = _cruise(plan, performance, itinerary, usual_m)
    require_above_airports(plan, itinerary, level_m)
    track = ground_track(itinerary, start.straight, end.straight, speed_m_per_s, plan.turn_rate)
    speed_m_per_s, level_m = _cruise(plan, performance, track, usual_m)
    lat_deg = np.array([place.lat_deg for place in track.places])
    lon_deg = np.array([place.lon_deg for place in track.places])
    azimuth_deg, _, leg_m = WGS84.inv(lon_deg[:-1], lat_deg[:-1], lon_deg[1:], lat_deg[1:])
    corner_m = np.append(0, np.cumsum(leg_m))

    profile_m, profile_alt_m = _profile(start, end, corner_m, level_m)
    along_m = _distinct(corner_m, profile_m, start.roll_points_m, corner_m[-1] - end.roll_points_m)
    alt_m = np.interp(along_m, profile_m, profile_alt_m)
    asked_m = speeds_and_levels(plan, itinerary, 0.0)[1].max()
    remark_on_cruise(aircraft, itinerary, asked_m, alt_m.max(), most_m_per_s, remarks)
    leg = np.searchsorted(corner_m[1:-1], along_m, "right")
    # A level that is cut short, or passed on the way to another, is flown at its own speed.
    is_own = np.isnan(speeds_and_levels(plan, track, usual_m)[0])
    level_m_per_s = np.where(is_own[leg], cruise_m_per_s(performance, alt_m), speed_m_per_s[leg])
    time_s = _times_s(start, end, along_m, alt_m, level_m_per_s[:-1])
    lon_deg, lat_deg, _ = WGS84.fwd(
        lon_deg[leg], lat_deg[leg], azimuth_deg[leg], along_m - corner_m[leg]
    )
    return Flight(
        plan.id or itinerary.name,
        itinerary.name,
        (plan.departure_s + time_s).round(6),
        lat_deg,
        lon_deg,
        alt_m,
        _ground_m(ground_m, along_m, alt_m),
        np.zeros(len(time_s) - 1, bool),
        _in_words(aircraft, runways),
    )


def _ground_at_ends_m(itinerary: Itinerary) -> tuple[float, float]:
    known_m = [each for each in itinerary.ends_m if each is not None] or [0.0]
    return known_m[0], known_m[-1]


def _take_off(
    plan: Profile,
    performance: Performance,
    runway: Runway | None,
    airport_m: float,
    most_m_per_s: float,
) -> _End:
    rate_m_per_s = plan.climb_ft_per_min and plan.climb_ft_per_min * FT_PER_MIN
    slope = climb_slope(performance, airport_m, most_m_per_s, rate_m_per_s)
    if runway is None:
        return _End(slope)
    roll_m = min(
        roll_length_m(slope.speed_m_per_s[0], performance.takeoff_m_per_s2), runway.length_m
    )
    turn_at_m = roll_m + float(slope.distance_at_m(airport_m + performance.initial_climb_m))
    radius_m = turn_radius_m(slope.turning_m_per_s, plan.turn_rate)
    return _End(slope, Straight(runway, 0.0, turn_at_m, radius_m), roll_m)


def _landing(
    plan: Profile,
    performance: Performance,
    runway: Runway | None,
    airport_m: float,
    most_m_per_s: float,
    route_m: float,
) -> _End:
    rate_m_per_s = plan.descent_ft_per_min and plan.descent_ft_per_min * FT_PER_MIN
    usual_final_m = min(performance.final_m, max(_FINAL_SHARE * route_m, _SHORTEST_FINAL_M))
    final_m = plan.final_nm * NAUTICAL_MILE_M if plan.final_nm else usual_final_m
    glide_deg = plan.glide_deg or GLIDE_DEG
    slope = descent_slope(performance, airport_m, most_m_per_s, rate_m_per_s, final_m, glide_deg)
    if runway is None:
        return _End(slope)
    aiming_m = min(_THRESHOLD_HEIGHT_M / np.tan(np.radians(glide_deg)), runway.length_m / 4)
    touchdown_m = runway.displaced_m + aiming_m
    braking_m = roll_length_m(slope.speed_m_per_s[0], performance.braking_m_per_s2)
    roll_m = min(braking_m, runway.length_m - touchdown_m)
    radius_m = turn_radius_m(slope.turning_m_per_s, plan.turn_rate)
    straight = Straight(runway, touchdown_m + roll_m, touchdown_m - final_m, radius_m)
    return _End(slope, straight, roll_m)


def _suitable_level_m(
    performance: Performance, itinerary: Itinerary, start: _End, end: _End, lower_ft: float
) -> float:
    """The highest level up to the type's usual one that leaves some of the flight level.

    It is an odd number of thousand feet eastbound, and an even one westbound (ICAO Annex 2).
    """
    airport_ft = max(_ground_at_ends_m(itinerary)) / FOOT_M
    usual_ft = max(performance.cruise_m / FOOT_M, airport_ft + _LEAST_CRUISE_FT)
    is_eastbound = course(itinerary.places[0], itinerary.places[-1])[0] % 360 < 180
    levels_ft = np.arange(1000 if is_eastbound else 2000, usual_ft + 1000, 2000)
    sloping_m = np.zeros(len(levels_ft))
    for each in (start, end):
        sloping_m += each.slope.distance_at_m(levels_ft * FOOT_M) if each.straight else 0
    fits = sloping_m <= _MOST_SLOPING * itinerary.length_m
    level_ft = levels_ft[fits].max(initial=0) - lower_ft
    return float(max(level_ft, airport_ft + _LEAST_HOP_FT) * FOOT_M)


def _cruise(
    plan: Profile, performance: Performance, itinerary: Itinerary, usual_m: float
) -> tuple[FloatArray, FloatArray]:
    """The speed and level of each leg, with the type's where none is given."""
    speed_m_per_s, level_m = speeds_and_levels(plan, itinerary, usual_m)
    own_m_per_s = cruise_m_per_s(performance, level_m)
    return np.where(np.isnan(speed_m_per_s), own_m_per_s, speed_m_per_s), level_m


def _profile(
    start: _End, end: _End, corner_m: FloatArray, level_m: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Distances and altitudes. The aircraft makes for its levels until it meets its descent."""
    along_m, alt_m = _towards_levels(start, end, corner_m, level_m)
    if end.straight is None:
        return along_m, alt_m
    touchdown_m = corner_m[-1] - end.roll_m
    both_m = _distinct(along_m, (touchdown_m - end.slope.distance_m).clip(0))
    over_m = np.interp(both_m, along_m, alt_m) - end.slope.alt_at_m(touchdown_m - both_m)
    if np.interp(start.roll_m, both_m, over_m) > 0:
        raise _too_steep("descend", "descent_ft_per_min")
    if np.interp(touchdown_m, both_m, over_m) < 0:
        raise _too_steep("climb", "climb_ft_per_min")
    met = max(int(np.argmax(over_m >= 0)), 1)
    top_m = np.interp(0, over_m[met - 1 : met + 1], both_m[met - 1 : met + 1])
    descent_m = _distinct(np.array([top_m]), both_m[met:])
    before = along_m < top_m
    return (
        np.append(along_m[before], descent_m),
        np.append(alt_m[before], end.slope.alt_at_m(touchdown_m - descent_m)),
    )


def _towards_levels(
    start: _End, end: _End, corner_m: FloatArray, level_m: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The profile with no last descent. A change of level begins at its waypoint."""
    first_m = start.slope.alt_m[0] if start.straight else level_m[0]
    along_m, alt_m = [0.0, start.roll_m], [first_m, first_m]
    changes = np.flatnonzero(np.diff(level_m, prepend=np.nan) != 0)
    for target_m, until_m in zip(level_m[changes], corner_m[[*changes[1:], -1]], strict=True):
        here_m, climbs = alt_m[-1], target_m >= alt_m[-1]
        slope = start.slope if climbs else end.slope
        layers_m = slope.alt_m[(slope.alt_m - here_m) * (slope.alt_m - target_m) < 0]
        passed_m = np.array([here_m, *(layers_m if climbs else layers_m[::-1]), target_m])
        flown_m = np.abs(slope.distance_at_m(passed_m) - slope.distance_at_m(here_m))
        passed_at_m = along_m[-1] + flown_m
        in_time = passed_at_m < until_m
        along_m += [*passed_at_m[in_time], until_m]
        alt_m += [*passed_m[in_time], np.interp(until_m, passed_at_m, passed_m)]
    return np.array(along_m), np.array(alt_m)


def _too_steep(verb: str, key: str) -> SettingError:
    return SettingError(
        ("route",),
        f"is too short for its aircraft to {verb} from one end to the other. "
        f"Add a waypoint, or raise {key}.",
    )


def _times_s(
    start: _End, end: _End, along_m: FloatArray, alt_m: FloatArray, level_m_per_s: FloatArray
) -> FloatArray:
    """When each point is passed. `level_m_per_s` is for each step from one to the next."""
    middle_m = middles(along_m)
    middle_alt_m = middles(alt_m)
    rise_m = np.diff(alt_m)
    takes_off, has_landed = middle_m < start.roll_m, middle_m > along_m[-1] - end.roll_m
    climbs, descends = rise_m > 1e-6, rise_m < -1e-6
    speed_m_per_s = level_m_per_s.copy()
    speed_m_per_s[takes_off] = start.roll_m_per_s(along_m)[takes_off]
    speed_m_per_s[climbs] = start.slope.speed_at_m_per_s(middle_alt_m[climbs])
    speed_m_per_s[descends] = end.slope.speed_at_m_per_s(middle_alt_m[descends])
    speed_m_per_s[has_landed] = end.roll_m_per_s(along_m[-1] - along_m)[has_landed]
    return np.append(0, np.cumsum(np.diff(along_m) / speed_m_per_s))


def _ground_m(ends_m: tuple[float, float], along_m: FloatArray, alt_m: FloatArray) -> FloatArray:
    """The ground is known at the airports, and taken as level during the climb and the descent."""
    climbs, descends = np.diff(alt_m) > 1e-6, np.diff(alt_m) < -1e-6
    top_of_climb_m = along_m[1:][climbs].max(initial=0)
    top_of_descent_m = along_m[:-1][descends].min(initial=along_m[-1])
    between_m = sorted([top_of_climb_m, top_of_descent_m])
    return np.minimum(np.interp(along_m, between_m, ends_m), alt_m)


def _in_words(aircraft: AircraftType, runways: tuple[Runway | None, Runway | None]) -> str:
    words = [aircraft.code + " (a stand-in)" * bool(aircraft.stand_in)]
    for preposition, runway in zip(("from", "to"), runways, strict=True):
        if runway and runway.name:
            words.append(f"{preposition} runway {runway.name}")
    return " ".join(words)


def _distinct(*distances_m: FloatArray) -> FloatArray:
    """All of them in order, less any that is within a centimetre of the next."""
    along_m = np.unique(np.concatenate(distances_m))
    return along_m[np.diff(along_m, append=np.inf) > 0.01]
