"""A batch's outcomes as rows of the log."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.arrays import FloatArray
from ...phy.system import SchemeName
from ...phy.units import w_to_dbm
from ..network.scheduling import Schedule
from ..radio.evaluation import NO_COVERAGE, UP, Outcome
from ..radio.scene import Requests, Scene

SCHEME_NAMES = get_args(SchemeName)
NONE = -1  # in a column of positions in a list of names

# What a request without a cell logs, column by column.
_UNCOVERED: dict[str, Any] = {
    **dict.fromkeys(("carrier_mhz", "signal_dbm", "noise_dbm", "interference_dbm"), np.nan),
    **dict.fromkeys(("ber_uncoded", "ber", "per"), np.nan),
    **dict.fromkeys(("capacity_bps", "throughput_bps", "time_share", "share_bps"), 0.0),
    "part": 1.0,  # of a lone aircraft's throughput that sharing leaves; for the summaries alone
    **dict.fromkeys(("shaped", "blanking", "extrapolated"), False),
    **dict.fromkeys(("dominant_interferer", "scheme"), NONE),
    "active_subcarriers": 0,
    "state": NO_COVERAGE,
    "trusted": True,
    "peak_dbm": np.nan,
    "terrain_loss_db": np.nan,
    "terrain_known": True,
    "range_km": np.nan,
}


@dataclass(frozen=True)
class Rows:
    """The log's columns as [request, link], where a link is a system in a direction.

    Text is held as positions in lists of names.
    """

    columns: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    @classmethod
    def of(cls, scene: Scene, outcomes: Sequence[Outcome]) -> "Rows":
        """All but the shares of the cells' time."""
        requests, aircraft = scene.requests, scene.aircraft
        directions = len(scene.world.settings.directions)
        links = len(scene.world.settings.systems) * directions
        shape = len(requests.time_s), links
        by_request = {
            "time_s": requests.time_s,
            "flight": requests.flight,
            "phase": aircraft.phase,
            "lat_deg": aircraft.lat_deg,
            "lon_deg": aircraft.lon_deg,
            "alt_m": aircraft.alt_m,
            "bridged": scene.world.trajectories.bridged(requests.flight, requests.time_s),
            "ground_station": requests.cell,
            "handover_share": requests.silent,
        }
        columns = {name: np.broadcast_to(each[:, None], shape) for name, each in by_request.items()}
        system, direction = np.divmod(np.arange(links), directions)
        columns |= {
            "system": np.broadcast_to(system, shape),
            "direction": np.broadcast_to(direction, shape),
        }
        columns |= {name: np.full(shape, value) for name, value in _UNCOVERED.items()}
        terrain = []  # in each direction
        for link, outcome in enumerate(outcomes):
            heard = outcome.reception
            if link < directions:
                terrain.append(scene.world.budget.terrain_loss(heard.paths, heard.carrier_hz))
            along = terrain[link % directions]
            found = {"terrain_loss_db": along.loss_db, "terrain_known": along.known}
            for name, values in (_covered(outcome) | found).items():
                columns[name][requests.covered, link] = values
        return cls(columns)

    def put_shares(self, requests: Requests, link: int, schedule: Schedule) -> None:
        at = requests.covered, link
        up = self["state"][at] == UP
        members = np.bincount(requests.group, up)[requests.group] + ~up
        self["time_share"][at], self["share_bps"][at] = schedule.time_share, schedule.share_bps
        self["part"][at] = schedule.left * np.where(up, schedule.time_share, 1 / members)


def _covered(outcome: Outcome) -> dict[str, Any]:
    links, predicted, up = outcome.reception.links, outcome.mean, outcome.up
    each_w = outcome.interference_w()
    interference_dbm = dbm_or_nan(each_w.sum(axis=1))
    dominant = np.full(len(links), NONE)
    if len(some := np.flatnonzero(np.isfinite(interference_dbm))):
        dominant[some] = outcome.reception.heard.source[some, each_w[some].argmax(axis=1)]
    places = np.array([SCHEME_NAMES.index(each.name) for each in outcome.system.schemes])
    return {
        "carrier_mhz": outcome.reception.carrier_hz / 1e6,
        "signal_dbm": w_to_dbm(links.signal_w),
        "noise_dbm": w_to_dbm(links.noise_w_per_hz * CHANNEL_WIDTH_HZ),
        "interference_dbm": interference_dbm,
        "dominant_interferer": dominant,
        "active_subcarriers": predicted.active_subcarriers * up,
        "shaped": predicted.shaped & up,
        "blanking": (predicted.blanks | (outcome.system.blanking in ("on", "clip"))) & up,
        "scheme": np.where(up, places[predicted.scheme_index], NONE),
        **{
            name: np.where(up, getattr(predicted, name), np.nan)
            for name in ("ber_uncoded", "ber", "per")
        },
        "extrapolated": predicted.extrapolated & up,
        "capacity_bps": predicted.capacity_bps,
        "throughput_bps": outcome.throughput_bps,
        "state": outcome.state,
        "trusted": predicted.trusted,
        "range_km": outcome.reception.paths.slant_m / 1e3,
        "peak_dbm": dbm_or_nan(links.peak_w.max(axis=1, initial=0)),
    }


def dbm_or_nan(power_w: FloatArray) -> FloatArray:
    # Ideal Gaussian pulses a few channels away leave hundreds of dB under the noise: nothing.
    return np.where(power_w > 1e-33, w_to_dbm(power_w), np.nan)
