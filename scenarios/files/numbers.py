"""Numbers and angles as people write them. What cannot be read is NaN, for the caller to judge."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...phy.arrays import FloatArray
from .columns import Column, as_numpy
from .text import tidy

_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_EITHER = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"  # 1,234 is a thousand times 1.234, or the same
_GROUPED = r"^[+-]?[1-9]\d{0,2}(G\d{3})+(D\d*)?$"
_DECIMAL = r"^[+-]?(\d*|[1-9]\d{0,2}(G\d{3})+)D\d+([eE][+-]?\d+)?$"
_OTHER = {".": ",", ",": "."}
_ANGLE = re.compile(
    r"(?P<before>[NSEW+-]?) ?(?P<deg>\d+(?:\.\d+)?)"
    r"(?:[°O: -]+(?P<min>\d+(?:\.\d+)?)(?:['′’: -]+(?P<sec>\d+(?:\.\d+)?))?)?"
    r"[°O'′’\"” ]*(?P<after>[NSEW]?)"
)


def decimal_mark(*angles: Column) -> str | None:
    """The decimal mark of a table, from columns that never reach a thousand."""
    for mark in ",.":
        if any(
            each.is_text and _any(each.cells.drop_null()[:10_000], rf"\d[{mark}]\d")
            for each in angles
        ):
            return mark
    return None


def shown_mark(*columns: Column) -> str | None:
    """The decimal mark, if the cells that can be read in only one way agree on it."""
    shown = set()
    for text in (_without_spaces(each.text()) for each in columns if each.is_flat):
        clear = text.filter(pc.invert(_matches(text, _EITHER)))
        shown |= {each for each in ",." if _any(clear, _pattern(_DECIMAL, each))}
    return shown.pop() if len(shown) == 1 else None


def numbers(column: Column, mark: str | None = ".") -> FloatArray:
    """The cells as numbers.

    Where other cells do not show what 1,234 means, the decimal `mark` does, or else it is refused.
    """
    values = _cast(column.cells) if mark == "." or not column.is_text else None
    if (
        values is None
        and mark == ","
        and not pc.any(pc.match_substring(column.text(), ".")).as_py()
    ):
        values = _cast(pc.replace_substring(column.text(), ",", "."))
    if values is None:
        text = _without_spaces(column.text())
        either = _matches(text, _EITHER)
        mark = shown_mark(column) or mark
        if mark is None:
            column.require_read(
                as_numpy(either),
                "which may have decimals or thousands. Write 1234 or 1.2340, as it is meant.",
            )
        values = _read(text, mark or ".")
        unread = np.isnan(values)
        values[unread] = _read(text.filter(unread), _OTHER[mark or "."])
    return np.where(np.isfinite(values), values, np.nan)


def note_if_like_thousands(column: Column, mark: str | None, notes: list[str]) -> None:
    """Say so where only the table's decimal comma tells that 20,000 is no twenty thousand."""
    if mark == "," and column.is_text and not shown_mark(column):
        for cell in column.cells.filter(_matches(column.cells, r"^[1-9]\d?,\d{3}$"))[:1]:
            notes.append(
                f"In {column.heading.text}, {cell} is read with a decimal comma, as the positions "
                "are. If it marks thousands, remove it."
            )


def angles_deg(column: Column, hemispheres: str, unit_deg: float = 1.0) -> FloatArray:
    """Latitudes (`hemispheres` is NS) or longitudes (EW), as decimals or in minutes and seconds.

    >>> cells = ["8,5", "W 8.5", "8°30'36\\"E", "0083036W"]
    >>> angles_deg(Column.of("lon", cells, str), "EW")
    array([ 8.5 , -8.5 ,  8.51, -8.51])
    """
    text = pc.replace_substring(column.cells, ",", ".") if column.is_text else column.cells
    values = _cast(text)
    if values is None:
        text = pc.replace_substring(text if column.is_text else column.text(), "−", "-")
        values = _read(text, None)
        unread = np.isnan(values)
        coded = text.filter(unread).fill_null("").dictionary_encode()
        spelt = [_angle_deg(each, hemispheres) for each in coded.dictionary.to_pylist()]
        values[unread] = np.array(spelt)[as_numpy(coded.indices)]
    values = values * unit_deg
    if hemispheres == "EW":
        values = np.where((values > 180) & (values <= 360), values - 360, values)
    return np.where(np.abs(values) <= (90 if hemispheres == "NS" else 180), values, np.nan)


