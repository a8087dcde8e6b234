"""Joining lists of DME stations, and picking single stations out."""

import numpy as np
import pandas as pd

from ..errors import SettingError, did_you_mean
from ..geodesy import WGS84

SAME_SITE_M = 5e3  # assumed: lists disagree on a site by less, and channels repeat farther apart


def merged(earlier: pd.DataFrame, later: pd.DataFrame) -> pd.DataFrame:
    """Both lists, with `later` in place of the stations of `earlier` that it also has.

    A station is the same if it is at the same site and has the same channel or, failing that,
    the same ident: lists of different years disagree on either.
    """
    if earlier.empty or later.empty:
        return later if earlier.empty else earlier
    by_channel = _same_site(earlier, later, "channel")
    by_ident = _same_site(earlier, later.drop(by_channel["row_new"]), "ident")
    replaced = pd.concat([by_channel["row"], by_ident["row"]])
    return pd.concat([earlier.drop(replaced), later], ignore_index=True)


def find(stations: pd.DataFrame, ident: str, near: list[float] | None) -> int:
    """The row of the one station with `ident`, or of the one nearest to [lat, lon]."""
    found = stations[stations["ident"].str.upper() == ident.upper()]
    if found.empty:
        cure = did_you_mean(ident, stations["ident"], "`skygap stations --json` lists them.")
        raise SettingError((), f"is {ident!r}, which no station has as its ident. {cure}")
    if near is None and len(found) > 1:
        places = " or ".join(f"[{at.lat_deg:.3f}, {at.lon_deg:.3f}]" for at in found.itertuples())
        raise SettingError(
            (), f"is {ident!r}, the ident of {len(found)} stations. Add near: {places}."
        )
    lat_deg, lon_deg = (np.full(len(found), each) for each in near or (0.0, 0.0))
    distance_m = WGS84.inv(lon_deg, lat_deg, found["lon_deg"], found["lat_deg"])[2]
    return int(found.index[np.argmin(distance_m)])


def _same_site(earlier: pd.DataFrame, later: pd.DataFrame, key: str) -> pd.DataFrame:
    """The pairs of rows, as `row` and `row_new`, that share `key` and a site."""
    old, new = (
        each[["lat_deg", "lon_deg"]].assign(key=each[key].str.upper(), row=each.index)
        for each in (earlier, later)
    )
    pairs = old.merge(new, on="key", suffixes=("", "_new"))
    pairs = pairs[(pairs["lat_deg"] - pairs["lat_deg_new"]).abs() < 0.1]
    ends = pairs[["lon_deg", "lat_deg", "lon_deg_new", "lat_deg_new"]].to_numpy(float).T
    return pairs[WGS84.inv(*ends)[2] < SAME_SITE_M]
