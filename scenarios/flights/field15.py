"""The words of a route as pilots file it, in field 15 of an ICAO flight plan (ICAO Doc 4444)."""

import re
from dataclasses import dataclass

from ...phy.units import FOOT_M, KNOT_M_PER_S
from ..aircraft.airspeed import sound_m_per_s

AIRWAY = re.compile(r"[A-Z]{1,3}\d{1,4}[A-Z]?")
PROCEDURE = re.compile(r"[A-Z]{2,6}\d[A-Z]?")  # a SID or a STAR, as in ANEKI1L
ORGANISED_TRACK = re.compile(r"NAT[A-Z]|(PAC|AUS)OTS?\w{0,2}")
# Changes of flight rules and of handling, which leave the path as it is.
RULES = re.compile(r"IFR|VFR|IFPSTOP|IFPSTART|STAY\d(/\d{4})?")
RULES_OR_NAMES = ("OAT", "GAT", "SID", "STAR")  # SID is also the airport of Sal

_LEVEL = r"[FA]\d{3}|[SM]\d{4}|VFR"
# A cruise climb has two levels, or one and PLUS. The last is taken.
_CHANGE = re.compile(rf"(?P<speed>[NK]\d{{4}}|M\d{{3}})(?:{_LEVEL})??(?P<level>{_LEVEL})(?:PLUS)?")
_COORDINATES = re.compile(r"(\d\d)(\d\d)?(\d\d)?([NS])(\d{3})(\d\d)?(\d\d)?([EW])")
_ARINC_424 = re.compile(r"(\d\d)(?:(\d\d)([NESW])|([NESW])(\d\d))")
_RADIAL = re.compile(r"([A-Z]{2,5})([0-3]\d\d)(\d{3})")


@dataclass(frozen=True)
class Change:
    """A new speed and level. A level of None, as under VFR, leaves it as it was."""

    speed: str
    level_m: float | None

    def speed_m_per_s(self, level_m: float) -> float:
        """The true airspeed. A Mach number is that of the standard atmosphere at `level_m`."""
        kind, value = self.speed[0], int(self.speed[1:])
        if kind == "M":
            return value / 100 * float(sound_m_per_s(level_m))
        return value * KNOT_M_PER_S if kind == "N" else value / 3.6


def change_in(word: str) -> Change | None:
    """The speed and level that `word` is, if it is one.

    >>> change_in("N0440F370"), change_in("K0830S1130").level_m, change_in("NATOR")
    (Change(speed='N0440', level_m=11277.6), 11300.0, None)
    """
    found = _CHANGE.fullmatch(word)
    if not found:
        return None
    level = found["level"]
    if level == "VFR":
        return Change(found["speed"], None)
    return Change(found["speed"], int(level[1:]) * (100 * FOOT_M if level[0] in "FA" else 10.0))


def coordinates_in(word: str) -> tuple[float, float] | None:
    """The latitude and longitude that `word` spells, in ICAO's way or in that of ARINC 424.

    >>> coordinates_in("55N020W"), coordinates_in("4630S07815E"), coordinates_in("5520N")
    ((55.0, -20.0), (-46.5, 78.25), (55.0, -20.0))
    """
    if found := _COORDINATES.fullmatch(word):
        parts = found.groups("0")
        if max(map(int, parts[1:3] + parts[5:7])) >= 60:
            return None
        lat, lon = (
            (int(degrees) + int(minutes) / 60 + int(seconds) / 3600) * (-1 if side in "SW" else 1)
            for degrees, minutes, seconds, side in (parts[:4], parts[4:])
        )
    elif found := _ARINC_424.fullmatch(word):
        quadrant = found[3] or found[4]  # in the middle, it adds 100° of longitude
        lat = float(found[1]) * (1 if quadrant in "NE" else -1)
        lon = (float(found[2]) if found[2] else 100.0 + int(found[5])) * (
            1 if quadrant in "ES" else -1
        )
    else:
        return None
    return (lat, lon) if abs(lat) <= 90 and abs(lon) <= 180 else None


def radial_in(word: str) -> tuple[str, int, int] | None:
    """A point given by a name, a bearing in degrees and a distance in NM, as in DUB180040."""
    found = _RADIAL.fullmatch(word)
    return (found[1], int(found[2]), int(found[3])) if found else None
