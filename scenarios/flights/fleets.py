"""Fleets drawn at random between airports."""

import zlib
from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from ...phy.units import KNOT_M_PER_S
from ..errors import SettingError
from ..geodesy import arc_m, ecef_m
from ..places.airports import find_airport
from ..settings.flights import FleetPlan, Flight
from .routes import fly_route
from .waypoints import Itinerary


def draw_fleet(plan: FleetPlan, seed: int, count: Callable[[float], None]) -> list[Flight]:
    """The flights of `plan`. They depend on the seed and the plan, not on other entries.

    `count` is told their time in the air before they are worked out, and may refuse it.
    """
    found = [find_airport(code.upper()) for code in plan.airports]
    if None in found:
        n = found.index(None)
        raise SettingError(
            ("airports", n),
            f"is {plan.airports[n]!r}, not a known airport. Use an ICAO or IATA code.",
        )
    places = sorted(filter(None, found), key=lambda place: place.name)
    feet_m = ecef_m([place.lat_deg for place in places], [place.lon_deg for place in places])
    apart_km = arc_m(cdist(feet_m, feet_m)) / 1e3
    pairs = np.argwhere((apart_km >= plan.min_km) & (apart_km <= plan.max_km))
    if len(pairs) == 0:
        raise SettingError(
            ("airports",),
            f"has no two that are {plan.min_km:g} to {plan.max_km:g} km apart. "
            "Change min_km or max_km.",
        )
    prefix = plan.id or "F"
    rng = np.random.default_rng(
        [seed, zlib.crc32(" ".join([prefix, *(each.name for each in places)]).encode())]
    )
    departures_s = np.sort(plan.departure_s + rng.uniform(0, plan.within_s, plan.fleet).round())
    drawn = rng.choice(pairs, plan.fleet)
    count(apart_km[*drawn.T].sum() * 1e3 / (plan.speed_kt * KNOT_M_PER_S))
    flights = []
    for n, (ends, departure_s) in enumerate(zip(drawn, departures_s, strict=True), 1):
        own = {
            "id": f"{prefix}{n:0{len(str(plan.fleet))}}",
            "departure_s": float(departure_s),
            "cruise_ft": plan.cruise_ft - 1000 * int(rng.integers(plan.levels)),
        }
        itinerary = Itinerary([places[end] for end in ends])
        flights.append(fly_route(plan.model_copy(update=own), itinerary))
    return flights
