"""Placing our ground stations and giving them channels."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.spatial.distance import cdist

from ..phy.arrays import FloatArray
from ..phy.units import NAUTICAL_MILE_M
from ..scenarios.channels import FORWARD_CHANNELS_MHZ
from ..scenarios.gazetteer import airports
from ..scenarios.geodesy import WGS84, arc_m, ecef_m
from ..scenarios.ground import Ground, GroundStation
from .geometry import Sites, radio_horizon_m
from .interference import DmeField
from .motion import Points, Trajectories

_ROUTE_SPACING_M = 5e3


def plan_ground(ground: Ground, trajectories: Trajectories, dme: DmeField) -> pd.DataFrame:
    """Our stations, with the keys of `GroundStation` as columns and nothing left open."""
    routes = trajectories.sampled(_ROUTE_SPACING_M)
    stations = ground.stations or place_stations(ground, routes)
    table = pd.DataFrame(
        [each.model_dump() for each in stations], columns=list(GroundStation.model_fields)
    )
    table = table.astype(dict.fromkeys(table.columns[1:], float)).fillna({"mast_m": ground.mast_m})
    table["forward_mhz"] = assign_channels(ground, table, float(routes.alt_m.max()), dme)
    return table


def antennas(stations: pd.DataFrame) -> Points:
    """The tops of the masts in a table of stations."""
    columns = ["lat_deg", "lon_deg", "elevation_m", "mast_m"]
    lat_deg, lon_deg, site_m, mast_m = stations[columns].to_numpy(float).T
    return Points(lat_deg, lon_deg, site_m + mast_m, site_m)


def place_stations(ground: Ground, routes: Points) -> list[GroundStation]:
    """Airports that cover `routes`, by greedy set cover. Points that none covers stay uncovered.

    Airports with scheduled traffic, known by their IATA code, are tried before airfields.
    """
    radius_m = min(ground.cell_radius_nm, ground.max_range_nm) * NAUTICAL_MILE_M
    everywhere = airports().assign(mast_m=ground.mast_m)
    uncovered = np.ones(len(routes), bool)
    chosen: list[GroundStation] = []
    for table in (everywhere[everywhere["iata"] != ""], everywhere[everywhere["iata"] == ""]):
        left = np.flatnonzero(uncovered)
        paths = Sites(antennas(table)).in_sight(routes.take(left), radius_m)
        # Of two airports that cover as much, the nearer wins.
        worth = 1 - 1e-3 * paths.ground_distance_m / radius_m
        covers = csr_array(
            (worth, (paths.station, left[paths.aircraft])), (len(table), len(routes))
        )
        for best in _cover(covers, uncovered):
            place = table.iloc[best][["lat_deg", "lon_deg", "elevation_m"]].to_dict()
            chosen.append(GroundStation(id=table.index[best], **place))
            uncovered[covers[[best]].indices] = False
    return sorted(chosen, key=lambda station: station.id)


def _cover(covers: csr_array, wanted: np.ndarray) -> list[int]:
    """Rows of `covers` that reach all they can of the columns in `wanted`, none of them spare."""
    left, picked = wanted.astype(float), []
    while (gain := covers @ left).max(initial=0) > 0:
        picked.append(int(gain.argmax()))
        left[covers[[picked[-1]]].indices] = 0
    reached = {row: covers[[row]].indices for row in picked}
    times = np.bincount(np.concatenate([[], *reached.values()]).astype(int), minlength=len(wanted))
    for row in picked:
        if (times[reached[row]] > 1).all():
            times[reached.pop(row)] -= 1
    return list(reached)


def assign_channels(
    ground: Ground, stations: pd.DataFrame, ceiling_m: float, dme: DmeField
) -> FloatArray:
    """A carrier in MHz for each station; those that have one keep it.

    Two stations that an aircraft at `ceiling_m` can hear at once never share a channel while the
    band has a free one. When it has none, the channel whose nearest user is farthest is reused.
    """
    channels_mhz = np.array(FORWARD_CHANNELS_MHZ[ground.band])
    sites = antennas(stations)
    foot_m = ecef_m(sites.lat_deg, sites.lon_deg)
    distance_m = arc_m(cdist(foot_m, foot_m))
    reach_m = radio_horizon_m(np.maximum(sites.alt_m, sites.alt_m - sites.ground_m))
    reach_m = reach_m + radio_horizon_m(np.array(max(ceiling_m, 0.0)))
    audible = distance_m < reach_m[:, None] + reach_m

    carrier_mhz: FloatArray = stations["forward_mhz"].to_numpy(float, copy=True)
    order = np.lexsort((stations["id"].to_numpy(str), -audible.sum(axis=1)))
    for n in order[np.isnan(carrier_mhz[order])]:
        uses = audible[n] & (np.abs(carrier_mhz - channels_mhz[:, None]) < 0.5)
        nearest_m = np.where(uses, distance_m[n], np.inf).min(axis=1)
        free = np.flatnonzero(nearest_m == nearest_m.max())
        cell = _cell_points(sites, n, ground.cell_radius_nm * NAUTICAL_MILE_M, ceiling_m)
        power_w = dme.channel_power_w(dme.heard_at(cell), channels_mhz * 1e6).mean(axis=0)
        ranked = free[np.argsort(power_w[free], kind="stable")]
        pick = {"quietest": 0, "median": len(free) // 2, "worst": -1}[ground.channels]
        carrier_mhz[n] = channels_mhz[ranked[pick]]
    return carrier_mhz


def _cell_points(sites: Points, n: int, radius_m: float, alt_m: float, count: int = 64) -> Points:
    """Points spread evenly over the cell of site `n`, on a sunflower spiral."""
    turn, same = np.arange(count), np.ones(count)
    out_m = radius_m * np.sqrt((turn + 0.5) / count)
    lon_deg, lat_deg, _ = WGS84.fwd(
        sites.lon_deg[n] * same, sites.lat_deg[n] * same, 137.5 * turn, out_m
    )
    return Points(lat_deg, lon_deg, alt_m * same, sites.ground_m[n] * same)
