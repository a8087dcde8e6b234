"""Joining lists of DME stations, and picking single stations out."""

import numpy as np
import pandas as pd

from ..errors import SettingError, did_you_mean
from ..geodesy import WGS84

# Assumed: lists disagree on a site by less than these, and channels repeat farther apart.
_SAME_SITE_M = 5e3
_SAME_AREA_M = 50e3


def merged(earlier: pd.DataFrame, later: pd.DataFrame) -> pd.DataFrame:
    """Both lists, with `later` in place of the stations of `earlier` that it also has.

    A station is the same if it has the same ident and channel in the same area, or one of the two
    at the same site: lists of different years disagree on any of the three.
    """
    if earlier.empty or later.empty:
        return later if earlier.empty else earlier
    by_both = _pairs(earlier, later, ["ident", "channel"], _SAME_AREA_M)
    by_channel = pd.concat([by_both, _pairs(earlier, later, ["channel"], _SAME_SITE_M)])
    by_ident = _pairs(earlier, later.drop(by_channel["row_new"]), ["ident"], _SAME_SITE_M)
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


def _pairs(
    earlier: pd.DataFrame, later: pd.DataFrame, keys: list[str], within_m: float
) -> pd.DataFrame:
    """The rows, as `row` and `row_new`, that agree on `keys` and stand `within_m` of each other."""
    old, new = (
        each[["lat_deg", "lon_deg", "channel"]].assign(
            ident=each["ident"].str.upper(), row=each.index
        )
        for each in (earlier, later)
    )
    pairs = old.merge(new, on=keys, suffixes=("", "_new"))
    pairs = pairs[(pairs["lat_deg"] - pairs["lat_deg_new"]).abs() < 1]  # spares most geodesics
    ends = pairs[["lon_deg", "lat_deg", "lon_deg_new", "lat_deg_new"]].to_numpy(float).T
    return pairs[WGS84.inv(*ends)[2] < within_m]
