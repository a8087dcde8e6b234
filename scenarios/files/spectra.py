"""A measured spectrum, as an analyser exports it: a frequency and a level on each line."""

import re
from dataclasses import dataclass

import numpy as np

from ...phy import Steady
from ...phy.arrays import FloatArray
from ...phy.channel.steady import sample_edges_hz
from ...phy.units import dbm_to_w
from .archives import read_one
from .columns import Column
from .curves import read_curve
from .source import InputFile
from .text import head_lines

_FREQUENCY = ("frequency", "freq", "f", "offset", "frequencyoffset", "hz", "mhz", "khz", "x")
_LEVEL = ("level", "power", "amplitude", "psd", "magnitude", "trace", "trace1", "dbm", "y")
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_TO_DBM = {None: 0.0, "dbm": 0.0, "dbw": 30.0, "dbuv": -107.0}  # the last in 50 Ω
_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_RBW = re.compile(
    rf"(?:\brbw|res(?:olution|\.)? ?b(?:and)?w(?:idth)?)"
    rf"[\W_]*?([kmg]?hz)?\W+{_NUMBER}\W*([kmg]?hz)?"
)
_LOWEST_BAND_HZ = 100e6  # under it, frequencies are offsets from a centre


@dataclass(frozen=True)
class MeasuredSpectrum:
    shape: Steady  # around `centre_hz`
    centre_hz: float | None  # the middle of its span; None where the file has offsets
    area_w_hz: float | None  # ∫ level df; None where the levels are only relative
    rbw_hz: float | None  # 1 for a density


def read_spectrum(file: InputFile, notes: list[str]) -> MeasuredSpectrum:
    return read_one(file, _read, notes, "spectra")


def _read(file: InputFile, notes: list[str]) -> MeasuredSpectrum:
    (frequency, level), (x, y) = read_curve(file, "frequency", _FREQUENCY, "level", _LEVEL, notes)
    preamble = "\n".join(head_lines(file, 300)).lower().replace("µ", "u")
    x, first = np.unique(x, return_index=True)
    if len(first) < len(y):
        notes.append("Some frequencies come again, as in a second trace. The first of each counts.")
    if len(x) < 2:
        raise file.error("A spectrum needs levels at two frequencies or more. Export it again.")
    frequency_hz, y = x * _hertz(frequency, x, preamble), y[first]

    said = re.search(r"\by[- ]?(?:axis )?units?\W+(\w+)", preamble)
    unit = (
        level.heading.unit or (level.heading.key == "dbm" and "dbm") or (said and said[1]) or None
    )
    if unit in ("w", "mw") and (y >= 0).all() and y.any():
        level_w = y * (1e-3 if unit == "mw" else 1.0)
    elif unit in (*_TO_DBM, "db") and np.abs(y).max() < 400:
        level_w = dbm_to_w(y + _TO_DBM.get(unit, 0.0))
    else:
        raise level.error(
            int(np.abs(y).argmax()), "no level in dBm, dBW, dBµV, dB or W. Convert it."
        )
    rbw_hz = 1.0 if re.search(r"(?i)(/|per|dbm?)[ _]?hz", level.heading.text) else _rbw_hz(preamble)
    if rbw_hz and 1 < rbw_hz < np.median(np.diff(frequency_hz)) / 2:
        notes.append(
            "Its points lie further apart than its resolution bandwidth, so a narrow line is "
            "missed, or counts as wider than it is."
        )
    centre_hz = float(frequency_hz[[0, -1]].mean()) if frequency_hz[0] > _LOWEST_BAND_HZ else None
    return MeasuredSpectrum(
        Steady.sampled(frequency_hz - (centre_hz or 0), level_w),
        centre_hz,
        None if unit == "db" else float(level_w @ np.diff(sample_edges_hz(frequency_hz))),
        rbw_hz,
    )


def _hertz(column: Column, values: FloatArray, preamble: str) -> float:
    """The unit that the file names, or else the one that puts the values near our band."""
    said = re.search(r"\bx[- ]?(?:axis )?units?\W+([kmg]?hz)", preamble)
    for unit in (column.heading.unit, column.heading.key, said and said[1]):
        if unit in _HERTZ:
            return _HERTZ[unit]
    for hertz in _HERTZ.values():
        if 500e6 < values[0] * hertz < values[-1] * hertz < 2e9:
            return hertz
    raise column.error(
        0, "and nothing gives its unit. Call the column frequency_mhz or offset_khz."
    )


def _rbw_hz(preamble: str) -> float | None:
    found = _RBW.search(preamble)
    if not found:
        return None
    return float(found[2].replace(",", ".")) * _HERTZ[found[1] or found[3] or "hz"] or None
