"""Airports by their codes and by where they are."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from ...phy.arrays import BoolArray, FloatArray
from ...phy.caching import stored
from ...phy.units import FOOT_M
from ..geodesy import arc_m, ecef_m
from .mending import mended
from .place import Place, data_file

_REGION_M = 50e3  # around an airport; assumed
_NEIGHBOURS = 4  # airports, between whose elevations the ground is estimated


@dataclass(frozen=True, eq=False)
class Nearest:
    """The airport nearest to each of some points. All arrays are [point]."""

    icao: np.ndarray
    distance_m: FloatArray
    elevation_m: FloatArray

    @property
    def in_region(self) -> BoolArray:
        """Whether the airport is so near that its elevation stands for the ground."""
        return self.distance_m < _REGION_M

    @property
    def ground_m(self) -> FloatArray:
        """The ground's elevation: the airport's within its region, and else sea level."""
        return np.where(self.in_region, self.elevation_m, 0.0)


@cache
def airports() -> pd.DataFrame:
    """Every airport by its ICAO code.

    The columns are `iata`, `name`, `lat_deg`, `lon_deg`, `elevation_m`, the time zone `tz`, and
    from OurAirports its `ident` there, its `size`, and whether it has `scheduled` flights.
    """
    return _airports(tuple(map(version, ("airportsdata", "ourairports", "pandas", "pyarrow"))))


@stored
def _airports(versions: tuple[str, ...]) -> pd.DataFrame:
    """Kept on disk for these `versions` of what it is made from."""
    table = pd.read_csv(
        data_file("airportsdata", "airportsdata/airports.csv"),
        usecols=["icao", "iata", "name", "lat", "lon", "elevation", "tz"],
        index_col="icao",
        keep_default_na=False,
    )
    table["elevation_m"] = table.pop("elevation") * FOOT_M
    return mended(table.rename(columns={"lat": "lat_deg", "lon": "lon_deg"}).sort_index())


def nearest_airports(foot_m: FloatArray, scheduled: bool = False) -> Nearest:
    """For Earth-centred points [point, 3] at sea level. `scheduled` airports have an IATA code."""
    tree, icao, elevation_m = _airport_tree(scheduled)
    chord_m, row = tree.query(foot_m)
    return Nearest(icao[row], arc_m(chord_m), elevation_m[row])


def airports_around_m(
    foot_m: FloatArray, within_m: float = 60e3, most: int = 8
) -> tuple[FloatArray, FloatArray]:
    """The least and the greatest elevation of the nearest airports; NaN where there are not two."""
    tree, _, elevation_m = _airport_tree(False)
    chord_m, row = tree.query(foot_m, k=most)
    near_m = np.where(chord_m < within_m, elevation_m[row], elevation_m[row[:, :1]])
    near_m[chord_m[:, 1] >= within_m] = np.nan
    return near_m.min(axis=1), near_m.max(axis=1)


def ground_between_airports_m(foot_m: FloatArray) -> FloatArray:
    """An estimate of the ground's elevation: the mean of the nearest airports', weighted by 1/d².

    This is Shepard's interpolation (Proc. ACM National Conference, 1968). It knows no hill.
    """
    tree, _, elevation_m = _airport_tree(False)
    chord_m, row = tree.query(foot_m, k=_NEIGHBOURS + 1)
    # The weight falls to 0 at the next airport out, so that the ground has no steps.
    weight = (1 / np.maximum(chord_m, 1.0) - 1 / (chord_m[:, -1:] + 1.0)) ** 2
    return np.asarray(np.average(elevation_m[row], axis=1, weights=weight))


@cache
def _airport_tree(scheduled: bool) -> tuple[Any, np.ndarray, FloatArray]:
    from scipy.spatial import KDTree  # slow to import, and few scenarios need it

    table = airports()[airports()["iata"] != ""] if scheduled else airports()
    tree = KDTree(ecef_m(table["lat_deg"].to_numpy(), table["lon_deg"].to_numpy()))
    return tree, table.index.to_numpy(object), table["elevation_m"].to_numpy()


@cache
def find_airport(code: str) -> Place | None:
    """The airport with this ICAO or IATA code, or with this ICAO code until lately."""
    icao = _icao_codes().get(code)
    if icao is None:
        return None
    return Place(icao, *airports().loc[icao, ["lat_deg", "lon_deg", "elevation_m"]].tolist())


@cache
def _icao_codes() -> dict[str, str]:
    table = airports()
    renamed = table[(table["size"] != "small") & table["ident"].str.fullmatch("[A-Z]{4}")]
    by_former = dict(zip(renamed["ident"].tolist(), renamed.index.tolist(), strict=True))
    icao = table.index.tolist()
    by_iata = dict(zip(table["iata"].tolist()[::-1], icao[::-1], strict=True))
    by_iata.pop("", None)
    return by_former | by_iata | dict(zip(icao, icao, strict=True))
