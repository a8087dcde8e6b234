"""The airports of `airportsdata`, held against those of OurAirports.

`airportsdata` is newer, and has the codes and time zones. But some of its airports lie tens of
kilometres from their runways: all of Belgium's, and many that have moved to a new site. There
OurAirports' place is taken. An elevation that it lacks is written as 0, and is filled in here.
Every threshold is an assumption.
"""

import numpy as np
import pandas as pd

from ...phy.arrays import FloatArray
from ...phy.units import FOOT_M
from ..geodesy import arc_m, ecef_m
from .ourairports import listed_airports, listed_runways

_MISPLACED_M = 3e3
_SAME_CITY_M = 60e3  # farther off, the code has passed to another airport
_WRONG_ELEVATION_M = 100.0
_NEIGHBOURS, _NEIGHBOURHOOD_M = 4, 100e3  # of an airport whose elevation neither list has
_MOVED_SINCE = ("PAEW", "ZSJG")  # after OurAirports' list was made, so `airportsdata` is right


def mended(airports: pd.DataFrame) -> pd.DataFrame:
    """`airports` in their right places, with OurAirports' `ident`, `size` and `scheduled`."""
    twins = _twins(airports)
    runways = listed_runways().dropna(subset="le_latitude_deg")
    is_vouched_for = (twins["size"] != "small") | twins["ident"].isin(runways.index)
    is_misplaced = (twins["apart_m"] > _MISPLACED_M) & is_vouched_for
    moved = twins[is_misplaced & ~twins.index.isin(_MOVED_SINCE)]

    # An elevation gives way only where the runway's own bears out the other list.
    runway_ft = runways["le_elevation_ft"].groupby(level=0).median()
    runway_m = twins["ident"].map(runway_ft) * FOOT_M
    is_borne_out = (twins["elevation_m"] - runway_m).abs() < _WRONG_ELEVATION_M / 2
    error_m = (twins["elevation_m"] - airports["elevation_m"].reindex(twins.index)).abs()
    raised = twins[is_borne_out & (error_m > _WRONG_ELEVATION_M) & (twins["size"] != "small")]

    airports = airports.copy()
    airports.update(moved[["lat_deg", "lon_deg", "elevation_m"]])
    airports.update(raised[["elevation_m"]])
    airports["elevation_m"] = _elevations_m(airports, twins["elevation_m"])
    known = airports.join(twins[["ident", "size", "scheduled"]])
    return known.fillna({"ident": "", "size": "small", "scheduled": False}).astype(
        {"scheduled": bool}
    )


def _elevations_m(airports: pd.DataFrame, listed_m: pd.Series) -> pd.Series:
    """A 0 gives way to the other list's elevation, or else to that of the lowest airport nearby."""
    from scipy.spatial import KDTree  # slow to import

    elevation_m = airports["elevation_m"].replace(0, np.nan).fillna(listed_m)
    is_known = elevation_m.notna()
    tree = KDTree(_foot_m(airports[is_known]))
    chord_m, row = tree.query(_foot_m(airports[~is_known]), k=_NEIGHBOURS)
    near_m = np.where(chord_m < _NEIGHBOURHOOD_M, elevation_m[is_known].to_numpy()[row], np.nan)
    has_two = chord_m[:, 1] < _NEIGHBOURHOOD_M
    elevation_m[~is_known] = np.where(has_two, np.fmin.reduce(near_m, axis=1).clip(min=0), 0.0)
    return elevation_m


def _twins(airports: pd.DataFrame) -> pd.DataFrame:
    """OurAirports' row for each of `airports` that it has, and how far it is `apart_m`."""
    # By the ICAO code, which OurAirports may keep in either column, and else by the IATA code.
    ways = (("icao", airports.index), ("ident", airports.index), ("iata", airports["iata"]))
    twins = pd.concat([_alike(airports, key, codes) for key, codes in ways])
    return twins[~twins.index.duplicated()]


def _alike(airports: pd.DataFrame, key: str, codes: pd.Index) -> pd.DataFrame:
    """OurAirports' rows that have these `codes` under `key`, and are the same airports."""
    listed = listed_airports()
    listed = listed[listed[key] != ""].drop_duplicates(key)
    row = pd.Index(listed[key]).get_indexer(codes)
    ours = airports[row >= 0]
    theirs = listed.iloc[row[row >= 0]].set_index(ours.index)
    apart_m = arc_m(np.linalg.norm(_foot_m(theirs) - _foot_m(ours), axis=1))

    is_namesake = theirs["name"].str[:4] == ours["name"].str[:4]
    shares_iata = (theirs["iata"] == ours["iata"]) & (ours["iata"] != "")
    # An IATA code alone often passes among a town's small airports.
    is_same = (theirs["size"] == "large") if key == "iata" else (is_namesake | shares_iata)
    is_twin = (apart_m <= _MISPLACED_M) | (is_same & (apart_m < _SAME_CITY_M))
    return theirs.assign(apart_m=apart_m)[is_twin]


def _foot_m(table: pd.DataFrame) -> FloatArray:
    return ecef_m(table["lat_deg"].to_numpy(), table["lon_deg"].to_numpy())
