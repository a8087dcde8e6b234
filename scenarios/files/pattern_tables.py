"""Antenna patterns in tables: a cut in elevation or in azimuth, a list of both, or a matrix."""

import re
from typing import NamedTuple

import numpy as np

from ...phy.arrays import FloatArray
from .columns import Column
from .curves import Curves, read_curves
from .msi import DIPOLE_DBI
from .source import InputFile
from .unused import account_for

_KEYS = {"elevation", "elevationangle", "elev", "el", "angle", "azimuth", "az", "theta", "phi"}
_KEYS |= {"gain", "relativegain", "dbi", "db", "level", "directivity", "attenuation", "loss"}
# What an angle's key begins with, and where it counts from.
_ANGLES = {
    "zenith": "zenith|theta|θ|polarangle|colat",
    "down": "depression|downtilt|belowhorizon",
    "nadir": "nadir|offnadir",
    "elevation": "el$|elev|verticalangle|anglevertical",
    "azimuth": "az$|azim|bearing|phi$|φ|horizontalangle|anglehorizontal",
}
_TO_ELEVATION = {"elevation": (0, 1), "zenith": (90, -1), "down": (0, -1), "nadir": (-90, 1)}
_LOSS = r"atten|loss|discrimination|down|suppression"
_NO_GAIN = r"phase|cross|xpol|axial|freq|index|unnamed|^n[or]?$"
_ANGLE_HEADING = re.compile(
    r"(?i)(?:az|el|phi|theta)?[a-z]*[ _=]*([-+−]?\d{1,3}(?:[.,]\d+)?)(?![\d.])"
)


class Samples(NamedTuple):
    """Gains at directions, in any order. `place` is a column whose rows they came from."""

    azimuth_deg: FloatArray
    elevation_deg: FloatArray
    gain_db: FloatArray
    is_absolute: bool
    place: Column


def read_pattern_table(file: InputFile, notes: list[str]) -> Samples:
    curves = read_curves(file, _KEYS, "elevation and gain", notes)
    angles = _angle_columns(curves, notes)
    kind = next(iter(angles))
    others = [each for each in curves.columns if each not in angles.values()]
    across = [_ANGLE_HEADING.match(each.heading.text) for each in others]
    is_matrix = len(angles) == 1 and len(others) > 1 and all(across)
    is_matrix &= all(each.heading.key and "hz" not in each.heading.text.lower() for each in others)
    gains = others if is_matrix else [_gain_column(curves, others, kind, notes)]
    account_for(curves.table, [*angles.values(), *gains], notes)

    first, *more = angles.values()
    values = curves.values(first, [*more, *gains], notes)
    degrees = {
        name: np.tile(_degrees(name, column, each, notes), len(gains))
        for (name, column), each in zip(angles.items(), values, strict=False)
    }
    if is_matrix:
        headed = [float(x[1].replace(",", ".").replace("−", "-")) for x in across if x]
        if kind == "azimuth" and max(map(abs, headed)) > 90:
            raise file.error("Its headings are no elevations. Give degrees from -90 to 90.")
        other = "elevation" if kind == "azimuth" else "azimuth"
        notes.append(f"The numbers in its headings are taken as {other}s.")
        degrees[other] = np.repeat(headed, len(values[0]))

    unit = _unit(gains, curves, notes)
    gain_db = np.concatenate(
        [
            _gains_db(column, each, unit)
            for column, each in zip(gains, values[len(angles) :], strict=True)
        ]
    )
    azimuth_deg = degrees.pop("azimuth", 0 * gain_db)
    elevation_deg = next(iter(degrees.values()), 0 * gain_db)
    return Samples(azimuth_deg, elevation_deg, gain_db, unit != "db", first)