def split_position(column: Column) -> tuple[Column, Column]:
    """The latitude and longitude of cells that hold both, latitude first."""
    text = pc.utf8_trim(column.text(), "()[] ")
    separator = r"\s*;\s*" if _any(text, ";") else r",\s+" if _any(text, r",\s") else r"[,\s]\s*"
    half = r"[^;]+?" if separator != r"[,\s]\s*" else r"[^,\s]+"
    parts = pc.extract_regex(text, f"^(?P<lat>{half}){separator}(?P<lon>{half})$")
    # A cell that is no pair stays whole as the latitude, for messages to show.
    lat = pc.coalesce(pc.struct_field(parts, "lat"), text)
    lon = pc.struct_field(parts, "lon")
    return Column(column.heading, lat, column.place), Column(column.heading, lon, column.place)


def _angle_deg(text: str, hemispheres: str) -> float:
    found = _ANGLE.fullmatch(tidy(text).upper())
    sign = found and found["before"] + found["after"]
    if not found or sign not in ("", "+", "-", *hemispheres):
        return np.nan
    degrees = found["deg"]
    minutes = found["min"] or "0"
    seconds = found["sec"] or "0"
    width = 2 if hemispheres == "NS" else 3
    packed = re.fullmatch(rf"(\d{{{width}}})(\d\d(?:\.\d+)?)(\d\d(?:\.\d+)?)?", degrees)
    if packed and sign in tuple(hemispheres) and not found["min"]:  # 500130N, as charts print it
        degrees, minutes, seconds = packed.groups("0")
    if float(minutes) >= 60 or float(seconds) > 60:
        return np.nan
    value = float(degrees) + float(minutes) / 60 + float(seconds) / 3600
    return -value if sign in ("-", hemispheres[1]) else value


def _cast(cells: Any) -> FloatArray | None:
    try:
        cells[:50].cast(pa.float64(), safe=False)  # failing on the whole column is slow
        return as_numpy(cells.cast(pa.float64(), safe=False))
    except pa.ArrowException:
        return None


def _without_spaces(text: Any) -> Any:
    if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
        text = pc.replace_substring(pc.utf8_normalize(text, "NFKC"), "−", "-")
    if _any(text, "[ '’]"):
        text = pc.replace_substring_regex(text, r"[ '’](\d{3})\b", r"\1")
    return text


def _read(text: Any, mark: str | None) -> FloatArray:
    """The cells that are numbers with this decimal `mark`; without one, only plain numbers."""
    if mark:
        other = _matches(text, f"[{_OTHER[mark]}]")
        if pc.any(other).as_py():
            misplaced = pc.and_not(other, _matches(text, _pattern(_GROUPED, mark)))
            text = pc.if_else(misplaced, "", pc.replace_substring(text, _OTHER[mark], ""))
        text = pc.replace_substring(text, mark, ".")
    plain = pc.if_else(_matches(text, _PLAIN), text, pa.scalar(None, pa.string()))
    return as_numpy(plain.cast(pa.float64()))


def _pattern(template: str, mark: str) -> str:
    return template.replace("D", f"[{mark}]").replace("G", f"[{_OTHER[mark]}]")


def _matches(text: Any, pattern: str) -> Any:
    return pc.match_substring_regex(text, pattern).fill_null(False)


def _any(text: Any, pattern: str) -> bool:
    return bool(pc.any(_matches(text, pattern)).as_py())
