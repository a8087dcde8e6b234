"""Flights held against common sense. Every threshold is an assumption, and gives only a note."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from ...phy.units import FOOT_M, NAUTICAL_MILE_M
from ..flight import Flight
from ..geodesy import WGS84, ecef_m
from ..places.airports import airports_around_m, nearest_airports
from ..settings.ground import Ground, GroundStation
from ..terrain import TileSet, mosaic_of
from ..terrain.tiles import Cell
from .levels import flight_level_hint

_WALKING_M_PER_S = 3.0
_AIRLINER_M_PER_S, _TREETOPS_FT = 100.0, 1000.0
_MARGIN_M = 150.0  # by which pressure, or a valley beside an airport, may explain a height
_TOLERATED = 0.1  # of a flight's time
# Where airports differ by the first height, peaks are taken to stand the second above the highest.
_RELIEF_M, _PEAKS_M = 600.0, 2000.0
_RANGE_M = 90e3  # over which they are compared, since those in mountains are few and in valleys
_SAMPLES = 100  # of a flight
_MOST = 300  # flights that are sampled; a fleet's are all alike
_MOST_NAMED = 12  # of the missing tiles


def doubts(flights: Sequence[Flight], ground: Ground, tiles: TileSet | None) -> list[str]:
    """A note for each kind of oddity, which names the first flight that shows it."""
    found: dict[str, list[tuple[str, str]]] = {}
    missing: set[Cell] = set()
    for flight in flights[:: len(flights) // _MOST + 1]:
        points = flight.at(np.linspace(flight.time_s[0], flight.time_s[-1], _SAMPLES))
        oddities = _of_speed(flight)
        oddities |= (
            _under_sites(points, ground.stations) if ground.stations else _remote(points, ground)
        )
        oddities |= _among_tiles(points, tiles, missing) if tiles else _among_airports(points)
        for kind, text in oddities.items():
            found.setdefault(kind, []).append((flight.id, text))
    notes = [
        f"{name}{f' (and {len(others):,} more)' if others else ''} {text}"
        for (name, text), *others in found.values()
    ]
    if tiles and missing:
        names = [tiles.name_of(each) for each in sorted(missing)]
        notes.append(f"The flights pass over {missing_tiles_text(names)}")
    return notes


def cells_under(flights: Sequence[Flight], ground: Ground) -> set[Cell]:
    """The square degrees under a sample of the flights' points, and under the listed stations."""
    places = [(each.lat_deg, each.lon_deg) for each in ground.stations or ()]
    for flight in flights[:: len(flights) // _MOST + 1]:
        points = flight.at(np.linspace(flight.time_s[0], flight.time_s[-1], _SAMPLES))
        places += zip(points.lat_deg.tolist(), points.lon_deg.tolist(), strict=True)
    return {(int(lat // 1), int((lon + 180) % 360) - 180) for lat, lon in places}


def missing_tiles_text(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return (
        f"{len(names):,} tile(s) that are missing: {', '.join(names[:_MOST_NAMED])}{more}. "
        "There the earth is taken as smooth. Add them to `terrain`, unless they are open sea."
    )


def _of_speed(flight: Flight) -> dict[str, str]:
    top_ft = float(flight.alt_m.max()) / FOOT_M
    speed_m_per_s = WGS84.line_length(flight.lon_deg, flight.lat_deg) / flight.duration_s
    if speed_m_per_s < _WALKING_M_PER_S and (flight.alt_m > flight.ground_m).any():
        text = f"moves at {speed_m_per_s:.1f} m/s on average, a walking pace."
        return {"slow": f"{text} Check its speed, or the unit of its times."}
    if speed_m_per_s > _AIRLINER_M_PER_S and top_ft < _TREETOPS_FT:
        text = f"flies at an airliner's speed and never over {top_ft:,.0f} ft."
        return {"low": f"{text} {flight_level_hint(top_ft) or 'Check its altitude.'}"}
    return {}


def _among_airports(points: Flight) -> dict[str, str]:
    foot_m = ecef_m(points.lat_deg, points.lon_deg)
    depth_m = airports_around_m(foot_m)[0] - points.alt_m
    if (depth_m > _MARGIN_M).mean() > _TOLERATED:
        return {
            "underground": f"flies under the ground: up to {np.nanmax(depth_m):,.0f} m lower than "
            "all the airports around it. Altitudes count from sea level; check them and their "
            "unit, or for a route set cruise_agl_ft."
        }
    lowest_m, highest_m = airports_around_m(foot_m, _RANGE_M, most=40)
    among = (highest_m - lowest_m > _RELIEF_M) & (points.alt_m < highest_m + _PEAKS_M)
    if among.mean() > 2 * _TOLERATED:
        return {
            "terrain": f"is low among mountains for {among.mean():.0%} of its time, and there is "
            "no terrain here to block its link, so its results may be too good. Set `terrain`."
        }
    return {}


def _among_tiles(points: Flight, tiles: TileSet, missing: set[Cell]) -> dict[str, str]:
    ground_m = mosaic_of(tiles).height_m(points.lat_deg, points.lon_deg)
    cells = np.floor([points.lat_deg, (points.lon_deg + 180) % 360 - 180]).astype(int)
    missing.update((lat, lon) for lat, lon in cells.T[np.isnan(ground_m)].tolist())
    under = ground_m - points.alt_m > _MARGIN_M / 3
    if not under.any():
        return {}
    return {
        "underground": f"flies under the ground for {under.mean():.0%} of its time, by up to "
        f"{np.nanmax(ground_m - points.alt_m):,.0f} m. There it is taken to be on the ground. "
        "Raise it, or route it through the valleys."
    }


def _remote(points: Flight, ground: Ground) -> dict[str, str]:
    airport_m = nearest_airports(ecef_m(points.lat_deg, points.lon_deg)).distance_m
    share = (airport_m > ground.max_range_nm * NAUTICAL_MILE_M).mean()
    if share == 0:
        return {}
    return {
        "remote": f"is over {ground.max_range_nm:g} NM from any airport for {share:.0%} of its "
        "time, and has no link there: automatic stations stand only at airports. To put some "
        "elsewhere, list ground.stations."
    }


def _under_sites(points: Flight, stations: Sequence[GroundStation]) -> dict[str, str]:
    sites_m = np.array([each.elevation_m for each in stations])
    if points.alt_m.min() > sites_m.max(initial=-np.inf) - _MARGIN_M:
        return {}
    sites = ecef_m([each.lat_deg for each in stations], [each.lon_deg for each in stations])
    nearest = cdist(ecef_m(points.lat_deg, points.lon_deg), sites).argmin(axis=1)
    under = sites_m[nearest] - points.alt_m > _MARGIN_M
    if under.mean() <= _TOLERATED:
        return {}
    station = stations[nearest[under.argmax()]]
    return {
        "under a site": f"is under the site of its nearest station, {station.id} at "
        f"{station.elevation_m:,.0f} m, for {under.mean():.0%} of its time. Check both heights."
    }