def _angle_columns(curves: Curves, notes: list[str]) -> dict[str, Column]:
    """At most one vertical angle, and after it at most one azimuth, under their kinds."""
    found: dict[str, Column] = {}
    for column in curves.columns:
        kind = next((x for x, key in _ANGLES.items() if re.match(key, column.heading.key)), None)
        is_taken = kind in found or (kind != "azimuth" and bool(found.keys() - {"azimuth"}))
        if kind and not is_taken and "db" not in _said(column):
            found[kind] = column
    if not found.keys() - {"azimuth"}:
        plain = [each for each in curves.columns if each.heading.key == "angle"]
        if plain or not found:
            rest = [x for x in curves.columns if not re.search(_NO_GAIN, x.heading.key)]
            column = found["elevation"] = (plain or rest or curves.columns)[0]
            notes.append(f"{column.heading.text} is taken as the elevation over the horizontal.")
    return dict(sorted(found.items(), key=lambda each: each[0] == "azimuth"))


def _said(column: Column) -> str:
    return f"{column.heading.text} {column.heading.below}".lower()


def _degrees(kind: str, column: Column, values: FloatArray, notes: list[str]) -> FloatArray:
    """Azimuths, or else elevations."""
    values = np.clip(values, -1e6, 1e6)
    values = np.degrees(values) if column.heading.unit == "rad" else values
    if kind == "azimuth":
        if not column.heading.key.startswith(("az", "bearing")):
            notes.append(f"{column.heading.text} is taken as the azimuth, counted clockwise.")
        return values
    start_deg, sign = _TO_ELEVATION[kind]
    elevation_deg = (start_deg + sign * values).round(6)
    if np.abs(elevation_deg).max() > 90.01:
        raise column.error(
            int(np.abs(elevation_deg).argmax()),
            "no elevation. Give degrees over the horizontal, from -90 to 90, or a zenith angle "
            "from 0 to 180.",
        )
    if column.heading.key in ("theta", "θ"):
        notes.append(f"{column.heading.text} is taken to count from the zenith.")
    return elevation_deg


def _gain_column(curves: Curves, columns: list[Column], kind: str, notes: list[str]) -> Column:
    if not columns:
        raise curves.file.error("This has angles and no gains. Add a column gain_dbi.")
    # Of two cuts, that in the angle's own plane; of two polarisations, ours, which is vertical.
    own = r"^h$|^hor|hplane|azim" if kind == "azimuth" else r"^v$|vert|eplane|elev|vpol|theta"

    def merit(column: Column) -> list[bool]:
        key = column.heading.key
        wanted = (own, "total", "reali[sz]ed", "gain", f"directivity|level|{_LOSS}")
        is_gain = not re.search(_NO_GAIN, key)
        return [is_gain, *(bool(re.search(each, key)) for each in wanted), "db" in _said(column)]

    column = max(columns, key=merit)
    if len(columns) > 1 or not any(merit(column)[1:-1]):
        notes.append(f"The gains are taken from {column.heading.text}.")
    return column


def _unit(gains: list[Column], curves: Curves, notes: list[str]) -> str:
    """dbi, dbd, or db for gains against the nominal one."""
    pattern = r"(?<![a-z])db[a-z]*"
    said = set(re.findall(pattern, re.sub("(?<=gain)db", " db", " ".join(map(_said, gains)))))
    if not said and len(gains) > 1:  # a matrix has its unit in its corner, or in its title
        corner = [each.text for each in curves.table.headings]
        said = set(re.findall(pattern, " ".join([*corner, *curves.preamble]).lower()))
    if len(said) != 1 or said - {"db", "dbi", "dbd"}:
        what = f"in {' and '.join(sorted(said))}" if said else "with no unit"
        raise gains[0].error(
            0, f"{what}. Call the column gain_dbi, gain_dbd, or gain_db if it is against the peak."
        )
    return str(said.pop())


def _gains_db(column: Column, values: FloatArray, unit: str) -> FloatArray:
    if re.search(_LOSS, column.heading.key):
        if unit != "db" or np.median(values) < 0:
            raise column.error(
                int(values.argmin()),
                "but a loss is in dB under the peak, and positive. If it is a gain, call it so.",
            )
        values = -values
    if not -100 <= values.min() <= values.max() <= 60:
        raise column.error(int(np.abs(values).argmax()), "outside -100 to 60 dB. Correct it.")
    return values + DIPOLE_DBI * (unit == "dbd")
