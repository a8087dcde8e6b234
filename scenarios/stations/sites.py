"""The columns that every table of stations has: a name, a position and an elevation.

A row with a bad cell is left out with a note. Many such rows refuse the file.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...phy.arrays import BoolArray, FloatArray
from ..errors import InputError
from ..files.columns import Column, Table
from ..files.lengths import LENGTH_KEYS, LENGTHS_M, heading_factor, require_sea_level, unit_column_m
from ..files.numbers import decimal_mark, numbers
from ..files.other_formats import refuse_known_text
from ..files.positions import HEMISPHERE_KEYS, angle_columns, coordinate_deg, main_column
from ..files.source import InputFile, UnknownFormatError
from ..files.unused import account_for
from ..geodesy import ELEVATION_RANGE_M
from .listing import too_many_odd

# From a heading's unit to the factor, or the function, that gives ours.
Units = Mapping[str | None, float | FloatArray | Callable[[FloatArray], FloatArray]]

# Keys of headings, best first. Where a row leaves a DME's own position empty, the next one serves.
SITE_KEYS = {
    "name": "ident navid ilslocid identifier id stationid station site code designator "
    "callsign name",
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
    odd: dict[int, InputError] = field(default_factory=dict)  # each bad row's first fault
    used: list[Column | None] = field(default_factory=list)  # by what was read so far

    @classmethod
    def of(cls, file: InputFile, table: Table, notes: list[str]) -> "SiteTable":
        """The rows of `table` that have a position; titles, totals and blank rows have none."""
        for role in ("latitude", "longitude"):
            if not _columns(table, role):
                refuse_known_text(file)
                raise UnknownFormatError(
                    f"This is no list of stations: no row has a {role}. Its headings are "
                    f"{table.listing()}. Give it the columns lat_deg and lon_deg.",
                    file.name,
                )
        angles = _columns(table, "latitude") + _columns(table, "longitude")
        filled = {column: column.filled for column in table.columns}
        rows = np.any([filled[column] for column in angles], axis=0)
        if len(unplaced := np.flatnonzero(np.any(list(filled.values()), axis=0) & ~rows)):
            notes.append(
                f"Left out {len(unplaced):,} row(s) with no position, "
                f"the first at {angles[0].place(unplaced[0])}."
            )
        mark = decimal_mark(*angles) or "."
        for name in _columns(table, "name")[:1]:
            # SUM is also the ident of Sumburgh, so only the arithmetic tells a row of totals.
            lat = np.nan_to_num(numbers(angles[0], mark)).clip(-1e9, 1e9)
            is_sum = np.abs(2 * lat - lat[rows].sum()) < 0.01
            if (totals := rows & is_sum & name.holds(["total", "totals", "sum"])).any():
                notes.append(f"Left out the row of totals at {name.place(int(totals.argmax()))}.")
                rows &= ~totals
        for column in (*angles, *_columns(table, "elevation")):
            column.note_obscure(notes)
        return cls(file, table, rows, mark)

    def usable(self, notes: list[str]) -> BoolArray:
        """The rows in which nothing that was read so far was bad."""
        if not self.odd:
            return self.rows
        first = self.odd[min(self.odd)]
        if too_many_odd(len(self.odd), int(self.rows.sum())):
            raise first
        notes.append(f"Left out {len(self.odd):,} odd row(s). The first is {first}")
        return self.rows & ~np.isin(np.arange(len(self.rows)), list(self.odd))

    def names(self) -> list[str]:
        """Each row's name; a row without one is numbered."""
        column = self.table.first(SITE_KEYS["name"].split())
        self.used.append(column)
        codes, names = column.names() if column else (np.zeros(len(self.rows), int), [""])
        counts = np.cumsum(self.rows)
        return [names[code] or f"#{count}" for code, count in zip(codes, counts, strict=True)]

    def position_deg(self, role: str) -> FloatArray:
        """The latitude or longitude of each row."""
        message = f"not a {role}. Give degrees within ±{90 if role == 'latitude' else 180}."
        values, columns = np.full(len(self.rows), np.nan), _columns(self.table, role)
        for column in columns:
            self.used.extend(angle_columns(self.table, column, role))
            own = coordinate_deg(self.table, column, role)
            self.require(~(np.isnan(values) & np.isnan(own) & column.filled), column, message)
            values = np.where(np.isnan(values), own, values)
        self.require(np.isfinite(values), columns[-1], message)
        return values

    def elevation_m(self, unit: str | None, cure: str, notes: list[str]) -> FloatArray:
        """The elevation of each row, in `unit` where the file names none. A missing one is 0."""
        columns = _columns(self.table, "elevation")
        if columns:  # a height over the ground beside an elevation is the mast's
            require_sea_level(self.table, columns[0])
        self.used.extend(self.table.each(LENGTH_KEYS))
        columns = [each for each in columns if not each.heading.over_ground]
        unnamed_m = LENGTHS_M[unit] if unit else unit_column_m(self.table)
        units: Units = {**LENGTHS_M} if unnamed_m is None else {**LENGTHS_M, None: unnamed_m}
        values = self.quantity(columns, units, ELEVATION_RANGE_M, cure)
        if missing := int((self.rows & np.isnan(values)).sum()):
            notes.append(f"{missing:,} station(s) have no elevation and are put at sea level.")
        return np.nan_to_num(values)

    def quantity(
        self, columns: Iterable[Column], units: Units, within: tuple[float, float], cure: str
    ) -> FloatArray:
        """The first value that each row has in `columns`, in our unit."""
        values = np.full(len(self.rows), np.nan)
        for column in columns:
            wanted = self.rows & np.isnan(values) & column.filled
            if not wanted.any():
                continue
            self.used.append(column)
            heading, place = column.heading, column.place(int(wanted.argmax()))
            if heading.unit not in units:
                what = f"is in {heading.unit}" if heading.unit else "names no unit"
                raise InputError(f"{heading.text} {what}. {cure}", place)
            own = np.clip(numbers(column, self.mark), -1e15, 1e15) * heading_factor(column)
            unit = units[heading.unit]
            own = unit(own) if callable(unit) else own * unit
            low, high = (limit / unit if isinstance(unit, float) else None for limit in within)
            span = "in a plausible range" if low is None else f"from {low:g} to {high:g}"
            fits = (own >= within[0]) & (own <= within[1])
            self.require(~wanted | fits, column, f"but must be a number {span}. Correct it.")
            values = np.where(wanted, np.where(fits, own, within[1]), values)
        return values

    def account(self, roles: Iterable[Sequence[str]], notes: list[str]) -> None:
        """Name the columns that were not read. `roles` has the keys of each further value."""
        every = [*(keys.split() for keys in SITE_KEYS.values()), *roles]
        lacking = [key for keys in every if not self.table.each(keys) for key in keys]
        account_for(self.table, self.used, notes, lacking)

    def require(self, holds: BoolArray, column: Column, message: str) -> None:
        """Count the rows in which `holds` fails as odd."""
        for row in np.flatnonzero(self.rows & ~holds).tolist():
            if row not in self.odd:
                self.odd[row] = column.error(row, message)


def site_keys() -> set[str]:
    keys = {key for keys in SITE_KEYS.values() for key in keys.split()}
    return keys.union(HEMISPHERE_KEYS, LENGTH_KEYS)


def _columns(table: Table, role: str) -> list[Column]:
    """The columns for `role`. An angle that is spelt over several counts once."""
    columns = table.each(SITE_KEYS[role].split())
    if role not in ("latitude", "longitude"):
        return columns
    firsts = {each.heading.key: each for each in reversed(columns)}
    return [main_column(table, each) for each in columns if firsts[each.heading.key] is each]
