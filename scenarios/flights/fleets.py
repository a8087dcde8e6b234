"""Fleets drawn at random between airports."""

import zlib
from collections.abc import Callable, Sequence

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from ...phy.units import KNOT_M_PER_S, NAUTICAL_MILE_M
from ..errors import SettingError
from ..flight import Flight
from ..geodesy import arc_m, ecef_m
from ..places.airports import airports, find_airport
from ..places.place import Place
from ..settings.flights import UNTYPED, FleetPlan
from ..settings.ground import Ground
from ..territory import Territory
from .planned import Planner, known_type
from .waypoints import Itinerary


def large_airports(ground: Ground, territory: Territory | None) -> list[str]:
    """Those with airlines: in the region, or else in the cells of listed stations, or else all."""
    table = airports()[(airports()["size"] == "large") & airports()["scheduled"]]
    lat_deg, lon_deg = table["lat_deg"].to_numpy(), table["lon_deg"].to_numpy()
    if territory:
        west_deg = territory.outline.bounds[0]
        eastward_deg = west_deg + (lon_deg - west_deg) % 360
        table = table[shapely.contains_xy(territory.outline, eastward_deg, lat_deg)]
    elif ground.stations:
        sites_m = ecef_m(*np.transpose([(each.lat_deg, each.lon_deg) for each in ground.stations]))
        nearest_m = arc_m(cdist(ecef_m(lat_deg, lon_deg), sites_m).min(axis=1))
        table = table[nearest_m < ground.cell_radius_nm * NAUTICAL_MILE_M]
    return list(table.index)


def known_airports(codes: Sequence[str]) -> list[Place]:
    """Those of the key `airports`."""
    found = [find_airport(code.upper()) for code in codes]
    if None in found:
        n = found.index(None)
        message = f"is {codes[n]!r}, not a known airport. Use an ICAO or IATA code."
        raise SettingError(("airports", n), message)
    return list(filter(None, found))


def draw_fleet(
    plan: FleetPlan,
    codes: Sequence[str],
    seed: int,
    planner: Planner,
    count: Callable[[float], None],
) -> list[Flight]:
    """The flights of `plan` among these airports. They do not depend on other entries.

    `count` is told their time in the air before they are worked out, and may refuse it.
    """
    types = [known_type(each, ("aircraft", n)).code for n, each in enumerate(plan.aircraft or ())]
    places = sorted(known_airports(codes), key=lambda place: place.name)
    feet_m = ecef_m([place.lat_deg for place in places], [place.lon_deg for place in places])
    apart_km = arc_m(cdist(feet_m, feet_m)) / 1e3
    pairs = np.argwhere((apart_km >= plan.min_km) & (apart_km <= plan.max_km))
    if len(pairs) == 0:
        among = "" if plan.airports else f"is by default the {len(places)} large ones here, and "
        raise SettingError(
            ("airports",),
            f"{among}has no two that are {plan.min_km:g} to {plan.max_km:g} km apart. "
            "Change min_km or max_km, or list others.",
        )
    prefix = plan.id or "F"
    rng = np.random.default_rng(
        [seed, zlib.crc32(" ".join([prefix, *(each.name for each in places)]).encode())]
    )
    departures_s = np.sort(plan.departure_s + rng.uniform(0, plan.within_s, plan.fleet).round())
    drawn = rng.choice(pairs, plan.fleet)
    count(apart_km[*drawn.T].sum() * 1e3 / ((plan.speed_kt or UNTYPED["speed_kt"]) * KNOT_M_PER_S))
    flights = []
    for n, (ends, departure_s) in enumerate(zip(drawn, departures_s, strict=True), 1):
        lower_ft = 1000 * int(rng.integers(plan.levels or 1))
        own = {
            "id": f"{prefix}{n:0{len(str(plan.fleet))}}",
            "departure_s": float(departure_s),
            "aircraft": types[rng.integers(len(types))] if types else None,
        }
        itinerary = Itinerary([places[end] for end in ends])
        flights.append(planner.fly_direct(plan.model_copy(update=own), itinerary, lower_ft))
    return flights
