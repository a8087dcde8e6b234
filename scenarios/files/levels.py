"""What an analyser's export says of its levels: their unit and their resolution bandwidth."""

import re
from typing import NamedTuple

import numpy as np

from ...phy.arrays import FloatArray
from ...phy.units import dbm_to_w
from .columns import Column
from .curves import Curves

HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}

_TO_DBM = {"dbm": 0.0, "dbw": 30.0, "dbuv": -107.0, "dbmv": -47.0, "dbv": 13.0}  # volts in 50 Ω
_RELATIVE = ("db", "dbc", "dbr", "dbfs")
_TO_W = {"w": 1.0, "watt": 1.0, "watts": 1.0, "mw": 1e-3}
_DECIBELS = re.compile(r"(?<![a-z])db[a-z]*")
_LINEAR = re.compile(r"(?<![a-z])(?:[kmunp]?w|watts?|[mu]?v|volts?|lin|linear)(?![a-z])|%")
_PER_BANDWIDTH = re.compile(
    r"(?:/|per|(?<![a-z])in(?=[ _]*\d))[ _(]*(\d+(?:\.\d+)?)?[ _]*([kmg]?hz)(?![a-z])"
)
_PER_OTHER = re.compile(r"[ _)]*(?:(?:/|per)(?![ _]*(?:rbw|bin))|m2?(?![a-z]))")
_UNIT_LINE = re.compile(r"(?:(?<![a-z])|y|level|amplitude)units?(?![a-z])(.*)")
_RATIO = re.compile(r"(?:vbw|span) ?[/:] ?rbw|rbw ?[/:] ?vbw|ratio")
_RBW = re.compile(
    r"(?:\brbw|res(?:olution|\.)? ?b(?:and)?w(?:idth)?)[\W_]*?(?P<before>[kmg]?hz)?\W+?"
    r"(?P<digits>\.?\d+(?:[.,]\d+|[ '’]\d{3}(?!\d))*)(?P<power>e[+-]?\d+)?"
    r"[^\w\n]*(?:(?P<prefix>[kmg])(?:hz|ilo\w*|ega\w*)?\b)?"
)


class LevelUnit(NamedTuple):
    name: str
    per_hz: float | None  # for a density, the bandwidth that it is per

    @property
    def is_relative(self) -> bool:
        return self.name in _RELATIVE


def plain(text: str) -> str:
    """In lower case, with one spelling of each space, of micro, and of each unit in decibels."""
    text = re.sub(r"[^\S\n\t]", " ", re.sub("[µμ]", "u", text[:300].lower()))
    text = re.sub(r"db[ _(]?(uv|mv|ua|fs|m|w)(?![a-z])", r" db\1", text)  # as in dB(µV)
    return re.sub(r"(db[mwc]?)[ _]?(?=hz)|(db[mwc]?)[ _](?=[km]hz)", r"\1\2/", text)  # dbm_hz


def level_unit(level: Column, curves: Curves, notes: list[str]) -> LevelUnit:
    """From the heading, or a line that names a unit, or the only one among the settings."""
    lines = [plain(line) for line in curves.preamble]
    stated = [found[1] for line in lines if (found := _UNIT_LINE.search(line))]
    for text in (plain(f"{level.heading.text}; {level.heading.below}"), *stated):
        if unit := _unit_in(text, level):
            return unit
    mentioned = {
        unit: line.strip()
        for line, text in zip(curves.preamble, lines, strict=True)
        if re.search("db[muvw]", text) and (unit := _unit_in(text[text.index("db") :], level))
        if not unit.is_relative
    }
    if len(mentioned) > 1:
        raise level.error(
            0, "and the settings above it name several units. Head the column as Level (dBm)."
        )
    for unit, line in mentioned.items():
        notes.append(f"The levels name no unit, and are taken in that of the line {line[:60]!r}.")
        return unit
    notes.append("The levels name no unit, and are taken as dBm.")
    return LevelUnit("dbm", None)


def _unit_in(text: str, level: Column) -> LevelUnit | None:
    per = _PER_BANDWIDTH.search(text)
    per_hz = float(per[1] or 1) * HERTZ[per[2]] if per else None
    text = _PER_BANDWIDTH.sub(" ", text)
    found = _DECIBELS.search(text) or _LINEAR.search(text)
    if not found:
        return LevelUnit("dbm", per_hz) if per_hz else None
    if (
        found[0] not in (*_TO_DBM, *_RELATIVE, *_TO_W)
        or _PER_OTHER.match(text, found.end())
        or (found[0].endswith("v") and per_hz not in (None, 1))  # EMC's dBµV/MHz is no PSD
    ):
        raise level.error(
            0,
            "in a unit that gives no power. Convert the levels to dBm or dBm/Hz. Or, if they are "
            "in decibels, call their unit dB and set the power with eirp_dbm or mean_dbm.",
        )
    return LevelUnit(found[0], per_hz)


def in_watts(level: Column, values: FloatArray, unit: LevelUnit) -> FloatArray:
    """The `values` of `level`. Relative ones count as dBm."""
    if unit.name in _TO_W and values.min() >= 0 and 0 < values.max() < 1e30:
        return values * _TO_W[unit.name]
    if unit.name not in _TO_W and np.abs(values).max() < 400:
        return dbm_to_w(values + _TO_DBM.get(unit.name, 0.0))
    row = int(np.abs(values).argmax())
    raise level.error(row, "no level in dBm, dBW, dBµV, dB or W. Convert it.")


def resolution_bandwidth_hz(curves: Curves, notes: list[str]) -> float | None:
    """The first that the file's settings name."""
    lines = [*curves.preamble, *(each.text for each in curves.table.headings)]
    texts = (text for text in map(plain, lines) if not _RATIO.search(text))
    named = [_hertz(found, curves) for text in texts if (found := _RBW.search(text))]
    named = list(dict.fromkeys(filter(None, named)))
    if len(named) > 1:
        notes.append(f"It names several resolution bandwidths. The first counts: {named[0]:g} Hz.")
    return named[0] if named else None


def _hertz(found: re.Match[str], curves: Curves) -> float:
    decimal = curves.mark or "."
    hertz = HERTZ[f"{found['prefix']}hz" if found["prefix"] else found["before"] or "hz"]
    digits = re.sub("[ '’]", "", found["digits"])
    if decimal == "." and hertz == 1 and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", digits):
        digits = digits.replace(",", "")
    may_be_thousands = re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits) and decimal not in digits
    if may_be_thousands or not re.fullmatch(r"\d*[.,]?\d+", digits):
        raise curves.file.error(
            f"Its resolution bandwidth, {found['digits']}, can be read in two ways. Write it "
            "without separators, as in RBW: 10000 Hz."
        )
    rbw_hz = float(digits.replace(",", ".") + (found["power"] or "")) * hertz
    return rbw_hz if 1e-3 <= rbw_hz <= 1e10 else 0.0
