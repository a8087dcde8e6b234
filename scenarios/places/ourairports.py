"""OurAirports' lists of airports and runways, in our units."""

from functools import cache

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from ...phy.units import FOOT_M
from .place import data_file

_AIRPORT_COLUMNS = {
    "ident": "ident",
    "gps_code": "icao",
    "iata_code": "iata",
    "name": "name",
    "type": "size",
    "scheduled_service": "scheduled",
    "latitude_deg": "lat_deg",
    "longitude_deg": "lon_deg",
    "elevation_ft": "elevation_ft",
}
_END_COLUMNS = ("ident", "latitude_deg", "longitude_deg", "elevation_ft", "displaced_threshold_ft")


@cache
def listed_airports() -> pd.DataFrame:
    """The open airports. `size` is small, medium or large, and `ident` is OurAirports' own key."""
    table = _read("airports", list(_AIRPORT_COLUMNS)).rename(columns=_AIRPORT_COLUMNS)
    table = table[table["size"].str.endswith("_airport")].reset_index(drop=True)
    table["size"] = table["size"].str.removesuffix("_airport")
    table["scheduled"] = table["scheduled"] == "yes"
    table["elevation_m"] = table.pop("elevation_ft") * FOOT_M
    return table


@cache
def listed_runways() -> pd.DataFrame:
    """The open runways by their airport's `ident`, with columns le_* and he_* for the two ends."""
    ends = [f"{end}_{name}" for end in ("le", "he") for name in _END_COLUMNS]
    table = _read("runways", ["airport_ident", "length_ft", "closed", *ends])
    return table[table["closed"] == 0].set_index("airport_ident")


def _read(name: str, columns: list[str]) -> pd.DataFrame:
    names = {each: pa.string() for each in columns if each.endswith(("ident", "code"))}
    table = pyarrow.csv.read_csv(
        data_file("ourairports", f"ourairports/data/{name}.csv.gz"),
        pyarrow.csv.ReadOptions(use_threads=False),
        convert_options=pyarrow.csv.ConvertOptions(include_columns=columns, column_types=names),
    )
    return table.to_pandas()
