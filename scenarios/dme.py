"""The `dme` block, and the table of stations that it stands for."""

from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BeforeValidator

from ..phy.units import FOOT_M
from .channels import DmeChannel
from .gazetteer import navaids
from .quantities import ElevationM, LatitudeDeg, LongitudeDeg, MastM, Name, PeakW, RatePerS
from .validation import Settings


def _channel(given: Any) -> str:
    return str(DmeChannel.parse(str(given)))


class DmeStation(Settings):
    """One DME or TACAN ground station."""

    ident: Name
    lat_deg: LatitudeDeg
    lon_deg: LongitudeDeg
    elevation_m: ElevationM = 0.0
    channel: Annotated[str, BeforeValidator(_channel)]
    """1 to 126 and the mode, as in 34X."""
    peak_w: PeakW | None = None
    """By default `dme.peak_w`."""
    rate_per_s: RatePerS | None = None
    """By default `dme.rate_per_s`."""


class Dme(Settings):
    """The interfering stations."""

    source: Literal["builtin", "none"] = "builtin"
    """The worldwide list of OurAirports, or nothing."""
    stations: list[DmeStation] = []  # noqa: RUF012 (pydantic copies it)
    """Added to the source."""
    peak_w: PeakW = 1000.0
    """The transmitter's peak power. Assumed."""
    low_peak_w: PeakW = 100.0
    """The same for stations of class LOW. Assumed."""
    rate_per_s: RatePerS = 2700.0
    """Pulse pairs of a DME: a fully loaded transponder."""
    tacan_rate_per_s: RatePerS = 3600.0
    """Pulse pairs of a TACAN or VORTAC."""
    mast_m: MastM = 5.0
    """The antenna's height above its site. Assumed."""


_COLUMNS = list(DmeStation.model_fields)


def station_table(dme: Dme) -> pd.DataFrame:
    """Every station, with the keys of `DmeStation`, `reply_mhz` and `spacing_us` as columns."""
    defaults = {"peak_w": dme.peak_w, "rate_per_s": dme.rate_per_s}
    rows = _builtin(dme) if dme.source == "builtin" else []
    rows += [defaults | station.model_dump(exclude_none=True) for station in dme.stations]
    numbers = dict.fromkeys(set(_COLUMNS) - {"ident", "channel"}, float)
    table = pd.DataFrame(rows, columns=_COLUMNS).astype(numbers)
    channels = [DmeChannel.parse(text) for text in table["channel"]]
    return table.assign(
        reply_mhz=[float(channel.reply_mhz) for channel in channels],
        spacing_us=[float(channel.reply_spacing_us) for channel in channels],
    )


def _builtin(dme: Dme) -> list[dict[str, Any]]:
    """The built-in list. A missing channel follows from the VHF frequency; an elevation is 0."""
    return [
        {
            "ident": row["ident"],
            "lat_deg": float(row["dme_latitude_deg"] or row["latitude_deg"]),
            "lon_deg": float(row["dme_longitude_deg"] or row["longitude_deg"]),
            "elevation_m": float(row["dme_elevation_ft"] or row["elevation_ft"] or 0) * FOOT_M,
            "channel": _channel(
                row["dme_channel"] or DmeChannel.paired_with(float(row["frequency_khz"]) / 1e3)
            ),
            "peak_w": dme.low_peak_w if row["power"] == "LOW" else dme.peak_w,
            "rate_per_s": dme.tacan_rate_per_s if "TAC" in row["type"] else dme.rate_per_s,
        }
        for row in navaids()
        if "DME" in row["type"] or "TAC" in row["type"]
    ]
