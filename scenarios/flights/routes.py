"""A flight with no type: one speed from end to end, and fixed rates of climb and descent."""

import numpy as np

from ...phy.arrays import FloatArray
from ...phy.units import FOOT_M
from ..flight import Flight
from ..geodesy import WGS84
from ..settings.flights import Profile
from .levels import require_above_airports, speeds_and_levels
from .turns import with_turns
from .waypoints import Itinerary


def fly_route(plan: Profile, itinerary: Itinerary, banks: bool = False) -> Flight:
    """The flight along `itinerary`. A hop too short for its cruise level turns down early.

    Where the aircraft's bank matters, or `plan` has a rate of turn, corners are flown as arcs.
    """
    if banks or plan.turn_rate:
        speeds_m_per_s = speeds_and_levels(plan, itinerary)[0]
        itinerary = with_turns(itinerary, speeds_m_per_s, plan.turn_rate)
    places = itinerary.places
    lat_deg = np.array([place.lat_deg for place in places])
    lon_deg = np.array([place.lon_deg for place in places])
    azimuth_deg, _, leg_m = WGS84.inv(lon_deg[:-1], lat_deg[:-1], lon_deg[1:], lat_deg[1:])
    speed_m_per_s, level_m = speeds_and_levels(plan, itinerary)
    waypoint_s = np.concatenate([[0], np.cumsum(leg_m / speed_m_per_s)])

    ends_m = itinerary.ends_m
    require_above_airports(plan, itinerary, level_m)
    profile_s, profile_m = _profile(plan, waypoint_s, level_m, ends_m)
    time_s = np.unique(np.concatenate([waypoint_s, profile_s]).round(6))
    leg = np.searchsorted(waypoint_s[1:-1], time_s)
    along_m = (time_s - waypoint_s[leg]) * speed_m_per_s[leg]
    lon_deg, lat_deg, _ = WGS84.fwd(lon_deg[leg], lat_deg[leg], azimuth_deg[leg], along_m)

    # The ground is known at the airports, and taken as level during the climb and the descent.
    known_m = [end for end in ends_m if end is not None] or [0.0]
    alt_m = np.interp(time_s, profile_s, profile_m)
    ground_m = np.interp(time_s, profile_s[[0, 1, -2, -1]], [known_m[0]] * 2 + [known_m[-1]] * 2)
    route = itinerary.name
    time_s = time_s + plan.departure_s
    ground_m, bridged = np.minimum(ground_m, alt_m), np.zeros(len(time_s) - 1, bool)
    return Flight(plan.id or route, route, time_s, lat_deg, lon_deg, alt_m, ground_m, bridged)


def _profile(
    plan: Profile,
    waypoint_s: FloatArray,
    level_m: FloatArray,
    ends_m: tuple[float | None, float | None],
) -> tuple[FloatArray, FloatArray]:
    """Times and altitudes: the start, the top of climb, any steps, the top of descent, the end."""
    assert plan.climb_ft_per_min
    assert plan.descent_ft_per_min
    climb, descent = (
        each * FOOT_M / 60 for each in (plan.climb_ft_per_min, plan.descent_ft_per_min)
    )
    start_m, duration_s = level_m[0] if ends_m[0] is None else ends_m[0], waypoint_s[-1]
    changes = np.flatnonzero(np.diff(level_m, prepend=np.nan) != 0)
    time_s, alt_m = [0.0], [start_m]
    for target_m, until_s in zip(level_m[changes], waypoint_s[[*changes[1:], -1]], strict=True):
        rate = climb if target_m >= alt_m[-1] else -descent
        taken_s = min((target_m - alt_m[-1]) / rate, until_s - time_s[-1])
        time_s += [time_s[-1] + taken_s, until_s]
        alt_m += [alt_m[-1] + rate * taken_s] * 2

    end_m = ends_m[1] if ends_m[1] is not None else level_m[0] if len(changes) == 1 else alt_m[-1]
    # The aircraft leaves that profile where it meets the line of the last descent.
    over_m = np.array(alt_m) - end_m - descent * (duration_s - np.array(time_s))
    if over_m[0] > 1e-6 or over_m[-1] < -1e-6:  # the ends differ by more than the rates allow
        return np.linspace(0, duration_s, 4), np.linspace(start_m, end_m, 4)
    under = max(int((over_m < -1e-6).sum()), 1)
    top_s = float(np.interp(0, over_m[under - 1 : under + 1], time_s[under - 1 : under + 1]))
    top_m = np.interp(top_s, time_s, alt_m)
    return np.array([*time_s[:under], top_s, duration_s]), np.array([*alt_m[:under], top_m, end_m])
