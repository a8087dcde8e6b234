"""Choosing the airports at which our ground stations stand."""

import heapq
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ...phy.air_interface.schemes import Direction
from ...phy.arrays import BoolArray, IntArray
from ...phy.units import NAUTICAL_MILE_M
from ...scenarios.places.airports import airports, nearest_airports
from ...scenarios.settings.ground import OWN_KEYS, Ground, GroundStation
from ..geometry.paths import Paths, Sites, radio_horizon_m
from ..geometry.trajectories import Points
from ..link_budget import LinkBudget

ROUTE_SPACING_M = 8e3

# All of these are assumed.
_HILL_M, _MOST_TERRAIN_DB = 300.0, 10.0
_RUNWAY_SNR_DB = 15.0  # with which a link stands the Rayleigh fading on the ground
_ROUTE_SNR_DB = 8.0  # with which the slowest scheme stands the fading in the air
_AIRFIELD_M = 8e3  # from an airport's reference point to its farthest runway


def station_at(icao: str) -> GroundStation:
    """A station at an airport's reference point."""
    place = airports().loc[icao, ["lat_deg", "lon_deg", "elevation_m"]]
    return GroundStation(id=icao, **place.astype(float).round(6).to_dict())


def stations_for_routes(
    ground: Ground, routes: Points, budget: LinkBudget, placed: Sequence[GroundStation] = ()
) -> list[GroundStation]:
    """Airports that cover what `placed` leaves of `routes`, by greedy set cover.

    Airports with scheduled traffic, known by their IATA code, are tried before airfields. Points
    that none covers stay uncovered.
    """
    radius_m = min(ground.cell_radius_nm, ground.max_range_nm) * NAUTICAL_MILE_M
    routes = _thinned(routes)
    uncovered = np.ones(len(routes), bool)

    def covers_of(masts: Points) -> csr_array:
        """[site, point]: what it is worth that a site covers a point that is still uncovered."""
        sites = Sites(masts, range_m=radius_m)
        left = np.flatnonzero(uncovered)
        parts = []
        for some in np.array_split(left, len(left) // 4096 + 1):
            paths = sites.paths_from(routes.take(some))
            paths = paths.take(_is_open(paths, ground, budget) & _is_strong(paths, ground, budget))
            # Of two airports that cover as much, the nearer wins.
            worth = 1 - 1e-3 * paths.ground_distance_m / radius_m
            parts.append((worth, paths.site, some[paths.point]))
        worth, site, point = map(np.concatenate, zip(*parts, strict=True))
        return csr_array((worth, (site, point)), (len(masts), len(routes)))

    if placed:
        uncovered[covers_of(budget.on_masts(station_table(placed, ground))).indices] = False
    chosen = []
    free = airports().drop([each.id.upper() for each in placed], errors="ignore")
    has_iata = free["iata"] != ""
    for table in (free[has_iata], free[~has_iata]):
        if not uncovered.any():
            break
        covers = covers_of(Points.on_masts(table, ground.mast_m))
        for best in _cover(covers):
            chosen.append(station_at(table.index[best]))
            uncovered[_reached(covers, best)] = False
    return chosen


def stations_for_runways(
    ground: Ground,
    runways: Points,
    budget: LinkBudget,
    directions: Sequence[Direction],
    placed: Sequence[GroundStation],
) -> list[GroundStation]:
    """A station for each airport on whose `runways` no station of `placed` gives a sound link.

    A line of sight is not enough here: along the ground a signal fades long before the horizon.
    """
    is_served = np.zeros(len(runways), bool)
    if placed:
        range_m = ground.max_range_nm * NAUTICAL_MILE_M
        sites = Sites(budget.on_masts(station_table(placed, ground)), range_m=range_m)
        paths = sites.paths_from(runways)
        forward_mhz = np.full(len(paths.point), np.mean(ground.channels_mhz))
        snr_db = [
            budget.snr_db(way, paths, 1e6 * ground.carrier_mhz(forward_mhz, way), fades=True)
            for way in {"forward", *directions}
        ]
        is_served[paths.point[np.min(snr_db, axis=0) >= _RUNWAY_SNR_DB]] = True
    nearest = nearest_airports(runways.foot_m[~is_served])
    lacking = set(nearest.icao[nearest.distance_m < _AIRFIELD_M])
    return [station_at(icao) for icao in sorted(lacking - {each.id.upper() for each in placed})]


def station_table(stations: Sequence[GroundStation], ground: Ground) -> pd.DataFrame:
    """With the keys of `GroundStation` as columns. Of `OWN_KEYS` it has those that any sets."""
    table = pd.DataFrame(
        [x.model_dump() for x in stations], columns=list(GroundStation.model_fields)
    )
    table = table.drop(columns=[key for key in OWN_KEYS if table[key].isna().all()])
    numbers = table.columns.difference(["id", "pattern"])
    return table.astype(dict.fromkeys(numbers, float)).fillna({"mast_m": ground.mast_m})


def _is_strong(paths: Paths, ground: Ground, budget: LinkBudget) -> BoolArray:
    """Whether a station with its own power or pattern reaches each point. The usual one does."""
    is_strong = np.ones(len(paths.site), bool)
    if paths.sites.equipment is not None:
        own = np.flatnonzero(paths.sites.equipment[paths.site])
        carrier_hz = np.full(len(own), np.mean(ground.channels_mhz) * 1e6)
        snr_db = budget.snr_db("forward", paths.take(own), carrier_hz, fades=True)
        is_strong[own] = snr_db >= _ROUTE_SNR_DB
    return is_strong


def _is_open(paths: Paths, ground: Ground, budget: LinkBudget) -> BoolArray:
    """Whether terrain leaves each path from a site open, or is likely to.

    Where the terrain is not known, a mountain airfield is taken to see no further than one on a
    hill, and nothing that is far under it: it lies in a valley, with higher ground around it.
    """
    over_m = paths.sites.ground_m[paths.site] - paths.points.ground_m[paths.point]
    on_hill_m = paths.site_height_m - np.maximum(over_m - _HILL_M, 0)
    horizon_m = radio_horizon_m(on_hill_m) + radio_horizon_m(paths.point_height_m)
    is_under = paths.points.alt_m[paths.point] < paths.sites.ground_m[paths.site] - _HILL_M
    likely = np.asarray((paths.ground_distance_m <= horizon_m) & ~is_under)
    if not budget.terrain:
        return likely
    frequency_hz = np.full(len(likely), np.mean(ground.channels_mhz) * 1e6)
    found = budget.terrain.loss(paths, frequency_hz, np.zeros_like(budget.terrain.lacking))
    return np.asarray((found.loss_db < _MOST_TERRAIN_DB) & (found.known | likely))


def _thinned(points: Points) -> Points:
    """One of the points in each small box, since a fleet flies the same routes again and again."""
    horizon_m = radio_horizon_m(np.maximum(points.alt_m - points.ground_m, 0))
    boxes = np.column_stack([points.foot_m, np.minimum(horizon_m, 250e3)]) // ROUTE_SPACING_M
    return points.take(np.unique(boxes, axis=0, return_index=True)[1])


def _reached(covers: csr_array, row: int) -> IntArray:
    return np.asarray(covers.indices[covers.indptr[row] : covers.indptr[row + 1]])


def _cover(covers: csr_array) -> list[int]:
    """Rows of `covers` that together reach every column that any does, none of them spare."""
    left = np.ones(covers.shape[1])
    picked = []
    times = np.zeros(covers.shape[1], np.int64)
    # A row's gain only ever falls, so it is worked out again only when the row comes out on top.
    queue = [(-gain, row) for row, gain in enumerate((covers @ left).tolist()) if gain > 0]
    heapq.heapify(queue)
    while queue:
        _, row = heapq.heappop(queue)
        columns = _reached(covers, row)
        gain = float(covers.data[covers.indptr[row] : covers.indptr[row + 1]] @ left[columns])
        if gain > 0 and queue and gain < -queue[0][0]:
            heapq.heappush(queue, (-gain, row))
        elif gain > 0:
            picked.append(row)
            left[columns] = 0
            times[columns] += 1
    for row in picked[:]:
        if (times[_reached(covers, row)] > 1).all():
            times[_reached(covers, row)] -= 1
            picked.remove(row)
    return picked
