"""Heights in tables, with all that the headings and the neighbouring columns say of them."""

import re

import numpy as np

from ...phy.arrays import FloatArray
from ...phy.units import FOOT_M
from ..errors import InputError
from .columns import Column, Table
from .headings import OVER_GROUND, UNITS

LENGTHS_M: dict[str | None, float] = {
    "m": 1.0,
    "ft": FOOT_M,
    "fl": 100 * FOOT_M,
    "kft": 1000 * FOOT_M,
    "km": 1e3,
    "cm": 1e-2,
    "mm": 1e-3,
}

_SUBJECTS = ("alt", "altitude", "elev", "elevation", "height")
_UNIT_KEYS = (
    *(subject + word for subject in _SUBJECTS for word in ("unit", "units", "uom")),
    *("uomelev", "unit", "units", "uom"),
)
_DATUM_KEYS = tuple(
    subject + word
    for subject in (*_SUBJECTS, "vertical")
    for word in ("ref", "reference", "datum", "mode", "type")
)
LENGTH_KEYS = _UNIT_KEYS + _DATUM_KEYS


def require_sea_level(table: Table, column: Column) -> None:
    """Refuse heights that their heading, or a column beside them, counts from the ground."""
    said = column.heading.text if column.heading.over_ground else None
    for datum in table.each(_DATUM_KEYS):
        if any(re.search(OVER_GROUND, name.lower()) for name in datum.names()[1]):
            said = datum.heading.text
    if said:
        raise InputError(
            f"{said} counts heights from the ground. Give them above sea level.", column.place(0)
        )


def heading_factor(column: Column) -> float:
    """The 100 of "Altitude (100 ft)". Only feet have such a convention, so others are refused."""
    heading = column.heading
    if heading.unit == "hpa":
        raise InputError(
            f"{heading.text} is a pressure. Give a height in feet or metres.", column.place(0)
        )
    if heading.scale is None or heading.unit == "fl":
        return 1.0
    if heading.unit != "ft" or heading.scale not in (100, 1000):
        raise InputError(
            f"{heading.text} has a factor that may multiply or divide. Give plain feet or metres.",
            column.place(0),
        )
    return heading.scale


def unit_column_m(table: Table) -> FloatArray | None:
    """The metres in one unit for each row, where a column gives the unit of height."""
    for column in table.each(_UNIT_KEYS):
        codes, names = column.names()
        units = [UNITS.get(name.lower(), "ft" if name in ("F", "f") else None) for name in names]
        metres = np.array([LENGTHS_M.get(unit, np.nan) for unit in units])[codes]
        if np.isfinite(metres).any():
            return np.asarray(metres)
    return None
