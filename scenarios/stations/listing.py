"""What every reader of DME stations gives."""

from dataclasses import dataclass

import pandas as pd

from ..files.columns import TOLERATED
from ..remarks import span

# `channel` is text such as 34X. `peak_w` and `rate_per_s` are NaN where the list has none, and
# then follow from `is_low`, the power class, and from `is_tacan`.
COLUMNS = {
    "ident": str,
    "lat_deg": float,
    "lon_deg": float,
    "elevation_m": float,
    "channel": str,
    "peak_w": float,
    "rate_per_s": float,
    "is_low": bool,
    "is_tacan": bool,
    "service_class": str,  # T, L or H
}


@dataclass(frozen=True, eq=False)
class Listing:
    """The DME stations of one file."""

    format: str
    stations: pd.DataFrame  # with `COLUMNS`
    used_unit: bool = False  # whether the reader needed to be told the unit of elevation
    notes: tuple[str, ...] = ()

    def summary(self) -> str:
        stations = self.stations
        powers = stations["peak_w"].dropna()
        return (
            f"{len(stations):,} DME station(s) on {stations['channel'].nunique()} channel(s), "
            f"{extent(stations)}; "
            + (f"peak powers of {span(powers, 'W')}" if len(powers) else "no powers in watts")
        )


def extent(sites: pd.DataFrame) -> str:
    """Where `sites` lie."""
    return (
        f"at {span(sites['lat_deg'], '° N', 1)} and {span(sites['lon_deg'], '° E', 1)}, "
        f"{span(sites['elevation_m'], 'm')} above sea level"
    )


def too_many_odd(odd: int, rows: int) -> bool:
    """Whether so many rows cannot be read that a column or a unit must be wrong, and not they."""
    return odd > max(1, TOLERATED * rows) or 0 < odd == rows
