"""Flights held against common sense. Every threshold is an assumption, and gives only a note."""

from collections.abc import Sequence

import numpy as np

from ...phy.arrays import FloatArray
from ...phy.units import FOOT_M
from ..geodesy import WGS84, ecef_m
from ..settings.flights import Flight
from ..settings.ground import GroundStation
from .gazetteer import lowest_airport_m
from .routes import flight_level_hint

_WALKING_M_PER_S = 3.0
_AIRLINER_M_PER_S, _TREETOPS_M = 100.0, 1000 * FOOT_M
_HIGHEST_AIRPORT_M = 4500.0
_MARGIN_M = 150.0  # by which pressure, or a valley beside an airport, may explain a height
_TOLERATED = 0.1  # of a flight's time
_SAMPLES = 50  # of a flight
_MOST = 2000  # flights that are sampled; a fleet's are all alike


def doubts(flights: Sequence[Flight], stations: Sequence[GroundStation]) -> list[str]:
    """A note for each kind of oddity, which names the first flight that shows it."""
    found: dict[str, list[tuple[str, str]]] = {}
    for flight in flights[:: len(flights) // _MOST + 1]:
        for kind, text in _oddities(flight, stations).items():
            found.setdefault(kind, []).append((flight.id, text))
    return [
        f"{name}{f' (and {len(others):,} more)' if others else ''} {text}"
        for (name, text), *others in found.values()
    ]


def _oddities(flight: Flight, stations: Sequence[GroundStation]) -> dict[str, str]:
    found = {}
    top_m = float(flight.alt_m.max())
    speed_m_per_s = WGS84.line_length(flight.lon_deg, flight.lat_deg) / flight.duration_s
    if speed_m_per_s < _WALKING_M_PER_S and (flight.alt_m > flight.ground_m).any():
        found["slow"] = (
            f"moves at {speed_m_per_s:.1f} m/s on average, a walking pace. "
            "Check its speed, or the unit of its times."
        )
    if speed_m_per_s > _AIRLINER_M_PER_S and top_m < _TREETOPS_M:
        found["low"] = (
            f"flies at an airliner's speed and never over {top_m / FOOT_M:,.0f} ft. "
            f"{flight_level_hint(top_m / FOOT_M) or 'Check its altitude.'}"
        )
    sites_m = np.array([each.elevation_m for each in stations])
    if top_m < _HIGHEST_AIRPORT_M or top_m < sites_m.max(initial=0):
        foot_m, alt_m = _sampled(flight)
        depth_m = lowest_airport_m(foot_m) - alt_m
        if (depth_m > _MARGIN_M).mean() > _TOLERATED:
            found["underground"] = (
                f"flies under the ground: up to {np.nanmax(depth_m):,.0f} m lower than all the "
                "airports around it. Altitudes count from sea level; check them and their unit."
            )
    if stations and flight.alt_m.min() < sites_m.max() - _MARGIN_M:
        foot_m, alt_m = _sampled(flight)
        sites = ecef_m([each.lat_deg for each in stations], [each.lon_deg for each in stations])
        nearest = (foot_m @ sites.T).argmax(axis=1)
        under = sites_m[nearest] - alt_m > _MARGIN_M
        if under.mean() > _TOLERATED:
            station = stations[nearest[under.argmax()]]
            found["under a site"] = (
                f"is under the site of its nearest station, {station.id} at "
                f"{station.elevation_m:,.0f} m, for {under.mean():.0%} of its time. Check both "
                "heights. If they are right, terrain is likely to decide this link."
            )
    return found


def _sampled(flight: Flight) -> tuple[FloatArray, FloatArray]:
    """Earth-centred points under the flight, and its altitudes, evenly in time."""
    time_s = np.linspace(flight.time_s[0], flight.time_s[-1], _SAMPLES)
    points = flight.at(time_s)
    return ecef_m(points.lat_deg, points.lon_deg), points.alt_m
