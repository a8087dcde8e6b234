"""A measured spectrum, as an analyser exports it: a frequency and a level on each line."""

import re
from dataclasses import dataclass

import numpy as np

from ...phy import Steady
from ...phy.arrays import FloatArray
from ...phy.channel.steady import sample_edges_hz
from .archives import read_one
from .columns import Column
from .curves import Curves, read_curves
from .levels import HERTZ, in_watts, level_unit, plain, resolution_bandwidth_hz
from .numbers import numbers
from .source import InputFile
from .sweep_rows import has_sweep_rows, read_sweep_rows
from .unused import account_for

_FREQUENCY = ("frequency", "freq", "f", "offset", "frequencyoffset", "hz", "mhz", "khz", "x")
_LEVEL = ("level", "power", "amplitude", "psd", "magnitude", "trace", "trace1", "dbm", "y")
_KEYS = {*_FREQUENCY, *_LEVEL, "avg", "average", "min", "max"}
# What a trace's heading may say, from the best for a mean power to the worst.
_TRACES = ("av(g|er)|mean|rms", "", "max|peak", "min", "limit|mask|margin")
_NO_LEVEL = "phase|^(index|idx|no|nr|n|point|bin|time|timestamp|unnamed0)$"
_LOWEST_BAND_HZ = 100e6  # a file that stays under it has offsets from a centre
_STEP_HZ = 1e-3  # across which a mask's vertical edge is laid


@dataclass(frozen=True)
class MeasuredSpectrum:
    shape: Steady  # around `centre_hz`
    centre_hz: float | None  # the middle of its span; None where the file has offsets
    area_w_hz: float | None  # ∫ level df; None where the levels are only relative
    rbw_hz: float | None  # for a density, the bandwidth that it is per

    @classmethod
    def of(
        cls, frequency_hz: FloatArray, level_w: FloatArray, is_absolute: bool, rbw_hz: float | None
    ) -> "MeasuredSpectrum":
        has_offsets = frequency_hz[0] < 0 or frequency_hz[-1] < _LOWEST_BAND_HZ
        centre_hz = None if has_offsets else float(frequency_hz[[0, -1]].mean())
        area_w_hz = float(level_w @ np.diff(sample_edges_hz(frequency_hz)))
        shape = Steady.sampled(frequency_hz - (centre_hz or 0), level_w)
        return cls(shape, centre_hz, area_w_hz if is_absolute else None, rbw_hz)

    def summary(self) -> str:
        """Its span and its strongest part."""
        edges_hz = np.array(self.shape.edges_hz) + (self.centre_hz or 0)
        peak = int(np.argmax(self.shape.parts / np.diff(edges_hz)))
        unit, hertz = ("MHz", 1e6) if self.centre_hz else ("kHz from its centre", 1e3)
        low, high, top = np.array([*edges_hz[[0, -1]], edges_hz[peak : peak + 2].mean()]) / hertz
        return f"from {low:,.6g} to {high:,.6g} {unit}, strongest at {top:,.6g}"


def read_spectrum(file: InputFile, notes: list[str]) -> MeasuredSpectrum:
    return read_one(file, _read, notes, "spectra")


def _read(file: InputFile, notes: list[str]) -> MeasuredSpectrum:
    if has_sweep_rows(file):
        frequency_hz, power = read_sweep_rows(file, notes)
        _require_span(file, frequency_hz)
        return MeasuredSpectrum.of(frequency_hz, power, is_absolute=False, rbw_hz=None)

    curves = read_curves(file, _KEYS, "frequency and level", notes)
    frequency = _frequency_column(curves, notes)
    level = _level_column(curves, frequency, notes)
    account_for(curves.table, [frequency, level], notes)
    x, y = curves.values(frequency, [level], notes)
    frequency_hz, y = _rising(
        np.clip(x, -1e15, 1e15) * _hertz(frequency, x, curves, notes), y, notes
    )
    _require_span(file, frequency_hz)
    if np.abs(frequency_hz).max() < _LOWEST_BAND_HZ and "off" not in frequency.heading.key:
        notes.append("Its frequencies are under 100 MHz, and are taken as offsets from a centre.")

    unit = level_unit(level, curves, notes)
    rbw_hz = None if unit.per_hz else resolution_bandwidth_hz(curves, notes)
    if rbw_hz and 1 < rbw_hz < np.median(np.diff(frequency_hz)) / 2:
        notes.append(
            "Its points lie further apart than its resolution bandwidth, so a narrow line is "
            "missed, or counts as wider than it is."
        )
    level_w = in_watts(level, y, unit)
    return MeasuredSpectrum.of(frequency_hz, level_w, not unit.is_relative, unit.per_hz or rbw_hz)


