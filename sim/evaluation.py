"""One batch of link events: link budget, interference, allocator, PHY abstraction, log rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..phy import Links, System, predict
from ..phy.arrays import BoolArray, FloatArray, IntArray
from ..phy.fading import PHASES
from ..phy.numerology import CHANNEL_WIDTH_HZ
from ..phy.units import w_to_dbm
from ..scenarios.channels import FORWARD_CHANNELS_MHZ
from .budget import aircraft_noise_w_per_hz
from .handover import NO_CELL
from .log_format import LOG_COLUMNS
from .world import World


@dataclass(frozen=True)
class Requests:
    """Links that are due. All arrays are [request]."""

    time_s: FloatArray
    flight: IntArray
    cell: IntArray
    signal_w: FloatArray


def evaluate(world: World, requests: Requests) -> pd.DataFrame:
    """The log rows of `requests`: one for each system, in the order of the requests."""
    points = world.trajectories.at(requests.flight, requests.time_s)
    where = pd.DataFrame(
        _identity(world, requests)
        | {
            "phase": np.array(PHASES)[points.phase],
            "direction": "forward",
            "lat_deg": points.lat_deg,
            "lon_deg": points.lon_deg,
            "alt_m": points.alt_m,
        }
    )
    covered = np.flatnonzero(requests.cell != NO_CELL)
    cell, signal_w = requests.cell[covered], requests.signal_w[covered]
    heard = world.dme.heard_at(points.take(covered))
    noise_w_per_hz = np.full(len(covered), aircraft_noise_w_per_hz(world.settings.radio))
    links = world.dme.links(
        heard, world.carrier_hz[cell], signal_w, noise_w_per_hz, points.phase[covered]
    )
    levels = {
        "ground_station": np.array(world.cell_names, object)[cell],
        "carrier_mhz": world.carrier_hz[cell] / 1e6,
        "signal_dbm": w_to_dbm(signal_w),
        "noise_dbm": w_to_dbm(noise_w_per_hz * CHANNEL_WIDTH_HZ),
    } | _interference(links, world.dme.ident[heard.station])

    silent = {"active_subcarriers": 0, "capacity_bps": 0.0, "throughput_bps": 0.0, "share_bps": 0.0}
    frames = [
        where.assign(system=system.name)
        .join(pd.DataFrame(levels | _performance(system, links), index=covered))
        .fillna(silent | {"shaped": False, "state": "no-coverage"})
        for system in world.settings.systems
    ]
    log = pd.concat(frames).sort_index(kind="stable")
    return log[list(LOG_COLUMNS)].astype(LOG_COLUMNS)


def channel_psds(world: World, requests: Requests) -> pd.DataFrame:
    """The mean interference PSD in the band: a row for each request and channel."""
    channels_mhz = np.array(FORWARD_CHANNELS_MHZ[world.settings.ground.band])
    heard = world.dme.heard_at(world.trajectories.at(requests.flight, requests.time_s))
    power_w = world.dme.channel_power_w(heard, channels_mhz * 1e6)
    where = {
        key: np.repeat(each, len(channels_mhz)) for key, each in _identity(world, requests).items()
    }
    return pd.DataFrame(where).assign(
        channel_mhz=np.tile(channels_mhz, len(power_w)),
        psd_dbm_per_hz=_dbm_or_null(power_w.ravel() / CHANNEL_WIDTH_HZ),
    )


def _identity(world: World, requests: Requests) -> dict[str, Any]:
    names = np.array([flight.id for flight in world.flights], object)
    return {"time_s": requests.time_s, "flight": names[requests.flight]}


def _dbm_or_null(power_w: FloatArray) -> FloatArray:
    # Ideal Gaussian pulses a few channels away leave hundreds of dB under the noise: nothing.
    return np.where(power_w > 1e-33, w_to_dbm(power_w), np.nan)


def _interference(links: Links, ident: np.ndarray) -> dict[str, Any]:
    """The mean power of the pulses within our channel, and the station that gives most of it."""
    energy_s = links.band_energies_s(np.zeros(1), CHANNEL_WIDTH_HZ)[:, 0]
    each_w = links.peak_w * links.rate_per_s * energy_s[links.pulse_index]
    total_dbm = _dbm_or_null(each_w.sum(axis=1))
    dominant = np.full(len(links), None)
    if len(some := np.flatnonzero(np.isfinite(total_dbm))):
        dominant[some] = ident[some, each_w[some].argmax(axis=1)]
    return {"interference_dbm": total_dbm, "dominant_interferer": dominant}


def _performance(system: System, links: Links) -> dict[str, Any]:
    prediction = predict(system, links)
    up: BoolArray = prediction.active_subcarriers > 0
    return {
        "active_subcarriers": prediction.active_subcarriers,
        "shaped": prediction.shaped,
        "scheme": np.where(up, prediction.scheme, np.array(None)),
        "ber_uncoded": prediction.ber_uncoded,
        "ber": prediction.ber,
        "per": prediction.per,
        "capacity_bps": prediction.capacity_bps,
        "throughput_bps": prediction.throughput_bps,
        "share_bps": prediction.throughput_bps,
        "state": np.where(up, "up", "interfered"),
    }
