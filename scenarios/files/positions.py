"""Latitudes and longitudes, with all that the headings and the neighbouring columns say of them."""

from collections.abc import Iterable

import numpy as np

from ...phy.arrays import FloatArray
from .columns import Column, Table
from .numbers import angles_deg, numbers

HEMISPHERES = {"latitude": "NS", "longitude": "EW"}

_WORDS = {"N": ("n", "north"), "S": ("s", "south"), "E": ("e", "east"), "W": ("w", "west")}
_UNIT_DEG = {"rad": 180 / np.pi, "semicircles": 180 / 2**31, "min": 1 / 60, "s": 1 / 3600}
# `Heading` leaves N/S with the key n. What a column holds tells which angle it belongs to.
HEMISPHERE_KEYS = (
    *("n", "e", "ns", "ew", "we", "nors", "eorw", "north", "east", "hemisphere"),
    *("nindicator", "eindicator", "nsindicator", "ewindicator"),
    *(
        angle + kind
        for angle in ("lat", "latitude", "gpslatitude", "lon", "long", "longitude", "gpslongitude")
        for kind in ("ns", "ew", "hem", "hemi", "hemis", "hemisphere", "dir", "direction", "ref")
    ),
)


def holds_hemispheres(cells: Iterable[str]) -> bool:
    """Whether the cells are all north or south, or all east or west."""
    words = {cell.strip().lower() for cell in cells} - {""}
    return bool(words) and any(
        words <= {*_WORDS[x[0]], *_WORDS[x[1]]} for x in HEMISPHERES.values()
    )


def main_column(table: Table, column: Column) -> Column:
    """Of the columns that spell one angle, such as lat_deg, lat_min and lat_decimal, the first."""
    return min(
        _spellings(table, column),
        key=lambda each: ("decimal" not in each.heading.text.lower(), bool(_part(each))),
    )


def coordinate_deg(table: Table, column: Column, role: str) -> FloatArray:
    """The latitude or longitude in `column`, north and east positive; NaN where it is unread."""
    sides, heading = HEMISPHERES[role], column.heading
    # A lone `lat_s` is south; seconds of arc are spelt out.
    named_south = heading.hemisphere == sides[1].lower()
    scale = 1.0 if named_south and heading.unit == "s" else _UNIT_DEG.get(heading.unit or "", 1.0)
    if heading.scale:  # whole numbers that count small parts of a degree, as latitudeE7 does
        scale *= min(heading.scale, 1 / heading.scale)
    degrees = angles_deg(column, sides, scale)

    south = np.signbit(degrees)
    size_deg = np.abs(degrees)
    if not (size_deg[np.isfinite(size_deg)] % 1).any():
        for other in _spellings(table, column):
            if other is not column and _part(other):
                part = np.abs(np.nan_to_num(numbers(other, ".")))
                size_deg = size_deg + np.where(part <= 60, part, np.nan) * _part(other)
    if named_south:
        south = ~south
    if flag := _side_column(table, column, sides):
        south = south | flag.holds(_WORDS[sides[1]])
    within = size_deg <= (90 if role == "latitude" else 180)
    return np.where(within, np.where(south, -size_deg, size_deg), np.nan)


def angle_columns(table: Table, column: Column, role: str) -> list[Column | None]:
    """`column`, and those that `coordinate_deg` reads with it."""
    parts = [each for each in _spellings(table, column) if _part(each)]
    return [column, *parts, _side_column(table, column, HEMISPHERES[role])]


def _side_column(table: Table, column: Column, sides: str) -> Column | None:
    """Of several, as for a VOR and its DME, the first that follows the angle is its own."""
    flags = [each for each in table.columns if _tells_side(each, sides)]
    after = [each for each in flags if _order(table, each) > _order(table, column)]
    return next(iter(after or flags), None)


def _spellings(table: Table, column: Column) -> list[Column]:
    others = [each for each in table.each([column.heading.key]) if each is not column]
    return [column, *(each for each in others if not holds_hemispheres(_top(each)))]


def _part(column: Column) -> float:
    """The degrees in one unit of a column of minutes or seconds; 0 for any other."""
    return {"min": 1 / 60, "m": 1 / 60, "s": 1 / 3600}.get(column.heading.unit or "", 0.0)


def _tells_side(column: Column, sides: str) -> bool:
    if not column.is_text or column.heading.key not in HEMISPHERE_KEYS:
        return False
    known = column.holds([*_WORDS[sides[0]], *_WORDS[sides[1]]])
    return bool(known.sum() > column.filled.sum() / 2)


def _top(column: Column) -> list[str]:
    return list(column.cells.drop_null()[:20].to_pylist()) if column.is_text else []


def _order(table: Table, column: Column) -> int:
    """A column that was cut from another, as from a position, counts as the first."""
    return next((n for n, each in enumerate(table.columns) if each is column), -1)
