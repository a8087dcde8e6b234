"""A channel for each of our ground stations."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ...phy.arrays import FloatArray, IntArray
from ...phy.units import FOOT_M, NAUTICAL_MILE_M
from ...scenarios.geodesy import WGS84, arc_m
from ...scenarios.settings.ground import Ground
from ...scenarios.settings.scenario import Scenario
from ..antennas import Antenna
from ..geometry.paths import radio_horizon_m
from ..geometry.trajectories import Points
from ..interference.environment import Environment
from ..masks import MaskPlanner
from ..positions import NO_CELL, Positions, Requests

_CELL_POINTS = 64  # over which a channel's interference is averaged


@dataclass(frozen=True)
class ChannelRanking:
    """Judges the channels of the band for one site."""

    settings: Scenario
    environment: Environment
    antenna: Antenna  # an aircraft's
    masks: MaskPlanner

    def best_first(self, site: Points, free: IntArray) -> IntArray:
        """The `free` channels, by the room under their masks, and then by their interference."""
        ground = self.settings.ground
        ceiling_m = ground.planning_ft * FOOT_M
        cell = _cell_points(site, ground.cell_radius_nm * NAUTICAL_MILE_M, ceiling_m)
        nobody = np.zeros(len(cell), np.int64)
        requests = Requests.alone(np.zeros(len(cell)), nobody, np.full(len(cell), NO_CELL))
        positions = Positions(requests, requests.time_s, cell)
        power_w = self.environment.channel_power_w(
            positions, self.antenna, ground.channels_mhz, timed=False
        )
        sites = site.take(np.zeros(len(free), np.int64))
        room = self._room(sites, np.array(ground.channels_mhz)[free])
        return free[np.lexsort([power_w.mean(axis=0)[free], -room])]

    def _room(self, sites: Points, channels_mhz: FloatArray) -> FloatArray:
        """A score for each candidate carrier: higher where its emission masks are looser.

        It sums log2 of the share of the transmit power that is allowed in each adjacent DME
        channel, over both sides and all directions. Each term is rounded, to 3 dB, so that
        interference breaks near ties. A share counts up to 1/2, which is all that a second bonded
        carrier would use.
        """
        settings = self.settings
        ceiling_m = settings.ground.planning_ft * FOOT_M
        room = np.zeros(len(channels_mhz))
        for direction in settings.directions if settings.protection.enforce else ():
            carrier_hz = 1e6 * settings.ground.carrier_mhz(channels_mhz, direction)
            masks = self.masks.masks_of(sites, carrier_hz, direction, ceiling_m)
            adjacent = np.abs(masks.channel_hz - carrier_hz[:, None]) < 1e6
            room += (np.log2(np.minimum(masks.table.allowed, 0.5)).round() * adjacent).sum(axis=1)
        return room


def assign_channels(ground: Ground, stations: pd.DataFrame, ranking: ChannelRanking) -> FloatArray:
    """A carrier in MHz for each station; those that have one keep it.

    Two stations within the reuse distance, by default two that are heard together at `planning_ft`,
    never share a channel while the band has a free one. When it has none, the channel whose
    nearest user is farthest is reused. Free channels are ranked by what a lone aircraft hears over
    the cell, its own interrogators included. Where masks are enforced, their room ranks first.
    """
    ceiling_m = ground.planning_ft * FOOT_M
    channels_mhz = np.array(ground.channels_mhz)
    sites = Points.on_masts(stations, stations["mast_m"])
    distance_m = arc_m(cdist(sites.foot_m, sites.foot_m))
    reach_m = radio_horizon_m(np.maximum(sites.alt_m, sites.alt_m - sites.ground_m))
    reach_m = reach_m + radio_horizon_m(np.array(ceiling_m))
    reuse_m = ground.reuse_nm * NAUTICAL_MILE_M if ground.reuse_nm else reach_m[:, None] + reach_m
    audible = distance_m < reuse_m

    carrier_mhz: FloatArray = stations["forward_mhz"].to_numpy(float, copy=True)
    order = np.argsort(-audible.sum(axis=1), kind="stable")
    for n in order[np.isnan(carrier_mhz[order])]:
        uses = audible[n] & (np.abs(carrier_mhz - channels_mhz[:, None]) < 0.5)
        nearest_m = np.where(uses, distance_m[n], np.inf).min(axis=1)
        free = np.flatnonzero(nearest_m == nearest_m.max())
        ranked = ranking.best_first(sites.take(np.array([n])), free)
        pick = {"quietest": 0, "median": len(free) // 2, "worst": -1}[ground.channels]
        carrier_mhz[n] = channels_mhz[ranked[pick]]
    return carrier_mhz


def _cell_points(site: Points, radius_m: float, alt_m: float) -> Points:
    """Points spread evenly over the cell of one `site`, on a sunflower spiral."""
    turn = np.arange(_CELL_POINTS)
    same = np.ones(_CELL_POINTS)
    out_m = radius_m * np.sqrt((turn + 0.5) / _CELL_POINTS)
    lon_deg, lat_deg, _ = WGS84.fwd(site.lon_deg * same, site.lat_deg * same, 137.5 * turn, out_m)
    return Points(lat_deg, lon_deg, alt_m * same, site.ground_m * same)
