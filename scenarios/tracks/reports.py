"""What every track reader takes and gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...phy.arrays import FloatArray, IntArray
from ..files.dates import DateOrder
from ..settings.flights import AltitudeUnit, TrackColumns


@dataclass(frozen=True)
class Hints:
    """What the user says of a table, where its content leaves it open."""

    columns: TrackColumns | None = None
    altitude_unit: AltitudeUnit | None = None
    date_order: DateOrder | None = None


@dataclass(frozen=True, eq=False)
class Reports:
    """Position reports as a file has them: in any order, and NaN where a value is missing."""

    format: str
    rows: pd.DataFrame
    dated: bool = True  # whether times are Unix times
    hinted: frozenset[str] = frozenset()  # the fields of `Hints` that apply to this file


def report_rows(
    time_s: FloatArray,
    lat_deg: FloatArray,
    lon_deg: FloatArray,
    alt_m: FloatArray,
    *,
    aircraft: ArrayLike = "",
    callsign: ArrayLike = "",
    on_ground: ArrayLike = False,
    fix_s: ArrayLike = np.nan,
    spare_alt_m: ArrayLike = np.nan,
    speed: ArrayLike = np.nan,
    leg: ArrayLike = 0,
) -> pd.DataFrame:
    """The rows of `Reports`. The optional columns may be one value for all rows.

    `aircraft` tells the aircraft apart, and names a flight that has no `callsign`. `fix_s` is
    when the position was measured, where that is not `time_s`. `spare_alt_m` is from a second
    sensor, `speed` is in any unit, and `leg` changes where the source starts a new flight.
    """
    measured = {"time_s": time_s, "lat_deg": lat_deg, "lon_deg": lon_deg, "alt_m": alt_m}
    known = {"aircraft": aircraft, "callsign": callsign, "on_ground": on_ground, "fix_s": fix_s}
    known |= {"spare_alt_m": spare_alt_m, "speed": speed, "leg": leg}
    return pd.DataFrame(measured | known).astype({"aircraft": "category", "callsign": "category"})


def named(codes: IntArray, names: Sequence[str]) -> pd.Categorical:
    """The name of each row, from indices into `names`, which may repeat."""
    merged, distinct = pd.factorize(np.array(names, object))
    return pd.Categorical.from_codes(merged[codes], distinct)


def carried_forward(codes: IntArray, names: Sequence[str]) -> pd.Categorical:
    """Names in upper case, in which an empty one is that of the row above, or else below."""
    filled = np.flatnonzero(np.array([bool(name) for name in names], bool)[codes])
    if len(filled):
        above = np.searchsorted(filled, np.arange(len(codes)), side="right") - 1
        codes = codes[filled[np.maximum(above, 0)]]
    return named(codes, [name.upper() for name in names])


def aircraft_of_pieces(
    names: Iterable[str], counts: Sequence[int], time_s: FloatArray
) -> list[str]:
    """An aircraft for each row of a file that is made of named pieces, `counts` rows each.

    Pieces of one name are one aircraft, unless they overlap in time.
    """
    aircraft: list[str] = []
    spans: dict[str, list[tuple[float, float]]] = {}
    pieces = np.split(time_s, np.cumsum(counts, dtype=int))
    for n, (name, piece_s) in enumerate(zip(names, pieces, strict=False)):
        start_s, end_s = np.fmin.reduce(piece_s, initial=np.inf), np.fmax.reduce(piece_s, initial=0)
        earlier = spans.setdefault(name, [])
        overlaps = any(start_s < until_s and from_s < end_s for from_s, until_s in earlier)
        earlier.append((start_s, end_s))
        aircraft += [f"{name}#{n + 1}" if overlaps else name] * len(piece_s)
    return aircraft
