"""Calendar dates and UTC offsets as people write them."""

import re
from datetime import date
from typing import Literal

DateOrder = Literal["day-first", "month-first", "year-first"]

DAY_S = 86_400
SERIAL_OF_1970 = 25_569  # the day's number in a spreadsheet

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_NUMERIC = re.compile(r"(?:[a-z]+\.?,? )?(\d{1,2})([-/. ]) ?(\d{1,2})[-/. ] ?(\d\d|\d{4})\.?")
_OFFSET = re.compile(r"(?:z|utc|gmt)? ?(?:([+-]?)(\d{1,2})(?::?(\d\d)(?::00)?|(\.\d+))?)?(?: utc)?")


def midnight_s(text: str, order: DateOrder) -> float:
    """Unix time at the start of a date in lower case, or NaN. `order` settles 01/02/2024.

    >>> {midnight_s(each, "day-first") for each in ("1970-01-02", "2.1.70", "fri, jan 2 1970")}
    {86400.0}
    """
    if re.fullmatch(r"[2-8]\d{4}(\.0+)?", text):
        return (float(text) - SERIAL_OF_1970) * DAY_S
    compact = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text)
    parts = list(compact.groups()) if compact else re.findall(r"\d+", text)
    months = [word[:3] for word in re.findall(r"[a-z]+", text) if word[:3] in _MONTHS]
    if len(months) == 1 and len(parts) == 2:
        parts.insert(1, str(_MONTHS.index(months[0]) + 1))
        order = "year-first" if order == "year-first" else "day-first"
    elif not (_NUMERIC.fullmatch(text) or re.fullmatch(r"\d{4}\D{0,2}\d\d?\D{0,2}\d\d?\D?", text)):
        return float("nan")
    if len(parts) != 3 or max(map(len, parts)) > 4:
        return float("nan")
    first, second, third = map(int, parts)
    if len(parts[0]) == 4 or (order == "year-first" and len(parts[2]) < 4):
        year = first
        month = second
        day = third
    else:
        year, month, day = (
            (third, first, second) if order == "month-first" else (third, second, first)
        )
    if year < 100:
        year += 2000 if year < 69 else 1900  # as POSIX strptime does
    try:
        return (date(year, month, day) - date(1970, 1, 1)).total_seconds()
    except ValueError:
        return float("nan")


def open_separator(text: str) -> str | None:
    """The separator of a date whose spelling leaves the order of its parts open."""
    found = _NUMERIC.fullmatch(text)
    return found[2] if found and not re.match("|".join(_MONTHS), text) else None


def offset_s(text: str) -> float:
    """How far a zone in lower case is ahead of UTC, or NaN.

    >>> [offset_s(each) for each in ("z", "+05:30", "utc-7", "est")]
    [0.0, 19800.0, -25200.0, nan]
    """
    found = _OFFSET.fullmatch(text)
    if not found or int(found[2] or 0) > 14:
        return float("nan")
    hours = float(found[2] or 0) + float(found[4] or 0) + float(found[3] or 0) / 60
    return hours * (-3600 if found[1] == "-" else 3600)
