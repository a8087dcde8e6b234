"""A batch's outcomes as rows of the log."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pyarrow as pa

from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.arrays import FloatArray, IntArray
from ...phy.channel.fading import PHASES
from ...phy.system import SchemeName
from ...phy.units import w_to_dbm
from ..network.scheduling import Shares
from ..radio.evaluation import NO_COVERAGE, STATES, Outcome
from ..radio.scene import Sky
from ..world import World
from .log_format import CHANNELS, LOG

SCHEME_NAMES = get_args(SchemeName)
NONE = -1  # in a column of positions in a list of names

# What a request without a cell logs, column by column.
_UNCOVERED: dict[str, Any] = {
    **dict.fromkeys(("carrier_mhz", "signal_dbm", "noise_dbm", "interference_dbm"), np.nan),
    **dict.fromkeys(("ber_uncoded", "ber", "per"), np.nan),
    **dict.fromkeys(("capacity_bps", "throughput_bps", "time_share", "share_bps"), 0.0),
    **dict.fromkeys(("shaped", "blanking", "extrapolated"), False),
    **dict.fromkeys(("dominant_interferer", "scheme"), NONE),
    "active_subcarriers": 0,
    "state": NO_COVERAGE,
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
    def of(
        cls, sky: Sky, links: int, outcomes: Sequence[Outcome], shares: Sequence[Shares]
    ) -> "Rows":
        requests, aircraft = sky.requests, sky.aircraft
        shape, directions = (len(requests.time_s), links), len(sky.world.settings.directions)
        by_request = {
            "time_s": requests.time_s,
            "flight": requests.flight,
            "phase": aircraft.phase,
            "lat_deg": aircraft.lat_deg,
            "lon_deg": aircraft.lon_deg,
            "alt_m": aircraft.alt_m,
            "bridged": sky.world.trajectories.bridged(requests.flight, requests.time_s),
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
        for link, (outcome, share) in enumerate(zip(outcomes, shares, strict=True)):
            for name, values in _covered(sky, outcome, share).items():
                columns[name][requests.covered, link] = values
        return cls(columns)


def _covered(sky: Sky, outcome: Outcome, shares: Shares) -> dict[str, Any]:
    links, predicted, up = outcome.reception.links, outcome.prediction, outcome.up
    each_w = outcome.interference_w()
    interference_dbm = _dbm_or_nan(each_w.sum(axis=1))
    dominant = np.full(len(links), NONE)
    if len(some := np.flatnonzero(np.isfinite(interference_dbm))):
        dominant[some] = outcome.reception.heard.source[some, each_w[some].argmax(axis=1)]
    scheme = np.full(len(links), NONE)
    for each in outcome.system.schemes:
        scheme[up & (predicted.scheme == each.name)] = SCHEME_NAMES.index(each.name)
    cell = sky.requests.cell[sky.requests.covered]
    return {
        "carrier_mhz": sky.world.carrier_hz[outcome.system.direction][cell] / 1e6,
        "signal_dbm": w_to_dbm(links.signal_w),
        "noise_dbm": w_to_dbm(links.noise_w_per_hz * CHANNEL_WIDTH_HZ),
        "interference_dbm": interference_dbm,
        "dominant_interferer": dominant,
        "active_subcarriers": predicted.active_subcarriers * up,
        "shaped": predicted.shaped & up,
        "blanking": (predicted.blanks | (outcome.system.blanking in ("on", "clip"))) & up,
        "scheme": scheme,
        **{
            name: np.where(up, getattr(predicted, name), np.nan)
            for name in ("ber_uncoded", "ber", "per")
        },
        "extrapolated": predicted.extrapolated & up,
        "capacity_bps": predicted.capacity_bps,
        "throughput_bps": outcome.throughput_bps,
        "time_share": shares.time_share,
        "share_bps": shares.share_bps,
        "state": outcome.state,
    }


def _dbm_or_nan(power_w: FloatArray) -> FloatArray:
    # Ideal Gaussian pulses a few channels away leave hundreds of dB under the noise: nothing.
    return np.where(power_w > 1e-33, w_to_dbm(power_w), np.nan)


class Tabulator:
    """Turns rows into Arrow tables, with names for the positions and nulls for NaN."""

    def __init__(self, world: World) -> None:
        names: dict[str, Sequence[str]] = {
            "flight": world.flight_names,
            "phase": PHASES,
            "system": [system.name for system in world.settings.systems],
            "direction": world.settings.directions,
            "ground_station": world.cell_names,
            "dominant_interferer": world.source_names,
            "scheme": SCHEME_NAMES,
            "state": STATES,
        }
        self._names = {column: pa.array(each, pa.string()) for column, each in names.items()}

    def log(self, rows: Rows) -> pa.Table:
        return self._table(LOG, rows.columns)

    def channels(self, sky: Sky) -> pa.Table:
        """The DME stations' mean PSD on every forward channel, at each request."""
        requests, channels_mhz = sky.requests, sky.world.settings.ground.channels_mhz
        power_w = sky.world.dme.channel_power_w(sky.aircraft, requests.time_s)
        columns = {
            "time_s": np.repeat(requests.time_s, len(channels_mhz)),
            "flight": np.repeat(requests.flight, len(channels_mhz)),
            "channel_mhz": np.tile(channels_mhz, len(power_w)),
            "psd_dbm_per_hz": _dbm_or_nan(power_w / CHANNEL_WIDTH_HZ),
        }
        return self._table(CHANNELS, columns)

    def _table(self, schema: pa.Schema, columns: dict[str, Any]) -> pa.Table:
        return pa.table(
            [self._array(name, np.ravel(columns[name])) for name in schema.names], schema=schema
        )

    def _array(self, name: str, values: IntArray | FloatArray) -> pa.Array:
        if name in self._names:
            return self._names[name].take(pa.array(values, mask=values == NONE))
        return pa.array(values, from_pandas=True)
