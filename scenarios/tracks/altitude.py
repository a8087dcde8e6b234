"""Telling feet from metres, where nothing names the unit."""

from itertools import product

import numpy as np
import pyarrow.compute as pc

from ...phy.arrays import FloatArray
from ...phy.units import FOOT_M
from ..files.columns import Column
from ..files.headings import UNITS

_STEP_FT = 25  # in which Mode S reports altitude
_ONLY_FEET = 22_000  # as metres, above where aircraft cruise
_JET_CRUISE_M = (7500, 14_000)
_CHANCE = 1e-4  # of a coincidence, under which evidence is clear
_AFFIXED = r"(?i)^(?P<before>fl)?\s*(?P<number>.*?)\s*(?P<after>ft|feet|m|km)?$"


def evident_unit(values: FloatArray) -> tuple[str | None, str]:
    """The unit that the values prove, if any, and the reason.

    >>> evident_unit(np.array([10972.8, 11277.6, 11582.4]))[0], evident_unit(np.array([9e3]))[0]
    ('m', None)
    """
    aloft = values[values > 0]
    if len(aloft) == 0:
        return None, "no value is above 0"
    top = np.quantile(aloft, 0.9, method="lower")  # clear of spikes
    if top > _ONLY_FEET:
        return "ft", f"it reaches {top:,.0f}, too high for metres"
    distinct = np.unique(aloft[aloft < 1e6])
    in_steps = len(distinct) and (distinct % _STEP_FT == 0).mean() > 0.95
    if not in_steps and _converted_from_feet(distinct):
        return "m", f"its values are steps of {_STEP_FT} ft in metres"
    # Metres that someone made up are round too, but rise evenly or lie where jets cruise.
    uneven = len(np.unique(np.diff(values[np.isfinite(values)]))) > 8
    like_metres = _JET_CRUISE_M[0] < top < _JET_CRUISE_M[1]
    if in_steps and uneven and not like_metres and (distinct % 50 == _STEP_FT).sum() > 3:
        return "ft", f"its values move in a transponder's steps of {_STEP_FT}"
    return None, f"it reaches {top:,.0f}, which fits both"


def without_unit(column: Column) -> tuple[Column, str | None]:
    """Cells such as FL350 or 1200 ft as bare numbers, and the unit that they share."""
    if not column.is_text or not pc.any(pc.match_substring_regex(column.cells, "[LlTtMm]")).as_py():
        return column, None
    parts = pc.extract_regex(column.cells, _AFFIXED)
    before, number, after = (pc.struct_field(parts, n) for n in range(3))
    affixes = pc.binary_join_element_wise(before, after, "")
    affixes = affixes.filter(pc.match_substring_regex(number, r"^[-+]?\d"))
    units = {UNITS.get(affix.lower()) for affix in affixes.unique().to_pylist()}
    if len(units) > 1:
        column.require_read(
            np.asarray(pc.not_equal(number, column.cells).fill_null(False)),
            "but other rows have another unit or none. Use one unit in the column.",
        )
    return Column(column.heading, number, column.place), next(iter(units), None)


def _converted_from_feet(distinct: FloatArray) -> bool:
    """Whether the values are a transponder's steps in metres, beyond coincidence."""
    # Cruise levels are 500 ft apart, and values may be rounded to two, one or no decimals.
    for step_m, rounding_m in product((_STEP_FT * FOOT_M, 500 * FOOT_M), (0.006, 0.051, 0.501)):
        hits = int((np.abs(distinct - np.round(distinct / step_m) * step_m) <= rounding_m).sum())
        if hits >= 0.95 * len(distinct) and (2 * rounding_m / step_m) ** hits < _CHANCE:
            return True
    return False
