"""An antenna's pattern, from a table or an MSI file."""

from dataclasses import dataclass

import numpy as np

from ...phy.arrays import FloatArray
from .archives import read_one
from .msi import is_msi, read_msi
from .pattern_tables import Samples, read_pattern_table
from .source import InputFile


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

    def summary(self) -> str:
        """Its peak, where that points, and its least gain."""
        row, column = np.unravel_index(self.table_db.argmax(), self.table_db.shape)
        unit = "dBi" if self.is_absolute else "dB over the nominal gain"
        angles = {"elevation": (self.elevation_deg, column), "azimuth": (self.azimuth_deg, row)}
        where = " and ".join(
            f"{name} {each[n] + 0:g}°" if len(each) > 1 else f"any {name}"
            for name, (each, n) in angles.items()
        )
        peak_db = self.table_db.max()
        return (
            f"a peak of {peak_db + 0:.1f} {unit} at {where}; "
            f"the least is {peak_db - self.table_db.min():.1f} dB under it"
        )


def read_pattern(file: InputFile, notes: list[str]) -> Pattern:
    return read_one(file, _read, notes, "patterns")


def _read(file: InputFile, notes: list[str]) -> Pattern:
    if is_msi(file):
        return Pattern(*read_msi(file, notes), is_absolute=True)
    pattern = _on_a_grid(file, read_pattern_table(file, notes))
    elevation_deg = pattern.elevation_deg
    if len(elevation_deg) == 1:
        notes.append("It is a cut in azimuth, which is taken to hold at every elevation.")
    elif np.ptp(elevation_deg) < 60:
        notes.append(
            f"It has elevations from {elevation_deg[0]:g}° to {elevation_deg[-1]:g}° only. "
            "Beyond those, the last gain holds."
        )
    gap_deg = np.diff(pattern.azimuth_deg, append=pattern.azimuth_deg[0] + 360).max()
    if 120 < gap_deg < 360:
        notes.append(f"Its azimuths leave a gap of {gap_deg:g}°, across which gains are linear.")
    if not pattern.is_absolute and abs(peak_db := pattern.table_db.max()) > 1:
        notes.append(
            f"Its gains are in dB, so its peak of {peak_db:+.1f} dB is added to the antenna's "
            "nominal gain. If they are absolute, call their unit dBi."
        )
    return pattern


def _on_a_grid(file: InputFile, samples: Samples) -> Pattern:
    gain_db = samples.gain_db
    azimuth_deg, row = np.unique(samples.azimuth_deg.round(6) % 360, return_inverse=True)
    elevation_deg, column = np.unique(samples.elevation_deg, return_inverse=True)
    if not 2 <= len(azimuth_deg) * len(elevation_deg) <= len(gain_db):
        raise file.error("A pattern needs two gains or more, and each elevation at each azimuth.")
    table_db = np.full((len(azimuth_deg), len(elevation_deg)), np.nan)
    table_db[row, column] = gain_db
    if len(clash := np.flatnonzero(np.abs(table_db[row, column] - gain_db) > 0.1)):
        place = samples.place
        raise place.error(
            int(clash[0]) % len(place.cells), "which comes again with another gain. Keep one."
        )
    if np.isnan(table_db).any():
        raise file.error("A pattern needs each elevation at each azimuth. Add those that it lacks.")
    return Pattern(azimuth_deg, elevation_deg, table_db, samples.is_absolute)
