"""The patterns that our stations name, and notes on what their planner may have overlooked."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.spatial.distance import cdist

from ...phy.units import NAUTICAL_MILE_M
from ..documents.inputs import Inputs
from ..files.patterns import Pattern
from ..geodesy import arc_m, ecef_m
from ..places.networks import bundled_networks
from ..remarks import some_of
from ..settings.ground import SAME_CHANNEL_MHZ, Ground, GroundStation
from ..settings.radio import pattern_from

_MOST_PAIRS = 5


def read_site_patterns(ground: Ground, inputs: Inputs) -> dict[str, Pattern]:
    """By the names that the stations give them."""
    patterns = {}
    for n, station in enumerate(ground.stations or ()):
        if station.pattern and station.pattern not in patterns:
            key = ("ground", "stations", n, "pattern")
            patterns[station.pattern] = pattern_from(inputs, station.pattern, key)
    return patterns


def idle_site_notes(
    ground: Ground, patterns: Mapping[str, Pattern], usual: Pattern | None
) -> Iterator[str]:
    """`patterns` are the stations' own, and `usual` that of the others."""
    stations = ground.stations or ()

    def is_round(station: GroundStation) -> bool:
        pattern = patterns[station.pattern] if station.pattern else usual
        return pattern is None or len(pattern.azimuth_deg) == 1

    if turned := [each.id for each in stations if each.azimuth_deg and is_round(each)]:
        yield (
            f"azimuth_deg has no effect at {some_of(turned)}: the antenna is alike in all "
            "directions. Give the station a pattern that is not."
        )
    if lasting := [x.id for x in stations if x.mttr_h and not (x.mtbf_h or ground.mtbf_h)]:
        yield f"mttr_h has no effect at {some_of(lasting)}, which never fails. Give it an mtbf_h."


def reuse_notes(ground: Ground, stations: Sequence[GroundStation]) -> list[str]:
    """A warning for near stations on one channel, unless a bundled network has them so.

    They are near within `reuse_nm`, or by default where their cells overlap.
    """
    tuned = [each for each in stations if each.forward_mhz]
    given = _planned_together(tuned, ground.band) if tuned else set()
    own = np.flatnonzero([each.id not in given for each in tuned])
    if len(own) == 0:
        return []
    lat_deg, lon_deg, carrier_mhz = np.array(
        [(each.lat_deg, each.lon_deg, each.forward_mhz) for each in tuned]
    ).T
    sites_m = ecef_m(lat_deg, lon_deg)
    near_m = (ground.reuse_nm or 2 * ground.cell_radius_nm) * NAUTICAL_MILE_M
    pairs = set()
    for one in own:
        alike = np.flatnonzero(np.abs(carrier_mhz - carrier_mhz[one]) < SAME_CHANNEL_MHZ)
        apart_m = arc_m(cdist(sites_m[[one]], sites_m[alike]))[0]
        pairs |= {
            (round(metres), min(one, other), max(one, other))
            for other, metres in zip(alike, apart_m, strict=True)
            if other != one and metres < near_m
        }
    notes = [
        f"{tuned[one].id} and {tuned[other].id} are {metres / 1e3:,.0f} km apart and share "
        f"{carrier_mhz[one]:g} MHz, so they interfere. Give one another channel."
        for metres, one, other in sorted(pairs)[:_MOST_PAIRS]
    ]
    if len(pairs) > _MOST_PAIRS:
        notes.append(f"{len(pairs):,} pairs of near stations share a channel in all.")
    return notes


def _planned_together(stations: Sequence[GroundStation], band: str) -> set[str]:
    """The ids of those that have their channels from one bundled network: the most that do."""
    tuned = {(each.id, each.forward_mhz) for each in stations}
    of_each = (
        {row["id"] for row in rows if (row["id"], float(row[band])) in tuned}
        for rows in bundled_networks().values()
    )
    return max(of_each, key=len)
