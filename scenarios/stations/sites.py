"""The columns that every table of stations has: a name, a position and an elevation.

A track can spare a bad row and a list of stations cannot, so here a bad cell refuses the file.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ...phy.arrays import BoolArray, FloatArray
from ...phy.units import FOOT_M
from ..errors import InputError
from ..files.columns import Column, Table
from ..files.numbers import angles_deg, decimal_mark, numbers
from ..files.source import InputFile, UnknownFormatError
from ..settings.quantities import ELEVATION_RANGE_M

LENGTHS_M: dict[str | None, float] = {"m": 1.0, "ft": FOOT_M}

# Keys of headings, best first. Where a row leaves a DME's own position empty, the next one serves.
SITE_KEYS = {
    "name": "ident navid identifier id stationid station site code designator callsign name",
    "latitude": "dmelatitude tacandmelat latitude lat",
    "longitude": "dmelongitude tacandmelong longitude lon long lng",
    "elevation": "dmeelevation elevation elev siteelevation altitude alt height",
}


@dataclass(frozen=True, eq=False)
class SiteTable:
    """A table of stations, and the rows of it that count."""

    file: InputFile
    table: Table
    rows: BoolArray
    mark: str

    @classmethod
    def of(cls, file: InputFile, table: Table, notes: list[str]) -> "SiteTable":
        """The rows of `table` that have a position; titles, totals and blank rows have none."""
        for role in ("latitude", "longitude"):
            if not _columns(table, role):
                raise UnknownFormatError(
                    f"This is no list of stations: no row has a {role}. Its headings are "
                    f"{table.listing()}. Give it the columns lat_deg and lon_deg.",
                    file.name,
                )
        angles = _columns(table, "latitude") + _columns(table, "longitude")
        filled = {column: column.filled for column in table.columns}
        rows = np.any([filled[column] for column in angles], axis=0)
        for column in _columns(table, "name")[:1]:
            rows &= ~column.holds(["total", "totals", "sum"])
        if len(unplaced := np.flatnonzero(np.any(list(filled.values()), axis=0) & ~rows)):
            notes.append(
                f"Left out {len(unplaced):,} row(s) with no position, "
                f"the first at {angles[0].place(unplaced[0])}."
            )
        return cls(file, table, rows, decimal_mark(*angles) or ".")

    def names(self) -> list[str]:
        """Each row's name; a row without one is numbered."""
        column = self.table.first(SITE_KEYS["name"].split())
        codes, names = column.names() if column else (np.zeros(len(self.rows), int), [""])
        counts = np.cumsum(self.rows)
        return [names[code] or f"#{count}" for code, count in zip(codes, counts, strict=True)]

    def position_deg(self, role: str) -> FloatArray:
        """The latitude or longitude of each row."""
        hemispheres, most = ("NS", 90) if role == "latitude" else ("EW", 180)
        message = f"not a {role}. Give degrees within ±{most}."
        values, columns = np.full(len(self.rows), np.nan), _columns(self.table, role)
        for column in columns:
            own = angles_deg(column, hemispheres)
            column.require_read(self.rows & np.isnan(values) & np.isnan(own), message)
            values = np.where(np.isnan(values), own, values)
        self.require(np.isfinite(values), columns[-1], message)
        return values

    def elevation_m(self, unit: str | None, cure: str, notes: list[str]) -> FloatArray:
        """The elevation of each row, in `unit` where the heading names none. A missing one is 0."""
        scales: dict[str | None, float] = {None: LENGTHS_M[unit]} if unit else {}
        keys = SITE_KEYS["elevation"].split()
        values = self.quantity(keys, LENGTHS_M | scales, ELEVATION_RANGE_M, cure)
        if missing := int((self.rows & np.isnan(values)).sum()):
            notes.append(f"{missing:,} station(s) have no elevation and are put at sea level.")
        return np.nan_to_num(values)

    def quantity(
        self,
        keys: Iterable[str],
        scales: Mapping[str | None, float],
        within: tuple[float, float],
        cure: str,
    ) -> FloatArray:
        """The first value that each row has under `keys`, times the scale of its heading's unit."""
        values = np.full(len(self.rows), np.nan)
        for column in self.table.each(keys):
            wanted = self.rows & np.isnan(values) & column.filled
            if not wanted.any():
                continue
            scale = scales.get(column.heading.unit)
            if scale is None:
                raise InputError(
                    f"{column.heading.text} names no unit. {cure}",
                    column.place(int(wanted.argmax())),
                )
            own = np.clip(numbers(column, self.mark), -1e15, 1e15) * scale
            low, high = (limit / scale for limit in within)
            column.require_read(
                wanted & ~((own >= within[0]) & (own <= within[1])),
                f"but must be a number from {low:g} to {high:g}. Correct it.",
            )
            values = np.where(wanted, own, values)
        return values

    def require(self, holds: BoolArray, column: Column, message: str) -> None:
        if len(failing := np.flatnonzero(self.rows & ~holds)):
            raise column.error(int(failing[0]), message)


def site_keys() -> set[str]:
    return {key for keys in SITE_KEYS.values() for key in keys.split()}


def _columns(table: Table, role: str) -> list[Column]:
    """The columns for `role`, but for the whole degrees that the FAA puts beside decimal ones."""
    columns = table.each(SITE_KEYS[role].split())
    if not any(map(table.has, ("lathemis", "latdir", "latns"))):
        return columns
    return [column for column in columns if "decimal" in column.heading.text.lower()]
