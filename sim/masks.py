"""Each cell's mask: what its transmitters may put into the DME channels around their carrier.

The victims on a DME channel are the airborne receivers anywhere in the service volume of a station
that replies on it, and the stations that are interrogated on it. None may get more than

    max(protection.limit_dbm, what plain LDACS on the same carrier would give it)

from one transmitter. Over the greatest gain G to any of them, the channel's allowance is thus the
part max(limit / (EIRP·G), LDACS's leakage) of the transmitter's power. On the reverse link the
transmitter may be anywhere within `ground.max_range_nm` of its station.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from ..phy.air_interface.emissions import Bands
from ..phy.air_interface.masks import MaskTable
from ..phy.air_interface.schemes import Direction
from ..phy.arrays import FloatArray, IntArray
from ..phy.units import NAUTICAL_MILE_M, dbm_to_w, from_db
from ..phy.waveforms.ldacs import LDACS
from ..scenarios.geodesy import WGS84
from ..scenarios.settings.scenario import Scenario
from .antennas import ISOTROPIC
from .cells import CellMasks
from .geometry.paths import LOWEST_GROUND_M, SHORTEST_PATH_M, Paths, radio_horizon_m
from .geometry.service_volumes import LAYERS, Layer
from .geometry.trajectories import Points
from .interference.dme_stations import DmeStations
from .link_budget import LinkBudget

WITHIN_HZ = 2.6e6  # farther off, only a transmitter's noise floor is left
NOBODY = -1

_RASTER_HZ = 1e6
# Of the nominal power: spectral regrowth adds under a tenth, so a higher limit never binds.
_MOST_EMITTED = 1.1
_STEPS = np.arange(-3, 3)  # of the DME channels, from the first above a carrier


def dme_bands(settings: Scenario, offsets_hz: tuple[float, ...]) -> Bands:
    """What DME receivers at these offsets from our carrier let in."""
    rules = settings.protection
    return Bands(offsets_hz, rules.bandwidth_khz * 1e3, float(from_db(rules.floor_dbr)))


def ldacs_leakage(settings: Scenario, bands: Bands) -> FloatArray:
    """The part of plain LDACS's power in each of `bands`, behind the scenario's amplifier."""
    flat = np.full((1, LDACS.size), 1 / LDACS.size)
    return np.asarray(bands.power(LDACS, settings.radio.backoff_db, flat)[0])


@dataclass(frozen=True)
class MaskPlanner:
    settings: Scenario
    dme: DmeStations
    budget: LinkBudget

    def masks_of(
        self, cells: Points, carrier_hz: FloatArray, direction: Direction, ceiling_m: float
    ) -> CellMasks:
        """The masks of `cells` on these carriers, for aircraft up to `ceiling_m`."""
        settings = self.settings
        eirp_w = dbm_to_w(self.budget.sender[direction].eirp_dbm)
        channel_hz = (np.ceil(carrier_hz / _RASTER_HZ)[:, None] + _STEPS) * _RASTER_HZ
        offsets_hz, index = np.unique(
            (channel_hz - carrier_hz[:, None]).round(), axis=0, return_inverse=True
        )
        bands = tuple(dme_bands(settings, tuple(each)) for each in offsets_hz.tolist())
        plain = np.reshape([ldacs_leakage(settings, each) for each in bands], (-1, len(_STEPS)))[
            index
        ]
        gain, victim = self._greatest_gains(cells, channel_hz, direction, ceiling_m)
        gain[np.abs(offsets_hz[index]) > WITHIN_HZ] = 0
        with np.errstate(divide="ignore"):
            limit = dbm_to_w(settings.protection.limit_dbm) / (eirp_w * gain)
        allowed = np.where(limit > _MOST_EMITTED, np.inf, np.maximum(limit, plain))
        victim = np.where(np.isinf(allowed), NOBODY, victim)
        return CellMasks(MaskTable(bands, index, allowed), channel_hz, victim, plain >= limit)

    def _greatest_gains(
        self, cells: Points, channel_hz: FloatArray, direction: Direction, ceiling_m: float
    ) -> tuple[FloatArray, IntArray]:
        """For each cell and DME channel, G and the station that it leads to."""
        dme = self.dme
        budget = self.budget
        sender = self.budget.sender[direction]
        peak_gain = from_db(sender.pattern.peaks_db(cells))
        gain = np.zeros(channel_hz.shape)
        victim = np.full(channel_hz.shape, NOBODY)
        own = _Cylinders(cells, Layer(0, 0, 0), False)
        if sender.airborne:
            range_m = self.settings.ground.max_range_nm * NAUTICAL_MILE_M
            own = _Cylinders(_at_sea_level(cells), Layer(range_m, 0, ceiling_m), True)
        sites = replace(dme.points, alt_m=dme.points.ground_m)
        kinds = [(_Cylinders(dme.points, Layer(0, 0, 0), False), dme.interrogation_hz, "")]
        kinds += [
            (_Cylinders(sites, layer, True), dme.reply_hz, name)
            for name, layers in LAYERS.items()
            for layer in layers
        ]
        for theirs, frequency_hz, name in kinds:
            among = (frequency_hz >= channel_hz.min()) & (frequency_hz <= channel_hz.max())
            stations = np.flatnonzero(among & ((dme.service_class == name) | (name == "")))
            column = np.rint((frequency_hz[stations] - channel_hz[:, :1]) / _RASTER_HZ).astype(int)
            chord_m = cdist(cells.foot_m, dme.points.foot_m[stations])  # no more than the arc
            near = chord_m <= own.reach_m + theirs.reach_m + budget.reach_m
            cell, n = np.nonzero(near & (column >= 0) & (column < len(_STEPS)))
            paths = _closest(own, cell, theirs, stations[n], bool(budget.terrain))
            antenna = budget.aircraft.antenna if theirs.airborne else budget.dme_antenna
            found = budget.most_gain(paths, frequency_hz[stations[n]], ISOTROPIC, antenna)
            found *= peak_gain[cell]
            if own.airborne and theirs.airborne:  # where they meet, the receiver may be its own
                found[paths.slant_m <= SHORTEST_PATH_M] = 1.0
            at = cell, column[cell, n]
            np.maximum.at(gain, at, found)
            best = (found == gain[at]) & (found > 0)
            victim[at[0][best], at[1][best]] = stations[n][best]
        return gain, victim


@dataclass(frozen=True)
class _Cylinders:
    """Where one end of a path may be: in `layer` around and over each of `centres`."""

    centres: Points
    layer: Layer
    airborne: bool

    @property
    def reach_m(self) -> float:
        top_m = self.centres.alt_m.max(initial=0) + self.layer.ceiling_m - LOWEST_GROUND_M
        return self.layer.radius_m + float(radio_horizon_m(np.array(top_m)))


def _at_sea_level(points: Points) -> Points:
    return replace(points, alt_m=0 * points.alt_m, ground_m=0 * points.alt_m)


def _closest(
    own: _Cylinders, cell: IntArray, theirs: _Cylinders, station: IntArray, terrain: bool
) -> Paths:
    """For each pair of a `cell` and a `station`, a path that bounds the coupling between them.

    Its ends are at the two cylinders' ceilings, where their rims are nearest, which gives the least
    loss beyond the radio horizon. Its slant range is the least between any two of their points,
    which gives the least free-space loss.
    """
    ours = own.centres.take(cell)
    others = theirs.centres.take(station)
    azimuth_deg, _, apart_m = WGS84.inv(ours.lon_deg, ours.lat_deg, others.lon_deg, others.lat_deg)
    start_m = np.minimum(own.layer.radius_m, apart_m)
    end_m = np.maximum(apart_m - theirs.layer.radius_m, start_m)
    ends = []
    for points, layer, along_m in ((ours, own.layer, start_m), (others, theirs.layer, end_m)):
        lon_deg, lat_deg, _ = WGS84.fwd(ours.lon_deg, ours.lat_deg, azimuth_deg, along_m)
        # Terrain between the ends may lie lower than both, down to the sea.
        ground_m = np.minimum(points.ground_m, 0) if terrain else points.ground_m
        ends.append(Points(lat_deg, lon_deg, points.alt_m + layer.ceiling_m, ground_m))
    over_m = others.alt_m + theirs.layer.floor_m - ends[0].alt_m
    under_m = ours.alt_m + own.layer.floor_m - ends[1].alt_m
    slant_m = np.hypot(end_m - start_m, np.maximum(over_m, under_m).clip(0))
    paths = Paths.between(ends[0], np.arange(len(cell)), ends[1], np.arange(len(cell)))
    return replace(paths, slant_m=np.maximum(slant_m, SHORTEST_PATH_M))
