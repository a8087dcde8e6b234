"""Flights that keep a height above the ground, as helicopters and drones do.

They are planned over a flat earth at sea level, and then laid on the ground.
"""

from dataclasses import replace

import numpy as np

from ...phy.arrays import FloatArray
from ..errors import SettingError
from ..flight import Flight
from ..geodesy import WGS84, ecef_m
from ..places.airports import ground_between_airports_m
from ..remarks import Remarks
from ..terrain import TileSet, mosaic_of
from .waypoints import Itinerary

_TILES_SPACING_M, _ESTIMATE_SPACING_M = 90.0, 1000.0  # between a flight's points


def flattened(itinerary: Itinerary) -> Itinerary:
    """`itinerary` with its airports at sea level."""
    if itinerary.changes:
        message = "cannot be used with a route that gives speeds or levels. Remove one."
        raise SettingError(("cruise_agl_ft",), message)
    places = [
        each if each.elevation_m is None else replace(each, elevation_m=0.0)
        for each in itinerary.places
    ]
    return replace(itinerary, places=places)


def on_the_ground(
    flat: Flight, wanted_m: float, itinerary: Itinerary, tiles: TileSet | None, remarks: Remarks
) -> Flight:
    """`flat` raised by the ground's elevation: that of the tiles, and else an estimate."""
    flight = flat.at(_dense_times_s(flat, _TILES_SPACING_M if tiles else _ESTIMATE_SPACING_M))
    ground_m = np.full(len(flight.time_s), np.nan)
    if tiles:
        ground_m = mosaic_of(tiles).height_m(flight.lat_deg, flight.lon_deg)
    if (unknown := np.isnan(ground_m)).any():
        foot_m = ecef_m(flight.lat_deg[unknown], flight.lon_deg[unknown])
        ground_m[unknown] = ground_between_airports_m(foot_m)
        text = (
            "The ground under {} is estimated from the elevations of the nearest airports, and "
            "has no hills. Set `terrain` to tiles that cover it."
        )
        remarks.add(text, itinerary.name)
    if flat.alt_m.max() < 0.99 * wanted_m:
        text = "{} is too short to climb to its cruise_agl_ft. Raise its rates, or fly it slower."
        remarks.add(text, itinerary.name)
    # A runway is level at its airport's elevation, and the ground joins it as the aircraft climbs.
    is_first_half = flight.time_s < flight.time_s[flight.alt_m.argmax()]
    nearness = 1 - flight.alt_m / max(flight.alt_m.max(), 1e-3)
    for airport_m, half in zip(itinerary.ends_m, (is_first_half, ~is_first_half), strict=True):
        if airport_m is not None:
            ground_m[half] += nearness[half] * (airport_m - ground_m[half])
    return replace(flight, alt_m=flight.alt_m + ground_m, ground_m=ground_m)


def _dense_times_s(flight: Flight, spacing_m: float) -> FloatArray:
    """The flight's own times, and enough between them that no step is over `spacing_m`."""
    along_m = np.append(0, np.cumsum(WGS84.line_lengths(flight.lon_deg, flight.lat_deg)))
    between_s = np.interp(np.arange(spacing_m, along_m[-1], spacing_m), along_m, flight.time_s)
    return np.unique(np.append(flight.time_s, between_s).round(6))
