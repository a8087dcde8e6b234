"""A channel for each of our ground stations."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.air_interface.schemes import DIRECTIONS, Direction
from ...phy.arrays import FloatArray, IntArray
from ...phy.units import FOOT_M, NAUTICAL_MILE_M
from ...scenarios.geodesy import WGS84, arc_m
from ...scenarios.settings.ground import SAME_CHANNEL_MHZ, Ground
from ...scenarios.settings.scenario import Scenario
from ..geometry.paths import radio_horizon_m
from ..geometry.trajectories import Points
from ..interference.dme_stations import DmeStations
from ..interference.environment import Environment
from ..interference.transmitters import Transmitters
from ..link_budget import LinkBudget
from ..masks import MaskPlanner
from ..positions import NO_CELL, Positions, Requests

_CELL_POINTS = 64  # over which a channel's interference is averaged


@dataclass(frozen=True)
class ChannelRanking:
    """Judges the channels of the band for one site."""

    settings: Scenario
    environment: Environment
    budget: LinkBudget
    masks: MaskPlanner

    def best_first(self, site: Points, free: IntArray) -> IntArray:
        """The `free` channels, by the room under their masks, and then by their interference."""
        ground = self.settings.ground
        channels_mhz = np.array(ground.channels_mhz)
        if ground.channels == "quietest-both-ways":
            levels = [self.over_noise(site, way, channels_mhz).sum() for way in DIRECTIONS]
            level = np.max(levels, axis=0)
        else:
            level = self.environment.channel_power_w(
                self._over_cell(site),
                self.budget.aircraft.antenna,
                ground.channels_mhz,
                timed=False,
            ).mean(axis=0)
        sites = site.take(np.zeros(len(free), np.int64))
        room = self._room(sites, channels_mhz[free])
        return free[np.lexsort([level[free], -room])]

    def over_noise(
        self, site: Points, direction: Direction, forward_mhz: FloatArray
    ) -> pd.DataFrame:
        """Each source's mean power over the noise: a row by its name, and a column by channel.

        Forward it is the mean over the cell. In reverse it is at the mast, with no aircraft near.
        """
        ground = self.settings.ground
        environment, positions = self.environment, self._over_cell(site)
        if not self.budget.receiver[direction].airborne:
            fixed = [environment.of(DmeStations), environment.of(Transmitters)]
            environment, positions = Environment(fixed), _standing(site)
        channels_mhz = ground.carrier_mhz(forward_mhz, direction).tolist()
        antenna = self.budget.receiver[direction].antenna
        power_w = environment.source_power_w(positions, antenna, channels_mhz, direction)
        noise_w = self.budget.noise_w_per_hz(direction) * CHANNEL_WIDTH_HZ
        names = [environment.culprits[n][1] for n in environment.culprit_of]
        return pd.DataFrame(power_w / noise_w, names)

    def _over_cell(self, site: Points) -> Positions:
        ground = self.settings.ground
        radius_m = ground.cell_radius_nm * NAUTICAL_MILE_M
        return _standing(_cell_points(site, radius_m, ground.planning_ft * FOOT_M))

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
    channels_mhz = np.array(ground.channels_mhz)
    sites = ranking.budget.on_masts(stations)
    reuse = Reuse(ground, sites)
    carrier_mhz: FloatArray = stations["forward_mhz"].to_numpy(float, copy=True)
    order = np.argsort(-reuse.audible.sum(axis=1), kind="stable")
    for n in order[np.isnan(carrier_mhz[order])]:
        free = reuse.free(n, carrier_mhz)
        ranked = ranking.best_first(sites.take(np.array([n])), free)
        pick = {"median": len(free) // 2, "worst": -1}.get(ground.channels, 0)
        carrier_mhz[n] = channels_mhz[ranked[pick]]
    return carrier_mhz


class Reuse:
    """Which stations are too near to share a channel."""

    def __init__(self, ground: Ground, sites: Points) -> None:
        self._channels_mhz = np.array(ground.channels_mhz)
        self._is_barred = np.array([ground.is_barred(each) for each in ground.channels_mhz])
        self._distance_m = arc_m(cdist(sites.foot_m, sites.foot_m))
        reach_m = radio_horizon_m(np.maximum(sites.alt_m, sites.alt_m - sites.ground_m))
        reach_m = reach_m + radio_horizon_m(np.array(ground.planning_ft * FOOT_M))
        reuse_m = (
            ground.reuse_nm * NAUTICAL_MILE_M if ground.reuse_nm else reach_m[:, None] + reach_m
        )
        self.audible = self._distance_m < reuse_m

    def free(self, station: int, carrier_mhz: FloatArray) -> IntArray:
        """The channels that no audible station uses, or else those whose user is farthest."""
        uses = np.abs(carrier_mhz - self._channels_mhz[:, None]) < SAME_CHANNEL_MHZ
        uses[:, station] = False
        nearest_m = np.where(uses & self.audible[station], self._distance_m[station], np.inf).min(
            axis=1
        )
        nearest_m[self._is_barred] = -1
        return np.flatnonzero(nearest_m == nearest_m.max())


def _standing(points: Points) -> Positions:
    nobody = np.zeros(len(points), np.int64)
    requests = Requests.alone(np.zeros(len(points)), nobody, np.full(len(points), NO_CELL))
    return Positions(requests, requests.time_s, points)


def _cell_points(site: Points, radius_m: float, alt_m: float) -> Points:
    """Points spread evenly over the cell of one `site`, on a sunflower spiral."""
    turn = np.arange(_CELL_POINTS)
    same = np.ones(_CELL_POINTS)
    out_m = radius_m * np.sqrt((turn + 0.5) / _CELL_POINTS)
    lon_deg, lat_deg, _ = WGS84.fwd(site.lon_deg * same, site.lat_deg * same, 137.5 * turn, out_m)
    return Points(lat_deg, lon_deg, alt_m * same, site.ground_m * same)
