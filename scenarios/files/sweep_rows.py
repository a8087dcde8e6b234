"""The output of rtl_power, soapy_power and hackrf_sweep: a stretch of the spectrum on each line.

A line has a date, a time, its lowest and its highest frequency and its bins' width in Hz, a count
of samples, and then a level in dB for each bin. The levels are not calibrated.
"""

import re

import numpy as np

from ...phy.arrays import FloatArray
from ...phy.units import from_db
from .curves import MAX_BYTES
from .source import InputFile
from .text import head_lines

_ROW = re.compile(r"\s*\d{4}-\d\d-\d\d, *\d\d:\d\d:[\d.]+(, *[\d.]+){4}(, *[^,]+)+")


def has_sweep_rows(file: InputFile) -> bool:
    line = next(filter(str.strip, head_lines(file, 5)), "")
    return bool(_ROW.match(line)) and float(line.split(",")[2].strip(" .").split(".")[0] or 0) > 1e5


def read_sweep_rows(file: InputFile, notes: list[str]) -> tuple[FloatArray, FloatArray]:
    """Rising frequencies in Hz, and the mean power of all sweeps at each, in any unit."""
    file.require_under(MAX_BYTES, "a spectrum")
    lines = file.data.decode().split("\n")
    if lines[-1].strip() and lines[-1].count(",") < lines[0].count(","):
        notes.append(f"The last line, {len(lines)}, is cut short and is left out.")
        lines.pop()
    bins = [_bins(file, line, n) for n, line in enumerate(lines, 1) if line.strip()]
    frequency_hz, level_db = np.hstack(bins)
    known = np.abs(level_db) < 400
    if not known.all():
        notes.append(f"Left out {np.sum(~known):,} level(s) that are no number.")
    distinct_hz, place, counts = np.unique(
        frequency_hz[known].round(), return_inverse=True, return_counts=True
    )
    if counts.max(initial=0) > 1:
        notes.append(f"Its {counts.max():,} sweeps are averaged in power.")
    return distinct_hz, np.bincount(place, from_db(level_db[known])) / counts


def _bins(file: InputFile, line: str, number: int) -> FloatArray:
    """The frequencies and the levels of one line."""
    try:
        low_hz, high_hz, step_hz, _, *levels_db = map(float, line.split(",")[2:])
        spare = len(levels_db) - round((high_hz - low_hz) / step_hz)
    except (ValueError, ArithmeticError):
        spare = -1
    if spare not in (0, 1) or not 0 <= low_hz < high_hz < 1e12:
        raise file.error(
            "This is no line of rtl_power or hackrf_sweep, with a level for each bin between its "
            "two frequencies. Remove it.",
            number,
        )
    # rtl_power begins on its lowest frequency, and repeats its last level at the highest.
    count = len(levels_db) - spare
    within = np.arange(count) + (0.0 if spare else 0.5)
    return np.array([low_hz + within * step_hz, levels_db[:count]])
