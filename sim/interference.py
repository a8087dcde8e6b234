"""The DME stations that an aircraft hears, as pulse sources around a carrier."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..phy import Links, Pulse
from ..phy.arrays import FloatArray, IntArray
from ..phy.numerology import CHANNEL_WIDTH_HZ
from ..phy.pulses import band_energy_s
from ..scenarios.radio import Radio
from .budget import dme_peak_w
from .geometry import Sites
from .motion import Points


@dataclass(frozen=True)
class Heard:
    """The stations in radio range of each aircraft, padded with sources of 0 W."""

    station: IntArray  # [aircraft, source]: a row of the station table
    peak_w: FloatArray  # [aircraft, source]
    rate_per_s: FloatArray  # [aircraft, source]


class DmeField:
    """All DME ground stations."""

    def __init__(self, stations: pd.DataFrame, mast_m: float, radio: Radio) -> None:
        self.ident = stations["ident"].to_numpy(object)
        self._radio = radio
        self._peak_w = stations["peak_w"].to_numpy(float)
        self._rate_per_s = stations["rate_per_s"].to_numpy(float)
        self._reply_hz = stations["reply_mhz"].to_numpy(float) * 1e6
        # The reply frequency fixes the mode, and so the spacing.
        self._replies_hz, first, self._reply = np.unique(
            self._reply_hz, return_index=True, return_inverse=True
        )
        self._spacings_s = stations["spacing_us"].to_numpy(float)[first] / 1e6
        lat_deg, lon_deg, site_m = stations[["lat_deg", "lon_deg", "elevation_m"]].to_numpy(float).T
        self._sites = Sites(Points(lat_deg, lon_deg, site_m + mast_m, site_m))

    def heard_at(self, aircraft: Points) -> Heard:
        """Every station within radio range, with its level."""
        paths = self._sites.in_sight(aircraft)
        counts = np.bincount(paths.aircraft, minlength=len(aircraft))
        filled = np.arange(counts.max(initial=0)) < counts[:, None]
        heard = Heard(
            np.zeros(filled.shape, np.int64), np.zeros(filled.shape), np.zeros(filled.shape)
        )
        station = paths.station
        heard.station[filled] = station
        heard.peak_w[filled] = dme_peak_w(
            self._radio, paths, self._peak_w[station], self._reply_hz[station]
        )
        heard.rate_per_s[filled] = self._rate_per_s[station]
        return heard

    def links(
        self,
        heard: Heard,
        carrier_hz: FloatArray,
        signal_w: FloatArray,
        noise_w_per_hz: FloatArray,
        phase: IntArray,
    ) -> Links:
        """The links of aircraft tuned to `carrier_hz`, with each station at its true offset."""
        carriers_hz, carrier = np.unique(carrier_hz, return_inverse=True)
        # One complex number holds a pulse's offset and spacing, so that np.unique can sort them.
        kinds = (self._replies_hz - carriers_hz[:, None]).round() + 1j * self._spacings_s
        distinct, kind = np.unique(kinds, return_inverse=True)
        pulses = tuple(Pulse(each.real, each.imag) for each in distinct.tolist())
        index = kind.reshape(kinds.shape)[carrier[:, None], self._reply[heard.station]]
        return Links(signal_w, noise_w_per_hz, pulses, index, heard.peak_w, heard.rate_per_s, phase)

    def channel_power_w(self, heard: Heard, channels_hz: FloatArray) -> FloatArray:
        """The mean power in each 500 kHz channel, from real transmitters: [aircraft, channel]."""
        energy_s = [
            band_energy_s(Pulse(offset_hz, spacing_s).with_skirts(), (0.0,), CHANNEL_WIDTH_HZ)[0]
            for reply_hz, spacing_s in zip(self._replies_hz, self._spacings_s, strict=True)
            for offset_hz in (reply_hz - channels_hz).round().tolist()
        ]
        count = len(self._replies_hz)
        cell = self._reply[heard.station] + count * np.arange(len(heard.station))[:, None]
        weights = (heard.peak_w * heard.rate_per_s).ravel()
        load = np.bincount(cell.ravel(), weights, len(cell) * count).reshape(len(cell), count)
        return np.asarray(load @ np.reshape(energy_s, (count, len(channels_hz))))
