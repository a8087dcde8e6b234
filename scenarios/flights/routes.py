"""From a flight plan to a flight: waypoints by name, then climb, cruise and descent."""

import numpy as np

from ...phy.arrays import FloatArray
from ...phy.units import FOOT_M, KNOT_M_PER_S
from ..errors import SettingError, did_you_mean
from ..geodesy import WGS84
from ..settings.flights import Flight, RoutePlan
from .gazetteer import Place, airports, find_airport, find_navaids


def fly_route(plan: RoutePlan) -> Flight:
    """The flight that follows `plan`. A hop too short for its cruise level turns down early."""
    places = resolve(plan.route)
    lat_deg = np.array([place.lat_deg for place in places])
    lon_deg = np.array([place.lon_deg for place in places])
    azimuth_deg, _, leg_m = WGS84.inv(lon_deg[:-1], lat_deg[:-1], lon_deg[1:], lat_deg[1:])
    speed_m_per_s = plan.speed_kt * KNOT_M_PER_S
    waypoint_s = np.concatenate([[0], np.cumsum(leg_m)]) / speed_m_per_s
    if leg_m.sum() < 1:
        raise SettingError(("route",), "goes nowhere. Add a waypoint away from the start.")

    ends_m = places[0].elevation_m, places[-1].elevation_m
    profile_s, profile_m = _profile(plan, ends_m, waypoint_s[-1])
    time_s = np.unique(np.concatenate([waypoint_s, profile_s]).round(6))
    leg = np.searchsorted(waypoint_s[1:-1], time_s)
    along_m = (time_s - waypoint_s[leg]) * speed_m_per_s
    lon_deg, lat_deg, _ = WGS84.fwd(lon_deg[leg], lat_deg[leg], azimuth_deg[leg], along_m)

    # The ground is known at the airports, and taken as level until the aircraft is at its highest.
    known_m = [end for end in ends_m if end is not None] or [0.0]
    alt_m = np.interp(time_s, profile_s, profile_m)
    ground_m = np.interp(time_s, profile_s, [known_m[0]] * 2 + [known_m[-1]] * 2)
    route = f"{places[0].name}-{places[-1].name}"
    time_s = time_s + plan.departure_s
    ground_m, bridged = np.minimum(ground_m, alt_m), np.zeros(len(time_s) - 1, bool)
    return Flight(plan.id or route, route, time_s, lat_deg, lon_deg, alt_m, ground_m, bridged)


def _profile(
    plan: RoutePlan, ends_m: tuple[float | None, float | None], duration_s: float
) -> tuple[FloatArray, FloatArray]:
    """Time and altitude at the start, the top of climb, the top of descent and the end."""
    cruise_m = plan.cruise_ft * FOOT_M
    start_m, end_m = (cruise_m if end is None else end for end in ends_m)
    if cruise_m < max(start_m, end_m):
        raise SettingError(
            ("cruise_ft",),
            f"is {plan.cruise_ft:g}, under an airport of the route. "
            f"Raise it above {max(start_m, end_m) / FOOT_M:.0f}; it counts from sea level.",
        )
    climb_s_per_m = 60 / (plan.climb_ft_per_min * FOOT_M)
    descent_s_per_m = 60 / (plan.descent_ft_per_min * FOOT_M)
    meeting_m = (duration_s + start_m * climb_s_per_m + end_m * descent_s_per_m) / (
        climb_s_per_m + descent_s_per_m
    )
    top_m = min(cruise_m, meeting_m)
    if top_m < max(start_m, end_m):  # the ends differ by more than the rates allow
        return np.linspace(0, duration_s, 4), np.linspace(start_m, end_m, 4)
    climbed_s = (top_m - start_m) * climb_s_per_m
    descending_s = max(climbed_s, duration_s - (top_m - end_m) * descent_s_per_m)
    return np.array([0, climbed_s, descending_s, duration_s]), np.array(
        [start_m, top_m, top_m, end_m]
    )


def resolve(route: list[str | list[float]]) -> list[Place]:
    """The place of each waypoint. Where names repeat, those that make the route shortest."""
    last = len(route) - 1
    options = [_candidates(point, n, n in (0, last)) for n, point in enumerate(route)]
    best = [(0.0, [place]) for place in options[0]]
    for places in options[1:]:
        best = [
            min(
                ((so_far_m + _distance_m(way[-1], place), [*way, place]) for so_far_m, way in best),
                key=lambda each: each[0],
            )
            for place in places
        ]
    return min(best, key=lambda each: each[0])[1]


def _candidates(point: str | list[float], position: int, is_end: bool) -> list[Place]:
    if isinstance(point, list):
        lat, lon = point
        return [Place(f"{abs(lat):g}{'NS'[lat < 0]}{abs(lon):g}{'EW'[lon < 0]}", lat, lon)]
    airport = find_airport(point)
    if airport and is_end:  # FRA at an end is Frankfurt, not a beacon of that name
        return [airport]
    places = find_navaids(point) + ([airport] if airport else [])
    if not places:
        near = [code for code in airports().index if code[:2] == point[:2]]
        raise SettingError(
            ("route", position),
            f"is {point!r}, not a known airport or navaid. Use an ICAO or IATA code, an ident, "
            f"or [lat, lon]. {did_you_mean(point, near)}".strip(),
        )
    return places


def _distance_m(one: Place, other: Place) -> float:
    return float(WGS84.inv(one.lon_deg, one.lat_deg, other.lon_deg, other.lat_deg)[2])
