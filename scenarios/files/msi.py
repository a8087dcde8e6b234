"""Antenna patterns in the MSI Planet format (.msi, .pln), as antenna makers publish them.

Lines of a keyword and its value are followed by two cuts, each of losses in dB against the peak.
Azimuths count clockwise from the boresight. Vertical angles count downwards from the horizon ahead,
so that 90 is down, 180 behind and 270 up. Between the cuts H and V, the loss is taken as

    L(a, e) = H(a) + w·(V(-e) - H(0)) + (1 - w)·(V(180 + e) - H(180)),    w = 1 - |a|/180

which gives V back ahead and behind. That is an assumption: two cuts do not fix the rest.
"""

import re

import numpy as np

from ...phy.arrays import FloatArray
from .source import InputFile

DIPOLE_DBI = 2.15

_CUT = re.compile(r"(?im)^[ \t]*(horizontal|vertical)[ \t]+(\d{1,5})[ \t]*$")
_GAIN = re.compile(r"(?im)^[ \t]*gain[ \t]*(\(?db[di]\)?)?[ \t]+([-+]?\d{1,2}(?:[.,]\d+)?)(.*)")


def is_msi(file: InputFile) -> bool:
    return bool(_CUT.search(file.data[: 2**16].decode(errors="ignore")))


def read_msi(file: InputFile, notes: list[str]) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Azimuths, elevations, and the gains [azimuth, elevation] in dBi."""
    file.require_under(2**22, "an MSI pattern")
    text = file.data.decode()
    cuts = {found[1].lower(): _cut(file, text, found) for found in _CUT.finditer(text)}
    if len(cuts) < 2:
        raise file.error("An MSI pattern needs a HORIZONTAL and a VERTICAL cut. Export it again.")

    def loss_db(cut: str, angle_deg: FloatArray | float) -> FloatArray:
        return np.asarray(np.interp(angle_deg, *cuts[cut], period=360))

    azimuth_deg = np.arange(360.0)
    vertical_deg = cuts["vertical"][0]
    sampled_deg = np.append((180 - vertical_deg) % 360 - 180, vertical_deg % 360 - 180)
    elevation_deg = np.union1d(sampled_deg[np.abs(sampled_deg) < 90].round(1), [-90, 90])
    ahead_db = loss_db("vertical", -elevation_deg) - loss_db("horizontal", 0)
    behind_db = loss_db("vertical", 180 + elevation_deg) - loss_db("horizontal", 180)
    w = np.abs(azimuth_deg[:, None] - 180) / 180
    table_db = loss_db("horizontal", azimuth_deg)[:, None] + w * ahead_db + (1 - w) * behind_db
    table_dbi = _peak_dbi(file, text, notes) - np.maximum(table_db, 0)
    if np.ptp(table_dbi, axis=0).max() < 0.005:
        return azimuth_deg[:1], elevation_deg, table_dbi[:1]
    return azimuth_deg, elevation_deg, table_dbi


def _cut(file: InputFile, text: str, start: re.Match[str]) -> tuple[FloatArray, FloatArray]:
    count = int(start[2])
    lines = list(filter(str.strip, text[start.end() :].split("\n")))[:count]
    try:
        cut = np.array([line.replace(",", ".").split() for line in lines], float)
    except ValueError:
        cut = np.zeros(0)
    line = text.count("\n", 0, start.start()) + 1
    if cut.shape != (count, 2) or not count or not (np.abs(cut) <= 360).all():
        raise file.error(
            f"{count} lines of an angle and a loss must follow. Export it again.", line
        )
    if cut[:, 1].min() < -0.5:
        raise file.error("This cut has negative losses. Give dB under the peak, as 0 to 60.", line)
    return cut[:, 0], cut[:, 1]


def _peak_dbi(file: InputFile, text: str, notes: list[str]) -> float:
    found = _GAIN.search(text)
    if not found:
        raise file.error("This MSI pattern gives no peak gain. Add a line such as GAIN 8 dBi.")
    gain_db = float(found[2].replace(",", "."))
    unit = f"{found[1]} {found[3]}".lower()
    if "dbi" not in unit and "dbd" not in unit:
        notes.append("Its GAIN names no unit, and is taken as dBd, as the format has it.")
    return gain_db + (0 if "dbi" in unit else DIPOLE_DBI)
