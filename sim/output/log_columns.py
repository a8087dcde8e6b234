"""The log's columns in their order, each with where its values come from.

A new column is one entry in COLUMNS, and its line in docs/outputs.md.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import get_args

import numpy as np
import pyarrow as pa

from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.system_keys import SchemeName
from ...phy.units import w_to_dbm
from ..outcomes import NO_COVERAGE, Outcome
from ..reception import Air

SCHEME_NAMES = get_args(SchemeName)
NONE = -1  # in a column of text

_TEXT = pa.string()  # held as a place in the list that `log.Tabulator` has for the column
_NUMBER = pa.float64()
_FLAG = pa.bool_()


@dataclass(frozen=True)
class OfAircraft:
    """A column that is the same for every system."""

    type: pa.DataType
    values: Callable[[Air], np.ndarray]  # [request]


@dataclass(frozen=True)
class OfLink:
    """A column of each system's own."""

    type: pa.DataType
    values: Callable[[Outcome], np.ndarray]  # [request that has a cell]
    without_cell: float | bool = np.nan


@dataclass(frozen=True)
class FilledLater:
    """A column that `Rows` fills itself."""

    type: pa.DataType


def dbm_or_nan(power_w: FloatArray) -> FloatArray:
    # Ideal Gaussian pulses a few channels away leave hundreds of dB under the noise: nothing.
    return np.where(power_w > 1e-33, w_to_dbm(power_w), np.nan)


def _bridged(air: Air) -> BoolArray:
    return air.medium.fleet.trajectories.bridged(air.requests.flight, air.requests.time_s)


def _noise_dbm(link: Outcome) -> FloatArray:
    return w_to_dbm(link.reception.links.noise_w_per_hz * CHANNEL_WIDTH_HZ)


def _interference_dbm(link: Outcome) -> FloatArray:
    return dbm_or_nan(link.interference_w.sum(axis=1))


def _dominant_interferer(link: Outcome) -> IntArray:
    dominant = np.full(len(link.state), NONE)
    if len(rows := np.flatnonzero(np.isfinite(_interference_dbm(link)))):
        strongest = link.interference_w[rows].argmax(axis=1)
        dominant[rows] = link.reception.heard.source[rows, strongest]
    return dominant


def _blanking(link: Outcome) -> BoolArray:
    return (link.mean.blanks | link.system.radio.receiver.blanks) & link.up


def _scheme(link: Outcome) -> IntArray:
    return np.where(link.up, _scheme_places(link)[link.mean.scheme_index], NONE)


def _second_scheme(link: Outcome) -> IntArray:
    further = link.system.radio.waveform.carriers[1:].any(axis=0)
    is_sent = link.up & link.mean.share[:, further].any(axis=1)
    return np.where(is_sent, _scheme_places(link)[link.mean.second_scheme_index], NONE)


def _scheme_places(link: Outcome) -> IntArray:
    return np.array([SCHEME_NAMES.index(each.name) for each in link.system.schemes])


def _peak_dbm(link: Outcome) -> FloatArray:
    return dbm_or_nan(link.reception.links.peak_w.max(axis=1, initial=0))


COLUMNS: dict[str, OfAircraft | OfLink | FilledLater] = {
    "time_s": OfAircraft(_NUMBER, lambda air: air.requests.time_s),
    "flight": OfAircraft(_TEXT, lambda air: air.requests.flight),
    "phase": OfAircraft(_TEXT, lambda air: air.positions.aircraft.phase),
    "system": FilledLater(_TEXT),
    "direction": FilledLater(_TEXT),
    "lat_deg": OfAircraft(_NUMBER, lambda air: air.positions.aircraft.lat_deg),
    "lon_deg": OfAircraft(_NUMBER, lambda air: air.positions.aircraft.lon_deg),
    "alt_m": OfAircraft(_NUMBER, lambda air: air.positions.aircraft.alt_m),
    "bridged": OfAircraft(_FLAG, _bridged),
    "ground_station": OfAircraft(_TEXT, lambda air: air.requests.cell),
    "carrier_mhz": OfLink(_NUMBER, lambda link: link.reception.signal.carrier_hz / 1e6),
    "signal_dbm": OfLink(_NUMBER, lambda link: w_to_dbm(link.reception.links.signal_w)),
    "noise_dbm": OfLink(_NUMBER, _noise_dbm),
    "interference_dbm": OfLink(_NUMBER, _interference_dbm),
    "dominant_interferer": OfLink(_TEXT, _dominant_interferer, NONE),
    "active_subcarriers": OfLink(
        pa.int64(), lambda link: link.mean.active_subcarriers * link.up, 0
    ),
    "shaped": OfLink(_FLAG, lambda link: link.mean.shaped & link.up, False),
    "blanking": OfLink(_FLAG, _blanking, False),
    "scheme": OfLink(_TEXT, _scheme, NONE),
    "ber_uncoded": OfLink(_NUMBER, lambda link: np.where(link.up, link.mean.ber_uncoded, np.nan)),
    "ber": OfLink(_NUMBER, lambda link: np.where(link.up, link.mean.ber, np.nan)),
    "per": OfLink(_NUMBER, lambda link: np.where(link.up, link.mean.per, np.nan)),
    "extrapolated": OfLink(_FLAG, lambda link: link.mean.extrapolated & link.up, False),
    "capacity_bps": OfLink(_NUMBER, lambda link: link.mean.capacity_bps, 0.0),
    "throughput_bps": OfLink(_NUMBER, lambda link: link.throughput_bps, 0.0),
    "handover_share": OfAircraft(_NUMBER, lambda air: air.requests.silent),
    "time_share": FilledLater(_NUMBER),
    "share_bps": FilledLater(_NUMBER),
    "state": OfLink(_TEXT, lambda link: link.state, NO_COVERAGE),
    "trusted": OfLink(_FLAG, lambda link: link.mean.trusted, True),
    "peak_dbm": OfLink(_NUMBER, _peak_dbm),
    "range_km": OfLink(_NUMBER, lambda link: link.reception.signal.paths.slant_m / 1e3),
    "terrain_loss_db": OfLink(_NUMBER, lambda link: link.reception.signal.terrain.loss_db),
    "terrain_known": OfLink(_FLAG, lambda link: link.reception.signal.terrain.known, True),
    "second_scheme": OfLink(_TEXT, _second_scheme, NONE),
}

LOG = pa.schema({name: column.type for name, column in COLUMNS.items()})