def _require_span(file: InputFile, frequency_hz: FloatArray) -> None:
    if len(frequency_hz) < 2 or np.abs(frequency_hz).max() > 1e12:
        raise file.error(
            "A spectrum needs levels at two frequencies or more, under 1,000 GHz. Export it again."
        )


def _frequency_column(curves: Curves, notes: list[str]) -> Column:
    """The one that its heading names, or else the one that runs one way and looks like our band."""
    named = [each for key in _FREQUENCY for each in curves.columns if each.heading.key == key]
    named += [each for each in curves.columns if "freq" in each.heading.key]
    if not named:
        named = [x for x in curves.columns if x.heading.unit in HERTZ and "db" not in _said(x)]
    if named:
        return named[0]

    def merit(column: Column) -> tuple[bool, bool, bool]:
        values = numbers(column, curves.mark or ".")
        values = np.clip(values[np.isfinite(values)][:20], -1e15, 1e15)
        steps = np.diff(values)
        runs_one_way = bool((steps >= 0).all() or (steps <= 0).all()) and bool(steps.any())
        counts_rows = values[0] in (0, 1) and bool((steps == 1).all())
        return runs_one_way, _unit_for_band(values) is not None, not counts_rows

    column = max(curves.columns, key=merit)
    notes.append(f"No heading says frequency. It is taken from {column.heading.text}.")
    return column


def _said(column: Column) -> str:
    return plain(f"{column.heading.text} {column.heading.below}")


def _level_column(curves: Curves, frequency: Column, notes: list[str]) -> Column:
    def kind(column: Column) -> int:
        words = (n for n, each in enumerate(_TRACES) if each and re.search(each, _said(column)))
        return next(words, _TRACES.index(""))

    def is_named(column: Column) -> bool:
        return column.heading.key in _LEVEL or bool(re.search("db|level|power", _said(column)))

    place = curves.columns.index(frequency)
    others = curves.columns[place + 1 :] + curves.columns[:place][::-1]
    traces = [each for each in others if not re.search(_NO_LEVEL, each.heading.key)] or others
    column = min(traces, key=lambda each: (kind(each), not is_named(each)))
    if len(traces) > 1 or not is_named(column):
        notes.append(f"The levels are taken from {column.heading.text}.")
    if kind(column) > _TRACES.index(""):
        notes.append(f"{column.heading.text} is no mean over time, but is taken as one.")
    return column


def _rising(
    frequency_hz: FloatArray, levels: FloatArray, notes: list[str]
) -> tuple[FloatArray, FloatArray]:
    """One level for each frequency. A mask has two where it steps, and keeps both."""
    if (np.diff(frequency_hz) <= 0).all():
        frequency_hz, levels = frequency_hz[::-1], levels[::-1]
    steps = (np.diff(frequency_hz) == 0) & (np.diff(levels) != 0)
    if (np.diff(frequency_hz) >= 0).all() and steps.any() and np.ptp(frequency_hz):
        notes.append("Where a frequency has two levels, the spectrum steps from one to the other.")
        frequency_hz = frequency_hz + _STEP_HZ * np.append(False, steps)
    distinct_hz, first = np.unique(frequency_hz.round(3), return_index=True)
    if len(first) < len(levels):
        notes.append("Some frequencies come again, as in a second trace. The first of each counts.")
    return distinct_hz, levels[first]


def _hertz(column: Column, values: FloatArray, curves: Curves, notes: list[str]) -> float:
    """The unit that the file names, or else the one that puts the values near our band."""
    settings = "\n".join(map(plain, curves.preamble))
    said = re.search(r"\b(?:x|freq(?:uency)?)[- ]?(?:axis )?units?\W+([kmg]?hz)", settings)
    for unit in (column.heading.unit, column.heading.key, said and said[1]):
        if unit in HERTZ:
            return HERTZ[unit]
    if (unit := _unit_for_band(values)) is None:
        raise column.error(
            0, "and nothing gives its unit. Call the column frequency_mhz or offset_khz."
        )
    name = unit.replace("m", "M").replace("g", "G").replace("hz", "Hz")
    notes.append(f"The frequencies name no unit. They are taken as {name}, which fits our band.")
    return HERTZ[unit]


def _unit_for_band(values: FloatArray) -> str | None:
    low, high = values.min(), values.max()
    return next((x for x, hertz in HERTZ.items() if 500e6 / hertz < low < high < 2e9 / hertz), None)
