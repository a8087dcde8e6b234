"""An antenna's pattern, from a table of gain against elevation, and against azimuth if need be."""

from dataclasses import dataclass

import numpy as np

from ...phy.arrays import FloatArray
from .archives import read_one
from .columns import Column
from .curves import read_curve
from .source import InputFile

_ELEVATION = ("elevation", "elevationangle", "elev", "el", "angle")
_GAIN = ("gain", "relativegain", "dbi", "db", "level", "directivity")
_AZIMUTH = ("azimuth", "azimuthangle", "az", "bearing", "phi")


@dataclass(frozen=True, eq=False)
class Pattern:
    """Gains [azimuth, elevation]: in dBi if it `is_absolute`, and else against the nominal gain."""

    azimuth_deg: (
        FloatArray  # rising from 0, clockwise; one value for a pattern that is alike in all
    )
    elevation_deg: FloatArray
    table_db: FloatArray
    is_absolute: bool

    def gain_db(self, azimuth_deg: FloatArray, elevation_deg: FloatArray) -> FloatArray:
        """Linear in dB between the table's angles, and level beyond its last elevations."""
        count, table_db = len(self.azimuth_deg), self.table_db
        if count == 1:
            return np.asarray(np.interp(elevation_deg, self.elevation_deg, table_db[0]))
        up = np.interp(elevation_deg, self.elevation_deg, np.arange(len(self.elevation_deg)))
        closed_deg = np.append(self.azimuth_deg, self.azimuth_deg[0] + 360)
        from_first_deg = (azimuth_deg - closed_deg[0]) % 360 + closed_deg[0]
        around = np.interp(from_first_deg, closed_deg, np.arange(count + 1))
        low = up.astype(int)
        high = np.ceil(up).astype(int)
        left = around.astype(int) % count
        sides = [
            table_db[row, low] + up % 1 * (table_db[row, high] - table_db[row, low])
            for row in (left, (left + 1) % count)
        ]
        return np.asarray(sides[0] + around % 1 * (sides[1] - sides[0]))


def read_pattern(file: InputFile, notes: list[str]) -> Pattern:
    return read_one(file, _read, notes, "patterns")


def _read(file: InputFile, notes: list[str]) -> Pattern:
    columns, values = read_curve(
        file, "elevation", _ELEVATION, "gain", _GAIN, notes, more_keys=_AZIMUTH
    )
    elevation, gain_db = _degrees(columns[0], values[0]), values[1]
    azimuth = _degrees(columns[2], values[2]) % 360 if len(columns) > 2 else 0 * gain_db
    heading = columns[1].heading
    unit = heading.unit or (heading.key if heading.key in ("db", "dbi") else None)
    if unit not in ("db", "dbi"):
        raise columns[1].error(
            0, "with no unit. Call the column gain_dbi, or gain_db if it is against the peak."
        )
    if np.abs(elevation).max() > 90 or "theta" in columns[0].heading.text.lower():
        raise columns[0].error(
            int(np.abs(elevation).argmax()),
            "no elevation. Give degrees over the horizontal, from -90 to 90.",
        )
    if not -100 <= gain_db.min() <= gain_db.max() <= 60:
        raise columns[1].error(int(np.abs(gain_db).argmax()), "outside -100 to 60 dB. Correct it.")
    (azimuth_deg, row), (elevation_deg, column) = (
        np.unique(each.round(6), return_inverse=True) for each in (azimuth, elevation)
    )
    if len(azimuth_deg) * len(elevation_deg) > len(gain_db) or len(gain_db) < 2:
        raise file.error("A pattern needs two gains or more, and each elevation at each azimuth.")
    table_db = np.full((len(azimuth_deg), len(elevation_deg)), np.nan)
    table_db[row, column] = gain_db
    if len(clash := np.flatnonzero(np.abs(table_db[row, column] - gain_db) > 0.1)):
        raise columns[0].error(int(clash[0]), "which comes again with another gain. Keep one.")
    if np.isnan(table_db).any():
        raise file.error("A pattern needs each elevation at each azimuth. Add those that it lacks.")
    if np.ptp(elevation_deg) < 60:
        notes.append(
            f"It has elevations from {elevation_deg[0]:g}° to {elevation_deg[-1]:g}° only. "
            "Beyond those, the last gain holds."
        )
    return Pattern(azimuth_deg, elevation_deg, table_db, unit == "dbi")


def _degrees(column: Column, values: FloatArray) -> FloatArray:
    return np.degrees(values) if column.heading.unit == "rad" else values
